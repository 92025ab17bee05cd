"""A typical or a real year of hours at a station or a place, for a program that simulates a plant."""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from pipelines import sql
from pipelines.best.estimated_hours import filled
from pipelines.best.measured_hours import AMOUNTS
from pipelines.database import Database
from pipelines.errors import IrradiaError
from pipelines.outputs.rows import Row
from solar_models.hours import analogues, filling
from solar_models.hours.analogues import WEATHER
from solar_models.hours.geometry import SunHours, laid_out, sun_hours
from solar_models.hours.typical_year import typical_months
from solar_models.inputs import Table, month_number, rows
from solar_models.places import distance_km
from solar_models.sun import Array

#: Similar days are sought at this many stations, within this distance, in their last few years.
_NEIGHBOURS, _REACH_KM, _MOST_YEARS = 3, 600, 8
_FEWEST_DAYS = 200


@dataclass(frozen=True)
class HourlyYear:
    #: A row of `stations`.
    station: Row
    hours: SunHours
    #: By day and local hour: `AMOUNTS` and `WEATHER`.
    values: Table
    #: None for a typical year.
    year: int | None
    #: Sentences on what it rests on.
    basis: list[str]


def hourly_year(
    home: Database,
    db: Database,
    station: Row,
    record: pl.DataFrame,
    year: int | None,
    left_out: Sequence[str],
) -> HourlyYear:
    """`record` has the days to choose from. `db` holds the station or place, and `home` any neighbours."""
    record = record.filter(pl.col("date").dt.year() == year) if year else record
    days = {column.name: column.to_numpy() for column in record}
    try:
        months = typical_months(days, days["method"] == "climatology")
    except ValueError as error:
        what = f"its record of {year}" if year else "its record"
        raise IrradiaError(f"{what} lacks some of the twelve months") from error
    month = month_number(days["date"])
    is_leap_day = record.select(pl.col("date").dt.strftime("%m%d") == "0229").to_series().to_numpy()
    at = np.flatnonzero(np.isin(month, months) & (~is_leap_day | bool(year)))
    chosen = rows(days, at[np.argsort(month[at] % 12, kind="stable")])
    hours, own = _own_hours(db, station, chosen["date"])
    totals = np.array([chosen[name] for name in AMOUNTS])
    clearness, altitude = _clearness(totals[0], hours), station["altitude_m"] or 0
    neighbours, their_days = _measured_days(home, station, left_out)
    seed = zlib.crc32(repr((station["latitude"], station["longitude"], year)).encode())
    if neighbours:
        alike = analogues.most_alike(hours, clearness, their_days)
    else:
        alike = analogues.simulated(hours, clearness, seed)
    measured = np.array([own[name] for name in AMOUNTS])
    # A plant's model needs an hour's components to agree, so direct normal follows from the others.
    totals[2] = np.nan
    amounts, _ = filled(hours, altitude, totals, measured, np.nan_to_num(alike["course"]))
    is_whole = np.isfinite(measured[0]).all(axis=1)[:, None]
    values = {name: np.where(is_whole, own[name], amounts[name]) for name in AMOUNTS}
    values |= analogues.weather_of(chosen, alike, own, altitude)
    basis = _basis(days, chosen, year, neighbours, bool(is_whole.all()))
    return HourlyYear(station, hours, values, year, basis)


def _clearness(global_mj_m2: Array, hours: SunHours) -> Array:
    return global_mj_m2 / np.maximum(hours.extraterrestrial.sum(axis=1), 1e-9)


def _sun(station: Row, site: Row, first: np.datetime64, last: np.datetime64) -> SunHours:
    """At the `site`, on the station's clock."""
    return sun_hours(site["latitude"], site["longitude"], station["utc_offset_h"], np.arange(first, last + 1))


def _read(db: Database, code: str, hours: SunHours) -> Table:
    first, last = (hours.end_utc[at, at].astype("datetime64[s]").item() for at in (0, -1))
    frame = db.frame(sql.step("year_hours"), {"station": code, "first": first, "last": last})
    ends = frame["end_utc"].to_numpy()
    return {name: laid_out(hours, ends, frame[name].to_numpy()) for name in (*AMOUNTS, *WEATHER)}


