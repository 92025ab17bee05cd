"""Single impossible days: far from the station's climate, with nothing else that day to bear them out."""

from collections.abc import Callable

import numpy as np

from solar_models.inputs import Mask
from solar_models.network.smoothing import shifted
from solar_models.sensors.segmentation import row_quantiles
from solar_models.weather.checks.station import Findings, Neighbours, Station, nearest_values, robust_sd

_TEMPERATURES = {"tmax_c": "Tmax", "tmin_c": "Tmin", "temperature_c": "A mean", "dew_point_c": "A dew point"}
#: In °C: the least anomaly that is questioned, and how far it must outdo all that could bear it out.
_ODD_C, _UNSUPPORTED_C = 8.0, 7.0
_FEWEST_DAYS = 60


def periods(station: Station, neighbours: Neighbours) -> Findings:
    for name in _TEMPERATURES:
        if np.isfinite(station[name]).sum() >= _FEWEST_DAYS:
            yield from _temperatures(station, neighbours, name)
    yield from _dark_days(station, neighbours)
    yield from _rain_from_clear_skies(station, neighbours)


def _temperatures(station: Station, neighbours: Neighbours, name: str) -> Findings:
    anomaly = station.anomaly(name)
    size, side = np.abs(anomaly), np.sign(anomaly)
    if not station.any_judged(is_odd := size > max(_ODD_C, 4 * robust_sd(anomaly))):
        return
    around = nearest_values(station, neighbours, lambda other: other.anomaly(name))
    # A front reaches a neighbour a day earlier or later.
    odd, near = np.flatnonzero(is_odd), np.full(len(station), np.nan)
    three_days = around.take(odd[:, None] + np.arange(-1, 2), axis=0, mode="wrap")
    near[odd] = np.fmax.reduce(side[odd, None, None] * three_days, axis=(1, 2))
    own = np.fmax.reduce([side * station.anomaly(x) for x in _TEMPERATURES if x != name])
    is_compared = np.isfinite(around).sum(axis=1) >= 3
    # One spike drags the day's mean along, so only neighbours can outweigh the other variables.
    is_false = (is_compared & (size - near > _UNSUPPORTED_C + 3)) | (
        size - np.fmax(own, near) > _UNSUPPORTED_C
    )
    if name == "tmax_c":
        # Cloud and rain hold an afternoon down at one station alone.
        is_dull = (
            (station["clearness_index"] < 0.3) | (station["sunshine_h"] < 2) | (station["cloud_tenths"] >= 8)
        )
        is_false &= (side > 0) | ~(is_dull | (station["rain_mm"] > 1) | (station["humidity_pct"] >= 85))
    elif name == "tmin_c":
        # A night of dry air cools far, after an ordinary afternoon.
        is_false &= (side > 0) | ~(station["humidity_pct"] < 60) | (size > 2 * _ODD_C)
    elif name == "dew_point_c":
        # Dry air comes down on summits, and leaves the temperature as it was.
        is_false &= (is_compared & (station.site.altitude_m < 1300)) | (size > 3 * _ODD_C)

    def evidence(day: int) -> str:
        against = "its neighbours" if np.isfinite(near[day]) else "its other variables"
        return (
            f"{_TEMPERATURES[name]} of {station[name][day]:.1f} °C is {size[day]:.0f} °C "
            f"{'above' if side[day] > 0 else 'below'} the season's, and {against} show nothing like it."
        )

    # A dew point comes from the hygrometer.
    spoilt = "humidity_pct" if name == "dew_point_c" else name
    yield from _each_run(station, spoilt, is_odd & is_false, evidence)


def _dark_days(station: Station, neighbours: Neighbours) -> Findings:
    clearness, warming = station["clearness_index"], station["tmax_c"] - station["tmin_c"]
    if not station.any_judged(is_dark := (clearness < 0.15) & ~(station["rain_mm"] >= 1)):
        return
    around = nearest_values(station, neighbours, lambda other: other["clearness_index"])
    nearby = row_quantiles(around, fewest=2)
    # A front also gives a wide range under a dark sky, but then the next day is much colder.
    is_front = station["tmax_c"] - shifted(station["tmax_c"], -1) > 4
    is_front |= shifted(station["tmax_c"], 1) - station["tmax_c"] > 4
    is_dry = (station["humidity_min_pct"] < 65) | (station["humidity_pct"] < 75)
    is_false = (nearby > 0.45) & (warming > 6) & is_dry & (clearness < nearby / 4)
    is_false |= ~(nearby <= 0.45) & (warming > 9) & is_dry & ~is_front & (clearness < 0.1)

    def evidence(day: int) -> str:
        bright = f", while its neighbours had {nearby[day]:.2f}" if np.isfinite(nearby[day]) else ""
        return f"Kt of {clearness[day]:.2f} on a dry day that warmed by {warming[day]:.0f} °C{bright}."

    yield from _each_run(station, "global_mj_m2", is_dark & is_false, evidence)


def _rain_from_clear_skies(station: Station, neighbours: Neighbours) -> Findings:
    """Such as water poured in to test the gauge. A cloudburst saturates the air, whatever fell nearby."""
    rain = station["rain_mm"]
    is_false = (rain >= 40) & (station["humidity_max_pct"] < 80) & (station["clearness_index"] > 0.55)
    if is_false.any():
        is_false &= ~(nearest_values(station, neighbours, lambda other: other["rain_mm"]) >= 1).any(axis=1)

    def evidence(day: int) -> str:
        return f"{rain[day]:.0f} mm on a bright day whose humidity never reached 80%, and none nearby."

    yield from _each_run(station, "rain_mm", is_false, evidence)


def _each_run(station: Station, name: str, is_false: Mask, evidence: Callable[[int], str]) -> Findings:
    days = np.flatnonzero(is_false)
    for run in np.split(days, np.flatnonzero(np.diff(days) > 1) + 1) if len(days) else ():
        yield name, station.period(run, "impossible", evidence(run[0]))
