"""Runs a level's rules through Great Expectations, and turns what fails into flags.

A verdict depends on the evidence alone, and every expectation is a range. So Great Expectations judges each
distinct value once, and is not asked about a value between two that it accepted, or beyond one that it
refused. It sees thousands of values where there are millions of rows, with the same result.
"""

import json
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from math import inf
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from pipelines.errors import IrradiaError
from pipelines.quality.rules import RULES, Limit, Rule, Test
from pipelines.settings.quality import QualitySettings
from pipelines.variables import Grain

_EXAMPLES = 10
_EVERY_FAILURE = {"result_format": "COMPLETE", "partial_unexpected_count": 0}


@cache
def great_expectations() -> Any:
    """The library, imported on first use because that takes seconds."""
    os.environ["GX_ANALYTICS_ENABLED"] = "false"
    import great_expectations

    return great_expectations


@cache
def _batches() -> Any:
    context = great_expectations().get_context(mode="ephemeral")
    context.variables.progress_bars = {"globally": False}
    source = context.data_sources.add_pandas("warehouse")
    return source.add_dataframe_asset("evidence").add_batch_definition_whole_dataframe("chunk")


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

    def outside(self, column: pl.Series) -> pl.Series:
        """The positions of the values that are not known to be fine."""
        low, high = self.accepted
        least, most = column.min(), column.max()
        if least is None or (low <= least and most <= high):  # type: ignore[operator]
            return pl.Series(dtype=pl.UInt32)
        return ((column < low) | (column > high)).arg_true()

    def undecided(self, column: pl.Series) -> NDArray[np.float64]:
        """The distinct values that no verdict so far settles."""
        values = column.gather(self.outside(column)).unique().to_numpy()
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
    """One level's enabled rules, for any number of chunks."""

    def __init__(self, level: Grain, settings: QualitySettings) -> None:
        self.level = level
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
        evidence = self._evidence(frame)
        self._judge({tally.column: tally.undecided(evidence[tally.column]) for tally in self.tallies})
        flags = [frame.clear().lazy().select(*keys, variable=pl.lit(""), value=pl.lit(0.0), rule=pl.lit(""))]
        for tally in self.tallies:
            if tally.examples and len(failing := tally.outside(evidence[tally.column])):
                rows = frame[[*keys, *tally.test.rejects]][failing].lazy()
                flags += [
                    rows.select(*keys, variable=pl.lit(v), value=pl.col(v), rule=pl.lit(tally.rule.name))
                    for v in tally.test.rejects
                ]
        return pl.concat(flags).drop_nulls("value").unique().sort(*keys, "variable", "rule").collect()

    def _evidence(self, frame: pl.DataFrame) -> pl.DataFrame:
        try:
            return frame.select(_expression(tally) for tally in self.tallies)
        except pl.exceptions.PolarsError:
            for tally in self.tallies:
                try:
                    frame.select(_expression(tally))
                except pl.exceptions.PolarsError as error:
                    raise IrradiaError(f"Quality rule '{tally.rule.name}' crashed: {error}") from error
            raise

    def _judge(self, undecided: Mapping[str, NDArray[np.float64]]) -> None:
        """Have Great Expectations accept or refuse each of these values."""
        asking = [tally for tally in self.tallies if len(undecided[tally.column])]
        if not asking:
            return
        suite = great_expectations().ExpectationSuite(self.level, [self._expectation(t) for t in asking])
        import pandas as pd

        table = pd.DataFrame({tally.column: pd.Series(undecided[tally.column]) for tally in asking})
        batch = _batches().get_batch({"dataframe": table})
        judged = batch.validate(suite, result_format=_EVERY_FAILURE).results
        results = {result.expectation_config.kwargs["column"]: result for result in judged}
        for tally in asking:
            result = results.get(tally.column)
            # A crashed expectation is reported as a failed one, with no rows.
            if result is None or "unexpected_index_list" not in result.result:
                raise IrradiaError(f"Quality rule '{tally.rule.name}' crashed: {_cause(result)}")
            values, unexpected = undecided[tally.column], result.result["unexpected_index_list"]
            tally.learn(np.delete(values, unexpected), values[unexpected])

    def _expectation(self, tally: Tally) -> Any:
        return great_expectations().expectations.ExpectColumnValuesToBeBetween(
            column=tally.column,
            min_value=self._limit(tally.test.low),
            max_value=self._limit(tally.test.high),
            strict_max=tally.test.is_strict,
        )

    def _limit(self, limit: Limit) -> float | None:
        return float(limit.format_map(self._settings)) if isinstance(limit, str) else limit


def _expression(tally: Tally) -> pl.Expr:
    return pl.sql_expr(tally.evidence).cast(pl.Float64).alias(tally.column)


def _cause(result: Any) -> str:
    info = result.exception_info if result is not None else {}
    details = [info, *(value for value in info.values() if hasattr(value, "get"))]
    return next((d["exception_message"] for d in details if d.get("exception_message")), "it gave no result")
