"""Runs a level's rules through Great Expectations, and turns what fails into flags.

A verdict depends on the evidence alone, and every expectation is a range. So Great Expectations judges each
distinct value once, and is not asked about a value between two that it accepted, or beyond one that it
refused. It sees thousands of values where there are millions of rows, with the same result.
"""

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from math import inf
from threading import Lock

import numpy as np
import polars as pl
from numpy.typing import NDArray

from pipelines.errors import IrradiaError
from pipelines.quality.expectations import Question, unexpected
from pipelines.quality.rules import RULES, Limit, Rule, Test
from pipelines.settings.quality import QualitySettings
from pipelines.variables import Grain

_EXAMPLES = 10
#: By expectation, with NaN for none.
Evidence = Mapping[str, NDArray[np.float64]]


@dataclass
class Tally:
    """The verdicts of one expectation."""

    rule: Rule
    test: Test
    column: str
    evidence: str
    examples: list[float] = field(default_factory=list)
    #: The verdicts so far: the extremes of the values accepted, and the nearest refused on either side.
    accepted: tuple[float, float] = (inf, -inf)
    refused: tuple[float, float] = (-inf, inf)

    def outside(self, column: NDArray[np.float64]) -> NDArray[np.intp]:
        """The positions of the values that are not known to be fine."""
        return np.flatnonzero((column < self.accepted[0]) | (column > self.accepted[1]))

    def undecided(self, column: NDArray[np.float64]) -> NDArray[np.float64]:
        """The distinct values that no verdict so far settles."""
        values = np.unique(column[self.outside(column)])
        is_open = (values >= self.refused[0]) & (values <= self.refused[1])
        return values[is_open & ~np.isin(values, self.examples)]

    def learn(self, accepted: NDArray[np.float64], refused: NDArray[np.float64]) -> None:
        low, high = accepted.min(initial=self.accepted[0]), accepted.max(initial=self.accepted[1])
        self.accepted = low, high
        self.examples = [*self.examples, *refused.tolist()][:_EXAMPLES]
        if low <= high:
            self.refused = (
                np.nextafter(refused[refused < low], inf).max(initial=self.refused[0]),
                np.nextafter(refused[refused > high], -inf).min(initial=self.refused[1]),
            )


class Validator:
    """One level's enabled rules, for any chunks and threads. `ask` may run `unexpected` elsewhere."""

    def __init__(
        self,
        level: Grain,
        settings: QualitySettings,
        ask: Callable[[Sequence[Question]], list[list[int]]] = unexpected,
    ) -> None:
        self.level, self._ask, self._asking = level, ask, Lock()
        self._settings = settings.model_dump()
        self.tallies = [
            Tally(
                rule,
                test,
                f"{rule.name} {number}: {', '.join(test.rejects)}",
                test.evidence.format_map(self._settings),
            )
            for rule in RULES
            if rule.level == level and rule.name not in settings.disabled
            for number, test in enumerate(rule.tests, 1)
        ]

    def verdicts(self) -> str:
        """All that Great Expectations has decided so far, as JSON."""
        return json.dumps({t.column: (t.accepted, t.refused, t.examples) for t in self.tallies})

    def recall(self, verdicts: str) -> None:
        """Go on from the `verdicts` of a validator with the same rules and settings."""
        known = json.loads(verdicts)
        for tally in (tally for tally in self.tallies if tally.column in known):
            accepted, refused, tally.examples = known[tally.column]
            tally.accepted, tally.refused = tuple(accepted), tuple(refused)

    def flags(self, frame: pl.DataFrame, keys: Sequence[str]) -> pl.DataFrame:
        """One row per rejected value and rule: `keys`, then `variable`, `value` and `rule`."""
        tallies = self._applicable(frame)
        frame, evidence = _doubtful(frame, tallies)
        # Each verdict narrows what the next thread has to ask.
        with self._asking:
            undecided = [(tally, tally.undecided(evidence[tally.column])) for tally in tallies]
            if asking := [(tally, values) for tally, values in undecided if len(values)]:
                self._judge(asking)
        flags = [frame.clear().lazy().select(*keys, variable=pl.lit(""), value=pl.lit(0.0), rule=pl.lit(""))]
        for tally in tallies:
            if tally.examples and len(failing := tally.outside(evidence[tally.column])):
                rows = frame[[*keys, *tally.test.rejects]][failing].lazy()
                flags += [
                    rows.select(*keys, variable=pl.lit(v), value=pl.col(v), rule=pl.lit(tally.rule.name))
                    for v in tally.test.rejects
                ]
        return pl.concat(flags).drop_nulls("value").unique().sort(*keys, "variable", "rule").collect()

    def _applicable(self, frame: pl.DataFrame) -> list[Tally]:
        """Those that have a value to reject. Most stations lack several variables."""
        empty = {column.name for column in frame if column.null_count() == frame.height}
        return [tally for tally in self.tallies if not empty.issuperset(tally.test.rejects)]

    def _judge(self, undecided: Sequence[tuple[Tally, NDArray[np.float64]]]) -> None:
        """Have Great Expectations accept or refuse each of these values."""
        answers = self._ask([self._question(*each) for each in undecided])
        for (tally, values), failing in zip(undecided, answers, strict=True):
            tally.learn(np.delete(values, failing), values[failing])

    def _question(self, tally: Tally, values: NDArray[np.float64]) -> Question:
        low, high = self._limit(tally.test.low), self._limit(tally.test.high)
        return Question(tally.rule.name, tally.column, values, low, high, tally.test.is_strict)

    def _limit(self, limit: Limit) -> float | None:
        return float(limit.format_map(self._settings)) if isinstance(limit, str) else limit


def _doubtful(frame: pl.DataFrame, tallies: Sequence[Tally]) -> tuple[pl.DataFrame, Evidence]:
    """The rows that are not known to pass every test, and their evidence."""
    try:
        tests = (~_expression(tally).is_between(*tally.accepted) for tally in tallies)
        rows = frame.lazy().filter(pl.any_horizontal(False, *tests)).collect()
        return rows, {column.name: column.to_numpy() for column in rows.select(map(_expression, tallies))}
    except pl.exceptions.PolarsError:
        for tally in tallies:
            try:
                frame.select(_expression(tally))
            except pl.exceptions.PolarsError as error:
                raise IrradiaError(f"Quality rule '{tally.rule.name}' crashed: {error}") from error
        raise


def _expression(tally: Tally) -> pl.Expr:
    return pl.sql_expr(tally.evidence).cast(pl.Float64).alias(tally.column)
