"""Gap-free hours that add up to their days. Every array has a row per day and a column per hour."""

from collections.abc import Sequence

import numpy as np

from solar_models import sun
from solar_models.hours.components import direct_normal, most_direct_normal
from solar_models.hours.geometry import SunHours
from solar_models.inputs import Mask, Table
from solar_models.sun import Array

METHODS = ("night", "measured", "hourly_weather", "neighbours", "daily_total")
NIGHT, MEASURED, HOURLY_WEATHER, NEIGHBOURS, DAILY_TOTAL = range(len(METHODS))
#: A neighbour farther than this says nothing of an hour.
REACH_KM = 250
#: No estimated hour is brighter than this share of its H0, unless its day is.
_BRIGHTEST = 0.86
_DARKEST = 0.03
#: The share of a neighbour's course that a site follows, near by and then at a distance, and that distance.
_NEAR, _NEAR_KM, _FAR, _FAR_KM = 0.35, 12.0, 0.6, 230.0


def course(global_mj_m2: Array, hours: SunHours) -> Array:
    """Each hour's irradiation over the usual course, less its day's; NaN for a gap or a low sun."""
    usual = np.where(np.isfinite(global_mj_m2) & (hours.cos_zenith > 0.05), hours.usual_course, np.nan)
    with np.errstate(invalid="ignore"):
        of_day = np.nansum(np.where(np.isnan(usual), 0, global_mj_m2), axis=1) / np.nansum(usual, axis=1)
    return np.clip(global_mj_m2 / usual - of_day[:, None], -0.7, 0.7)


def of_model(clearness: Array, hours: SunHours, longitude: float) -> Array:
    """The hourly model's twelve values of Kt, around each day's noon, as irradiation by local hour."""
    ends = (hours.end_utc - hours.dates.astype("datetime64[h]")[:, None]).astype(np.int64)
    noon = 12 - longitude / 15 - sun.equation_of_time(sun.day_of_year(hours.dates)) / 60
    column = ends - np.round(noon).astype(np.int64)[:, None] + 5
    return np.take_along_axis(clearness, np.clip(column, 0, 11), axis=1) * hours.extraterrestrial


def expected_course(own: Array, around: Sequence[tuple[float, Array]]) -> tuple[Array, Array]:
    """From the `course` of the site's hourly weather, and each neighbour's with its km; and the method."""
    weights, total = np.zeros((2, *own.shape))
    for km, theirs in around:
        alike = _NEAR * np.exp(-km / _NEAR_KM) + _FAR * np.exp(-km / _FAR_KM)
        weight = np.isfinite(theirs) * (alike / (1 - alike)) ** 2
        weights, total = weights + weight, total + weight * np.nan_to_num(theirs)
    theirs = total / (weights + 0.25 * np.sqrt(weights) + 0.15)
    has_own = np.isfinite(own).any(axis=1, keepdims=True)
    method = np.select([has_own, weights.any(axis=1)[:, None]], [HOURLY_WEATHER, NEIGHBOURS], DAILY_TOTAL)
    return np.where(has_own, 0.85 * np.nan_to_num(own) + 0.3 * theirs, theirs), method + np.zeros(
        own.shape, int
    )


def filled_global(totals: Array, measured: Array, expected: Array, hours: SunHours) -> tuple[Array, Mask]:
    """The hours, and which are measured. A day's measured hours stay, unless its total cannot hold them."""
    usual, h0 = hours.usual_course, hours.extraterrestrial
    level = (totals / np.maximum(usual.sum(axis=1), 1e-9))[:, None]
    ceiling = h0 * np.maximum(_BRIGHTEST, totals / np.maximum(h0.sum(axis=1), 1e-9))[:, None]
    rest = totals - np.nansum(measured, axis=1)
    fits = (rest > -0.002) & (rest < (h0 * np.isnan(measured)).sum(axis=1) + 0.002)
    is_kept = np.isfinite(measured) & fits[:, None]
    ceiling = np.where(is_kept.any(axis=1)[:, None], h0, ceiling)
    wanted = usual * np.maximum(level + expected, np.minimum(_DARKEST, level) + 1e-6)
    return shared_out(totals, np.where(is_kept, measured, np.nan), wanted, ceiling), is_kept