def _own_hours(db: Database, station: Row, dates: np.ndarray) -> tuple[SunHours, Table]:
    span, at = _sun(station, station, dates.min(), dates.max()), (dates - dates.min()).astype(np.int64)
    own = rows(_read(db, station["station_id"], span), at)
    return span.on(at), own | {"wind_speed_m_s": own["wind_speed_m_s"] * station["to_10_m"]}


def _measured_days(home: Database, station: Row, left_out: Sequence[str]) -> tuple[list[str], Table]:
    """The nearest stations that have whole days of radiation and temperature, and those days."""
    wanted = {"fewest": _FEWEST_DAYS, "simulated": station["is_simulated"]}
    sites = home.frame(sql.step("stations_with_hours"), wanted).filter(~pl.col("station_id").is_in(left_out))
    km = distance_km(station["latitude"], station["longitude"], sites["latitude"], sites["longitude"])
    nearest = sites.with_columns(km=km).filter(km <= _REACH_KM).sort("km").head(2 * _NEIGHBOURS)
    names, tables = list[str](), []
    for site in nearest.rows(named=True):
        last = np.datetime64(site["last_date"])
        hours = _sun(station, site, max(np.datetime64(site["first_date"]), last - 365 * _MOST_YEARS), last)
        days = _read(home, site["station_id"], hours)
        is_whole = np.isfinite(days["global_mj_m2"] + days["temperature_c"]).all(axis=1)
        if is_whole.sum() < _FEWEST_DAYS:
            continue
        pressure, total = days["pressure_hpa"], days["global_mj_m2"].sum(axis=1)
        days |= {
            "date": hours.dates,
            "km": np.full(len(total), site["km"]),
            "course": filling.course(days["global_mj_m2"], hours),
            "clearness": _clearness(total, hours),
        }
        days["pressure_hpa"] = pressure - np.nansum(pressure) / max(np.isfinite(pressure).sum(), 1)
        for name in ("dew_point_c", "wind_speed_m_s"):
            days[name][np.isnan(days[name]).any(axis=1)] = np.nan
        tables.append(rows(days, is_whole))
        names.append(f"{site['station_id']} ({site['km']:.0f} km)")
        if len(names) == _NEIGHBOURS:
            break
    if not tables:
        return [], {}
    # A station's clock may be a little off, so each one's mean day is replaced by the mean of all.
    means = [np.nan_to_num(table["course"]).mean(axis=0) for table in tables]
    for table, mean in zip(tables, means, strict=True):
        table["course"] += np.mean(means, axis=0) - mean
    return names, {name: np.concatenate([table[name] for table in tables]) for name in tables[0]}


def _basis(
    record: Table, chosen: Table, year: int | None, neighbours: list[str], is_all_measured: bool
) -> list[str]:
    def share(days: Table, *methods: str) -> str:
        return f"{np.isin(days['method'], methods).mean():.0%}"

    measured = f"Radiation was measured at the site on {share(chosen, 'measured', 'same_site')} of its days"
    if year:
        said = [f"The year {year}.", f"{measured}."]
    else:
        first, last, length = record["date"][0], record["date"][-1], len(record["date"]) / 365.25
        month, total = month_number(record["date"]) % 12, chosen["global_mj_m2"].sum()
        usual = 365 * np.mean([record["global_mj_m2"][month == each].mean() for each in range(12)])
        said = [
            f"Typical year by Sandia's method, from {length:.1f} years ({first} to {last}).",
            f"{measured}, and on {share(record, 'measured', 'same_site')} of the record's.",
            f"It has {total / 3.6:.0f} kWh/m2 of global, {total / usual - 1:+.1%} on the long-term mean.",
        ]
        if length < 9.5:
            said.append("Under 10 years is a short record for a typical year.")
    if (chosen["method"] == "climatology").mean() >= 0.01:
        said.append(f"{share(chosen, 'climatology')} of its days had no evidence, and are climatology.")
    if not neighbours:
        said.append("Hours are SIMULATED within each day: no station in reach has measured hours.")
    elif not is_all_measured:
        said.append(f"Estimated hours follow similar days at {', '.join(neighbours)}.")
    return said
