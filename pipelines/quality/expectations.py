"""Asks Great Expectations which values are out of their ranges."""

import os
from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pipelines.errors import IrradiaError

_EVERY_FAILURE = {"result_format": "COMPLETE", "partial_unexpected_count": 0}


class Question(NamedTuple):
    """Some values of one of a rule's tests, and its limits."""

    rule: str
    column: str
    values: NDArray[np.float64]
    low: float | None
    high: float | None
    is_strict: bool


@cache
def great_expectations() -> Any:
    """The library, imported on first use because that takes seconds."""
    os.environ["GX_ANALYTICS_ENABLED"] = "false"
    import great_expectations

    return great_expectations


@cache
def batches() -> Any:
    """What turns a frame into a batch to validate."""
    context = great_expectations().get_context(mode="ephemeral")
    context.variables.progress_bars = {"globally": False}
    source = context.data_sources.add_pandas("warehouse")
    return source.add_dataframe_asset("evidence").add_batch_definition_whole_dataframe("chunk")


def unexpected(questions: Sequence[Question]) -> list[list[int]]:
    """For each question, the positions of the values that fail."""
    suite = great_expectations().ExpectationSuite("rules", [*map(_expectation, questions)])
    import pandas as pd

    table = pd.DataFrame({question.column: pd.Series(question.values) for question in questions})
    judged = batches().get_batch({"dataframe": table}).validate(suite, result_format=_EVERY_FAILURE).results
    results = {result.expectation_config.kwargs["column"]: result for result in judged}
    for question in questions:
        result = results.get(question.column)
        # A crashed expectation is reported as a failed one, with no rows.
        if result is None or "unexpected_index_list" not in result.result:
            raise IrradiaError(f"Quality rule '{question.rule}' crashed: {_cause(result)}")
    return [results[question.column].result["unexpected_index_list"] for question in questions]


def _expectation(question: Question) -> Any:
    return great_expectations().expectations.ExpectColumnValuesToBeBetween(
        column=question.column, min_value=question.low, max_value=question.high, strict_max=question.is_strict
    )


def _cause(result: Any) -> str:
    info = result.exception_info if result is not None else {}
    details = [info, *(value for value in info.values() if hasattr(value, "get"))]
    return next((d["exception_message"] for d in details if d.get("exception_message")), "it gave no result")
