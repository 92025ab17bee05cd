"""Chooses where faults go, and writes them as corrections."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
import polars as pl

from pipelines.settings.sensors import SensorsSettings


@dataclass(frozen=True)
class Scenario:
    name: str
    days: int
    #: The kinds that count as finding it; the first is its right name.
    kinds: tuple[str, ...]
    #: A drift reaches this factor on its last day.
    factor: float = 1.0
    hours: int = 0

    @property
    def is_drift(self) -> bool:
        return self.kinds[0] == "drifting"


SCENARIOS = (
    Scenario("15% low for a year", 365, ("low", "drifting"), 0.85),
    Scenario("15% high for a year", 365, ("high", "drifting"), 1.15),
    Scenario("15% low for 90 days", 90, ("low", "drifting"), 0.85),
    Scenario("15% high for 90 days", 90, ("high", "drifting"), 1.15),
    Scenario("a tenth for 30 days", 30, ("low", "drifting"), 0.1),
    Scenario("drift to 25% low in 18 months", 540, ("drifting", "low"), 0.75),
    Scenario("clock 1 h late for 90 days", 90, ("clock_shifted",), hours=1),
    Scenario("clock 3 h early for 30 days", 30, ("clock_shifted",), hours=-3),
)


@dataclass(frozen=True)
class Plant:
    station: str
    scenario: Scenario
    start: date

    @property
    def end(self) -> date:
        return self.start + timedelta(self.scenario.days - 1)

    @property
    def onset(self) -> date:
        """The first day beyond the tolerance."""
        if not self.scenario.is_drift:
            return self.start
        loss = 1 - 1 / (1 + SensorsSettings().tolerance_pct / 100)
        return self.start + timedelta(round(self.scenario.days * loss / (1 - self.scenario.factor)))


def plan(sound_days: pl.DataFrame, turn: int) -> list[Plant]:
    """One fault a station, at a random place where two days in three are valid and none is suspect yet."""
    rng, plants = np.random.default_rng(turn), []
    by_station = sound_days.sort("station_id", "date").partition_by("station_id")
    for number, days in enumerate(by_station):
        scenario = SCENARIOS[(number + turn) % len(SCENARIOS)]
        dates = days["date"].to_numpy()
        first = np.arange(len(dates))
        stop = np.searchsorted(dates, dates + np.timedelta64(scenario.days, "D"))
        suspect = np.r_[0, (days["alone"] | days["with neighbours"]).cum_sum().to_numpy()]
        ends_well = dates[stop - 1] - dates >= np.timedelta64(scenario.days - 5, "D")
        fit = (stop - first >= scenario.days * 2 / 3) & (suspect[stop] == suspect[first]) & ends_well
        if fit.any():
            plants.append(Plant(days["station_id"][0], scenario, rng.choice(dates[fit]).item()))
    return plants


def corrections_text(plants: Sequence[Plant]) -> str:
    return "".join(
        f'[[correction]]\nstation = "{plant.station}"\nreason = "planted"\n'
        f"start = {start}\nend = {end}\n{what}\n"
        for plant in plants
        for start, end, what in _entries(plant)
    )


def _entries(plant: Plant) -> Iterator[tuple[date, date, str]]:
    scenario = plant.scenario
    if scenario.hours:
        yield plant.start, plant.end, f'action = "shift_clock"\nhours = {scenario.hours}'
        return
    # A drift is a stair of steps under 1%.
    length = 15 if scenario.is_drift else scenario.days
    for day in range(0, scenario.days, length):
        factor = 1 + (scenario.factor - 1) * (day + length) / scenario.days
        start = plant.start + timedelta(day)
        yield start, start + timedelta(length - 1), f'action = "scale"\nfactor = {factor:.4f}'
