"""The weather files of DSSAT (.WTH), APSIM (.met) and AquaCrop."""

import hashlib
import re
import textwrap
from collections.abc import Collection, Iterable, Sequence
from datetime import date

import polars as pl

from pipelines.errors import UsageError
from pipelines.outputs.export.weather import Weather
from pipelines.outputs.labels import file_stem, providers
from pipelines.sources.parsing.text import fold

_DSSAT_DAILY = {
    "SRAD": pl.col("global_mj_m2"),
    "TMAX": pl.col("tmax_c"),
    "TMIN": pl.col("tmin_c"),
    "RAIN": pl.col("rain_mm"),
    "DEWP": pl.col("dew_point_c"),
    # Wind run, in km a day.
    "WIND": pl.col("wind_speed_m_s") * 86.4,
    # The model reads it as the humidity at Tmin.
    "RHUM": pl.col("humidity_max_pct"),
}
#: With their units.
_APSIM_DAILY = {
    "radn": ("MJ/m2", pl.col("global_mj_m2")),
    "maxt": ("oC", pl.col("tmax_c")),
    "mint": ("oC", pl.col("tmin_c")),
    "rain": ("mm", pl.col("rain_mm")),
    "wind": ("m/s", pl.col("wind_2m_m_s")),
    "vp": ("hPa", pl.col("vapour_pressure_kpa") * 10),
}
#: By a file's ending: its heading and its columns.
_AQUACROP_DAILY = {
    "Tnx": ("Tmin (C)   Tmax (C)", ("tmin_c", "tmax_c")),
    "ETo": ("Average ETo (mm/day)", ("et0_mm",)),
    "PLU": ("Total Rain (mm)", ("rain_mm",)),
}


def dssat(weather: Weather, codes: Collection[str]) -> dict[str, str]:
    """The text by its file's name, with the four-digit years of DSSAT 4.8. `codes` are the home's."""
    station, dates = weather.station, weather.days["date"]
    site, years = _four_letters(station["station_id"], codes), dates[-1].year - dates[0].year + 1
    if years > 99:
        raise UsageError(f"A DSSAT file holds at most 99 years, not {years}. Use --start or --end.")
    facts = (weather.annual_mean_c, weather.annual_range_c, None, station["wind_height_m"])
    lines = [
        f"$WEATHER DATA : {_title(weather)}",
        "",
        *_comments(weather, "-99"),
        "",
        "@ INSI      LAT     LONG  ELEV   TAV   AMP REFHT WNDHT",
        f"  {site}{station['latitude']:9.3f}{station['longitude']:9.3f}{_cell(station['altitude_m'], 0)}"
        + "".join(map(_cell, facts)),
        "@  DATE" + "".join(f"{name:>6}" for name in _DSSAT_DAILY),
    ]
    for day, *row in weather.days.select("date", **_DSSAT_DAILY).rows():
        lines.append(f"{day:%Y%j}" + "".join(map(_cell, row)))
    return {f"{site}{dates[0]:%y}{years:02}.WTH": _text(lines)}


def apsim(weather: Weather) -> dict[str, str]:
    station = weather.station
    constants = (
        ("latitude", station["latitude"], 4, "(DECIMAL DEGREES)"),
        ("longitude", station["longitude"], 4, "(DECIMAL DEGREES)"),
        ("tav", weather.annual_mean_c, 2, "(oC) ! annual average ambient temperature"),
        ("amp", weather.annual_range_c, 2, "(oC) ! annual amplitude in mean monthly temperature"),
    )
    lines = ["[weather.met.weather]", f"! {_title(weather)}", *_comments(weather, "NaN")]
    for name, value, digits, unit in constants:
        if value is not None:
            lines.append(f"{name} = {value:.{digits}f} {unit}")
    lines += ["", "year day  " + "".join(f"{name:>6}" for name in _APSIM_DAILY)]
    lines.append("  ()  () " + " ".join(f"({unit})".rjust(5) for unit, _ in _APSIM_DAILY.values()))
    columns = {name: column for name, (_, column) in _APSIM_DAILY.items()}
    for day, *row in weather.days.select("date", **columns).rows():
        cells = "".join(_cell(value, missing="NaN") for value in row)
        lines.append(f"{day.year} {day.timetuple().tm_yday:3}  {cells}")
    return {f"{file_stem(station['station_id'])}.met": _text(lines)}


