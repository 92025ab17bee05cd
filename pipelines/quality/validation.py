"""Runs a level's rules through Great Expectations, and turns what fails into flags.

A verdict depends on the evidence alone, and every expectation is a range. So Great Expectations judges each
distinct value once, and a value between two that it has accepted needs no asking: it sees thousands of values
where there are millions of rows, with the same result.
"""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from math import inf
from typing import Any

import numpy as np
import polars as pl

from pipelines.errors import IrradiaError
from pipelines.quality.rules import RULES, Limit, Rule, Test
from pipelines.settings.quality import QualitySettings
from pipelines.sources.reading import Grain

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
    """What one expectation has seen, counted in rows."""

    rule: Rule
    test: Test
    column: str
    evidence: str
    judged: int = 0
    failed: int = 0
    #: The verdicts so far: the extremes of the values accepted, and the first values refused.
    accepted: tuple[float, float] = (inf, -inf)
    refused: list[float] = field(default_factory=list)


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

    def flags(self, frame: pl.DataFrame, keys: Sequence[str]) -> pl.DataFrame:
        """One row per rejected value and rule: `keys`, then `variable`, `value` and `rule`."""
        evidence = self._evidence(frame)
        doubtful = {tally.column: _doubtful(evidence[tally.column], tally) for tally in self.tallies}
        self._judge(doubtful)
        none = {"variable": pl.lit(""), "value": pl.lit(0.0), "rule": pl.lit("")}
        flags = [frame.clear().select(*keys, **none)]
        for tally in self.tallies:
            column = evidence[tally.column]
            tally.judged += column.count()
            if tally.refused and len(doubtful[tally.column]):
                is_failing = ~column.is_between(*tally.accepted)
                rows = frame.select(*keys, *tally.test.rejects).filter(is_failing)
                tally.failed += rows.height
                flags += [
                    rows.select(*keys, variable=pl.lit(v), value=pl.col(v), rule=pl.lit(tally.rule.name))
                    for v in tally.test.rejects
                ]
        return pl.concat(flags).drop_nulls("value").unique().sort(*keys, "variable", "rule")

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

    def _judge(self, doubtful: Mapping[str, pl.Series]) -> None:
        """Have Great Expectations accept or refuse each of these values."""
        asking = [tally for tally in self.tallies if len(doubtful[tally.column])]
        if not asking:
            return
        suite = great_expectations().ExpectationSuite(self.level, [self.expectation(t) for t in asking])
        table = pl.concat([doubtful[tally.column].to_frame() for tally in asking], how="horizontal_extend")
        batch = _batches().get_batch({"dataframe": table.to_pandas()})
        results = {
            result.expectation_config.kwargs["column"]: result
            for result in batch.validate(suite, result_format=_EVERY_FAILURE).results
        }
        for tally in asking:
            result = results.get(tally.column)
            # A crashed expectation is reported as a failed one, with no rows.
            if result is None or "unexpected_index_list" not in result.result:
                raise IrradiaError(f"Quality rule '{tally.rule.name}' crashed: {_cause(result)}")
            values, unexpected = doubtful[tally.column].to_numpy(), result.result["unexpected_index_list"]
            fine = np.delete(values, unexpected)
            tally.accepted = fine.min(initial=tally.accepted[0]), fine.max(initial=tally.accepted[1])
            tally.refused = [*tally.refused, *values[unexpected].tolist()][:_EXAMPLES]

    def expectation(self, tally: Tally) -> Any:
        return great_expectations().expectations.ExpectColumnValuesToBeBetween(
            column=tally.column,
            min_value=self._limit(tally.test.low),
            max_value=self._limit(tally.test.high),
            strict_max=tally.test.is_strict,
            notes=f"{tally.rule.description} Evidence: `{tally.evidence}`.",
        )

    def _limit(self, limit: Limit) -> float | None:
        return float(limit.format_map(self._settings)) if isinstance(limit, str) else limit


def _expression(tally: Tally) -> pl.Expr:
    return pl.sql_expr(tally.evidence).cast(pl.Float64).alias(tally.column)


def _doubtful(column: pl.Series, tally: Tally) -> pl.Series:
    """The distinct values that lie outside all that was accepted so far."""
    low, high = tally.accepted
    if not column.count() or (low <= column.min() and column.max() <= high):  # type: ignore[operator]
        return column.clear()
    return column.filter((column < low) | (column > high)).unique()


def _cause(result: Any) -> str:
    info = result.exception_info if result is not None else {}
    details = [info, *(value for value in info.values() if hasattr(value, "get"))]
    return next((d["exception_message"] for d in details if d.get("exception_message")), "it gave no result")
