"""The hours of a user's table: its clock, which end of an interval its stamps mark, and steps under an hour."""

from collections.abc import Sequence

import polars as pl

from pipelines.sources.parsing.sheet import Header, Sheet
from pipelines.sources.parsing.stamps import time_columns
from pipelines.sources.parsing.tables import HOUR_S, SECONDS, Column, on_the, one_per_time, table
from pipelines.sources.reading import Refusal

_BRASILIA_S = -3 * HOUR_S
_SUMMED = ("_mj_m2", "rain_mm", "sunshine_h")


def hours(sheet: Sheet, header: Header, frame: pl.DataFrame, columns: Sequence[Column]) -> pl.DataFrame:
    """The table with `end_utc`, or with `end_local` when it is on the station's own clock."""
    step = _step(frame, columns)
    zone = _zone(sheet, header, frame)
    if zone is None and sheet.sidecar.clock is None and sheet.sidecar.stamp is None:
        sheet.warn(
            "its times were read as the station's standard time, at the end of each interval. Confirm or change "
            'that in the sidecar: clock = "local" or "utc", and stamp = "end" or "start"'
        )
    end = SECONDS + (step if sheet.sidecar.stamp == "start" else 0)
    frame = frame.with_columns(seconds=end if zone is None else end - zone)
    values = [column.converted(step) for column in columns]
    if step == HOUR_S:
        found = table(sheet, on_the(sheet, frame, HOUR_S), "hour", values)
    else:
        steps = one_per_time(sheet, on_the(sheet, frame, step).select(SECONDS, *values, "line"))
        found = table(
            sheet,
            _by_hour(steps, columns, HOUR_S // step),
            "hour",
            (pl.col(column.variable) for column in columns),
        )
    return found.rename({"end_utc": "end_local"}) if zone is None else found


def _step(frame: pl.DataFrame, columns: Sequence[Column]) -> int:
    """The usual time between rows, in seconds; an hour for readings that are further apart."""
    gaps = frame["seconds"].unique().sort().diff().drop_nulls()
    step = int(gaps.mode().min()) if len(gaps) else HOUR_S  # type: ignore[arg-type]
    is_summed = any(column.variable.endswith(_SUMMED) for column in columns)
    if step > HOUR_S and (not is_summed or gaps.min() == HOUR_S or len(gaps) < 3):
        return HOUR_S
    if HOUR_S % step:
        raise Refusal(
            f"its rows are {step / 60:g} minutes apart. Give one row for each day, each hour, or each part of an hour, "
            "such as 10 or 15 minutes.",
            frame["line"][1],
        )
    return step


def _zone(sheet: Sheet, header: Header, frame: pl.DataFrame) -> pl.Expr | None:
    """The stamps' offset from UTC in seconds; None for the station's standard time."""
    if "zone" in frame.columns:
        return pl.col("zone").forward_fill().backward_fill()
    if sheet.sidecar.clock:
        return pl.lit(0) if sheet.sidecar.clock == "utc" else None
    names = [header.names[index] for index in time_columns(sheet, header).values()]
    tags = {tag for name in names for tag in sheet.meaning(name).tags}
    return pl.lit(0) if "utc" in tags else pl.lit(_BRASILIA_S) if "brasilia" in tags else None


def _by_hour(steps: pl.DataFrame, columns: Sequence[Column], per_hour: int) -> pl.DataFrame:
    """A total needs every step of its hour; the others need over half."""
    hour_end = (SECONDS + HOUR_S - 1) // HOUR_S * HOUR_S
    values = []
    for variable in (column.variable for column in columns):
        value = pl.col(variable)
        needed = per_hour if variable.endswith(_SUMMED) else per_hour // 2 + 1
        values.append(pl.when(value.count() >= needed).then(_over_hour(variable).round(9)).alias(variable))
    return steps.group_by(hour_end, maintain_order=True).agg(*values, pl.col("line").last())


def _over_hour(variable: str) -> pl.Expr:
    value = pl.col(variable)
    if variable.endswith(_SUMMED):
        return value.sum()
    if "max" in variable or "gust" in variable:
        return value.max()
    if "min" in variable:
        return value.min()
    if variable == "wind_direction_deg":
        return pl.arctan2(value.radians().sin().mean(), value.radians().cos().mean()).degrees().round(6) % 360
    return value.mean()
