"""Compares each site's candidates on held-out data: their ranking, and the fits that estimates use."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, pairwise
from typing import Any

import numpy as np

from pipelines.modelling.blocks import Block, only
from pipelines.modelling.fit_rows import labels
from pipelines.modelling.method import Method
from solar_models.catalogue import Model, Scale
from solar_models.inputs import Index, Mask, Table, month_number
from solar_models.selection import simplest_unbeaten, winner
from solar_models.significance import compare
from solar_models.sun import Array

#: A short record joins a ranking if the shared points stay this many, or half of what they were.
_A_YEAR = {"daily": 365, "monthly": 12}
_SITE_SHIFT, _EPOCH = 20, 1 << 19


@dataclass(frozen=True)
class Candidate:
    """One way to estimate, at every site of a batch."""

    model: Model
    source: str
    grouping: str
    points: Table
    #: For each point; NaN where there is none.
    held_out: Array
    #: For each site: the coefficients that it fitted, and whether they are all plausible.
    size: Index
    plausible: Mask


class HeldOutErrors:
    """The held-out errors of the candidates for one component and scale, side by side."""

    def __init__(self, candidates: Sequence[Candidate], method: Method, scale: Scale) -> None:
        self.candidates, self.method, self.scale = candidates, method, scale
        self._min_gain_pct = method.settings.min_gain_pct
        tables = {id(c.points): c.points for c in candidates}
        keys = {table: _keys(points) for table, points in tables.items()}
        # Each table is in order already, which a stable sort makes use of and `np.unique` does not.
        every = np.sort(np.concatenate(list(keys.values())), kind="stable")
        every = every[np.diff(every, prepend=-1) > 0]
        places = {table: np.searchsorted(every, own) for table, own in keys.items()}
        self._errors = np.full((len(candidates), len(every)), np.nan)
        self._observed = np.full(len(every), np.nan)
        for errors, candidate in zip(self._errors, candidates, strict=True):
            at, observed = places[id(candidate.points)], candidate.points[candidate.model.target]
            errors[at], self._observed[at] = candidate.held_out - observed, observed
        self._known = np.isfinite(self._errors)
        self._month = month_number((every % (1 << _SITE_SHIFT) - _EPOCH).astype("datetime64[D]"))
        # Calibrating an equation does not make it more complex than it is with the textbook's values.
        self._sizes = np.array([np.maximum(c.size, len(c.model.coefficients)) for c in candidates])
        self._plausible = np.array([c.plausible for c in candidates])
        self._is_yardstick = np.array([c.model.family == "yardstick" for c in candidates])
        edges = np.searchsorted(every >> _SITE_SHIFT, np.arange(self._sizes.shape[1] + 1)).tolist()
        self._spans = [(site, slice(*span)) for site, span in enumerate(pairwise(edges)) if span[0] < span[1]]

    def ranking(self) -> Iterator[Block]:
        """A row for each site and candidate that shares enough points with the rest."""
        rmse, mbe, mean = np.full((3, *self._sizes.shape), np.nan)
        is_winner, n = np.zeros(self._sizes.shape, bool), np.zeros(self._sizes.shape[1], np.int64)
        for site, span, ranked, shared in self._ranked():
            errors = self._errors[ranked, span].compress(shared, axis=1)
            squares, n[site] = errors**2, errors.shape[1]
            rmse[ranked, site], mbe[ranked, site] = np.sqrt(squares.mean(axis=1)), errors.mean(axis=1)
            mean[ranked, site] = self._observed[span][shared].mean()
            if (can_win := ~self._is_yardstick[ranked]).any():
                by_month, at = self._by_month(squares[can_win], span, shared), ranked[can_win]
                best = winner(by_month, self._sizes[at, site], self._plausible[at, site], self._min_gain_pct)
                if best is not None:
                    is_winner[at[best], site] = True
        if self.method.percent_of == "estimated":
            mean += mbe
        for index, candidate in enumerate(self.candidates):
            rows = self._labels(index) | {
                "site": np.arange(len(n)),
                "fitted_coefficients": candidate.size,
                "n": n,
                "rmse_mj_m2": rmse[index],
                "mbe_mj_m2": mbe[index],
                "rmse_pct": 100 * rmse[index] / mean[index],
                "is_plausible": candidate.plausible,
                "is_winner": is_winner[index],
            }
            yield only(rows, np.isfinite(rmse[index]))

    def comparisons(self) -> Iterator[dict[str, Any]]:
        """A row for each pair of a site's ranking, with the lower RMSE first."""
        for site, span, ranked, shared in self._ranked():
            errors = self._errors[:, span][:, shared]
            pairs = list(combinations(sorted(ranked, key=lambda index: (errors[index] ** 2).sum()), 2))
            for index, other in pairs:
                test = compare(0, errors[index], errors[other], self.scale == "monthly", len(pairs))
                second = self.candidates[other]
                yield self._labels(index) | {
                    "site": site,
                    "other_model": second.model.name,
                    "other_source": second.source,
                    "other_grouping": second.grouping,
                    "n": test.n,
                    "blocks": test.blocks,
                    "rmse_difference_mj_m2": round(test.rmse_difference, 6),
                    "rmse_difference_low_mj_m2": round(test.low, 6),
                    "rmse_difference_high_mj_m2": round(test.high, 6),
                    "p_value": float(f"{test.p_value:.6g}"),
                    "unadjusted_p_value": float(f"{test.unadjusted_p_value:.6g}"),
                }

    def _ranked(self) -> Iterator[tuple[int, slice, Index, Mask]]:
        for site, span in self._spans:
            ranked, shared = self._shared(np.arange(len(self.candidates)), span)
            if np.count_nonzero(shared) >= self.method.min_points(self.scale):
                yield site, span, ranked, shared

    def choices(self) -> dict[tuple[Scale, str, str], Mask]:
        """By scale, model and grouping: the sites whose estimates use that local fit.

        A site takes the best plausible, validated grouping of each global model, and one diffuse fit.
        """
        alternatives: dict[str, list[int]] = {}
        for index, candidate in enumerate(self.candidates):
            if candidate.source == "local":
                name = "diffuse" if candidate.model.family == "diffuse" else candidate.model.name
                alternatives.setdefault(name, []).append(index)
        is_chosen = np.zeros(self._sizes.shape, bool)
        for indices in map(np.array, alternatives.values()):
            for site, span in self._spans:
                at, shared = self._shared(indices[self._plausible[indices, site]], span)
                if len(at) > 1:
                    squares = self._errors[at, span].compress(shared, axis=1) ** 2
                    by_month = self._by_month(squares, span, shared)
                    at = at[[simplest_unbeaten(by_month, self._sizes[at, site], self._min_gain_pct)]]
                is_chosen[at, site] = True
        each = zip(self.candidates, is_chosen, strict=True)
        return {(self.scale, c.model.name, c.grouping): sites for c, sites in each if c.source == "local"}

    def _labels(self, index: int) -> Block:
        candidate = self.candidates[index]
        names = labels(candidate.model, candidate.source, self.scale, candidate.grouping)
        return names | {"component": candidate.model.target.removesuffix("_mj_m2")}

    def _shared(self, indices: Index, span: slice) -> tuple[Index, Mask]:
        """The candidates that can be compared, and the points that they all have."""
        known = self._known[indices, span]
        if len(known) and (known == known[0]).all() and known[0].any():
            return indices, known[0]
        # Climatology and the yardsticks must not keep a model with other points out.
        last = [self.candidates[index].model.family in ("baseline", "yardstick") for index in indices]
        shared, taken = np.zeros(known.shape[1], bool), list[int]()
        for row in np.lexsort((-np.count_nonzero(known, axis=1), last)):
            both = shared & known[row] if taken else known[row]
            if np.count_nonzero(both) >= max(1, min(_A_YEAR[self.scale], np.count_nonzero(shared) / 2)):
                shared = both
                taken.append(row)
        return indices[sorted(taken)], shared

    def _by_month(self, squares: Array, span: slice, shared: Mask) -> Array:
        """Sums of squared errors, rounded so that two forms of one equation tie, and the first one wins."""
        month = self._month[span][shared]
        starts = np.concatenate([[0], np.flatnonzero(month[1:] != month[:-1]) + 1])
        return np.add.reduceat(squares, starts, axis=1).astype(np.float32)


def _keys(points: Table) -> Index:
    return (points["site"] << _SITE_SHIFT) + points["date"].astype(np.int64) + _EPOCH
