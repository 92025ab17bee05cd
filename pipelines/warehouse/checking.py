"""Begins a validating stage with its earlier verdicts, and ends it with a Dagster check per rule."""

from functools import partial

from pipelines import sql
from pipelines.engine.run import Run
from pipelines.engine.stage import Check, Outcome
from pipelines.quality.expectations import unexpected
from pipelines.quality.rules import RULES
from pipelines.quality.validation import Validator
from pipelines.variables import Grain

_WORST_STATIONS = 20


def open_validator(run: Run, level: Grain) -> Validator:
    """On most nights they settle every new value, and Great Expectations need not be loaded."""
    validator = Validator(level, run.settings.quality, partial(run.workers.call, unexpected))
    recipe, _, verdicts = (run.db.note(f"verdicts:{level}") or "").partition(" ")
    if recipe == run.recipe and not run.request.full:
        validator.recall(verdicts)
    return validator


def conclude(run: Run, validator: Validator, rows: int) -> Outcome:
    """Judge each rule by the share that it rejects of the level's `rows`, over the whole warehouse."""
    level = validator.level
    run.db.set_note(f"verdicts:{level}", f"{run.recipe} {validator.verdicts()}")
    settings, counts = run.settings.quality, run.db.records(sql.step("rejections_by_station"), [level])
    checks = []
    for rule in (rule for rule in RULES if rule.level == level):
        stations = [row for row in counts if row["rule"] == rule.name]
        share = sum(row["rows"] for row in stations) / max(rows, 1)
        usual = settings.warn_incomplete_above_share if rule.is_completeness else settings.warn_above_share
        summary = (
            f"Rejected {sum(row['values'] for row in stations):,} values at {len(stations)} stations, "
            f"in {share:.2%} of {rows:,} {level}s; warns above {usual:.0%}."
        )
        if len(stations) > _WORST_STATIONS:
            summary += f" The table has the {_WORST_STATIONS} with the most, and the page has all."
        summary = "Disabled in irradia.toml." if rule.name in settings.disabled else summary
        worst = [{x: row[x] for x in row if x not in ("rule", "rows")} for row in stations[:_WORST_STATIONS]]
        checks.append(Check(rule.name, share <= usual, summary, worst, page=f"quality/{rule.name}.html"))
    rejected = sum(row["values"] for row in counts)
    summary = f"{rows:,} {level}s; {rejected:,} rejections" if rows else ""
    return Outcome(summary, {"rejections": rejected}, checks)
