"""The shipped model on arrays: a site's radiation from its own weather, with no warehouse."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from solar_models import shipped
from solar_models.inputs import Table, daily_inputs, rows
from solar_models.network import hourly_weather
from solar_models.network.intervals import METHODS
from solar_models.network.neighbours import Network
from solar_models.network.record import Record
from solar_models.network.series import Estimator
from solar_models.network.sites import Site
from solar_models.satellite.interpolation import Field
from solar_models.satellite.products import product_named


def estimate_radiation(
    date: ArrayLike,
    latitude: float,
    longitude: float,
    altitude_m: float = 500.0,
    *,
    hours: Mapping[str, ArrayLike] | None = None,
    satellites: Mapping[str, ArrayLike] | None = None,
    **daily: ArrayLike,
) -> Table:
    """Estimate daily global irradiation at a site in Brazil, with a 90% interval, from any evidence.

    It uses the trained model that comes with Irradia, and needs no calibration.

    Parameters
    ----------
    date : array-like of dates
        The local days wanted, in rising order.
    latitude, longitude : float
        The site's position, negative in the south and in the west. [°]
    altitude_m : float, default 500
        Its altitude. [m]
    hours : mapping of str to array-like, optional
        Hourly weather: `end_utc`, the end of each hour, with `temperature_c` and any others of
        `solar_models.network.hourly_weather.VARIABLES`. Each name ends in its unit.
    satellites : mapping of str to array-like, optional
        For each product, such as "POWER", its irradiation at the site on each date. [MJ/m² a day]
    **daily : array-like
        Any of `tmax_c`, `tmin_c`, `humidity_pct`, `rain_mm`, `sunshine_h` and `cloud_tenths`, on each date.

    Returns
    -------
    dict of str to numpy.ndarray
        `date`; the estimate `global_mj_m2` and its interval, from `low_mj_m2` to `high_mj_m2` [MJ/m² a day];
        and `method`, the kind of evidence that each day had.

    Raises
    ------
    ValueError
        If the site is outside Brazil, or a variable's name is unknown.

    Notes
    -----
    The model is Irradia's own, and has no published source. docs/best-series.md describes it. At a site that
    was in the training data, the estimate comes from the fit that left that site out.
    """
    given = daily_inputs(date, latitude, **daily)  # type: ignore[arg-type]
    dates, h0 = given["date"], given["extraterrestrial_mj_m2"]
    if not len(dates):
        raise ValueError("give at least one date")
    site = Site((), latitude, longitude, altitude_m, dates[0], dates[-1])
    if not shipped.serves(site):
        raise ValueError(
            f"the model holds only in Brazil, not at latitude {latitude:g}, longitude {longitude:g}"
        )
    record, at = Record.empty(site), (dates - dates[0]).astype(np.int64)
    for name in record.days.keys() & given.keys():
        record.days[name][at] = given[name]
    if hours is not None:
        days = hourly_weather.solar_days(site, record.dates, _hours(hours))
        summary = shipped.hourly_model().summarise(site, days)
        record.days.update({name: summary[name] for name in hourly_weather.SUMMARY})
    fields = []
    for source, irradiation in (satellites or {}).items():
        values, product = np.full((1, len(record)), np.nan, np.float32), product_named(source)
        values[0, at] = np.asarray(irradiation, float) / h0
        grid, position = product.radiation_grid, np.array([(latitude, longitude)])
        fields.append(Field(product, grid.cell_of(position) if grid else position, dates[0], values))
    network = Network([], lambda _: [record.with_satellites(fields)])
    found = rows(Estimator(shipped.network_model(), network, site).series(), at)
    amounts = {"global_mj_m2": found["clearness"], "low_mj_m2": found["low"], "high_mj_m2": found["high"]}
    return {
        "date": dates,
        **{name: kt * h0 for name, kt in amounts.items()},
        "method": np.array(METHODS)[found["method"]],
    }


def _hours(hours: Mapping[str, ArrayLike]) -> Table:
    if unknown := sorted(set(hours) - {"end_utc", *hourly_weather.VARIABLES}):
        raise ValueError(f"unknown hourly variable {unknown[0]!r}: use {', '.join(hourly_weather.VARIABLES)}")
    if "end_utc" not in hours:
        raise ValueError("the hours need 'end_utc', the end of each hour")
    ends = np.asarray(hours["end_utc"]).astype("datetime64[h]")
    columns = {name: np.asarray(hours.get(name, np.nan), float) for name in hourly_weather.VARIABLES}
    return {"end_utc": ends, **{name: np.broadcast_to(x, ends.shape) for name, x in columns.items()}}
