"""Shifted clocks: the day's radiation is not centred on solar noon."""

from itertools import groupby

import numpy as np

from solar_models.sensors.record import Period, Record, Thresholds
from solar_models.sensors.segmentation import quantile_costs, quantile_of, segment

#: The solar time at which the half-daily pressure tide peaks in Brazil.
USUAL_TIDE_H = 9.9

#: Offsets are segmented in units of three hours, where the loss's softening sets in at 45 minutes.
_UNIT_H = 3.0
_LEVELS = tuple((np.r_[-12:-4, -4:4:0.5, 4:13] / _UNIT_H).tolist())
_PENALTY = 0.8
_FEWEST_DAYS = 7


def clock_periods(record: Record, thresholds: Thresholds) -> list[Period]:
    """Periods whose centre is off noon, and in which the daylight or the pressure tide moved with it.

    Afternoon storms, morning fog and shade move the centre too, but neither of the others.
    """
    offset = np.where(record.sun_is_high, (record.centre_h + 2 * record.light_centre_h) / 3, np.nan)
    limit = thresholds.clock_minutes / 60
    stretches = segment(quantile_costs(offset / _UNIT_H, _LEVELS, 0.5), record.date, _PENALTY)

    def whole_hours(days: slice) -> int:
        level = quantile_of(offset[days])[0]
        return int(np.sign(level)) * max(round(abs(level)), 1) if abs(level) >= limit else 0

    periods = []
    for hours, group in groupby(stretches, whole_hours):
        run = list(group)
        if hours and (period := _confirmed(record, slice(run[0].start, run[-1].stop), limit)):
            periods.append(period)
    return periods


def _confirmed(record: Record, days: slice, limit: float) -> Period | None:
    centre, count = quantile_of(record.centre_h[days])
    light = quantile_of(record.light_centre_h[days])[0]
    # A sensor that gives noise has a centre that is anywhere, which is no clock's fault.
    if count < _FEWEST_DAYS or quantile_of(np.abs(record.light_centre_h[days] - light))[0] > 0.5:
        return None
    # The tide repeats every 12 hours, so take the turn that is nearest to the radiation's shift.
    tide, tides = quantile_of((record.tide_h[days] - USUAL_TIDE_H - light + 6) % 12 - 6 + light)
    has_tide = tides >= _FEWEST_DAYS
    tide_moved = has_tide and abs(tide - light) < abs(tide)
    # Without the tide, dawn and dusk must have moved as far as the centre: shade moves them less.
    if not tide_moved and (abs(light) < limit or abs(centre - light) > 0.25 + 0.15 * abs(light)):
        return None
    findings = [f"radiation is centred {_offset(centre)} solar noon", f"daylight {_offset(light)} it"]
    if tide_moved:
        findings.append(f"the pressure tide peaks {_offset(tide)} its usual time")
    elif has_tide:
        findings.append("the pressure tide has not moved, so only the radiation is shifted")
    return Period(
        record.date[days.start].item(),
        record.date[days.stop - 1].item(),
        "clock_shifted",
        f"Stamps are about {abs(light):.1f} h {'late' if light > 0 else 'early'} over {count} days: "
        f"{'; '.join(findings)}.",
        shift_h=round(light, 1),
    )


def _offset(hours: float) -> str:
    return f"{abs(hours):.1f} h {'after' if hours > 0 else 'before'}"
