"""The operator's table and checks: their order, and what is new or known."""

import csv
import io
import json
from datetime import date, timedelta

import polars as pl

from pipelines import sql
from pipelines.engine.run import Request, Run
from pipelines.health.checks import station_health
from pipelines.orchestration.plan import STAGES
from pipelines.settings import Settings
from tests.support.health import LAST, months, station, store
from tests.support.warehouse import empty_database


def network(count):
    """Stations a degree apart, with half a year each. S000 has lacked radiation throughout."""
    db, codes = empty_database(), [f"S{n:03}" for n in range(count)]
    stations = [station(code, -5.0 - n % 20, -65.0 + 4 * (n // 20)) for n, code in enumerate(codes)]
    lacking = [month | {"radiation_days": 0} for month in months(codes[0])]
    store(db, stations, lacking + [month for code in codes[1:] for month in months(code)])
    db.execute(sql.step("dependent_days"))
    return db


def judge(db, days_later, ratios, **health):
    fault = {"start_date": date(2024, 5, 1), "end_date": LAST, "kind": "low", "is_suspect": True}
    db.replace(
        "sensor_periods", pl.DataFrame([fault | {"station_id": x, "ratio": r} for x, r in ratios.items()])
    )
    request = Request(as_of=LAST + timedelta(days_later))
    outcome = station_health(
        Run(None, db, Settings(health=health), (), request, STAGES["station_health"], "", print)
    )
    changes = {row["station_id"]: row["this_week"] for row in outcome.tables["changes this week"]}
    return outcome, next(check for check in outcome.checks if check.name == "sensors"), changes


def test_gross_faults_come_first_and_then_those_that_estimates_lean_on():
    outcome, check, _ = judge(network(12), 1, {"S001": 0.88, "S005": 0.85, "S009": 0.1, "S010": 0.7})
    order = ["S009", "S010", "S001", "S005"]
    assert [row["station_id"] for row in outcome.tables["stations"][:5]] == [*order, "S000"]
    assert [row["station_id"] for row in check.rows] == order
    worst = outcome.tables["stations"][0]
    assert worst["since_date"] == date(2024, 5, 1) and "cable" in worst["action"]


def test_in_a_large_network_only_what_is_new_fails_a_check():
    db, old = network(100), {f"S{n:03}": 0.8 for n in range(10, 20)}

    def seen(days_later, ratios, **health):
        _, check, changes = judge(db, days_later, ratios, **health)
        return check.passed, check.is_urgent, changes

    assert seen(1, old) == (False, False, {})
    assert seen(2, old) == (True, False, {})
    assert seen(2, old, tolerated_pct=5) == (False, False, {})
    changed = dict.fromkeys([*old][1:], 0.8) | {"S050": 0.9}
    news = {"S050": "new: pyranometer", "S010": "recovered: pyranometer"}
    assert seen(3, changed) == seen(9, changed) == (False, True, news)
    check = judge(db, 9, changed)[1]
    assert [row["reason"].split(":")[0] for row in check.rows[:2]] == ["NEW", "Known"]
    assert check.summary.startswith("On 2024-07-09") and check.summary.endswith("1 new this week, 9 known.")
    assert seen(10, changed) == (True, False, {})
    assert seen(2, old) == (True, False, {})


def test_in_a_small_home_a_known_fault_keeps_warning():
    db = network(3)
    assert [judge(db, days, {"S001": 0.8})[1].passed for days in (1, 30)] == [False, False]


def test_on_the_real_archive_the_check_and_status_name_the_four_bad_sensors(cli, real_home, real_db):
    stored = real_db.value("select checks from internal.stage_runs where stage = 'station_health'")
    [check] = [check for check in json.loads(stored) if check["name"] == "sensors"]
    bad = ["A203", "A307", "A701", "A725"]
    assert not check["passed"] and [row["station_id"] for row in check["rows"]] == bad

    def status(*options):
        return cli("status", *options, "--home", real_home.root).stdout

    assert [row["station_id"] for row in json.loads(status("--format", "json"))][:4] == bad
    rows = list(csv.DictReader(io.StringIO(status("--state", "sp", "--format", "csv"))))
    assert [row["station_id"] for row in rows] == ["A701", "A725", "CPA", "83781"]
    assert status("avaré").startswith("A725 AVARE")
