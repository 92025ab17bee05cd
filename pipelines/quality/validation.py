"""Runs a level's rules through Great Expectations, and turns what fails into flags.

A verdict depends on the evidence alone, so Great Expectations judges each distinct value once: a million
hours hold only a few hundred temperatures.
"""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import polars as pl

from pipelines.errors import IrradiaError
from pipelines.quality.rules import RULES, Limit, Rule, Test
from pipelines.settings.quality import QualitySettings
from pipelines.sources.reading import Grain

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
    rows: int = 0
    judged: int = 0
    failed: int = 0
    examples: list[float] = field(default_factory=list)


class Validator:
    """One level's enabled rules, for any number of chunks."""

    def __init__(self, level: Grain, settings: QualitySettings) -> None:
        self.level = level
        self._settings = settings.model_dump()
        self.tallies = [
            Tally(rule, test, f"{rule.name} {number}", test.evidence.format_map(self._settings))
            for rule in RULES
            if rule.level == level and rule.name not in settings.disabled
            for number, test in enumerate(rule.tests, 1)
        ]

    def flags(self, frame: pl.DataFrame, keys: Sequence[str]) -> pl.DataFrame:
        """One row per rejected value and rule: `keys`, then `variable`, `value` and `rule`."""
        evidence = self._evidence(frame)
        failing = self._failing(evidence)
        none = {"variable": pl.lit(""), "value": pl.lit(0.0), "rule": pl.lit("")}
        flags = [frame.clear().select(*keys, **none)]
        for tally in self.tallies:
            column = evidence[tally.column]
            tally.rows += len(column)
            tally.judged += column.count()
            if values := failing.get(tally.column):
                rows = frame.select(*keys, *tally.test.rejects).filter(column.is_in(values))
                tally.failed += rows.height
                tally.examples = [*tally.examples, *values[:10]][:10]
                flags += [
                    rows.select(*keys, variable=pl.lit(v), value=pl.col(v), rule=pl.lit(tally.rule.name))
                    for v in tally.test.rejects
                ]
        return pl.concat(flags).drop_nulls("value").unique().sort(*keys, "variable", "rule")

    def _evidence(self, frame: pl.DataFrame) -> pl.DataFrame:
        columns = []
        for tally in self.tallies:
            try:
                columns.append(pl.sql_expr(tally.evidence).cast(pl.Float64).alias(tally.column))
                frame.clear().select(columns[-1])
            except pl.exceptions.PolarsError as error:
                raise IrradiaError(f"Quality rule '{tally.rule.name}' crashed: {error}") from error
        return frame.select(columns).fill_nan(None)

    def _failing(self, evidence: pl.DataFrame) -> dict[str, list[float]]:
        """The values of each column that its expectation finds unexpected."""
        present = [tally for tally in self.tallies if evidence[tally.column].count()]
        if not present:
            return {}
        gx = great_expectations()
        distinct = evidence.select(pl.col(tally.column).unique().implode() for tally in present)
        table = pl.concat(
            [column[0].alias(column.name).to_frame() for column in distinct], how="horizontal_extend"
        )
        suite = gx.ExpectationSuite(self.level, [self.expectation(tally) for tally in present])
        batch = _batches().get_batch({"dataframe": table.to_pandas()})
        results = {
            result.expectation_config.kwargs["column"]: result
            for result in batch.validate(suite, result_format=_EVERY_FAILURE).results
        }
        failing = {}
        for tally in present:
            result = results.get(tally.column)
            # A crashed expectation is reported as a failed one, with no rows.
            if result is None or "unexpected_index_list" not in result.result:
                raise IrradiaError(f"Quality rule '{tally.rule.name}' crashed: {_cause(result)}")
            failing[tally.column] = (
                table[tally.column].gather(result.result["unexpected_index_list"]).to_list()
            )
        return failing

    def expectation(self, tally: Tally) -> Any:
        return great_expectations().expectations.ExpectColumnValuesToBeBetween(
            column=tally.column,
            min_value=self._limit(tally.test.low),
            max_value=self._limit(tally.test.high),
            strict_max=tally.test.is_strict,
            notes=f"{tally.rule.description} Evidence: {tally.evidence}. Rejects {', '.join(tally.test.rejects)}.",
        )

    def _limit(self, limit: Limit) -> float | None:
        return float(limit.format_map(self._settings)) if isinstance(limit, str) else limit


def _cause(result: Any) -> str:
    info = result.exception_info if result is not None else {}
    details = [info, *(value for value in info.values() if hasattr(value, "get"))]
    return next((d["exception_message"] for d in details if d.get("exception_message")), "it gave no result")
