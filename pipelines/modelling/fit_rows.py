"""Fits as rows of `internal.fits`."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import polars as pl

from pipelines.modelling.blocks import Block, as_frame, only, stacked, with_stations
from pipelines.modelling.method import FitStation
from solar_models.catalogue import Model, Scale
from solar_models.fitting import no_fit_reason
from solar_models.inputs import Mask
from solar_models.sun import Array
from solar_models.validation import Calibrated, Calibration, Periods

#: The columns that the history of fits compares, which must exist even if no row has them.
_COMPARED: dict[str, Any] = {
    **dict.fromkeys(("station_id", "reference_station_id", "model", "source", "scale"), pl.String),
    **dict.fromkeys(("grouping", "period", "family"), pl.String),
    **dict.fromkeys(("first_date", "last_date"), pl.Date),
    "coefficient_names": pl.List(pl.String),
    **dict.fromkeys(("coefficient_values", "std_errors"), pl.List(pl.Float64)),
    "n": pl.Int64,
}


def labels(model: Model, source: str, scale: Scale, grouping: str = "all") -> Block:
    return {"model": model.name, "source": source, "scale": scale, "grouping": grouping}


def coefficient_columns(model: Model, values: Array) -> Block:
    """From a row of values for each fit. `fits_frame` makes lists of these."""
    if not model.coefficients:
        return {}
    return {"coefficient_names": " ".join(model.coefficients), **_numbered("coefficient_values", values)}


def _numbered(name: str, values: Array) -> Block:
    return {f"{name} {place}": column for place, column in enumerate(values.T)}


def fitted_rows(
    calibration: Calibration, result: Calibrated, periods: Periods, scale: Scale
) -> tuple[Block, Block]:
    """A row for every site and period: those that have coefficients, and those with a reason for none."""
    model, fits = calibration.model, result.fits
    values = fits.values[:, 0]
    site, period = np.divmod(np.arange(len(values)), len(periods))
    rows = {"site": site, "period": np.array(list(periods), object)[period], "n": fits.n, "fit_r2": fits.r2}
    rows |= _ranges(calibration, result, len(periods))

    with np.errstate(all="ignore"):
        is_plausible = np.broadcast_to(model.plausible(*values.T), len(values))
    warnings = np.array([None, "the fit ended on a bound", f"implausible: expected {model.limits}"])
    fitted = rows | coefficient_columns(model, values) | _numbered("std_errors", fits.std_errors)
    fitted |= {"is_plausible": is_plausible, "is_on_bound": fits.on_bound}
    fitted["warning"] = warnings[np.where(is_plausible, fits.on_bound, 2)]

    found: Mask = np.count_nonzero(~np.isfinite(values), axis=1) == 0
    unfitted = only(rows, ~found)
    reasons = [_reason(model, n, calibration.fewest, scale) for n in unfitted["n"].tolist()]
    return only(fitted, found), unfitted | {"no_fit_reason": np.array(reasons, object)}


def _reason(model: Model, count: int, fewest: int, scale: Scale) -> str:
    if count >= fewest:
        return no_fit_reason(model)
    return f"too few {'days' if scale == 'daily' else 'months'}: {count}, and a fit needs {fewest}"


def _ranges(calibration: Calibration, result: Calibrated, periods: int) -> Block:
    """The dates and the inputs that each fit saw."""
    data, seen = calibration.data, calibration.split.calibration
    cell = (result.period + (0 if calibration.pooled else data["site"] * periods))[seen]
    names = {"date": ("first_date", "last_date")}
    for name, prefix in zip(calibration.model.ranged, ("input", "second_input"), strict=False):
        names[name] = f"{prefix}_min", f"{prefix}_max"
    columns = {}
    for name, (least, greatest) in names.items():
        points = data[name][seen].astype(float)
        columns[least], columns[greatest] = np.full((2, len(result.fits.n)), np.nan)
        np.fmin.at(columns[least], cell, points)
        np.fmax.at(columns[greatest], cell, points)
    return columns


def fits_frame(blocks: Sequence[Block], sites: Sequence[FitStation] = ()) -> pl.DataFrame:
    """With every column that history compares, and rounded, so that the last bits of a sum never show.

    Pooled fits have no station, so they come with no `sites`.
    """
    rows = as_frame(blocks).with_columns(pl.col(pl.Float64).round_sig_figs(7))
    rows = with_stations(rows, sites) if sites else rows.drop("site", strict=False)
    rows = rows.with_columns(pl.col("^(first|last)_date$").cast(pl.Int32).cast(pl.Date))
    if "coefficient_names" in rows.columns:
        names = pl.col("coefficient_names").str.split(" ")
        lists = {"coefficient_values": names.is_not_null()}
        if "is_on_bound" in rows.columns:
            # Only coefficients that were fitted have standard errors.
            lists["std_errors"] = pl.col("is_on_bound").is_not_null()
        for name, exists in lists.items():
            each = [column for column in rows.columns if column.startswith(f"{name} ")]
            as_list = pl.concat_list(each).list.head(names.list.len().fill_null(0))
            rows = rows.with_columns(pl.when(exists).then(as_list).alias(name)).drop(each)
        rows = rows.with_columns(names)
    return stacked([pl.DataFrame(schema=_COMPARED), rows])
