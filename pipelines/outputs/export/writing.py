"""Runs an export, and says what it wrote."""

import re
import sys
from collections.abc import Callable, Iterator, Sequence
from datetime import date
from functools import partial
from pathlib import Path
from typing import BinaryIO

from pipelines.best.weather import is_filled
from pipelines.database import Database
from pipelines.errors import IrradiaError, UsageError
from pipelines.outputs.export import crop_files, tables
from pipelines.outputs.export.selection import Selection
from pipelines.outputs.export.weather import MISSING, Weather, station_weather
from pipelines.outputs.saving import replacing

_WRITERS: dict[str, Callable[[Selection, BinaryIO], int]] = {
    "csv": tables.write_csv,
    "csv-br": partial(tables.write_csv, brazilian=True),
    "parquet": tables.write_parquet,
    "xlsx": tables.write_xlsx,
}
_ONE_EACH = "Each station gets a file of its own. Name a folder, or one --station and its file."
_SIMULATED = "It holds simulated stations, marked so: their values are not measurements."


def export_table(selection: Selection, kind: str, output: Path | None) -> Iterator[str]:
    """Write to a file, into a folder, or to standard output for `-`; yields lines for the user."""
    write, name = _WRITERS[kind], f"{selection.view}.{kind.removesuffix('-br')}"
    if output == Path("-"):
        if not kind.startswith("csv"):
            raise UsageError(f"Only CSV can go to standard output. Name a file for {kind}.")
        count = write(selection, sys.stdout.buffer)
    else:
        target = output if output and output.suffix and not output.is_dir() else (output or Path()) / name
        with replacing(target) as draft, draft.open("wb") as file:
            count = write(selection, file)
        yield f"Wrote {count:,} rows to {target}"
    if not count:
        yield f"{selection.view} has no row for those stations and dates."
    elif selection.simulated:
        yield _SIMULATED


def export_weather(
    db: Database,
    kind: str,
    stations: Sequence[str],
    start: date | None,
    end: date | None,
    output: Path | None,
    fill: bool = True,
) -> Iterator[str]:
    """Write a crop model's files for each station; yields lines for the user."""
    codes = [code for (code,) in db.rows("select station_id from stations order by station_id")]
    if _is_file(output) and len(stations or codes) != 1:
        raise UsageError(_ONE_EACH)
    require_weather(db)
    written = 0
    for code in stations or codes:
        weather = station_weather(db, code, start, end, fill)
        if not weather.days.height or (weather.days["tmax_c_note"] == MISSING).sum() == weather.days.height:
            yield f"{code}: no file, since it has no day with Tmax and Tmin{' then' if start or end else ''}."
            continue
        yield from write_weather(weather, kind, output, codes)
        written, dates = written + 1, weather.days["date"]
        if (start or dates[0]) < dates[0] or (end or dates[-1]) > dates[-1]:
            yield "  The site's record does not cover the whole period asked for."
    if not written:
        raise IrradiaError("No file was written.")


def require_weather(db: Database) -> None:
    if not is_filled(db):
        raise IrradiaError("The best series has not been made yet. Run 'irradia refresh' with no --until.")


def write_weather(
    weather: Weather, kind: str, output: Path | None, codes: Sequence[str] = ()
) -> Iterator[str]:
    if output == Path("-"):
        raise UsageError(_ONE_EACH)
    chosen = output if _is_file(output) else None
    if kind == "aquacrop":
        if chosen and not re.fullmatch(r"[\w.-]+", chosen.stem, re.ASCII):
            raise UsageError("AquaCrop's files name each other, so use plain letters and digits in the name.")
        files = crop_files.aquacrop(weather, chosen.stem if chosen else None)
    else:
        files = crop_files.dssat(weather, codes) if kind == "dssat" else crop_files.apsim(weather)
    folder = chosen.parent if chosen else output or Path()
    first, *others = (folder / name for name in files)
    for target, text in zip([chosen or first, *others], files.values(), strict=True):
        with replacing(target) as draft:
            draft.write_text(text, encoding="ascii")
    code, dates = weather.station["station_id"], weather.days["date"]
    beside = f" and {len(others)} files beside it" if others else ""
    yield f"Wrote {len(dates):,} days of {code}, {dates[0]} to {dates[-1]}, to {chosen or first}{beside}"
    for what, days in weather.unmeasured():
        stops_model = what.endswith(MISSING) and what.startswith(("Tmax", "Tmin", "rain"))
        yield f"  {what} on {len(days):,} of them{'; the model cannot run through them' * stops_model}"
    if weather.annual_mean_c is None and kind != "aquacrop":
        yield "  The annual mean and amplitude of temperature are left out: they need all twelve months."
    if weather.station["is_simulated"]:
        yield f"  {_SIMULATED}"


def _is_file(output: Path | None) -> bool:
    return output is not None and output.suffix.lower() in (".wth", ".met", ".cli")
