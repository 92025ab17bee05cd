"""From a header and its rows to the warehouse's tables."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass

import polars as pl

from pipelines.sources.parsing.dates import DAY_S
from pipelines.sources.parsing.grid import read_grid
from pipelines.sources.parsing.sheet import Header, Sheet
from pipelines.sources.parsing.stamps import Order, read_stamps, time_columns
from pipelines.sources.parsing.units import Unit
from pipelines.sources.reading import TIME_COLUMN, Grain, Refusal

HOUR_S = 3600
#: A row's stamp as written, in seconds since 1970.
SECONDS = pl.col("seconds")


@dataclass(frozen=True)
class Column:
    """A column that is read: its position, its variable in `reading.VARIABLES`, and the file's unit."""

    index: int
    variable: str
    unit: Unit

    @property
    def cells(self) -> pl.Expr:
        return pl.col(str(self.index))

    def converted(self, interval_s: int = HOUR_S) -> pl.Expr:
        factor = self.unit.factor * (interval_s if self.unit.is_rate else 1)
        if factor == 1 and not self.unit.offset:
            return self.cells.alias(self.variable)
        # Rounded, so that the same measurement in two units is the same number.
        return (self.cells * factor + self.unit.offset).round(9).alias(self.variable)


@dataclass(frozen=True)
class Rows:
    #: `line`, `seconds`, `zone` if the stamps state one, and the columns by position.
    frame: pl.DataFrame
    #: What the column that names the station holds, if there is one.
    station: str | None
    are_months: bool
    #: As `Reading.columns`.
    described: tuple[tuple[str, str | None, str | None], ...]


def read_rows(
    sheet: Sheet, header: Header, columns: Sequence[Column], markers: Collection[float], usual: Order | None
) -> Rows:
    """The rows that have a stamp, with their values in the file's units."""
    if not columns:
        raise Refusal("none of its columns holds a measurement that Irradia uses.", header.line)
    times = time_columns(sheet, header)
    stations = [
        index for index, name in enumerate(header.names) if sheet.meaning(name).variable == "station"
    ][:1]
    frame = read_grid(
        sheet, header, [*times.values(), *stations], [column.index for column in columns], markers
    )
    if frame.is_empty():
        raise Refusal("it has a header but no rows.", header.line)
    stamps = read_stamps(sheet, header, frame, times, usual)
    frame = frame.with_columns(
        seconds=stamps.seconds, **({} if stamps.zones is None else {"zone": stamps.zones})
    )
    frame = stamped(sheet, frame, times.values())
    station = only_station(frame, str(stations[0])) if stations else None
    roles = {index: part for part, index in times.items()} | dict.fromkeys(stations, "station")
    return Rows(frame, station, stamps.are_months, describe(header, columns, roles))


def stamped(sheet: Sheet, frame: pl.DataFrame, time_indices: Iterable[int]) -> pl.DataFrame:
    """Leaves out the rows with no readable stamp, and says so."""
    if not frame["seconds"].null_count():
        return frame
    bad = frame.filter(SECONDS.is_null())
    written = " ".join(str(bad[str(index)][0] or "") for index in time_indices).strip()
    cause = f"'{written[:40]}' is not a date or time" if written else "the row has no date"
    if bad.height > frame.height / 2:
        raise Refusal(
            f"{cause}, and most rows are like it. Write dates as 2024-01-31 and times as 14:00.",
            bad["line"][0],
        )
    sheet.warn(f"{cause}, so the row was left out", bad["line"][0], bad.height)
    return frame.filter(SECONDS.is_not_null())


def only_station(frame: pl.DataFrame, column: str) -> str | None:
    """The one station that a column names."""
    names = frame[column].str.strip_chars().str.to_uppercase()
    found = names.drop_nulls().unique(maintain_order=True)
    if len(found) > 1:
        raise Refusal(
            f"its rows are of several stations ('{found[0][:40]}', '{found[1][:40]}'). Give each a file of its own.",
            frame["line"].filter(names == found[1])[0],
        )
    return found[0] if len(found) else None


def describe(
    header: Header, columns: Sequence[Column], roles: dict[int, str]
) -> tuple[tuple[str, str | None, str | None], ...]:
    read = {index: (role, None) for index, role in roles.items()} | {
        column.index: (column.variable, column.unit.label) for column in columns
    }
    return tuple((name, *read.get(index, (None, None))) for index, name in enumerate(header.names) if name)


def on_the(sheet: Sheet, frame: pl.DataFrame, step_s: int) -> pl.DataFrame:
    """Leaves out the rows that are not stamped on a whole hour or minute, and says so."""
    is_off = frame["seconds"] % step_s != 0
    if is_off.any():
        off = frame["line"].filter(is_off)
        cause = f"the time is not a whole {'hour' if step_s == HOUR_S else 'minute'}"
        if len(off) > frame.height / 4:
            raise Refusal(f"{cause}, as this layout's must be.", off[0])
        sheet.warn(f"{cause}, so the row was left out", off[0], len(off))
        return frame.filter(~is_off)
    return frame


def table(
    sheet: Sheet, frame: pl.DataFrame, grain: Grain, values: Iterable[pl.Expr], seconds: pl.Expr = SECONDS
) -> pl.DataFrame:
    """One row per time, in order. `seconds` ends an hour or minute, or lies within a day or month."""
    if grain in ("minute", "hour"):
        time = (seconds * 1_000_000).cast(pl.Datetime("us"))
    else:
        time = (seconds // DAY_S).cast(pl.Int32).cast(pl.Date)
    time = time.dt.month_start() if grain == "month" else time
    return one_per_time(sheet, frame.select(time.alias(TIME_COLUMN[grain]), *values, "line")).drop("line")


def one_per_time(sheet: Sheet, rows: pl.DataFrame) -> pl.DataFrame:
    """Sorts by the first column. Of rows with one time, the later line wins, and an empty cell erases nothing."""
    key, *variables = (name for name in rows.columns if name != "line")
    times = rows[key].to_physical().to_numpy()
    if (times[1:] > times[:-1]).all():
        return rows
    by_time = rows.sort(key, "line").group_by(key, maintain_order=True)
    merged = by_time.agg(
        pl.col(*variables, "line").drop_nulls().last(),
        differ=pl.any_horizontal(pl.col(variables).min() != pl.col(variables).max()),
    )
    if (clashes := merged.filter("differ")).height:
        cause = "an earlier row has the same time and other values; the later row's were kept"
        sheet.warn(cause, int(clashes["line"].sort()[0]), clashes.height)
    return merged.drop("differ")