def aquacrop(weather: Weather, stem: str | None = None) -> dict[str, str]:
    """FAO's four files, the one table of the Python package, and the comments that none of those can hold."""
    station, days = weather.station, weather.days
    stem, first = stem or file_stem(station["station_id"]), days["date"][0]
    title = f"{'SIMULATED ' * station['is_simulated']}{_title(weather)} - Made with Irradia"
    named = [f"{stem}.{ending}" for ending in _AQUACROP_DAILY]
    files = {f"{stem}.CLI": _text([title, " 7.1  : AquaCrop Version", *named, "MaunaLoa.CO2"])}
    period = {
        "Daily records": 1,
        "First day of record": first.day,
        "First month of record": first.month,
        "First year of record": first.year,
    }
    opening = [title, *(f"{value:6}  : {meaning}" for meaning, value in period.items()), ""]
    for name, (heading, columns) in zip(named, _AQUACROP_DAILY.values(), strict=True):
        rows = ("".join(f"{value:z10.1f}" for value in row) for row in days.select(columns).rows())
        files[name] = _text([*opening, f"  {heading}", "=" * 23, *rows])
    # The package reads no comment, and ignores these names.
    table = ["Day\tMonth\tYear\tTmin(C)\tTmax(C)\tPrcp(mm)\tEt0(mm)-Made-with-Irradia"]
    for day, tmin, tmax, rain, et0 in days.select("date", "tmin_c", "tmax_c", "rain_mm", "et0_mm").rows():
        table.append(f"{day.day}\t{day.month}\t{day.year}\t{tmin:z.1f}\t{tmax:z.1f}\t{rain:z.1f}\t{et0:.2f}")
    return files | {f"{stem}.txt": _text(table), f"{stem}-notes.txt": _text(_comments(weather, None))}


def _text(lines: Iterable[str]) -> str:
    return "\n".join(lines) + "\n"


def _cell(value: float | None, digits: int = 1, missing: str = "-99") -> str:
    """Six characters, the first of them a space."""
    text = missing if value is None else f"{value:z.{digits}f}"
    return f"{text if len(text) < 6 else f'{value:.0f}':>6}"


def _four_letters(code: str, codes: Collection[str]) -> str:
    """DSSAT's name for a station: the end of its code, unless that is another station's too."""

    def ending(text: str) -> str:
        return re.sub(r"[^A-Z0-9]", "", text.upper())[-4:].ljust(4, "X")

    if ending(code) == code or sum(ending(other) == ending(code) for other in codes) <= 1:
        return ending(code)
    return "".join(chr(ord("A") + byte % 26) for byte in hashlib.sha256(code.encode()).digest()[:4])


def _title(weather: Weather) -> str:
    """In plain letters: the models' readers give a meaning to signs such as @, ! and =."""
    station = weather.station
    words = re.findall(r"[a-z0-9]+", fold(f"{station['station_id']} {station['name'] or ''}"))
    return " ".join(words).upper()[:60]


def _comments(weather: Weather, marker: str | None) -> list[str]:
    station, unmeasured = weather.station, weather.unmeasured()
    source = ", ".join(station.get("providers") or providers([station["network"]])) or "the station's owner"
    missing = f"{marker} marks a missing value. " if marker else ""
    if not station["network"]:
        origin = "All is estimated, for a place with no record of its own."
    elif unmeasured:
        origin = "The values come from the station's own record, except as listed here."
    else:
        origin = "The values come from the station's own record on every day."
    paragraphs = [
        "SIMULATED station: these are not measurements." if station["is_simulated"] else f"Data: {source}.",
        f"Made with Irradia. {missing}{origin}",
    ]
    if station["network"] == "inmet_conventional":
        paragraphs.append("Rain is of the 24 hours to 12 UTC.")
    for what, days in unmeasured:
        paragraphs.append(f"{what} on {len(days)} of {weather.days.height} days: {_ranges(days)}")
    wrapper = textwrap.TextWrapper(78, initial_indent="! ", subsequent_indent="!   ", break_on_hyphens=False)
    return [line for text in paragraphs for line in wrapper.wrap(text)]


def _ranges(days: Sequence[date]) -> str:
    runs: list[list[date]] = []
    for day in days:
        if runs and (day - runs[-1][-1]).days == 1:
            runs[-1][1:] = [day]
        else:
            runs.append([day])
    return ", ".join("/".join(map(str, run)) for run in runs)
