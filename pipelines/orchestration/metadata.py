"""What Dagster shows of an asset: its figures, its rows and its columns."""

from collections.abc import Mapping, Sequence
from typing import Any

from dagster import AssetCheckResult, AssetCheckSeverity, MetadataValue, TableColumn, TableRecord, TableSchema

from pipelines.database import Database, quoted
from pipelines.engine.stage import Check, Outcome, Stage

_PREVIEW_ROWS = 5
_MOST_ROWS = 2000
#: What has as many rows as these views, and is far quicker to count.
_COUNTED_IN = {
    "minutely": ["raw_minutes"],
    "hourly": ["raw_hours"],
    "daily": ["days"],
    "best_daily": ["best_days"],
    "best_hourly": ["measured_hours", "estimated_hours"],
    "station_health": ["health_figures"],
}


def table(rows: Sequence[Mapping[str, Any]]) -> MetadataValue:
    """Rows as a table. Unlike Markdown, it shows users' text as text."""
    plain, shown = (str, int, float, bool, type(None)), [*rows[:_MOST_ROWS]]
    if left := len(rows) - len(shown):
        shown.append(dict.fromkeys(rows[0]) | {next(iter(rows[0])): f"… and {left:,} more rows"})
    records = [
        TableRecord({name: value if isinstance(value, plain) else str(value) for name, value in row.items()})
        for row in shown
    ]
    return MetadataValue.table(records, TableSchema([TableColumn(name) for name in rows[0]]))


def address(page: str) -> str:
    """Of a page that `irradia ui` serves beside Dagster's."""
    return f"/irradia/{page}"


def of_outcome(stage: Stage, outcome: Outcome, db: Database, has_run: bool) -> dict[str, Any]:
    metadata: dict[str, Any] = {"summary": outcome.summary} if outcome.summary else {}
    metadata |= (
        {} if has_run else {"this run": "Nothing was new. The figures are of the last run that had news."}
    )
    metadata |= outcome.figures
    tables = {"notes": [{"note": note} for note in outcome.notes], **outcome.tables}
    metadata |= {title: table(rows) for title, rows in tables.items() if rows}
    return metadata | (_of_view(stage.name, db, any(outcome.tables.values())) if stage.has_view else {})


def of_check(check: Check) -> AssetCheckResult:
    metadata: dict[str, Any] = {"summary": check.summary}
    # Dagster sorts these by name, and the link must come before the table.
    metadata |= {"all details": MetadataValue.url(address(check.page))} if check.page else {}
    return AssetCheckResult(
        check_name=check.name,
        passed=bool(check.passed),
        severity=AssetCheckSeverity.ERROR if check.is_urgent else AssetCheckSeverity.WARN,
        description=check.summary,
        metadata=metadata | ({"at_fault": table(check.rows)} if check.rows else {}),
    )


def _of_view(view: str, db: Database, is_shown: bool) -> dict[str, Any]:
    columns = db.rows(
        "select column_name, data_type, comment from duckdb_columns() "
        "where schema_name = 'main' and table_name = ? order by column_index",
        [view],
    )
    counted = [f"internal.{quoted(name)}" for name in _COUNTED_IN.get(view, ())] or [quoted(view)]
    metadata = {
        "dagster/table_name": view,
        "dagster/row_count": sum(db.value(f"select count(*) from {name}") for name in counted),
        "dagster/column_schema": TableSchema([TableColumn(*column) for column in columns]),
    }
    if not is_shown and (rows := db.rows(f"from {quoted(view)} limit ?", [_PREVIEW_ROWS])):
        metadata["preview"] = table([dict(zip((c[0] for c in columns), row, strict=True)) for row in rows])
    return metadata
