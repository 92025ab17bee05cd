"""The units of a WeatherLink export, which follow the program's settings and are written nowhere.

The sensors count in whole miles an hour and in tips of a bucket, so the values show their unit.
"""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pipelines.sources.parsing import units, vocabulary
from pipelines.sources.parsing.cells import Floats
from pipelines.sources.parsing.sheet import Header, Sheet
from pipelines.sources.parsing.tables import Column, Rows
from pipelines.sources.parsing.text import fold
from pipelines.sources.parsing.units import Unit
from pipelines.sources.readers.table_columns import key
from pipelines.sources.readers.table_steps import lengths
from pipelines.variables import VARIABLES

# No station's median is this many °C, and in Brazil hardly one's is this few °F.
_FAHRENHEIT_ABOVE = 42
# No pressure is this low in hPa or mmHg, and none at sea level this low in hPa.
_INCHES_BELOW, _MILLIMETRES_BELOW = 35, 800
#: One mile an hour in each unit of speed, by the unit's tag.
_MILE = {"mph": 1.0, "km": 1.609344, "ms": 0.44704, "knots": 0.868976}
_BUCKETS_MM = (0.2, 0.254)
# This many distinct values do not fit a unit by chance.
_DISTINCT = 3
# These need no warning.
_USUAL = ("°C", "mm", "hPa")
_METRIC = re.compile(r"(?<![a-z])(o?c|degc|mm|m\W?s|hpa|mb|mbar)(?![a-z])")
_WIND = ("wind_speed_m_s", "wind_gust_m_s")


def with_units(sheet: Sheet, header: Header, rows: Rows, columns: Sequence[Column]) -> list[Column]:
    """The columns, with a unit for each that states none. Wind whose unit cannot be told is left out."""
    stating = [
        one for one in columns if one.variable in VARIABLES and _states_unit(sheet, header.names[one.index])
    ]
    # One setting holds for all the temperatures, and one for all the speeds.
    stated = {VARIABLES[column.variable].unit: column.unit for column in reversed(stating)}
    shown = _shown(rows, columns, stated)
    found: list[Column] = []
    told: dict[str, int] = {}
    for column in columns:
        kind = VARIABLES[column.variable].unit if column.variable in VARIABLES else ""
        if kind not in shown or column in stating:
            found.append(column)
        elif kind in stated:
            found.append(replace(column, unit=stated[kind]))
        elif (tag := shown[kind]) and (unit := units.unit_of(column.variable, frozenset({tag}))):
            found.append(replace(column, unit=unit))
            if (np.abs(rows.values[column.index]) > 0).any() and unit.label not in _USUAL:
                told.setdefault(unit.label, column.index)
        else:
            sheet.warn(
                f"the unit of column '{header.names[column.index]}' cannot be told. To read it, give m/s, "
                f"km/h, mph or knots under [columns] in the sidecar: {key(header, column.index)} = "
                '{ unit = "..." }',
                header.line,
            )
    if told:
        notes = " and ".join(f'{key(header, at)} = {{ unit = "{label}" }}' for label, at in told.items())
        sheet.warn(
            "some units are not stated, and were told from the values. Confirm or change them under "
            f"[columns] in the sidecar: {notes}",
            header.line,
        )
    return found


def _shown(rows: Rows, columns: Sequence[Column], stated: dict[str, Unit]) -> dict[str, str | None]:
    """By the warehouse's unit, the tag of the unit that the values fit."""
    values = {column.variable: rows.values[column.index] for column in columns}
    is_english = any(_median(values[name]) > _FAHRENHEIT_ABOVE for name in values if name.endswith("_c"))
    is_english = stated["°C"].label == "°F" if "°C" in stated else is_english
    pressure = _median(values.get("pressure_hpa", np.empty(0)))
    return {
        "°C": "fahrenheit" if is_english else "c",
        "m/s": _wind(rows, values, is_english),
        "mm": _rain(values.get("rain_mm", np.empty(0)), is_english),
        "hPa": "inhg" if pressure < _INCHES_BELOW else "mmhg" if pressure < _MILLIMETRES_BELOW else "hpa",
    }


def _states_unit(sheet: Sheet, name: str) -> bool:
    note = sheet.note(name)
    is_metric = _METRIC.search(fold(name))
    return bool((note and note.unit) or is_metric or vocabulary.names_unit(sheet.meaning(name).tags))


def _median(values: Floats) -> float:
    known = values[~np.isnan(values)]
    return float(np.median(known)) if len(known) else np.nan


def _are_multiples(values: Floats, step: float, rounding: float) -> bool:
    """Nearly all, since a few may have been edited."""
    return bool(np.mean(np.abs(values - np.round(values / step) * step) <= rounding) >= 0.95)


def _wind(rows: Rows, values: dict[str, Floats], is_english: bool) -> str | None:
    speeds = np.concatenate([values.get(variable, np.empty(0)) for variable in _WIND])
    distinct = np.unique(speeds[speeds > 0])
    if not len(distinct):
        return "ms"
    possible = list(_MILE)
    # The run is in kilometres beside m/s, and else in the speed's own unit of length.
    if "run" in values and "wind_speed_m_s" in values and len(seconds := np.unique(rows.seconds)) > 1:
        speed = np.where(values["wind_speed_m_s"] > 0, values["wind_speed_m_s"], np.nan)
        ratio = _median(values["run"] / speed) / (np.median(lengths(seconds)) / 3600)
        possible = ["ms"] if 3 < ratio < 4.4 else ["mph", "km", "knots"] if 0.8 < ratio < 1.2 else possible
    fitting = [tag for tag in possible if _are_multiples(distinct, _MILE[tag], 0.051)]
    usual = [tag for tag in possible if tag in (("mph",) if is_english else ("km", "ms"))]
    if len(fitting) == 1 and (len(distinct) >= _DISTINCT or fitting[0] in usual):
        return fitting[0]
    left = possible if len(possible) == 1 else [tag for tag in usual if tag in fitting] or usual
    return left[0] if len(left) == 1 else None


def _rain(values: Floats, is_english: bool) -> str:
    amounts = np.unique(values[values > 0])
    if not len(amounts):
        return "mm"
    in_buckets = any(_are_multiples(amounts, bucket, 0.0051) for bucket in _BUCKETS_MM)
    if is_english:
        return "mm" if in_buckets and len(amounts) >= _DISTINCT else "inches"
    # No bucket holds under 0.1 mm.
    return "inches" if amounts[0] < 0.095 else "mm"
