"""Capped loggers: no hour is ever above one value, though the sky would have given more."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from solar_models.sensors.record import Mask, Period, Record
from solar_models.sun import Array

#: A day touches a ceiling when its brightest hour is within this share of it.
_TOUCH = 0.98
_FEWEST_TOUCHES = 8
#: How many days should have gone above the ceiling, to judge by the sensor's other days.
_FEWEST_MISSED = 15
#: A ceiling under this share of a clear noon cuts ordinary days, not just the few brightest hours.
_HARMFUL = 0.9


def ceiling_periods(record: Record) -> list[Period]:
    """The capped periods, each from the first to the last day that touches its ceiling."""
    peak = np.nan_to_num(record.peak_mj_m2)
    periods = []
    for ceiling, touches in _ceilings(record, peak):
        share = float(ceiling / np.median(record.clear_peak_mj_m2[touches]))
        harmful = share < _HARMFUL
        effect = "clear days are cut" if harmful else "only the brightest hours are lost"
        evidence = (
            f"No hour is above {ceiling * 1000:.0f} kJ/m², though {len(touches)} days come within "
            f"{1 - _TOUCH:.0%} of it. That is {share:.2f} of a clear noon, so {effect}."
        )
        # A dull fortnight at the end of the record does not show that the ceiling has gone.
        final = touches[-1] if len(peak) - touches[-1] > 15 else -1
        first, last = record.date[[touches[0], final]].tolist()
        periods.append(Period(first, last, "capped", evidence, round(min(share, 1.0), 3), is_suspect=harmful))
    return sorted(periods, key=lambda period: period.start)


def near_ceiling(record: Record, capped: Sequence[Period]) -> Mask:
    """The days in and just around capped periods on which the ceiling may have hidden a brighter hour."""
    near = np.zeros(len(record.date), dtype=bool)
    peak, fortnight = np.nan_to_num(record.peak_mj_m2), np.ones(15)
    for period in capped:
        during = period.covers(record.date)
        ceiling = peak[during].max()
        close = np.convolve(during & (peak > 0.9 * ceiling), fortnight)[7:-7] > 0
        near |= close & (ceiling < 1.2 * record.clear_peak_mj_m2)
    return near


def _ceilings(record: Record, peak: Array) -> Iterator[tuple[float, NDArray[np.intp]]]:
    """Tries the record's largest hour as a ceiling, then the largest on either side of it, and so on."""
    spans = [(0, len(peak))]
    while spans:
        start, stop = spans.pop()
        if stop - start < 2 * _FEWEST_MISSED:
            continue
        top = start + int(peak[start:stop].argmax())
        touches = start + np.flatnonzero(peak[start:stop] >= _TOUCH * peak[top])
        if peak[top] > 0 and len(touches) >= _FEWEST_TOUCHES:
            touches = touches[record.sun_is_high[touches]]
            seasons = np.split(touches, np.flatnonzero(np.diff(touches) > 45) + 1)
            biting = [days for days in seasons if _bites(record, peak[top], days, stop - start)]
            if biting:
                touches = touches[touches >= biting[0][0]]
                for days in np.split(touches, np.flatnonzero(np.diff(touches) > 365) + 1):
                    if len(days) >= _FEWEST_TOUCHES:
                        yield float(peak[top]), days
                spans += [(start, int(touches[0])), (int(touches[-1]) + 1, stop)]
                continue
        if peak[top] > 0:
            spans += [(start, top), (top + 1, stop)]


def _bites(record: Record, ceiling: float, touches: NDArray[np.intp], unbroken_days: int) -> bool:
    """Whether the peaks stay flat while the sun does not, by being cut to the ceiling or blanked above it."""
    if len(touches) < _FEWEST_TOUCHES:
        return False
    sky = record.clear_peak_mj_m2[touches]
    during = slice(touches[0], touches[-1] + 1)
    share = record.peak_mj_m2[during] / ceiling
    at, under = np.count_nonzero(share > 0.999), np.count_nonzero((share > 0.95) & (share <= 0.999))
    if at >= max(_FEWEST_TOUCHES, 2 * under) and sky.max() > 1.02 * sky.min():
        return True
    # In spring, haze can thicken just as the sun climbs. That flattens the peaks for months, not for a year.
    if unbroken_days < 300 or sky.max() < 1.08 * sky.min():
        return False
    around = slice(max(touches[0] - 120, 0), touches[-1] + 121)
    brightness = record.peak_mj_m2[around] / record.clear_peak_mj_m2[around]
    brightness = np.sort(brightness[~np.isnan(brightness)])
    needed = ceiling / record.clear_peak_mj_m2[during]
    missed = np.sum(1 - np.searchsorted(brightness, needed, side="right") / len(brightness))
    return bool(missed >= _FEWEST_MISSED)
