"""Which points calibrate a model and which validate it."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from solar_models.inputs import Index, Mask, month_number

SEASONS: dict[str, tuple[int, ...]] = {
    "summer": (12, 1, 2),
    "autumn": (3, 4, 5),
    "winter": (6, 7, 8),
    "spring": (9, 10, 11),
}
#: A record too short to leave years out is cut into this many blocks of months.
BLOCKS = 6


@dataclass(frozen=True)
class Split:
    """The part that each row of a table has in a validation. Each array has one entry per row.

    Attributes
    ----------
    name : numpy.ndarray of str
        The kind of split: `leave_one_year_out`, `month_blocks`, `years` or `cutoff`.
    calibration : numpy.ndarray of bool
        Whether the row is fitted on.
    validation : numpy.ndarray of bool
        Whether the row is scored.
    fold : numpy.ndarray of int
        Where rows are held out in turn, the row's fold, from 1: it is scored by the fit without that fold.
        Otherwise 0.
    """

    name: NDArray[np.str_]
    calibration: Mask
    validation: Mask
    fold: Index


def leave_one_year_out(dates: ArrayLike, site: ArrayLike = 0) -> Split:
    """Hold out each calendar year in turn.

    That takes data in three calendar years and in more than 24 months. A shorter record is cut into `BLOCKS`
    blocks of consecutive months, which are held out in turn.

    Parameters
    ----------
    dates : array-like of dates
        The date of each row.
    site : array-like of int, default 0
        The site of each row, from 0. Each site's record is split by itself.

    Returns
    -------
    Split
        Every row both calibrates and validates.
    """
    month = month_number(dates)
    sites = np.broadcast_to(np.asarray(site, np.int64), month.shape)
    first_year = month.min(initial=0) // 12
    month = month - 12 * first_year
    seen = np.zeros((sites.max(initial=0) + 1, month.max(initial=0) // 12 + 1, 12), bool)
    seen.reshape(len(seen), -1)[sites, month] = True
    year_rank, month_rank = seen.any(axis=2).cumsum(axis=1), seen.reshape(len(seen), -1).cumsum(axis=1)
    months = month_rank[:, -1:]
    by_year = (year_rank[:, -1:] >= 3) & (months > 24)
    block = (month_rank - 1) * np.minimum(months, BLOCKS) // np.maximum(months, 1) + 1
    fold = np.where(by_year, year_rank.repeat(12, axis=1), block)[sites, month]
    name = np.where(by_year[:, 0], "leave_one_year_out", "month_blocks")[sites]
    return Split(name, np.ones(len(fold), bool), np.ones(len(fold), bool), fold)


def named_years(
    dates: ArrayLike, calibration: Collection[int] = (), validation: Collection[int] = ()
) -> Split:
    """Calibrate on some years and validate on others.

    Parameters
    ----------
    dates : array-like of dates
        The date of each row.
    calibration, validation : collection of int, optional
        The years of each part. If one is left out, it has all the other years.

    Returns
    -------
    Split
        The rows of each part.

    Raises
    ------
    ValueError
        If a year is in both parts, or no year is named.
    """
    if both := set(calibration) & set(validation):
        raise ValueError(f"{min(both)} cannot both calibrate and validate")
    if not calibration and not validation:
        raise ValueError("name the calibration years, the validation years or both")
    year = month_number(dates) // 12 + 1970
    fitted, scored = np.isin(year, list(calibration)), np.isin(year, list(validation))
    return _fixed("years", fitted if calibration else ~scored, scored if validation else ~fitted)


def cut_off(dates: ArrayLike, last_calibration_date: ArrayLike) -> Split:
    """Calibrate on the rows up to a date, and validate on the later ones.

    Parameters
    ----------
    dates : array-like of dates
        The date of each row.
    last_calibration_date : date-like
        The last date that calibrates.

    Returns
    -------
    Split
        The rows of each part.
    """
    early = np.asarray(dates).astype("datetime64[D]") <= np.asarray(last_calibration_date, "datetime64[D]")
    return _fixed("cutoff", early, ~early)


def _fixed(name: str, calibration: Mask, validation: Mask) -> Split:
    count = len(calibration)
    return Split(np.full(count, name), calibration, validation, np.zeros(count, np.int64))
