"""Made-up satellite days, in the layouts of POWER and GL."""

import json
from datetime import datetime
from urllib.parse import parse_qsl

import numpy as np

from solar_models import sun

_UNITS = {
    **{"ALLSKY_SFC_SW_DWN": "MJ/m^2/day", "RH2M": "%", "PRECTOTCORR": "mm/day", "PS": "kPa"},
    **dict.fromkeys(("T2M", "T2M_MAX", "T2M_MIN", "T2MDEW"), "C"),
    **dict.fromkeys(("WS10M", "WS2M"), "m/s"),
}


def power(dates, columns, latitude=-16.0, longitude=-48.0, units=None):
    """A point's file, as the API or the data viewer saves it."""
    lines = [
        "-BEGIN HEADER-",
        "NASA/POWER Source Native Resolution Daily Data ",
        "Dates (month/day/year): 01/01/2020 through 12/31/2021 in LST",
        f"Location: latitude  {latitude}   longitude {longitude} ",
        "elevation from MERRA-2: Average for 0.5 x 0.625 degree lat/lon region = 612.5 meters",
        "parameter(s): ",
        *(f"{name}     A made-up series ({(_UNITS | (units or {}))[name]}) " for name in columns),
        "-END HEADER-",
        ",".join(["YEAR", "DOY", *columns]),
    ]
    for day, *values in zip(np.asarray(dates, "datetime64[D]").tolist(), *columns.values(), strict=True):
        lines.append(",".join([f"{day.year},{day.timetuple().tm_yday}", *(f"{x:.2f}" for x in values)]))
    return "\r\n".join(lines) + "\r\n"


def power_reply(points, unit="MJ/m^2/day"):
    """In JSON, from each position's radiation by stamp."""
    features = [
        {
            "type": "Feature",
            "geometry": {"type": "Point", "coordinates": [longitude, latitude, 612.5]},
            "properties": {"parameter": {"ALLSKY_SFC_SW_DWN": values}},
        }
        for (latitude, longitude), values in points.items()
    ]
    facts = {"header": {"time_standard": "LST"}, "parameters": {"ALLSKY_SFC_SW_DWN": {"units": unit}}}
    return json.dumps((features[0] if len(features) == 1 else {"features": features}) | facts)


def weather(dates, latitude, clearness):
    """POWER's columns under that sky."""
    wet = np.maximum(0.55 - clearness, 0)
    return {
        "ALLSKY_SFC_SW_DWN": clearness * sun.extraterrestrial_daily(latitude, sun.day_of_year(dates)),
        **{"T2M_MAX": 20 + 18 * clearness, "T2M_MIN": 19 - 2 * clearness, "T2M": 19.5 + 7 * clearness},
        **{"T2MDEW": 15 + 8 * wet, "RH2M": 95 - 45 * clearness, "WS10M": 2 + clearness},
        **{"PRECTOTCORR": 0.4 + 80 * wet, "PS": 94 + 0 * wet},
    }


def power_api(brightness=1.0):
    """Answers a query as POWER's daily point API does."""

    def reply(query):
        asked = dict(parse_qsl(query))
        start, end = (np.datetime64(datetime.strptime(asked[x], "%Y%m%d"), "D") for x in ("start", "end"))
        dates, latitude = np.arange(start, end + 1), float(asked["latitude"])
        columns = weather(dates, latitude, brightness * (0.5 + 0.2 * np.sin(dates.astype(int))))
        wanted = {name: columns[name] for name in asked["parameters"].split(",")}
        return power(dates, wanted, latitude, float(asked["longitude"])).encode()

    return reply
