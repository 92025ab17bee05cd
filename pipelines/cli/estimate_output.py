"""What `irradia estimate` prints: tables for people, CSV and JSON for programs."""

import json
import re
import sys
from collections.abc import Callable, Iterable, Iterator
from dataclasses import asdict
from typing import Any, TextIO

import polars as pl

from pipelines.best.estimating import Answer
from pipelines.cli.printing import printable
from pipelines.outputs.cells import as_text
from pipelines.outputs.place_series import Series, beside
from pipelines.sources.parsing.numbers import number

#: The columns of a table, each with its heading and its decimals.
_SHOWN = {
    "global_mj_m2": ("global", 2),
    "low_mj_m2": ("low", 2),
    "high_mj_m2": ("high", 2),
    "diffuse_mj_m2": ("diffuse", 2),
    "direct_horizontal_mj_m2": ("direct", 2),
    "direct_normal_mj_m2": ("normal", 2),
    "tilted_mj_m2": ("tilted", 2),
    "total_kwh_m2": ("kWh/m²", 0),
    "total_low_kwh_m2": ("low", 0),
    "total_high_kwh_m2": ("high", 0),
}
_WEATHER = {"tmax_c": "Tmax °C", "tmin_c": "Tmin °C", "rain_mm": "rain mm"}
_LEGEND = "MJ/m² a day. low to high is the 90% interval; direct is on the horizontal, normal faces the sun."
_NORMAL = (
    "From {year_count} years or more, {first_year} to {last_year}. Ranges are 90% intervals.",
    "global        {total_kwh_m2:6.0f} kWh/m² a year ({total_low_kwh_m2:.0f} to {total_high_kwh_m2:.0f}); "
    "{global_mj_m2:.2f} MJ/m² a day, of which {diffuse_mj_m2:.2f} diffuse",
    "your plane    {tilted_total_kwh_m2:6.0f} kWh/m² a year",
    "best plane    {best_tilt_total_kwh_m2:6.0f} kWh/m² a year, "
    "tilted {best_tilt_deg}° towards azimuth {best_azimuth_deg}°",
    "P50           {p50_kwh_m2:6.0f} kWh/m²",
    "P90, weather  {p90_kwh_m2:6.0f} kWh/m²",
    "P90, total    {p90_total_kwh_m2:6.0f} kWh/m²; uncertainty {total_uncertainty_pct:.1f}%: weather "
    "{weather_uncertainty_pct:.1f}, record {record_uncertainty_pct:.1f}, estimation "
    "{estimation_uncertainty_pct:.1f}, pyranometer {pyranometer_uncertainty_pct:.1f}",
)
_TOO_SHORT = "The period has no whole year."


def _title(answer: Answer) -> str:
    place = answer.place
    position = f"latitude {place.latitude:g}, longitude {place.longitude:g}"
    return f"{printable(' '.join(place.name.split()))}: {position}" if place.name else position


def _lines(rows: pl.DataFrame) -> Iterator[str]:
    if "year_count" in rows:
        known = {name: value for name, value in rows.row(0, named=True).items() if value is not None}
        for line in _NORMAL:
            if all(field in known for field in re.findall(r"\{(\w+)", line)):
                yield line.format(**known)
        return
    when, shown = rows.columns[0], {name: how for name, how in _SHOWN.items() if name in rows}
    weather = {name: heading for name, heading in _WEATHER.items() if name in rows}
    headings = "".join(f"{heading:>9}" for heading, _ in shown.values()) + f"  {'method':15}neighbour km"
    yield from (_LEGEND, "", f"{when:10}{headings}" + "".join(f"{name:>9}" for name in weather.values()))
    for row in rows.iter_rows(named=True):
        amounts = "".join(f"{row[name]:9.{digits}f}" for name, (_, digits) in shown.items())
        distance = "" if row["neighbour_km"] is None else f"{row['neighbour_km']:.0f}"
        period = f"{row[when]:%Y-%m}" if when == "month" else str(row[when])
        line = f"{period:10}{amounts}  {row['method']:15}{distance:>12}"
        yield (line + "".join(f"{row[name]:9.1f}" for name in weather)).rstrip()


def _table(found: Iterable[Series], out: TextIO) -> None:
    for count, series in enumerate(found):
        answer = series.answer
        if count:
            print(file=out)
        lines = [f"{_title(answer)}, altitude {answer.place.altitude_m:.0f} m"]
        lines += _lines(beside(series.rows, series.more)) if len(series.rows) else [_TOO_SHORT]
        lines += ["", "Stations used:" if answer.stations else "Stations used: none within reach."]
        for used in answer.stations:
            share = "this site" if used.weight is None else f"{used.weight:.0%}"
            lines.append(f"  {used.station_id:8}{used.distance_km:7.1f} km {share:>10}  {used.name}")
        if answer.satellites:
            lines.append(f"Satellites used: {', '.join(answer.satellites)}")
        lines += [f"\n{warning}" for warning in answer.warnings]
        print(printable("\n".join(lines)), file=out)


def _cell(text: str) -> pl.Expr:
    return pl.lit(printable(text if number(text) is not None else as_text(text)) or None, pl.String)


def _csv(found: Iterable[Series], out: TextIO) -> None:
    headings: dict[str, str] = {}
    for count, series in enumerate(found):
        answer = _warned(series)
        used = "; ".join(f"{used.station_id} {used.distance_km:g} km" for used in answer.stations)
        facts: dict[str, Any] = {
            "is_far": answer.is_far,
            "is_simulated": answer.is_simulated,
            "stations": _cell(used),
        }
        position = {"latitude": answer.place.latitude, "longitude": answer.place.longitude}
        rows = series.rows.with_columns(place=_cell(answer.place.name), **position, **facts)
        rows = beside(rows.select("place", *position, *series.rows.columns, *facts), series.more)
        if not count:
            headings = {name: _heading(name, rows) for name in answer.place.columns}
        cells = (_cell(answer.place.columns.get(name, "")).alias(x) for name, x in headings.items())
        out.write(rows.with_columns(cells).write_csv(include_header=not count))


def _heading(name: str, rows: pl.DataFrame) -> str:
    """Of a column that the user's file of places has."""
    return f"{name} (in the file)" if name in rows else printable(as_text(name))


def _json(found: Iterable[Series], out: TextIO) -> None:
    for count, series in enumerate(found):
        answer = _warned(series)
        facts = {name: value for name, value in asdict(answer.place).items() if name != "origin"} | {
            "is_far": answer.is_far,
            "is_simulated": answer.is_simulated,
            "warnings": answer.warnings,
            "stations": [asdict(used) for used in answer.stations],
            "satellites": answer.satellites,
            "series": beside(series.rows, series.more).to_dicts(),
        }
        out.write((",\n" if count else "[") + json.dumps(facts, default=str, ensure_ascii=False))
    out.write("]\n")


def _warned(series: Series) -> Answer:
    too_short = [_TOO_SHORT] if series.rows.is_empty() else []
    for warning in (*series.answer.warnings, *too_short):
        print(f"{_title(series.answer)}: {printable(warning)}", file=sys.stderr)
    return series.answer


WRITERS: dict[str, Callable[[Iterable[Series], TextIO], None]] = {"table": _table, "csv": _csv, "json": _json}
