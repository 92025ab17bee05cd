"""Unbroken daily weather for a crop model, and what in it was not measured."""

from dataclasses import dataclass
from datetime import date

import polars as pl

from pipelines import sql
from pipelines.best.weather import STEMS
from pipelines.database import Database
from pipelines.outputs.rows import Row
from solar_models.evapotranspiration import reference_evapotranspiration, saturation_kpa, wind_at_2m

#: What the crop models read, in words.
WORDS = {
    "global_mj_m2": "radiation",
    "tmax_c": "Tmax",
    "tmin_c": "Tmin",
    "rain_mm": "rain",
    "dew_point_c": "dew point",
    "wind_speed_m_s": "wind",
}
MISSING = "MISSING"
_MADE_FROM = {"dew_point_c": ["vapour_pressure_kpa"], "wind_speed_m_s": ["wind_2m_m_s"]}


@dataclass(frozen=True)
class Weather:
    #: A row of `stations` with `wind_height_m`. A place has the same keys, and no `network`.
    station: Row
    #: A row a day. `<variable>_note` says what stands in for a measurement, and is null beside one.
    days: pl.DataFrame
    #: The mean and the range of the twelve monthly mean temperatures; None without all twelve.
    annual_mean_c: float | None
    annual_range_c: float | None

    def unmeasured(self) -> list[tuple[str, list[date]]]:
        """What stands in for measurements, such as "Tmax estimated (neighbours)", with its days."""
        return [
            (f"{word} {note}", days["date"].to_list())
            for name, word in WORDS.items()
            for (note,), days in self.days.group_by(f"{name}_note", maintain_order=True)
            if note
        ]


def station_weather(db: Database, code: str, start: date | None, end: date | None, fill: bool) -> Weather:
    """Beyond its own record, a station takes the days of the others at its site."""
    station = db.frame(
        "select stations.*, wind_height_m from stations join internal.sites using (station_id) "
        "where station_id = ?",
        [code],
    ).row(0, named=True)
    days = db.frame(sql.step("crop_weather"), {"station": code})
    own = days.filter("is_own_record")
    # The ends of a record are often part days.
    measured = own.filter(tmax_method="measured")
    dates = (measured if measured.height else own)["date"]
    first, last = (dates[0], dates[-1]) if len(dates) else (date.max, date.min)
    wanted = days.filter(pl.col("date").is_between(start or first, end or last))
    return Weather(station, _completed(wanted, station, fill), *_climate(own))


def _climate(days: pl.DataFrame) -> tuple[float | None, float | None]:
    mean = ((pl.col("tmax_c") + pl.col("tmin_c")) / 2).mean()
    twelve = days.group_by(pl.col("date").dt.month()).agg(c=mean).sort("date")["c"].to_numpy()
    return (twelve.mean(), twelve.max() - twelve.min()) if len(twelve) == 12 else (None, None)


def _completed(days: pl.DataFrame, station: Row, fill: bool) -> pl.DataFrame:
    wind = wind_at_2m(days["wind_speed_m_s"], station["wind_height_m"])
    vapour = saturation_kpa(days["dew_point_c"])
    et0 = reference_evapotranspiration(
        days["global_mj_m2"],
        days["tmax_c"],
        days["tmin_c"],
        station["latitude"],
        days["date"].dt.ordinal_day().to_numpy(),
        station["altitude_m"] or 0,
        wind_2m_m_s=wind,
        dew_point_c=days["dew_point_c"],
    )
    at_tmin = (100 * vapour / saturation_kpa(days["tmin_c"])).clip(max=100)
    days = days.with_columns(
        pl.col("et0_mm").fill_null(pl.Series(et0.round(3))),
        pl.col("humidity_max_pct").fill_null(pl.Series(at_tmin) if fill else pl.lit(None)),
        # Crop models stop where Tmax is not above Tmin.
        tmax_c=pl.max_horizontal("tmax_c", pl.col("tmin_c").round(1) + 0.1),
        wind_2m_m_s=wind,
        vapour_pressure_kpa=vapour,
    )
    for name in WORDS:
        method = pl.col(f"{STEMS[name]}_method" if name in STEMS else "method")
        drawn = pl.when(method == "simulated").then(pl.lit("SIMULATED from the climate"))
        note: pl.Expr = drawn.when(method != "measured").then(pl.format("estimated ({})", method))
        if not fill and name in STEMS:
            blanked = [name, *_MADE_FROM.get(name, ())]
            days = days.with_columns(pl.when(method == "measured").then(pl.col(blanked)))
            note = pl.when(method != "measured").then(pl.lit(MISSING))
        days = days.with_columns(note.alias(f"{name}_note"))
    return days
