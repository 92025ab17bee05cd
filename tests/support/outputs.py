"""Small warehouses made row by row, and readers of crop-model files that share no code with the writers."""

import re
from datetime import date, timedelta

import duckdb
import polars as pl

from pipelines.database import Database
from pipelines.outputs.sites import store_resource_settings
from pipelines.settings import Settings
from solar_models import sun
from tests.support.warehouse import new_warehouse, run_alone

HOSTILE = [
    "<script>alert(1)</script>",
    "=1+1",
    "'; drop table stations; --",
    "<r>$x^{$ & ]]></r>",
    "../../up",
]


def add_station(db, code, first, last, *, best=None, weather=None, **facts):
    """A station whose best series and weather are these polars expressions of `date`."""
    place = {
        "network": "inmet_automatic",
        "name": code,
        "latitude": -16.0,
        "longitude": -48.0,
        "altitude_m": 1000.0,
        "station_id": code,
        "utc_offset_h": -3.0,
        "is_simulated": False,
        "first_date": first,
        "last_date": last,
    }
    place |= facts
    db.insert("stations", pl.DataFrame([place]))
    dates = pl.date_range(first, last, eager=True)
    h0 = sun.extraterrestrial_daily(place["latitude"], sun.day_of_year(dates.to_numpy()))
    days = pl.DataFrame({"station_id": code, "date": dates, "extraterrestrial_mj_m2": h0})
    usual = {"tmax_c": 30.0, "tmin_c": 18.0, "rain_mm": 2.0}
    db.insert("days", days.with_columns(day_length_h=12.0, **usual | (weather or {})))
    series = {"global_mj_m2": 18.0, "diffuse_mj_m2": 6.0, "method": pl.lit("measured")} | (best or {})
    ends = [f"{name}{end}_mj_m2" for name in ("", "diffuse_", "direct_normal_") for end in ("low", "high")]
    rest = dict.fromkeys((*ends, "direct_normal_mj_m2"), 0.0)
    days = days.with_columns(**series, **rest)
    db.insert("best_days", days.with_columns(is_corrected=False, is_diffuse_measured=False))
    months = days.group_by("station_id", month=pl.col("date").dt.month_start()).agg(
        pl.col(pl.Float64).mean(),
        pl.col("method").first(),
        day_count=pl.len(),
        adapted_years=0.0,
        estimated_share=(pl.col("method") != "measured").mean(),
    )
    db.insert("best_months", months)
    store_resource_settings(db, Settings().outputs)


def publish(home, fill):
    """A published file with the whole schema, and the rows that `fill(db)` adds."""
    home.root.mkdir(parents=True, exist_ok=True)
    home.published.write_bytes(new_warehouse())
    with duckdb.connect(home.published) as connection:
        fill(db := Database(connection))
        run_alone("best_weather", db, Settings())
    return home


def read_wth(path):
    """As DSSAT reads: `!` starts a comment, `@` a header, and a value ends where its header ends."""
    lines = path.read_bytes().decode("ascii").splitlines()
    assert lines[0].startswith("$WEATHER") and max(map(len, lines)) <= 80
    heads = [number for number, line in enumerate(lines) if line.startswith("@")]
    assert len(heads) == 2 and all(line[:1] in "!" for line in lines[1 : heads[0]])

    def record(header, line):
        ends = [(word[0], word.end()) for word in re.finditer(r"[A-Z]+", header)]
        assert len(line) == ends[-1][1] and len(line.split()) == len(ends)
        starts = [0, *(end for _, end in ends)]
        cells = {name: line[start:end].strip() for (name, end), start in zip(ends, starts, strict=False)}
        return {
            k: v if k in ("INSI", "DATE") else None if float(v) == -99 else float(v) for k, v in cells.items()
        }

    rows = [record(lines[heads[1]], line) for line in lines[heads[1] + 1 :]]
    days = {_day(row["DATE"][:4], row["DATE"][4:]): row for row in rows}
    return record(lines[heads[0]], lines[heads[0] + 1]), _unbroken(days, rows)


def read_met(path):
    """As APSIM documents it: a section, `name = value (unit)` constants, headings, units, then rows."""
    lines = [line.partition("!")[0].strip() for line in path.read_bytes().decode("ascii").splitlines()]
    section, *lines = filter(None, lines)
    assert section == "[weather.met.weather]"
    constants = {m[1]: float(m[2]) for line in lines if (m := re.fullmatch(r"(\w+) = (\S+) \(.*\)", line))}
    names, units, *cells = (line.split() for line in lines[len(constants) :])
    assert dict(zip(names, units, strict=True)) == {
        **{"year": "()", "day": "()", "radn": "(MJ/m2)"},
        **{"maxt": "(oC)", "mint": "(oC)", "rain": "(mm)", "wind": "(m/s)", "vp": "(hPa)"},
    }
    rows = [dict(zip(names, map(float, row), strict=True)) for row in cells]
    return constants, _unbroken({_day(row["year"], row["day"]): row for row in rows}, rows)


def _day(year, number):
    return date(int(year), 1, 1) + timedelta(int(number) - 1)


def _unbroken(days, rows):
    assert list(days) == [min(days) + timedelta(n) for n in range(len(rows))]
    return days