def shared_out(totals: Array, fixed: Array, weights: Array, ceiling: Array) -> Array:
    """What the `fixed` hours leave of each total, among the others by weight, none over its ceiling."""
    is_free = np.isnan(fixed)
    found, rest = np.where(is_free, 0, fixed), np.maximum(totals - np.nansum(fixed, axis=1), 0)
    weights, days = np.where(is_free & (ceiling > 0), weights, 0), np.arange(len(totals))
    # Each round fills at least one more hour to its ceiling.
    while len(days):
        shares = weights[days] * (rest[days] / np.maximum(weights[days].sum(axis=1), 1e-12))[:, None]
        is_full = shares > ceiling[days]
        is_last = ~is_full.any(axis=1)
        found[days] += np.where(is_full, ceiling[days], shares * is_last[:, None])
        rest[days] -= (ceiling[days] * is_full).sum(axis=1)
        weights[days] *= ~is_full
        days = days[~is_last]
    return found


def with_components(
    global_mj_m2: Array,
    hours: SunHours,
    altitude_m: Array | float | None,
    days: Table,
    known: Table | None = None,
) -> Table:
    """The hours' three irradiations. Diffuse and direct normal add up to the `days`' where those are not NaN.

    `known` has the hours whose components were measured, with NaN for the others. `altitude_m` is as for
    `direct_normal`.
    """
    total, height = np.maximum(global_mj_m2, 0), hours.cos_zenith
    known = known or dict.fromkeys(("diffuse_mj_m2", "direct_normal_mj_m2"), np.full(total.shape, np.nan))
    own_diffuse, own_normal = np.minimum(known["diffuse_mj_m2"], total), known["direct_normal_mj_m2"]
    most, modelled = most_direct_normal(total, hours), direct_normal(total, hours, altitude_m)
    beam = np.where(np.isnan(own_normal), modelled * height, np.minimum(own_normal * height, total))
    beam = np.where(np.isnan(own_diffuse), beam, total - own_diffuse)
    # An overcast hour has no beam to scale, and takes some only when the others are full.
    if (given := np.isfinite(days["diffuse_mj_m2"])).any():
        wanted = total.sum(axis=1) - days["diffuse_mj_m2"]
        room = np.where(np.isnan(own_diffuse), most * height, total - own_diffuse).sum(axis=1)
        ceiling = np.where((room < wanted + 0.01)[:, None], total, most * height)
        weights = _leaning(beam + 1e-3 * total, height, days["direct_normal_mj_m2"], wanted)
        parts = (wanted, total - own_diffuse, weights, ceiling)
        beam[given] = _to_totals(*(x[given] for x in parts))
    normal = np.where(np.isnan(own_normal), np.minimum(beam / np.maximum(height, 0.02), most), own_normal)
    if (given := np.isfinite(days["direct_normal_mj_m2"])).any():
        parts = (days["direct_normal_mj_m2"], own_normal, normal + 1e-3 * total, hours.normal)
        normal[given] = _to_totals(*(x[given] for x in parts))
    return {"global_mj_m2": global_mj_m2, "diffuse_mj_m2": total - beam, "direct_normal_mj_m2": normal}


def _leaning(beam: Array, height: Array, normal_totals: Array, beam_totals: Array) -> Array:
    """The beam's course, moved towards noon or away from it until it gives the day's direct normal too.

    Scaling direct normal alone would part it from the hour's global and diffuse.
    """
    shares = beam / np.maximum(beam.sum(axis=1, keepdims=True), 1e-9)
    lower, normal = (shares * height).sum(axis=1, keepdims=True) - height, shares / np.maximum(height, 0.02)
    lacking = np.nan_to_num(normal_totals / np.maximum(beam_totals, 1e-3) - normal.sum(axis=1))
    slope = lacking / np.maximum((normal * lower).sum(axis=1), 1e-3)
    return beam * np.clip(1 + slope[:, None] * lower, 0.3, 3)


def _to_totals(totals: Array, measured: Array, weights: Array, ceiling: Array) -> Array:
    """`shared_out`, except that the measured hours are scaled too on a day whose total they cannot give."""
    found = shared_out(totals, measured, weights, ceiling)
    is_off = np.abs(found.sum(axis=1) - totals) > 0.002
    found[is_off] = shared_out(
        totals[is_off], np.nan * found[is_off], weights[is_off], np.maximum(ceiling, found)[is_off]
    )
    return found
