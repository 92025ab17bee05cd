"""The hours of a user's table: its clock, which end of an interval a stamp marks, and shorter steps."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import polars as pl

from pipelines.sources.parsing.sheet import Header, Sheet
from pipelines.sources.parsing.stamps import time_columns
from pipelines.sources.parsing.tables import HOUR_S, Column, Rows, on_the, table
from pipelines.sources.reading import Refusal

_BRASILIA_S = -3 * HOUR_S
_SUMMED = ("_mj_m2", "rain_mm", "sunshine_h")


def hours(sheet: Sheet, header: Header, rows: Rows, columns: Sequence[Column]) -> pl.DataFrame:
    """The table with `end_utc`, or with `end_local` when it is on the station's own clock."""
    step = _step(rows, columns)
    if rows.zones is None and (zone := _zone(sheet, header)) is not None:
        rows = replace(rows, zones=np.full(len(rows.lines), zone))
    is_local = rows.zones is None
    if is_local and not (sheet.sidecar.clock or sheet.sidecar.stamp):
        sheet.warn(
            "its times were read as the station's standard time, at the end of each interval. Confirm or "
            'change that in the sidecar: clock = "local" or "utc", and stamp = "end" or "start"'
        )
    rows = on_the(sheet, rows.in_utc(), step).later(step if sheet.sidecar.stamp == "start" else 0)
    found = table(sheet, rows, "hour", {column.variable: rows.converted(column, step) for column in columns})
    if step < HOUR_S:
        found = _by_hour(found, HOUR_S // step)
    return found.rename({"end_utc": "end_local"}) if is_local else found


def _step(rows: Rows, columns: Sequence[Column]) -> int:
    """The usual time between rows, in seconds; an hour for readings that are further apart."""
    gaps, counts = np.unique(np.diff(np.unique(rows.seconds)), return_counts=True)
    step = int(gaps[np.argmax(counts)]) if len(gaps) else HOUR_S
    # Three hours' radiation or rain would be taken for one hour's.
    is_summed = any(column.variable.endswith(_SUMMED) for column in columns)
    if step > HOUR_S and (not is_summed or gaps[0] == HOUR_S or counts.sum() < 3):
        return HOUR_S
    if HOUR_S % step:
        raise Refusal(
            f"its rows are {step / 60:g} minutes apart. Give one row for each day, each hour, or each "
            "part of an hour, such as 10 or 15 minutes.",
            int(rows.lines[1]),
        )
    return step


def _zone(sheet: Sheet, header: Header) -> int | None:
    """The offset from UTC, in seconds, that the sidecar or the header states."""
    if sheet.sidecar.clock:
        return 0 if sheet.sidecar.clock == "utc" else None
    names = [header.names[index] for index in time_columns(sheet, header).values()]
    for name in names:
        if stated := re.search(r"(?:utc|gmt)\s*([+\-−]\d\d?)", name.lower()):
            return int(stated[1].replace("−", "-")) * HOUR_S
    tags = {tag for name in names for tag in sheet.meaning(name).tags}
    return 0 if "utc" in tags else _BRASILIA_S if "brasilia" in tags else None


def _by_hour(steps: pl.DataFrame, per_hour: int) -> pl.DataFrame:
    """A total needs every step of its hour; the others need over half."""
    hour_end = (pl.col("end_utc") - pl.duration(seconds=1)).dt.truncate("1h") + pl.duration(hours=1)
    return steps.group_by(hour_end, maintain_order=True).agg(
        pl.when(pl.col(variable).count() >= (per_hour if variable.endswith(_SUMMED) else per_hour // 2 + 1))
        .then(_over_hour(variable).round(9))
        .alias(variable)
        for variable in steps.columns[1:]
    )


def _over_hour(variable: str) -> pl.Expr:
    value = pl.col(variable)
    if variable.endswith(_SUMMED):
        return value.sum()
    if "max" in variable or "gust" in variable:
        return value.max()
    if "min" in variable:
        return value.min()
    if variable == "wind_direction_deg":
        east, north = value.radians().sin().mean(), value.radians().cos().mean()
        return pl.arctan2(east, north).degrees().round(6) % 360
    return value.mean()
