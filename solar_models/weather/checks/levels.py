"""Thermometers and hygrometers that are offset or drifting, and anemometers that have slowed."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from solar_models.inputs import Index
from solar_models.sensors.segmentation import quantile_of, row_quantiles
from solar_models.sun import Array
from solar_models.weather.checks.station import Findings, Neighbours, Station, nearest_values
from solar_models.weather.checks.stretches import joined, stretches, usual_level, without_cycle

_LAPSE_C_PER_M = 0.006
_FEWEST_DAYS, _SPELL_DAYS = 10, 20


class _Limits(NamedTuple):
    #: The least offset that is a fault: beside neighbours, and against the station's own climate alone.
    compared: float
    alone: float
    #: How far a sound station's level usually is from its neighbours'.
    local: float


_LIMITS = {
    "temperature_c": _Limits(2.0, 3.0, 1.2),
    "tmax_c": _Limits(2.5, 4.5, 1.7),
    "tmin_c": _Limits(2.5, 4.0, 1.7),
    "humidity_pct": _Limits(12.0, 17.0, 7.0),
    # Of its logarithm.
    "wind_speed_m_s": _Limits(0.7, 0.9, 0.6),
}


def periods(station: Station, neighbours: Neighbours) -> Findings:
    for name, limits in _LIMITS.items():
        own = _reader(name)(station)
        if not station.any_judged(np.isfinite(own)):
            continue
        expected = _expected(station, neighbours, name)
        is_compared = np.isfinite(own - expected).sum() > 0.6 * np.isfinite(own).sum()
        values, has_cycle = without_cycle(station, own - expected if is_compared else own)
        least = (limits.compared if is_compared else limits.alone) * (1 if has_cycle else 1.5)
        if not (is_compared or has_cycle) or _is_steady(
            values, least, limits.local if is_compared else np.inf
        ):
            continue
        if not (found := stretches(station, values)):
            continue
        levels, weights = np.array([(stretch.level, len(stretch.days)) for stretch in found]).T
        if name == "wind_speed_m_s":
            # A worn anemometer only reads low.
            weights *= np.exp(2 * levels)
        elif is_compared:
            weights *= np.exp(-((levels / limits.local) ** 2) / 2)
        usual = usual_level(found, weights, least / 2)
        if is_compared and abs(usual) > 4.5 * limits.local:
            usual = 0.0
        # A dry spell or a heat wave can part a station from its neighbours for some weeks.
        limit = [max(least * (1 + _SPELL_DAYS / len(s.days)), s.reach) for s in found]
        sides = (np.sign(levels - usual) * (np.abs(levels - usual) > limit)).astype(int).tolist()
        for days, side in joined(found, sides):
            if len(days) >= _FEWEST_DAYS and (side < 0 or name != "wind_speed_m_s"):
                off = values[days] - usual
                against = "its neighbours" if is_compared else "its own climate"
                kind = "drifting" if _grows(days, side * off, least) else "high" if side > 0 else "low"
                evidence = (
                    f"Reads {_size(name, float(off.mean()))} over {len(days):,} days, against {against}."
                )
                yield name, station.period(days, kind, evidence)


def _is_steady(values: Array, least: float, local: float) -> bool:
    """Whether no run of days leaves the median by even half of what a fault takes. It spares the search."""
    median, _ = quantile_of(values)
    off = values[np.isfinite(values)] - median
    running = np.pad(np.cumsum([off - least / 2, -off - least / 2], axis=1), ((0, 0), (1, 0)))
    most = (running - np.minimum.accumulate(running, axis=1)).max()
    return bool(most < least * _SPELL_DAYS and abs(median) < 4 * local)


def _reader(name: str) -> Callable[[Station], Array]:
    if name == "wind_speed_m_s":
        return lambda station: np.log(station[name] + 0.1)
    return lambda station: station[name] + name.endswith("_c") * _LAPSE_C_PER_M * station.site.altitude_m


def _expected(station: Station, neighbours: Neighbours, name: str) -> Array:
    """The neighbours' median. Each is first brought to the same mean, so that a gap in one makes no step."""
    read = _reader(name)
    values, own = nearest_values(station, neighbours, read), read(station)
    offsets = row_quantiles((values - row_quantiles(values, fewest=2)[:, None]).T)
    return np.where(np.isfinite(own), row_quantiles(values - offsets, fewest=2), np.nan)


def _grows(days: Index, sizes: Array, least: float) -> bool:
    if len(days) < 90:
        return False
    first, middle, last = (part.mean() for part in np.array_split(sizes, 3))
    return bool(min(middle - first, last - middle) > least / 8)


def _size(name: str, off: float) -> str:
    if name == "wind_speed_m_s":
        return f"about {np.exp(off):.2f} of its usual speed"
    unit = "°C" if name.endswith("_c") else "points"
    return f"about {abs(off):.1f} {unit} {'high' if off > 0 else 'low'}"
