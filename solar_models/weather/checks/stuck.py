"""Sensors that no longer follow the weather. These checks need no neighbour and no climate."""

import numpy as np

from solar_models.inputs import Mask
from solar_models.sun import Array
from solar_models.weather.checks.station import Findings, Neighbours, Station, high_scoring_runs

#: The most days in a row that sound sensors give one value. Rain and cloud do so for months.
_MOST_EQUAL_DAYS = {
    **dict.fromkeys(("temperature_c", "tmax_c", "tmin_c"), 9),
    "humidity_pct": 9, "pressure_hpa": 9, "wind_speed_m_s": 14, "sunshine_h": 14,
}  # fmt: skip
_STALLED_M_S, _SLOW_M_S = 0.1, 0.3


def periods(station: Station, _: Neighbours) -> Findings:
    wind = station["wind_speed_m_s"]
    scores = np.select([wind < _STALLED_M_S, wind < _SLOW_M_S, wind >= _SLOW_M_S], [1, -0.3, -2], np.nan)
    for days in high_scoring_runs(scores, 10):
        evidence = f"Wind under {_STALLED_M_S} m/s on {np.mean(wind[days] < _STALLED_M_S):.0%} of"
        yield "wind_speed_m_s", station.period(days, "stalled", f"{evidence} {len(days):,} days.")

    humidity, warming = station["humidity_pct"], station["tmax_c"] - station["tmin_c"]
    fall = station["humidity_max_pct"] - station["humidity_min_pct"]
    # Air that warms by 6 °C loses about a quarter of its relative humidity.
    is_flat = (fall < 4) | ((humidity > 98) & np.isnan(fall))
    for days in high_scoring_runs(_scores(is_flat, (warming > 6) & np.isfinite(humidity)), 4):
        evidence = (
            f"Stays near {humidity[days].mean():.0f}% while the air warms by {warming[days].mean():.0f}"
        )
        yield "humidity_pct", station.period(days, "stuck", f"{evidence} °C a day.")
    # The driest weeks of the cerrado and the sertão are above this.
    for days in high_scoring_runs(np.clip((24 - humidity) / 5, -2, 1), 15):
        evidence = f"A mean of {humidity[days].mean():.0f}% over {len(days):,} days is drier than any climate"
        yield "humidity_pct", station.period(days, "low", f"{evidence} of Brazil.")
    for days in high_scoring_runs(_scores(warming < 0.5, np.isfinite(warming)), 4):
        evidence = f"Tmax is within 0.5 °C of Tmin on most of {len(days):,} days."
        yield "temperature_c", station.period(days, "stuck", evidence)

    for name, most in _MOST_EQUAL_DAYS.items():
        known = np.flatnonzero(np.isfinite(values := station[name]))
        edges = np.r_[0, np.flatnonzero(np.diff(values[known])) + 1, len(known)]
        # Whole numbers repeat by chance.
        most *= 2 if (values[known] % 1 == 0).all() and name != "sunshine_h" else 1
        for at in np.flatnonzero(np.diff(edges) > most):
            days = known[edges[at] : edges[at + 1]]
            if name != "sunshine_h" or abs(station.site.latitude) < 60:
                evidence = f"Reads {values[days[0]]:g} on {len(days):,} days in a row."
                yield name, station.period(days, "stuck", evidence)


def _scores(is_faulty: Mask, tells: Mask) -> Array:
    return np.where(tells, np.where(is_faulty, 1.0, -2.0), np.nan)
