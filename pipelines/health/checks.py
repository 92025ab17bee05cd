"""The stage that judges health on every refresh. It imports nothing heavy, since most nights it is alone."""

from collections.abc import Sequence

from pipelines import sql
from pipelines.engine.run import Run, fingerprint
from pipelines.engine.stage import Check, Outcome
from pipelines.health.overview import COLUMNS, Row, headline, health_rows, is_archive, marked_name

#: How each check words the stations that it lists.
_LISTED = {
    "freshness": "whose files are late",
    "completeness": "silent or short of valid days",
    "rejections": "with many rejected values",
    "sensors": "with an open sensor fault",
}
_USUAL_TOLERANCE_PCT = 5
#: In a network this large some stations are always down, so a warning of known problems would never end.
_LARGE_NETWORK = 100


def station_health(run: Run) -> Outcome:
    db = run.db
    if run.request.as_of or not run.request.keeps_as_of:
        db.delete("health_as_of")
        db.execute(
            "insert into internal.health_as_of select $1::date where $1 is not null", [run.request.as_of]
        )
    # The log and the checks both read this view, which is slow to plan.
    db.execute("create or replace temp table problems_now as from internal.health_problems")
    with db.transaction():
        db.execute(sql.step("health_log"))
    stored = db.rows("from internal.health_as_of"), db.rows("from internal.health_log order by all")
    if not (stations := health_rows(db)):
        checks = [Check(name, True, "No station has data by the day judged.") for name in _LISTED]
        return Outcome(checks=checks, version=fingerprint(stored))
    day, archive = stations[0]["as_of_date"], is_archive(stations)
    problems = db.records(sql.step("health_checks"), {"is_archive": archive})
    running = sum(row["status"] != "ended" for row in stations)
    tolerated = run.settings.health.tolerated_pct
    if tolerated is None:
        is_first_day = db.value("select min(found_on) from internal.health_log") == day
        tolerated = 100 if running >= _LARGE_NETWORK and not is_first_day else _USUAL_TOLERANCE_PCT
    judged = f"On {day}, of {len(stations)} stations ({running} running)"
    if archive:
        judged = f"All {len(stations)} records had ended by {day}. Judged at the end of each"
    checks = [
        _check(name, problems, judged, tolerated * (running or len(stations)) / 100) for name in _LISTED
    ]
    listed = len({row["station_id"] for row in problems})
    shown = [{x: row[x] for x in COLUMNS} | {"name": marked_name(row)} for row in stations]
    return Outcome(
        headline(stations).removeprefix("Station health ") if listed else "",
        {"judged on": str(day), "running stations": running, "stations listed by a check": listed},
        checks,
        tables={"changes this week": [row for row in shown if row["this_week"]], "stations": shown},
        version=fingerprint(stored),
    )


def _check(name: str, problems: Sequence[Row], judged: str, tolerated: float) -> Check:
    """A new problem always fails it; known ones do when they are more than `tolerated`."""
    listed = [row for row in problems if row["check_name"] == name]
    # Dagster gives this table half the page, which is too narrow for more columns.
    rows = [
        {"station_id": row["station_id"], "name": marked_name(row)}
        | {"reason": f"{'NEW' if row['is_new'] else 'Known'}: {row['reason']}"}
        for row in listed
    ]
    new = sum(row["is_new"] for row in listed)
    summary = f"{judged}, those {_LISTED[name]}: {new} new this week, {len(rows) - new} known."
    return Check(name, not new and len(rows) <= tolerated, summary, rows, is_urgent=new > 0, page="stations")
