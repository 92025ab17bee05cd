"""Rows in, status out."""

from datetime import date

import polars as pl
import pytest

from tests.support.health import COUNTS, LAST, months, station, store
from tests.support.warehouse import empty_database


@pytest.fixture(scope="module")
def db():
    return empty_database()


@pytest.fixture
def judge(db):
    """The health of one station with files for the first half of 2024; `recent` changes April to June."""

    def judged(as_of, recent=(), period=None, **facts):
        rows = [month | {"sunshine_days": 0} for month in months("A1")]
        store(db, [station("A1") | facts], rows[:3] + [month | dict(recent) for month in rows[3:]])
        fault = {"station_id": "A1", "kind": "low", "ratio": 0.8, "is_suspect": True}
        db.replace("sensor_periods", pl.DataFrame([fault | period] if period else []))
        db.execute("set variable as_of = ?", [as_of])
        return next(iter(db.frame("from station_health").to_dicts()), None)

    return judged


@pytest.mark.parametrize(
    ("as_of", "facts", "status"),
    [
        (date(2024, 8, 31), {}, "ok"),
        (date(2024, 10, 1), {}, "late"),
        (date(2024, 10, 1), {"network": "inmet_conventional"}, "ok"),
        (date(2024, 10, 1), {"situation": "closed"}, "ended"),
        (date(2025, 7, 15), {}, "ended"),
    ],
)
def test_freshness_allows_for_the_monthly_issue_and_for_ended_stations(judge, as_of, facts, status):
    health = judge(as_of, **facts)
    assert (health["status"], health["needs_attention"]) == (status, status == "late")


def test_completeness_is_by_variable_and_null_for_one_never_measured(judge):
    health = judge(LAST, {"radiation_days": 10})
    assert [health[f"{name}_complete_pct"] for name in COUNTS[:3]] == [33.0, None, 100.0]
    assert (health["status"], health["reason"]) == (
        "incomplete",
        "Too few recent days are valid: radiation 33%.",
    )
    assert health["since_date"] == date(2024, 4, 1)


def test_a_station_whose_files_go_on_empty_is_silent(judge):
    empty = {f"{name}_days": 0 for name in COUNTS} | {"last_data_date": None, "last_radiation_date": None}
    health = judge(LAST, empty)
    assert (health["status"], health["reason"]) == (
        "silent",
        "Its files are empty from 2024-04-01 to 2024-06-30.",
    )


def test_rejections(judge):
    assert judge(LAST, {"rejected_days": 2})["status"] == "ok"
    health = judge(LAST, {"rejected_days": 15, "radiation_rejected_days": 3})
    assert (health["status"], health["rejected_pct"], health["radiation_rejected_pct"]) == (
        "rejecting",
        49.5,
        9.9,
    )


def test_a_period_is_open_only_while_it_lasts(judge):
    period = {"start_date": date(2024, 2, 10), "end_date": date(2024, 4, 10)}
    days = (date(2024, 1, 31), date(2024, 3, 15), LAST)
    assert [judge(day, period=period)["open_periods"] for day in days] == [0, 1, 0]


def test_an_earlier_date_sees_the_station_as_it_was(judge):
    health = judge(date(2024, 3, 15), {"radiation_days": 0})
    assert (health["status"], health["last_data_date"]) == ("ok", date(2024, 3, 15))
    assert judge(date(2023, 12, 31)) is None
