"""What the readers of satellite and reanalysis products share: days at points, checked and in one table."""

import re
from collections.abc import Sequence

import numpy as np
import polars as pl

from pipelines.sources.parsing.cells import Floats
from pipelines.sources.parsing.dates import DAY_S
from pipelines.sources.parsing.sheet import Header, Sheet
from pipelines.sources.parsing.tables import HOUR_S, Column, Rows
from pipelines.sources.parsing.text import fold
from pipelines.sources.parsing.units import Unit
from pipelines.sources.readers.table_columns import NO_MEASUREMENT
from pipelines.sources.reading import POINT, Refusal
from pipelines.variables import SATELLITE_LIMITS, VARIABLES
from solar_models import sun

_COORDINATES = {"latitude": r"lat(itude)?", "longitude": r"lon(g|gitude)?|lng"}
_DEGREES = Unit("degrees")
#: A month of days at one place has a mean clearness index within these, even in the wet season.
_USUAL_CLEARNESS, _FEWEST_DAYS = (0.2, 0.85), 28


def coordinate_columns(sheet: Sheet, header: Header) -> list[Column]:
    """Those that give each row's position. The sheet is told that they hold no measurement."""
    found: dict[str, Column] = {}
    for index, name in enumerate(header.names):
        for role, pattern in _COORDINATES.items():
            if re.fullmatch(rf"\W*({pattern})([\W_].*)?", fold(name)):
                found.setdefault(role, Column(index, role, _DEGREES))
                sheet.known[name] = NO_MEASUREMENT
    return list(found.values()) if len(found) == len(_COORDINATES) else []


def positions(
    sheet: Sheet, rows: Rows, columns: Sequence[Column], stated: tuple[float, float] | None = None
) -> dict[str, Floats]:
    """Each row's latitude and longitude: from its columns, else from the file's head or its sidecar."""
    if columns:
        return {column.variable: rows.values[column.index] for column in columns}
    notes = sheet.sidecar
    if stated is None and (notes.latitude is None or notes.longitude is None):
        raise Refusal(
            "it does not say where its values are. Give it columns named latitude and longitude, or write "
            'this sidecar:\nsatellite = "..."  # the product\nlatitude = ...\nlongitude = ...'
        )
    place = stated or (notes.latitude, notes.longitude)
    return {role: np.full(len(rows.lines), x, float) for role, x in zip(_COORDINATES, place, strict=True)}


def clearness(seconds: np.ndarray, latitude: Floats, global_mj_m2: Floats) -> Floats:
    day = sun.day_of_year((seconds // DAY_S).astype("datetime64[D]"))
    h0 = sun.extraterrestrial_daily(np.clip(np.nan_to_num(latitude), -90, 90), day)
    return global_mj_m2 / np.maximum(h0, 1)


def days_of_hours(rows: Rows, values: dict[str, Floats], is_utc: bool) -> tuple[Rows, dict[str, Floats]]:
    """Whole local solar days, from rows that are stamped with the start of their hour."""
    ahead = np.round(np.nan_to_num(values["longitude"]) / 15).astype(np.int64) * HOUR_S * is_utc
    hours = pl.DataFrame({"line": rows.lines, "at": rows.seconds + ahead, **values}, nan_to_null=True)
    totals = {}
    for name, variable in ((name, VARIABLES[name]) for name in SATELLITE_LIMITS):
        if (given := name if name in values else variable.extreme_of) in values:
            column = pl.col(given)
            ways = {"mean": column.mean(), "max": column.max(), "min": column.min()}
            totals[name] = pl.when(column.count() == 24).then(
                ways.get(variable.aggregation or "", column.sum())
            )
    days = (
        hours.unique(["at", *_COORDINATES], keep="last", maintain_order=True)
        .group_by(pl.col("at") // DAY_S * DAY_S, *_COORDINATES, maintain_order=True)
        .agg(pl.first("line"), **totals)
    )
    found = {name: days[name].to_numpy() for name in (*_COORDINATES, *totals)}
    return Rows(days["line"].to_numpy(), days["at"].to_numpy(), {}), found


def table(
    sheet: Sheet, source: str, rows: Rows, values: dict[str, Floats], altitude_m: float | None = None
) -> pl.DataFrame:
    """A row per day and point that has a value. `values` has the coordinates, and any of the variables."""
    kept = {name: _possible(sheet, rows, name, values) for name in SATELLITE_LIMITS if name in values}
    is_filled = ~np.isnan([*kept.values()]).all(axis=0) if kept else np.zeros(len(rows.lines), bool)
    # Some products count longitude from 0 to 360.
    latitude, longitude = values["latitude"], values["longitude"] - 360 * (values["longitude"] > 180)
    is_placed = (np.abs(latitude) <= 90) & (np.abs(longitude) <= 180)
    if (is_lost := is_filled & ~is_placed).any():
        cause = "the row has no valid latitude and longitude, so it was left out"
        sheet.warn(cause, int(rows.lines[is_lost][0]), int(is_lost.sum()))
    if not (is_filled := is_filled & is_placed).any():
        raise Refusal("it has no value of radiation or weather at any day and place.")
    if ((latitude > -74) & (latitude < -34) & (longitude > -34) & (longitude < 5.5))[is_filled].all():
        raise Refusal("its latitudes and longitudes seem swapped: they are all in the far South Atlantic.")
    dates = (rows.seconds // DAY_S).astype("datetime64[D]")
    columns = {"date": dates, "latitude": latitude.round(4), "longitude": longitude.round(4), **kept}
    frame = pl.DataFrame(columns, nan_to_null=True).filter(is_filled)
    frame = frame.with_columns(source=pl.lit(source), altitude_m=pl.lit(altitude_m, pl.Float64))
    distinct = frame.select("date", *POINT, "altitude_m", *kept).unique(maintain_order=True)
    frame = distinct.group_by("date", *POINT).agg(pl.all().last(ignore_nulls=True)).sort("date", *POINT)
    whole = distinct.drop_nulls(list(kept))
    if clashes := whole.height - whole.n_unique(["date", *POINT]):
        sheet.warn("a later row has the same day and place and other values, which were kept", count=clashes)
    return frame


def _possible(sheet: Sheet, rows: Rows, name: str, values: dict[str, Floats]) -> Floats:
    """The column without its impossible values. If most are, its unit is wrong."""
    column, (least, most) = values[name], SATELLITE_LIMITS[name]
    known = np.isfinite(column)
    is_bad, is_off = (column < least) | (column > most), False
    if name == "global_mj_m2":
        kt = clearness(rows.seconds, values["latitude"], column)
        is_bad |= kt > 1
        is_long = len(np.unique(rows.seconds[known])) >= _FEWEST_DAYS
        is_off = is_long and not _USUAL_CLEARNESS[0] < np.median(kt[known]) < _USUAL_CLEARNESS[1]
    if is_off or is_bad.sum() > max(known.sum() / 2, 2):
        raise Refusal(
            f"its {name} is about {np.median(column[known]):.3g} {VARIABLES[name].unit}, which cannot be. "
            'Give the column\'s true unit in the sidecar:\n[columns]\n"its name" = { unit = "..." }',
            int(rows.lines[known][0]),
        )
    if is_bad.any():
        cause = f"{name} of {column[is_bad][0]:g} is impossible, and was read as missing"
        sheet.warn(cause, int(rows.lines[is_bad][0]), int(is_bad.sum()))
    return np.where(is_bad, np.nan, column.round(4))
