"""The rows that `irradia estimate` gives for each place: days, months, years, or the long term."""

import itertools
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import polars as pl

from pipelines import sql
from pipelines.best.estimating import Answer
from pipelines.best.weather import STEMS
from pipelines.outputs.place_views import open_place_views
from pipelines.settings.outputs import OutputsSettings

Scale = Literal["day", "month", "year", "normal"]
AMOUNTS = (
    "global_mj_m2",
    "low_mj_m2",
    "high_mj_m2",
    "diffuse_mj_m2",
    "direct_horizontal_mj_m2",
    "direct_normal_mj_m2",
)
_ENDS = tuple(f"{name}_{end}_mj_m2" for name in ("diffuse", "direct_normal") for end in ("low", "high"))
_BATCH = 200


@dataclass(frozen=True)
class Plane:
    tilt_deg: float
    #: Clockwise from north; None to face the equator.
    azimuth_deg: float | None


@dataclass(frozen=True)
class Series:
    answer: Answer
    rows: pl.DataFrame
    #: More columns for the same rows: the weather, the components' intervals, and the plane.
    more: pl.DataFrame


def series(
    answers: Iterable[Answer], scale: Scale, plane: Plane | None, settings: OutputsSettings
) -> Iterator[Series]:
    if scale in ("day", "month"):
        found: Iterable[Series] = (_days_or_months(answer, scale) for answer in answers)
    else:
        found = _years_or_normal(answers, scale, settings)
    for each in found:
        if plane:
            yield replace(each, more=beside(each.more, _tilted(each, scale, plane, settings.albedo)))
        else:
            yield each


def beside(left: pl.DataFrame, right: pl.DataFrame) -> pl.DataFrame:
    """The columns of both. Either may have none."""
    return pl.DataFrame([*left, *right])


def _days_or_months(answer: Answer, scale: Scale) -> Series:
    direct = (pl.col("global_mj_m2") - pl.col("diffuse_mj_m2")).round(4)
    rows = (answer.days if scale == "day" else answer.months).with_columns(direct_horizontal_mj_m2=direct)
    more = rows.select(_ENDS)
    if (weather := answer.weather) is not None:
        if scale == "month":
            # A month has its means and its total rain, with no intervals.
            values = ((pl.sum(name) if name == "rain_mm" else pl.mean(name)).round(1) for name in STEMS)
            weather = weather.group_by(pl.col("date").dt.month_start(), maintain_order=True).agg(values)
        more = weather.drop("date").hstack(more)
    return Series(answer, rows.select(pl.nth(0), *AMOUNTS, "method", "neighbour_km"), more)


def _years_or_normal(answers: Iterable[Answer], scale: Scale, settings: OutputsSettings) -> Iterator[Series]:
    waiting = iter(answers)
    with open_place_views(settings) as views:
        while batch := list(itertools.islice(waiting, _BATCH)):
            codes = [str(number) for number in range(len(batch))]
            views.hold(batch, codes)
            if scale == "normal":
                views.add_planes()
            rows = views.db.frame(sql.step("place_years") if scale == "year" else sql.step("place_normals"))
            by_place = rows.partition_by("station_id", as_dict=True, include_key=False)
            for code, answer in zip(codes, batch, strict=True):
                yield Series(answer, by_place.get((code,), rows.drop("station_id").clear()), pl.DataFrame())


def _tilted(found: Series, scale: Scale, plane: Plane, albedo: float) -> pl.DataFrame:
    """The plane's interval is the horizontal's, scaled by the plane's gain."""
    # pvlib is slow to import.
    from solar_models.tilt import tilted_daily

    days, latitude, date = found.answer.days, found.answer.place.latitude, pl.col("date").dt
    azimuth = (0 if latitude < 0 else 180) if plane.azimuth_deg is None else plane.azimuth_deg
    day = days["date"].dt.ordinal_day().to_numpy()
    total, diffuse = days["global_mj_m2"], days["diffuse_mj_m2"]
    tilted = tilted_daily(total, diffuse, latitude, day, plane.tilt_deg, azimuth, albedo)
    days = days.select("date", "global_mj_m2", tilted=tilted)
    gain = pl.sum("tilted") / pl.sum("global_mj_m2").clip(1e-9)
    if scale == "normal":
        gains = np.full(len(found.rows), days.group_by(date.ordinal_day()).mean().select(gain).item())
    else:
        key = {"day": date.date(), "month": date.month_start(), "year": date.year()}[scale]
        by_key = dict(days.group_by(key.alias("key")).agg(gain).rows())
        gains = np.array([by_key[each] for each in found.rows.to_series()])
    names = {"global_mj_m2": "mj_m2"} | {x: x for x in ("low_mj_m2", "high_mj_m2", "total_kwh_m2")}
    flat = {f"tilted_{name}": found.rows[x].to_numpy() for x, name in names.items() if x in found.rows}
    return pl.DataFrame({name: (values * gains).round(3) for name, values in flat.items()})
