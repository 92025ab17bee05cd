"""Blocked rain gauges: spells with next to no rain, in which much was due."""

import numpy as np

from solar_models.inputs import Index, Mask
from solar_models.network.smoothing import shifted
from solar_models.sun import Array
from solar_models.weather.checks.station import Findings, Neighbours, Station, nearest_values

#: A blocked funnel still drips, but not this much in a day.
_RAINY_MM = 5.0
#: A spell is false by either row: the least rainy days due, the least rain due, and the most of it that fell.
_FALSE_IF = ((8.0, 0.0, 0.12), (4.5, 90.0, 0.015))
#: A drought can take most of a season's rain, so the station's own climate counts for less than neighbours.
_CLIMATE_WEIGHT = 0.3
_NEAR_KM = 200


def periods(station: Station, neighbours: Neighbours) -> Findings:
    rain = station["rain_mm"]
    known = np.isfinite(rain)
    if not station.any_judged(known):
        return
    near = [(km, other) for km, other in neighbours if km <= _NEAR_KM]
    around = nearest_values(station, near, lambda other: _on_the_days_of(station, other))
    count = np.isfinite(around).sum(axis=1)
    is_compared, is_rainy = count >= 2, rain >= _RAINY_MM
    chance = np.where(is_compared, (around >= _RAINY_MM).sum(axis=1) / np.maximum(count, 1), 0)
    amount = np.where(is_compared, np.nansum(around, axis=1) / np.maximum(count, 1), 0)

    spell, month = np.cumsum(is_rainy), station.months % 12
    lengths = np.bincount(spell, known & ~is_rainy)
    lengths[: spell[station.first_judged]] = 0
    for days in (np.flatnonzero((spell == at) & known & ~is_rainy) for at in np.flatnonzero(lengths >= 15)):
        others = known.copy()
        others[days] = False
        # A dry valley beside a wet coast has fewer rainy days than its neighbours, in some seasons or all.
        alike = others & (np.bincount(month[days], chance[days], 12) > 0)[month]
        share = min((np.sum(is_rainy & alike & is_compared) + 4) / (chance[alike].sum() + 5), 1)
        usual_chance, usual_amount = (_by_month(month, x, others)[month[days]] for x in (is_rainy, rain))
        due = np.where(is_compared[days], share * chance[days], _CLIMATE_WEIGHT * usual_chance)
        due_mm = np.where(is_compared[days], share * amount[days], usual_amount)
        count_due, mm_due, fallen = due.sum(), due_mm.sum(), rain[days].sum()
        if not any(count_due >= n and mm_due >= mm and fallen <= part * mm_due for n, mm, part in _FALSE_IF):
            continue
        # A dry season at either end is true, whatever the gauge.
        first, last = np.searchsorted(np.cumsum(due), [0.3, due.sum() - 0.3])
        days, usual_amount = days[first : last + 1], usual_amount[first : last + 1]
        if is_compared[days].mean() > 0.5:
            wet = np.nanmean(around[days][is_compared[days]], axis=1).mean() * len(days)
            against = f"its neighbours had about {wet:,.0f} mm"
        else:
            against = f"other years had about {usual_amount.sum():,.0f} mm"
        evidence = f"{rain[days].sum():.0f} mm in {len(days):,} days, while {against}."
        yield "rain_mm", station.period(days, "blocked", evidence)


def _on_the_days_of(station: Station, other: Station) -> Array:
    """Most of the 24 hours to 12 UTC belong to the day before."""
    lag = station.has_rain_to_12_utc - other.has_rain_to_12_utc
    return shifted(other["rain_mm"], lag) if lag else other["rain_mm"]


def _by_month(month: Index, values: Array | Mask, counted: Mask) -> Array:
    """The mean of each calendar month; less where that month is hardly known."""
    total, count = (np.bincount(month[counted], weights, 12) for weights in (values[counted], None))
    return total / (count + 10)
