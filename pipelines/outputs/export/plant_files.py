"""A year of hours as EnergyPlus's EPW, and as the CSV of NREL's System Advisor Model."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from pipelines.outputs.export.hourly_year import HourlyYear
from pipelines.sources.parsing.text import fold
from solar_models.evapotranspiration import saturation_kpa
from solar_models.hours.geometry import MJ_PER_W

#: EPW's marks for what is not known: light, and then everything from sky cover to rain.
_NO_LIGHT, _NO_REST = "999999,999999,999999,9999", "99,99,9999,99999,9,999999999,999,0.999,999,99,999,999,99"
_WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_TO_A_TENTH = {
    "Temperature": "temperature_c",
    "Dew Point": "dew_point_c",
    "Pressure": "pressure_hpa",
    "Wind Speed": "wind_speed_m_s",
}


def epw(year: HourlyYear, notes: Sequence[str]) -> str:
    """Each row is stamped with the end of its hour, from 1 to 24, in local standard time."""
    station, hours = year.station, _hours(year)
    place = [station[x] or 0 for x in ("latitude", "longitude", "utc_offset_h", "altitude_m")]
    lines = [
        f"LOCATION,{_name(year)},{station['state'] or '-'},BRA,Irradia,{_cell(station['station_id'])},"
        + "{:.4f},{:.4f},{:.1f},{:.1f}".format(*place),
        "DESIGN CONDITIONS,0",
        "TYPICAL/EXTREME PERIODS,0",
        "GROUND TEMPERATURES,0",
        f"HOLIDAYS/DAYLIGHT SAVINGS,{'Yes' if len(hours) > 8760 else 'No'},0,0,0",
        f"COMMENTS 1,{_cell(' '.join(year.basis))}",
        f"COMMENTS 2,{_cell(' '.join(notes))}",
        f"DATA PERIODS,1,1,Data,{_WEEKDAYS[year.hours.dates[0].item().weekday()]},1/1,12/31",
    ]
    rows = hours.select(
        "Year", "Month", "Day", pl.col("Hour") + 1, pl.lit("0,?").alias("minute and source"),
        "Temperature", "Dew Point", "Relative Humidity", (100 * pl.col("Pressure")).round().cast(pl.Int64),
        "ETR", "ETRN", pl.lit(9999).alias("infrared"), "GHI", "DNI", "DHI",
        pl.lit(_NO_LIGHT).alias("light"), pl.col("Wind Direction").fill_null(999), "Wind Speed",
        pl.lit(_NO_REST).alias("rest"),
    )  # fmt: skip
    return "\n".join([*lines, rows.write_csv(include_header=False, quote_style="never")])


def sam(year: HourlyYear, notes: Sequence[str]) -> str:
    """Each row is stamped with the middle of its hour, in local standard time."""
    station, hours = year.station, _hours(year).drop("ETR", "ETRN")
    facts = {
        "Source": "Irradia",
        "Location ID": _cell(station["station_id"]),
        "City": _name(year),
        "State": station["state"] or "-",
        "Country": "Brazil",
        "Latitude": f"{station['latitude']:.4f}",
        "Longitude": f"{station['longitude']:.4f}",
        "Time Zone": f"{station['utc_offset_h']:g}",
        "Local Time Zone": f"{station['utc_offset_h']:g}",
        "Elevation": f"{station['altitude_m'] or 0:.0f}",
        "Description": _cell(" ".join([*year.basis, *notes])),
    }
    hours = hours.insert_column(4, pl.Series("Minute", [30] * len(hours))).fill_null(0)
    return "\n".join([",".join(facts), ",".join(facts.values()), hours.write_csv()])


def _hours(year: HourlyYear) -> pl.DataFrame:
    """In SAM's names; ETR is extraterrestrial. `Hour` starts the hour, and irradiance is in W/m²."""
    values, dates = year.values, pl.Series(year.hours.dates.repeat(24))
    amounts = {
        "GHI": values["global_mj_m2"],
        "DNI": values["direct_normal_mj_m2"],
        "DHI": values["diffuse_mj_m2"],
        "ETR": year.hours.extraterrestrial,
        "ETRN": year.hours.normal,
    }
    # A sensor's offset at night is no light.
    whole = {name: amount / MJ_PER_W * (year.hours.extraterrestrial > 0) for name, amount in amounts.items()}
    vapour, saturation = saturation_kpa(values["dew_point_c"]), saturation_kpa(values["temperature_c"])
    whole |= {"Relative Humidity": 100 * vapour / saturation, "Wind Direction": values["wind_direction_deg"]}
    columns = {"Year": dates.dt.year(), "Month": dates.dt.month(), "Day": dates.dt.day()}
    columns["Hour"] = pl.Series(np.arange(len(dates)) % 24)
    for name, numbers in whole.items():
        columns[name] = pl.Series(numbers.ravel().round(), nan_to_null=True).cast(pl.Int64)
    for name, variable in _TO_A_TENTH.items():
        # Adding zero turns -0.0 into 0.0.
        columns[name] = pl.Series(values[variable].ravel().round(1) + 0.0)
    return pl.DataFrame(columns)


def _name(year: HourlyYear) -> str:
    return "SIMULATED " * year.station["is_simulated"] + _cell(fold(year.station["name"] or "").upper())


def _cell(text: str) -> str:
    """One cell of plain ASCII, which no spreadsheet takes for a formula."""
    kept = "".join(c if c.isascii() and c.isprintable() and c != '"' else " " for c in text.replace(",", ";"))
    return kept.lstrip("=+-@ ") or "-"
