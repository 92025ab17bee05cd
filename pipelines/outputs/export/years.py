"""Writes typical and real years of hours, and says what each rests on."""

from collections.abc import Iterator, Sequence
from datetime import date
from pathlib import Path

import polars as pl

from pipelines import sql
from pipelines.database import Database
from pipelines.errors import IrradiaError, UsageError
from pipelines.outputs.export import plant_files
from pipelines.outputs.export.hourly_year import hourly_year
from pipelines.outputs.export.selection import Selection
from pipelines.outputs.labels import file_stem
from pipelines.outputs.saving import replacing
from solar_models.evapotranspiration import wind_at_2m

PLANT_FORMATS = {"epw": (plant_files.epw, ".epw"), "sam": (plant_files.sam, ".csv")}
_STATION = """
    from stations join internal.sites using (station_id, is_simulated, altitude_m) where station_id = ?
"""
_SIMULATED = "SIMULATED: these are not measurements."


def export_years(
    home: Database,
    db: Database,
    kind: str,
    stations: Sequence[str],
    years: Sequence[int],
    period: tuple[date | None, date | None],
    output: Path | None,
    left_out: Sequence[str] = (),
) -> Iterator[str]:
    """A typical year of the period, or each of `years`. `db` is the home, or a place's views.

    No hours are taken from the stations `left_out`, so that they can score the result.
    """
    write, ending = PLANT_FORMATS[kind]
    codes = stations or db.frame("from stations")["station_id"].sort().to_list()
    file = output if output and output.suffix and not output.is_dir() else None
    if output == Path("-") or (file and len(codes) * max(len(years), 1) > 1):
        raise UsageError(
            "Each station and year gets a file of its own. Name a folder, or one of them and its file."
        )
    wanted: Sequence[int | None] = years or [None]  # None stands for the typical year.
    start, written = date(min(years), 1, 1) if years else period[0], 0
    for code in codes:
        station = db.frame(_STATION, [code]).row(0, named=True)
        station["to_10_m"] = float(wind_at_2m(1, station["wind_height_m"]) / wind_at_2m(1))
        record = db.frame(sql.step("year_days"), {"station": code, "start": start, "end": period[1]})
        record = record.with_columns(pl.col("wind_speed_m_s") * station["to_10_m"])
        # A place rests on all the home's stations.
        providers = Selection(home, "best_daily", [code] if db is home else []).providers
        credit = f"Data: {', '.join(providers) or 'the owner of the station'}."
        notes = ["Made with Irradia.", _SIMULATED if station["is_simulated"] else credit]
        for year in wanted:
            try:
                hours = hourly_year(home, db, station, record, year, left_out)
            except IrradiaError as error:
                yield f"{code}: no file, since {error}."
                continue
            target = file or (output or Path()) / f"{file_stem(code)}_{year or 'TMY'}{ending}"
            with replacing(target) as draft:
                draft.write_text(write(hours, notes), encoding="ascii")
            written += 1
            yield f"Wrote {hours.hours.end_utc.size:,} hours of {station['name'] or code} to {target}"
            yield from (f"  {sentence}" for sentence in hours.basis)
            if station["is_simulated"]:
                yield f"  {_SIMULATED}"
    if not written:
        raise IrradiaError("No file was written.")
