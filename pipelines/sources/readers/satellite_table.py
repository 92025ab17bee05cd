"""Any table of days or hours at points, whose sidecar says that it is from a satellite or a reanalysis."""

import re

import numpy as np

from pipelines.sources.parsing.dates import DAY_S
from pipelines.sources.parsing.sheet import Sheet
from pipelines.sources.parsing.tables import HOUR_S, describe, on_the, read_rows
from pipelines.sources.parsing.text import fold
from pipelines.sources.readers import satellite, table_columns
from pipelines.sources.readers.table import MARKERS
from pipelines.sources.reading import Reading, Refusal
from pipelines.variables import SATELLITE_LIMITS
from solar_models.satellite.products import PRODUCTS


def layout(sheet: Sheet) -> str | None:
    return "satellite_table" if sheet.sidecar.satellite else None


def read(sheet: Sheet, layout: str) -> Reading:
    if not sheet.header:
        raise Refusal("no line names a date and a variable. Name its columns under [columns] in the sidecar.")
    header, notes = table_columns.with_units(sheet, sheet.header), sheet.sidecar
    place = satellite.coordinate_columns(sheet, header)
    # The points' names are not one station's.
    sheet.known |= {
        n: table_columns.NO_MEASUREMENT for n in header.names if sheet.meaning(n).variable == "station"
    }
    columns = [c for c in table_columns.columns(sheet, header) if c.variable in SATELLITE_LIMITS]
    rows = read_rows(sheet, header, [*place, *columns], MARKERS, "any_way")
    days = np.unique(rows.seconds // DAY_S).view("datetime64[D]")
    if rows.are_months or len(np.unique(days.astype("datetime64[M]"))) == len(days) > 2:
        raise Refusal("its rows are months, and a satellite's values are of use only by day.", header.line)
    is_hourly = len(np.unique(rows.seconds)) > 1.5 * len(days)
    if is_hourly:
        if not (notes.stamp and (notes.clock or rows.zones is not None)):
            cause = 'its rows are hours. In the sidecar, give clock = "utc" or "local", and stamp = "start"'
            raise Refusal(f'{cause} or "end".', header.line)
        is_utc = notes.clock == "utc" or rows.zones is not None
        rows = on_the(sheet, rows.in_utc(), HOUR_S).later(-HOUR_S if notes.stamp == "end" else 0)
    values = satellite.positions(sheet, rows, place)
    values |= {column.variable: rows.converted(column, HOUR_S if is_hourly else DAY_S) for column in columns}
    if is_hourly:
        rows, values = satellite.days_of_hours(rows, values, is_utc)
    table_columns.mention_unread(sheet, header, [*place, *columns])
    name = notes.satellite or ""
    source = {fold(known): known for known in PRODUCTS}.get(re.sub(r"nasa|inpe|\W", "", fold(name)), name)
    found = satellite.table(sheet, source, rows, values, notes.altitude_m)
    return Reading(layout, tables={"satellite": found}, columns=describe(sheet, header, [*place, *columns]))
