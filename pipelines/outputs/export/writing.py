"""Runs an export, and says what it wrote."""

import sys
from collections.abc import Callable, Iterator, Sequence
from datetime import date
from functools import partial
from pathlib import Path
from typing import BinaryIO

from pipelines.database import Database
from pipelines.errors import IrradiaError, UsageError
from pipelines.outputs.export import crop_files, tables
from pipelines.outputs.export.selection import Selection
from pipelines.outputs.export.weather import MISSING, read_weather
from pipelines.outputs.saving import replacing

_WRITERS: dict[str, Callable[[Selection, BinaryIO], int]] = {
    "csv": tables.write_csv,
    "csv-br": partial(tables.write_csv, brazilian=True),
    "parquet": tables.write_parquet,
    "xlsx": tables.write_xlsx,
}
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
    """Write a crop model's file for each station; yields lines for the user."""
    codes = [code for (code,) in db.rows("select station_id from stations order by station_id")]
    is_file = output is not None and output.suffix.lower() in (".wth", ".met")
    if output == Path("-") or (is_file and len(stations or codes) != 1):
        raise UsageError("Each station gets a file of its own. Name a folder, or one --station and its file.")
    if not db.value("select count(*) from best_monthly"):
        raise IrradiaError("The best series has not been made yet. Run 'irradia refresh' with no --until.")
    written = 0
    for code in stations or codes:
        weather = read_weather(db, code, start, end, fill)
        dates = weather.days["date"]
        if not weather.days["tmax_c_note"].null_count():
            yield f"{code}: no file, since it has no day with Tmax and Tmin{' then' if start or end else ''}."
            continue
        name, text = crop_files.dssat(weather, codes) if kind == "dssat" else crop_files.apsim(weather)
        target = output if output and is_file else (output or Path()) / name
        with replacing(target) as draft:
            draft.write_text(text, encoding="ascii")
        written += 1
        yield f"Wrote {len(dates):,} days of {code}, {dates[0]} to {dates[-1]}, to {target}"
        for what, days in weather.account():
            warning = "; the model cannot run through them" if what.endswith(MISSING) else ""
            yield f"  {what} on {len(days):,} of them{warning}"
        if (start or dates[0]) < dates[0] or (end or dates[-1]) > dates[-1]:
            yield "  The station's record does not cover the whole period asked for."
        if weather.annual_mean_c is None:
            yield "  The annual mean and amplitude of temperature are left out: they need all twelve months."
        if weather.station["is_simulated"]:
            yield f"  {_SIMULATED}"
    if not written:
        raise IrradiaError("No file was written.")
