"""The `raw_hours` stage. It also notes what the later stages need to redo no more than what changed."""

from collections.abc import Sequence
from datetime import date, datetime, timedelta
from itertools import pairwise

import numpy as np
import polars as pl

from pipelines import sql
from pipelines.database import Database
from pipelines.engine.run import Run
from pipelines.engine.stage import STATION_YEAR, Outcome
from pipelines.warehouse.growing import first_changed_month, month_fingerprints, stored_months
from pipelines.warehouse.parts import RULES_REACH, Part, as_frame
from pipelines.warehouse.raw import Merger


def update_raw_hours(run: Run) -> Outcome:
    return _HourMerger(run).update()


class _HourMerger(Merger):
    def __init__(self, run: Run) -> None:
        super().__init__(run, "hour")
        self._last_years = {*dict(sorted(self.parts)).items()}
        self._months, made = stored_months(run.db), run.fingerprints(run.stage.name)
        self.since = {part: date.min for part in self._last_years & self._months.keys() if made.get(part)}

    def read(self, db: Database, parts: Sequence[Part]) -> dict[str, pl.DataFrame]:
        merged = super().read(db, parts)
        if (hours := merged["rows"]).is_empty():
            return merged
        turns = {datetime(year + ahead, 1, 1) for _, year in parts for ahead in (0, 1)}
        is_near = (pl.col("end_utc").is_between(x - RULES_REACH, x + RULES_REACH, "left") for x in turns)
        own = _by_part(hours) if self._last_years.intersection(parts) else {}
        months = {part: month_fingerprints(own[part]) for part in own if part in self._last_years}
        if self.since.keys() & months:
            own |= {part: self._changed(part, own[part], months[part]) for part in months}
            merged["rows"] = pl.concat(own.values(), rechunk=True)
        return merged | {
            "near_new_year": hours.filter(pl.any_horizontal(is_near)),
            "growing_years": as_frame([*months]).with_columns(months=pl.Series([*months.values()])),
        }

    def write(self, merged: dict[str, pl.DataFrame]) -> None:
        super().write(merged)
        if "near_new_year" in merged:
            self.run.db.execute(sql.step("new_year_hours"), merged=merged["near_new_year"])
            self.run.db.insert("growing_years", merged["growing_years"])

    def _changed(self, part: Part, hours: pl.DataFrame, months: str) -> pl.DataFrame:
        """Without the first months, if they are stored as they are."""
        if part not in self.since or (month := first_changed_month(self._months[part], months)) == 1:
            return hours
        # A month in UTC may start on the local day before.
        self.since[part] = date(part[1], month, 1) - timedelta(days=1)
        return hours[int(np.searchsorted(hours["date"].to_numpy(), np.datetime64(self.since[part]))) :]


def _by_part(hours: pl.DataFrame) -> dict[Part, pl.DataFrame]:
    """Each part's hours come together."""
    is_first = pl.any_horizontal(pl.col(STATION_YEAR).ne_missing(pl.col(STATION_YEAR).shift()))
    starts = hours.select(is_first.arg_true()).to_series().to_list()
    parts = (hours[start:stop] for start, stop in pairwise([*starts, len(hours)]))
    return {(part["station_id"][0], part["year"][0]): part for part in parts}
