"""From a station's measurements to the columns that the models read.

A table is a dict of equally long arrays, with NaN for a gap. Its `date` is datetime64[D], and its `site`
numbers the stations where it holds several. Rows are in order of site, then date.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from solar_models import sun
from solar_models.quantities import INPUTS
from solar_models.sun import Array, Convention

Table = dict[str, NDArray[Any]]
Index = NDArray[np.int64]
Mask = NDArray[np.bool_]

#: What the nightly models read and estimate.
MEASURED = ("global_mj_m2", "diffuse_mj_m2", "sunshine_h", "cloud_tenths", "tmax_c", "tmin_c")
VARIABLES = tuple(
    dict.fromkeys((*MEASURED, *(name for entry in INPUTS.values() for name in entry.made_from)))
)
_GEOMETRY = ("latitude", "extraterrestrial_mj_m2", "day_length_h")


def measurements_behind(columns: Iterable[str]) -> tuple[str, ...]:
    """The measured variables that these columns are made from."""
    needed = {name for key in columns for name in (INPUTS[key].made_from if key in INPUTS else (key,))}
    return tuple(name for name in VARIABLES if name in needed)


def daily_inputs(
    date: ArrayLike,
    latitude: ArrayLike,
    *,
    site: ArrayLike = 0,
    altitude_m: ArrayLike = np.nan,
    convention: Convention = "fao56",
    refraction_deg: float = 0.0,
    **measured: ArrayLike,
) -> Table:
    """Make a table of days, with the sun's geometry and the inputs of every model.

    Parameters
    ----------
    date : array-like of dates
        The days, in rising order. Days may be absent.
    latitude : array-like
        Latitude φ, negative in the south. [°]
    site : array-like of int, default 0
        The site of each row, if the table holds several. Rows must be in order of site, then date.
    altitude_m : array-like, optional
        Altitude, for the models that read it. [m]
    convention : {"fao56", "cooper"}, default "fao56"
        The source of the declination and the solar constant: see `sun.declination` and
        `sun.normal_irradiance`.
    refraction_deg : float, default 0
        An angle added to the sunset hour angle, to allow for refraction. [°]
    **measured : array-like
        Each day's measurements, with NaN for a gap. Each name ends in its unit: `global_mj_m2`,
        `diffuse_mj_m2`, `sunshine_h`, `cloud_tenths`, `tmax_c`, `tmin_c`, `temperature_c`, `dew_point_c`,
        `humidity_pct`, `humidity_max_pct`, `humidity_min_pct`, `rain_mm`, `pressure_hpa` and
        `wind_speed_m_s`.

    Returns
    -------
    dict of str to numpy.ndarray
        `date`, `site`, `latitude`, `altitude_m`, every measurement (NaN if not given), and these:

        - `day_of_year`: J.
        - `extraterrestrial_mj_m2`: H0. [MJ/m² a day]
        - `day_length_h`: N. [h]
        - `sunset_angle`: ωs. [°]
        - `relative_sunshine`: n/N, at most 1.
        - `clearness_index`: H/H0.
        - `temperature_range_c`: Tmax − Tmin; NaN unless it is above 0. [°C]
        - `overnight_range_c`: Tmax − (Tmin + the next day's Tmin)/2, at least 0 [1]_. [°C]
        - `mean_range_c`: the month's mean of `overnight_range_c`. [°C]

    Raises
    ------
    ValueError
        If a measurement's name is unknown, or the dates are out of order or repeated.

    References
    ----------
    .. [1] Bristow, K. L., Campbell, G. S. (1984). On the relationship between incoming solar radiation and
       daily maximum and minimum temperature. Agricultural and Forest Meteorology, 31(2), 159-166.
       doi:10.1016/0168-1923(84)90017-0
    """
    table = _table(np.asarray(date).astype("datetime64[D]"), latitude, altitude_m, site, measured)
    day = sun.day_of_year(table["date"])
    table |= _geometry(table["latitude"], day, convention, refraction_deg) | {"day_of_year": day}
    # The next day is the calendar's, not the next row.
    follows = (np.diff(table["date"]).astype(int) == 1) & (np.diff(table["site"]) == 0)
    next_tmin = np.full(len(table["date"]), np.nan)
    next_tmin[:-1] = np.where(follows, table["tmin_c"][1:], np.nan)
    overnight = np.maximum(table["tmax_c"] - (table["tmin_c"] + next_tmin) / 2, 0.0)
    month, known = runs(month_key(table)), np.isfinite(overnight)
    mean = _divide(np.bincount(month, np.where(known, overnight, 0)), np.bincount(month, known))
    return _with_ratios(table) | {"overnight_range_c": overnight, "mean_range_c": mean[month]}


def monthly_inputs(
    month: ArrayLike,
    latitude: ArrayLike,
    *,
    site: ArrayLike = 0,
    altitude_m: ArrayLike = np.nan,
    convention: Convention = "fao56",
    refraction_deg: float = 0.0,
    mean_days: bool = False,
    **measured: ArrayLike,
) -> Table:
    """Make a table of months from monthly means, with the sun's geometry and the inputs of every model.

    Parameters
    ----------
    month : array-like of dates
        A date in each month, in rising order.
    latitude : array-like
        Latitude φ, negative in the south. [°]
    site : array-like of int, default 0
        The site of each row, if the table holds several. Rows must be in order of site, then date.
    altitude_m : array-like, optional
        Altitude, for the models that read it. [m]
    convention : {"fao56", "cooper"}, default "fao56"
        The source of the declination and the solar constant: see `sun.declination` and
        `sun.normal_irradiance`.
    refraction_deg : float, default 0
        An angle added to the sunset hour angle, to allow for refraction. [°]
    mean_days : bool, default False
        If true, H0 and the day length are those of the month's mean day [1]_. Otherwise they are means over
        all its days.
    **measured : array-like
        Each month's means per day, not its totals. The names and units are those of `daily_inputs`.

    Returns
    -------
    dict of str to numpy.ndarray
        The columns of `daily_inputs`. `date` is the month's first day, and `day_of_year` its mean day. All
        three ranges of temperature are mean Tmax − mean Tmin.

    References
    ----------
    .. [1] Klein, S. A. (1977). Calculation of monthly average insolation on tilted surfaces. Solar Energy,
       19(4), 325-329. doi:10.1016/0038-092X(77)90001-9
    """
    months = np.asarray(month).astype("datetime64[M]")
    table = _table(months.astype("datetime64[D]"), latitude, altitude_m, site, measured)
    if mean_days:
        return _as_months(table | _geometry(table["latitude"], _mean_day(months), convention, refraction_deg))
    offset, length = np.arange(31), _days_in(months)[:, None]
    days = sun.day_of_year(months)[:, None] + offset
    each_day = _geometry(table["latitude"][:, None], days, convention, refraction_deg)
    return _as_months(table | {name: x.mean(axis=1, where=offset < length) for name, x in each_day.items()})


def monthly_means(days: Table, variables: Iterable[str], min_share: float = 0.9) -> Table:
    """Make a table of months from a table of days.

    Only the days that have all of `variables` count, so every mean is of the same days. A ratio is a ratio of
    means, as in Kt = mean H / mean H0.

    Parameters
    ----------
    days : dict of str to numpy.ndarray
        A table from `daily_inputs`.
    variables : iterable of str
        The measurements to average, such as `["global_mj_m2", "sunshine_h"]`.
    min_share : float, default 0.9
        The share of its days that a month needs, from 0 to 1. Other months are left out.

    Returns
    -------
    dict of str to numpy.ndarray
        The columns of `monthly_inputs`, as means per day in the same units. Measurements that are not among
        `variables` are NaN.
    """
    names = (*variables, *_GEOMETRY)
    kept = np.flatnonzero(complete(days, names))
    month = runs(month_key(days)[kept])
    count = np.bincount(month)
    first = kept[np.cumsum(count) - count]
    months = days["date"][first].astype("datetime64[M]")
    table: Table = {name: np.full(len(count), np.nan) for name in VARIABLES}
    table |= {name: np.bincount(month, days[name][kept]) / count for name in names}
    table |= {name: days[name][first] for name in ("site", "altitude_m") if name in days}
    table |= {"date": months.astype("datetime64[D]")}
    return _as_months(rows(table, count >= min_share * _days_in(months) - 1e-9))


def rows(table: Table, which: Mask | Index) -> Table:
    return {name: column[which] for name, column in table.items()}


def complete(table: Table, columns: Iterable[str]) -> Mask:
    """The rows that have a value in all these columns."""
    return np.logical_and.reduce([np.isfinite(table[name]) for name in columns])


def month_number(date: ArrayLike) -> Index:
    """Months since January 1970."""
    dates = np.asarray(date)
    if dates.dtype == "datetime64[D]" and dates.size:
        days = dates.view(np.int64)
        first, last = int(days.min()), int(days.max())
        # The calendar is slow, so where days repeat each is converted once.
        if last - first < dates.size / 2:
            each = np.arange(first, last + 1).view("datetime64[D]").astype("datetime64[M]")
            return each.view(np.int64)[days - first]
    return dates.astype("datetime64[M]").astype(np.int64)


def calendar_month(date: ArrayLike) -> Index:
    """1 for January."""
    return month_number(date) % 12 + 1


def month_key(table: Table) -> Index:
    """A number for each row's site and month, which grows with both."""
    return (table["site"].astype(np.int64) << 20) + month_number(table["date"])


def runs(key: NDArray[Any]) -> Index:
    """Numbers each run of equal keys, from 0."""
    return np.cumsum(np.diff(key, prepend=key[:1]) != 0)


def _table(
    date: NDArray[Any],
    latitude: ArrayLike,
    altitude_m: ArrayLike,
    site: ArrayLike,
    measured: dict[str, ArrayLike],
) -> Table:
    if unknown := set(measured) - set(VARIABLES):
        raise ValueError(f"unknown measurement {min(unknown)!r}: use {', '.join(VARIABLES)}")
    given = dict.fromkeys(VARIABLES, np.nan) | measured | {"latitude": latitude, "altitude_m": altitude_m}
    table: Table = {name: np.broadcast_to(np.asarray(x, float), date.shape) for name, x in given.items()}
    table |= {"date": date, "site": np.broadcast_to(np.asarray(site, np.int64), date.shape)}
    step = np.diff(table["site"])
    if np.isnat(date).any() or np.any((step < 0) | ((step == 0) & (np.diff(date).astype(int) <= 0))):
        raise ValueError("dates must be in rising order, each given once")
    return table


def _geometry(latitude: Array, day: Index, convention: Convention, refraction_deg: float) -> Table:
    # Once per place and day of the year, however long the record.
    places, place = np.unique(latitude, return_inverse=True)
    grid = (places[:, None], np.arange(368), convention, refraction_deg)
    at = (place.reshape(latitude.shape), np.minimum(day, 367))
    return {
        "extraterrestrial_mj_m2": sun.extraterrestrial_daily(*grid)[at],
        "day_length_h": sun.day_length(*grid)[at],
    }


def _with_ratios(table: Table) -> Table:
    spread = table["tmax_c"] - table["tmin_c"]
    return table | {
        "relative_sunshine": np.minimum(_divide(table["sunshine_h"], table["day_length_h"]), 1.0),
        "clearness_index": _divide(table["global_mj_m2"], table["extraterrestrial_mj_m2"]),
        # A thermometer that did not move all day says nothing of the sun.
        "temperature_range_c": np.where(spread > 0, spread, np.nan),
        "sunset_angle": table["day_length_h"] * 7.5,
    }


def _as_months(table: Table) -> Table:
    table = _with_ratios(table) | {"day_of_year": _mean_day(table["date"])}
    return table | dict.fromkeys(("overnight_range_c", "mean_range_c"), table["temperature_range_c"])


def _mean_day(months: NDArray[Any]) -> Index:
    return np.take(sun.KLEIN_MEAN_DAYS, calendar_month(months) - 1)


def _days_in(months: NDArray[Any]) -> Index:
    return ((months + 1).astype("datetime64[D]") - months.astype("datetime64[D]")).astype(np.int64)


def _divide(numerator: NDArray[Any], denominator: NDArray[Any]) -> Array:
    return np.divide(numerator, denominator, out=np.full(numerator.shape, np.nan), where=denominator > 0)
