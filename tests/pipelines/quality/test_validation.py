import math
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pipelines.errors import IrradiaError
from pipelines.quality import expectations, rules, validation
from pipelines.quality.validation import Validator
from pipelines.settings.quality import QualitySettings

pytestmark = pytest.mark.great_expectations


def only_rule(monkeypatch, test):
    monkeypatch.setattr(validation, "RULES", (rules.Rule("probe", "hour", "A rule under test.", (test,)),))
    return Validator("hour", QualitySettings())


def frame(values):
    return pl.DataFrame({"x": pl.Series(values, dtype=pl.Float64)}).with_row_index("row")


VALUES = st.lists(
    st.none() | st.sampled_from([-math.inf, -2, -1, 0, 1, 2, 3]) | st.floats(-4, 4), max_size=12
)


@settings(max_examples=20)
@given(st.lists(VALUES, min_size=1, max_size=3), st.booleans())
def test_chunks_and_remembered_verdicts_flag_exactly_the_rows_out_of_range(chunks, is_strict):
    with pytest.MonkeyPatch.context() as monkeypatch:
        validator = only_rule(monkeypatch, rules.Test("x", ("x",), -1, 2, is_strict))
    for values in chunks:
        expected = [
            i for i, x in enumerate(values) if x is not None and (not -1 <= x <= 2 or (is_strict and x == 2))
        ]
        assert validator.flags(frame(values), ["row"])["row"].to_list() == expected


def test_threads_share_their_verdicts_and_ask_one_at_a_time(monkeypatch):
    only_rule(monkeypatch, rules.Test("x", ("x",), -1, 2))
    asking, seen_at_once = [], []

    def ask(questions):
        asking.append(questions)
        time.sleep(0.01)
        seen_at_once.append(len(asking))
        asking.pop()
        return [np.flatnonzero((q.values < q.low) | (q.values > q.high)).tolist() for q in questions]

    validator = Validator("hour", QualitySettings(), ask)
    chunks = np.random.default_rng(0).uniform(-3, 4, (40, 6))
    with ThreadPoolExecutor(4) as pool:
        flags = [*pool.map(lambda values: validator.flags(frame(values), ["row"]), chunks)]
    assert [x["row"].to_list() for x in flags] == [
        np.flatnonzero((x < -1) | (x > 2)).tolist() for x in chunks
    ]
    assert set(seen_at_once) == {1} and len(seen_at_once) < len(chunks)


def test_a_test_applies_while_any_variable_that_it_rejects_has_a_value(monkeypatch):
    validator = only_rule(monkeypatch, rules.Test("row", ("x", "y"), high=0))
    flags = validator.flags(frame([None, None]).with_columns(y=7.0), ["row"])
    assert flags.rows() == [(1, "y", 7.0, "probe")]


def test_the_verdict_is_that_of_great_expectations(monkeypatch):
    validator = only_rule(monkeypatch, rules.Test("x", ("x",), high=100))
    stricter = expectations.great_expectations().expectations.ExpectColumnValuesToBeBetween
    monkeypatch.setattr(expectations, "_expectation", lambda q: stricter(column=q.column, max_value=1))
    assert validator.flags(frame([1, 5]), ["row"])["value"].to_list() == [5]


def test_evidence_that_cannot_be_computed_is_a_crash(monkeypatch):
    validator = only_rule(monkeypatch, rules.Test("no_such_column", ("x",), high=1))
    with pytest.raises(IrradiaError, match="rule 'probe' crashed"):
        validator.flags(frame([1]), ["row"])


def test_a_crashed_expectation_does_not_pass_for_a_failed_one(monkeypatch):
    validator = only_rule(monkeypatch, rules.Test("x", ("x",), high=1))
    expectation = expectations.great_expectations().expectations.ExpectColumnValuesToMatchStrftimeFormat
    monkeypatch.setattr(
        expectations, "_expectation", lambda q: expectation(column=q.column, strftime_format="%Y")
    )
    with pytest.raises(IrradiaError, match=r"rule 'probe' crashed: .*string"):
        validator.flags(frame([1]), ["row"])


def test_an_unknown_rule_in_the_settings_is_named_with_the_nearest():
    with pytest.raises(ValueError, match="Did you mean 'light_at_night'"):
        QualitySettings(disabled=["light_at_nigth"])


def test_the_manual_names_every_rule_and_threshold():
    page = (Path(__file__).parents[3] / "docs" / "quality.md").read_text(encoding="utf-8")
    assert [
        name for name in (*rules.RULE_NAMES, *QualitySettings.model_fields) if f"`{name}`" not in page
    ] == ["disabled"]
    assert "disabled = " in page
