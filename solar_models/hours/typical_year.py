"""The months of a typical year, by Sandia's method (Hall et al. 1978), with the weights of NREL's TMY3."""

import numpy as np

from solar_models.inputs import Index, Mask, Table, month_number
from solar_models.sun import Array

#: In twentieths. The daily means of dew point and wind stand for their extremes too.
WEIGHTS = {
    "tmax_c": 1, "tmin_c": 1, "temperature_c": 2, "dew_point_c": 4, "wind_speed_m_s": 2,
    "global_mj_m2": 5, "direct_normal_mj_m2": 5,
}  # fmt: skip
_CANDIDATES, _NEAR_ENOUGH = 5, 0.005
#: With fewer years, the test of persistence would leave only untypical months.
_PERSISTENCE_YEARS = 10


def typical_months(days: Table, is_vague: Mask) -> Index:
    """For January to December, the chosen month, counted from January 1970.

    `days` has `date` and the columns of `WEIGHTS`, in order. A month needs all its days, and gives way to any
    other if over a tenth of them are vague. Raises a `ValueError` if a calendar month has no candidate.
    """
    month, ranked, usual = month_number(days["date"]), [], 0.0
    months, which, count = np.unique(month, return_inverse=True, return_counts=True)
    starts = np.array([months, months + 1]).astype("datetime64[M]").astype("datetime64[D]").astype(np.int64)
    is_whole = count == starts[1] - starts[0]
    is_informed = is_whole & (np.bincount(which, is_vague) <= 0.1 * count)
    for calendar in range(12):
        is_its = months % 12 == calendar
        candidates = months[is_its & (is_informed if (is_its & is_informed).any() else is_whole)]
        if not len(candidates):
            raise ValueError("a year needs each of the twelve calendar months, whole")
        kept = np.isin(month, candidates)
        ranked.append(_by_typicality({name: days[name][kept] for name in WEIGHTS}, month[kept]))
        usual += days["global_mj_m2"][kept].sum() / len(candidates)
    totals = dict(zip(months.tolist(), np.bincount(which, days["global_mj_m2"]).tolist(), strict=True))
    return np.array(_balanced(ranked, totals, usual))


def _balanced(ranked: list[list[int]], totals: dict[int, float], usual: float) -> list[int]:
    """Each month's first, or its runner-up where that brings the year's total nearer to the `usual` one.

    In a short record the twelve most typical months can miss it by 2%, which would pass into a plant's yield.
    """
    chosen = [each[0] for each in ranked]

    def miss(months: list[int]) -> float:
        return abs(sum(totals[month] for month in months) / max(usual, 1e-9) - 1)

    while miss(chosen) > _NEAR_ENOUGH:
        swaps = ([*chosen[:at], x, *chosen[at + 1 :]] for at, each in enumerate(ranked) for x in each[:2])
        if miss(best := min(swaps, key=miss)) >= miss(chosen):
            break
        chosen = best
    return chosen


def finkelstein_schafer(month: Array, all_years: Array) -> float:
    """The mean distance between a month's cumulative distribution and the long-term one."""
    own, usual = (np.searchsorted(np.sort(x), month, "right") / len(x) for x in (month, all_years))
    return float(np.abs(own - usual).mean())


def _by_typicality(days: Table, month: Index) -> list[int]:
    def distance(each: int) -> float:
        return sum(w * finkelstein_schafer(days[x][month == each], days[x]) for x, w in WEIGHTS.items())

    def offset(each: int) -> float:
        own, usual = days["global_mj_m2"][month == each], days["global_mj_m2"]
        return float(abs(own.mean() - usual.mean()) + abs(np.median(own) - np.median(usual)))

    years = np.unique(month).tolist()
    ranked = sorted(sorted(years, key=distance)[:_CANDIDATES], key=offset)
    if len(years) < _PERSISTENCE_YEARS:
        return ranked
    warm, dull = days["temperature_c"], days["global_mj_m2"]
    spells = (warm > np.quantile(warm, 0.67), warm < np.quantile(warm, 0.33), dull < np.quantile(dull, 0.33))
    runs = [np.concatenate([_runs(spell[month == each]) for spell in spells]) for each in ranked]
    counts, longest = [len(each) for each in runs], [each.max(initial=0) for each in runs]
    left_out = {
        int(np.argmax(counts)),
        int(np.argmax(longest)),
        *np.flatnonzero(np.equal(counts, 0)).tolist(),
    }
    return [each for at, each in enumerate(ranked) if at not in left_out] or ranked


def _runs(days: Mask) -> Index:
    """The lengths of the runs of two days or more."""
    lengths = np.diff(np.flatnonzero(np.diff(days, prepend=False, append=False)))[::2]
    return lengths[lengths > 1]
