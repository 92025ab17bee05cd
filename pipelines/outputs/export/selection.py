"""The rows of a published view for some stations and dates, in order and in bounded batches."""

from collections.abc import Iterator, Sequence
from datetime import date

import pyarrow as pa

from pipelines.database import Database, quoted
from pipelines.errors import UsageError, suggestion
from pipelines.outputs.labels import providers, satellite_providers

VIEWS = "select view_name, comment from duckdb_views() where schema_name = 'main' and not internal"
COLUMNS = (
    "select column_name, comment, data_type from duckdb_columns() "
    "where schema_name = 'main' and table_name = ? order by column_index"
)
#: The first and last day that a row is about, by the first of these columns that its view has.
_SPANS = {
    "date": ("date", "date"),
    "month": ("month", "last_day(month)"),
    "year": ("make_date(year, 1, 1)", "make_date(year, 12, 31)"),
    "start_date": ("start_date", "end_date"),
    "start_month": ("start_month", "last_day(end_month)"),
}
_ORDER = ("station_id", "study", "date", "month", "year", "start_date", "end_utc")
#: Stations sorted at a time, in the views that are too large to sort whole.
_STATIONS_AT_ONCE = {"minutely": 1, "hourly": 5, "best_hourly": 10, "estimates_daily": 10}
#: The views that owe nothing to a satellite.
_MEASUREMENTS = ("minutely", "hourly", "daily", "monthly", "rejections", "stations")
_BATCH_ROWS = 100_000


class Selection:
    """Rows that touch the period from `start` to `end`. No stations means all."""

    def __init__(
        self,
        db: Database,
        view: str,
        stations: Sequence[str] = (),
        start: date | None = None,
        end: date | None = None,
    ) -> None:
        views = dict(db.rows(VIEWS))
        if view not in views:
            raise UsageError(f"There is no view {view!r}. {suggestion(view, views)}")
        self.view, self.description = view, views[view]
        self._db, self._stations, self._period = db, sorted(stations), {"start": start, "end": end}
        described = db.rows(COLUMNS, [view])
        #: Each column's meaning and unit.
        self.columns: dict[str, str] = {name: comment for name, comment, _ in described}
        labels = [name for name, _, kind in described if kind in ("VARCHAR", "INTEGER")]
        self._order = [name for name in dict.fromkeys([*_ORDER, *labels]) if name in self.columns]
        self._span = next((span for name, span in _SPANS.items() if name in self.columns), None)
        if stations and "station_id" not in self.columns:
            raise UsageError(f"{view} has no station_id, so it cannot be cut by station.")
        if (start or end) and not self._span:
            raise UsageError(f"{view} has no dates, so it cannot be cut by --start or --end.")

        everyone = db.rows("select station_id, network, is_simulated from stations order by station_id")
        chosen = [row for row in everyone if not stations or row[0] in stations]
        self._codes = [code for code, *_ in chosen]
        self.simulated: list[str] = [code for code, _, is_simulated in chosen if is_simulated]
        self.providers = providers(network for _, network, is_simulated in chosen if not is_simulated)
        if view == "satellite_daily":
            self.providers = satellite_providers(db)
        elif view not in _MEASUREMENTS:
            self.providers += satellite_providers(db)
        self._adds_label = bool(self.simulated) and "is_simulated" not in self.columns
        if self._adds_label:
            self.columns["is_simulated"] = "The row comes from simulated data, not from measurements"

    def count(self) -> int:
        source, parameters = self._source(self._stations)
        return self._db.value(f"select count(*) {source}", parameters)

    def batches(self) -> Iterator[pa.Table]:
        """At least one table, so that an empty result still has its columns."""
        groups = [self._stations]
        if (size := _STATIONS_AT_ONCE.get(self.view)) and self._codes:
            groups = [self._codes[first : first + size] for first in range(0, len(self._codes), size)]
        for group in groups:
            source, parameters = self._source(group)
            label = ""
            if self._adds_label:
                # A row of no one station, such as a pooled fit, draws on them all.
                has_station = "station_id" in self.columns
                is_listed = "list_contains($simulated, station_id)" if has_station else "null"
                label = f", coalesce({is_listed}, len($simulated) > 0) as is_simulated"
                parameters["simulated"] = self.simulated
            query = f"select *{label} {source} order by {', '.join(map(quoted, self._order)) or 'all'}"
            reader = self._db.connection.sql(query, params=parameters).to_arrow_reader(_BATCH_ROWS)
            if group is groups[0]:
                yield reader.schema.empty_table()
            yield from (pa.Table.from_batches([batch]) for batch in reader)

    def _source(self, stations: Sequence[str]) -> tuple[str, dict[str, object]]:
        """Only the view's own name and fixed text go into the query; the user's values are parameters."""
        tests, parameters = ["true"], {name: day for name, day in self._period.items() if day}
        if self._span:
            bounds = {"start": f"{self._span[1]} >= $start", "end": f"{self._span[0]} <= $end"}
            tests += [bounds[name] for name in parameters]
        listed = {}
        if stations:
            # The range lets DuckDB skip the other stations' rows unread.
            tests.append("station_id between $first and $last and list_contains($stations, station_id)")
            listed = {"first": stations[0], "last": stations[-1], "stations": list(stations)}
        return f"from {quoted(self.view)} where {' and '.join(tests)}", {**parameters, **listed}
