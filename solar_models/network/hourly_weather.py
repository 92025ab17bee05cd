"""Kt from the hourly weather.

Sun warms and dries the air, and broken cloud makes it flicker within the hour. One small network reads a
four-hour window and gives that hour's Kt; the day's is the mean of its twelve hours, weighted by H0.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from solar_models import sun
from solar_models.inputs import Index, Mask, Table, month_number, rows
from solar_models.network.dense import Dense, Floats, Schedule, columns, tamed, train
from solar_models.network.sites import FOLDS, Folds, Site

_EXTREMES = ("tmax_c", "tmin_c", "dew_point_max_c", "dew_point_min_c", "humidity_max_pct", "humidity_min_pct")
_OTHERS = ("humidity_pct", "dew_point_c", "pressure_hpa", "rain_mm", "wind_speed_m_s", "wind_gust_m_s")
VARIABLES = ("global_mj_m2", "temperature_c", *_EXTREMES, *_OTHERS)
#: What the model says of a day: its Kt, the morning's less the afternoon's, the mean change from hour to
#: hour, and the share of the inputs that existed.
SUMMARY = ("weather_clearness", "weather_skew", "weather_roughness", "weather_completeness")

SCHEDULE = Schedule(hidden=(80, 48, 24), batch=128, rate=6e-3, decay=0.05, passes=4, rows=420_000)
_FEWEST_DAYS = 300
#: Of a solar day's 24 hours: those estimated, and those that their windows cover.
_DAYLIGHT, _SEEN, _BEFORE = slice(6, 18), slice(4, 19), slice(3, 18)
_WINDOW = 4
#: Kt is learnt as (Kt − centre)/spread.
_CENTRE, _SPREAD = 0.5, 0.15
#: The weight of each hour's own error, beside the day's.
_HOURLY_WEIGHT = 0.02


def solar_days(site: Site, dates: NDArray[Any], hours: Table) -> Table:
    """Hours (`end_utc` and `VARIABLES`) as one row per date, of 24 hours with solar noon in the middle."""
    day = sun.day_of_year(dates)
    noon = 12 - site.longitude / 15 - sun.equation_of_time(day) / 60
    ends = np.round(noon).astype(np.int64)[:, None] + np.arange(-11, 13)
    wanted = dates.astype("datetime64[h]").astype(np.int64)[:, None] + ends
    origin, span = wanted.min(), np.ptp(wanted) + 1
    at = hours["end_utc"].astype("datetime64[h]").astype(np.int64) - origin
    at = np.where((at >= 0) & (at < span), at, span)
    days: Table = {"date": dates, "noon_offset": np.round(noon) - noon}
    for name in VARIABLES:
        line = np.full(span + 1, np.nan, np.float32)
        line[at] = hours[name]
        days[name] = line[wanted - origin]
    height = sun.cos_zenith(site.latitude, day[:, None], (ends - 0.5 - noon[:, None]).astype(np.float32) * 15)
    h0 = np.maximum(height, 0) * sun.normal_irradiance(day)[:, None] * 3600 / 1e6
    return days | {"extraterrestrial_mj_m2": h0.astype(np.float32)}


def readable(days: Table) -> Mask:
    """Days with sun, and with a temperature that moves in nearly all of its hours."""
    daylight = days["temperature_c"][:, _DAYLIGHT]
    moves = np.fmax.reduce(daylight, axis=1) > np.fmin.reduce(daylight, axis=1)
    has_sun = days["extraterrestrial_mj_m2"].sum(axis=1) > 1
    return has_sun & moves & (np.isfinite(daylight).sum(axis=1) >= 10)


def measured_part(days: Table) -> tuple[Floats, Floats]:
    """The irradiation of the hours that were measured, and the share of a typical day's that they carry."""
    # A low sun's light crosses more air, so its hours carry less than their share of H0.
    typical = days["extraterrestrial_mj_m2"] ** 1.2
    share = (typical * np.isfinite(days["global_mj_m2"])).sum(axis=1) / np.maximum(typical.sum(axis=1), 1e-6)
    return np.nansum(days["global_mj_m2"], axis=1), share


def inputs(site: Site, days: Table) -> Table:
    """What the network reads of `readable` days: each hour, the whole day, and the site."""
    t, humidity = days["temperature_c"], days["humidity_pct"]
    dew = np.where(np.isnan(days["dew_point_c"]), dew_point(t, humidity), days["dew_point_c"])
    now = {name: days[name][:, _SEEN] for name in VARIABLES}
    mean, pressure = _mean(t), days["pressure_hpa"]
    hourly = np.stack(
        [
            *_movement(t, now["tmax_c"], now["tmin_c"], 1.0),
            *_movement(dew, now["dew_point_max_c"], now["dew_point_min_c"], 1.5),
            (now["temperature_c"] - mean[:, None]) / 3,
            _root((t - dew)[:, _SEEN]) - 2.5,
            _root(now["humidity_max_pct"] - now["humidity_min_pct"]) - 2.5,
            np.log1p(3 * np.maximum(now["rain_mm"], 0)),
            2 * _root(now["wind_speed_m_s"]) - 2.5,
            1.5 * _root(now["wind_gust_m_s"]) - 3,
            1.5 * (pressure[:, _SEEN] - pressure[:, _BEFORE]),
        ],
        axis=2,
    )
    missing = np.isnan(hourly).mean(axis=1, dtype=np.float32)
    season = 2 * np.pi * sun.day_of_year(days["date"]) / 365
    whole_day = columns(
        (mean - 23) / 4,
        (_mean(dew) - 17) / 4,
        (np.fmax.reduce(t, axis=1) - np.fmin.reduce(t, axis=1) - 10) / 4,
        (np.fmax.reduce(humidity, axis=1) - 90) / 9,
        (np.fmin.reduce(humidity, axis=1) - 50) / 17,
        np.log1p(np.nansum(np.maximum(days["rain_mm"], 0), axis=1)) - 0.5,
        1.4 * np.sin(season),
        1.4 * np.cos(season),
        (days["extraterrestrial_mj_m2"].sum(axis=1) - 34) / 6,
        3 * days["noon_offset"],
        2 * missing[:, [1, 3, 4, 9, 10, 12]],
        tamed(hourly)[:, 4:12].mean(axis=1),
        np.tile(site.position, (len(t), 1)),
    )
    h0 = days["extraterrestrial_mj_m2"][:, _DAYLIGHT]
    completeness = 1 - missing.mean(axis=1)
    return {"hourly": hourly, "day": whole_day, "extraterrestrial_mj_m2": h0, "completeness": completeness}


def training_rows(
    site: Site, days: Table, clearness: Floats, folds: Folds, random: np.random.Generator
) -> Table:
    """Training rows from the readable days that have a sound Kt."""
    kept = readable(days) & np.isfinite(clearness)
    days = rows(days, kept)
    # Other loggers than INMET's record less, and the model must serve them too.
    for lacking in (_EXTREMES, (*_EXTREMES[2:], *_OTHERS[:2]), _OTHERS[2:]):
        chosen = random.random(kept.sum()) < 0.02
        for name in lacking:
            days[name][chosen] = np.nan
    table = inputs(site, days)
    return table | {
        "hourly": table["hourly"].astype(np.float16),
        "date": days["date"],
        "clearness": clearness[kept],
        "hourly_clearness": days["global_mj_m2"][:, _DAYLIGHT]
        / np.maximum(table["extraterrestrial_mj_m2"], 0.3),
        "fold": folds.of_days(site, days["date"]),
    }


@dataclass(frozen=True)
class HourlyModel:
    """A fit per fold; none where there was too little to learn from."""

    folds: Folds
    fits: list[Dense]
    #: The least and greatest of each whole-day input in training. Beyond them a network says anything.
    bounds: list[Floats]

    def summarise(self, site: Site, days: Table) -> Table:
        """`SUMMARY` and `hourly_clearness` by day, from the fit that left it out; NaN where it is unread."""
        hours = np.full((len(days["date"]), 12), np.nan, np.float32)
        summary = np.full((len(SUMMARY), len(days["date"])), np.nan, np.float32)
        fold = np.where(readable(days), self.folds.of_days(site, days["date"]), -1)
        for number in range(len(self.fits)):
            if (chosen := fold == number).any():
                table, months = inputs(site, rows(days, chosen)), month_number(days["date"][chosen])
                hourly = hours[chosen] = self.hourly_clearness(number, table, months)
                parts = hourly * _shares(table["extraterrestrial_mj_m2"])
                summary[:, chosen] = (
                    np.clip(parts.sum(axis=1), 0.02, 0.85),
                    parts[:, :6].sum(axis=1) - parts[:, 6:].sum(axis=1),
                    np.abs(np.diff(hourly[:, 2:10])).mean(axis=1),
                    table["completeness"],
                )
        return dict(zip(SUMMARY, summary, strict=True)) | {"hourly_clearness": hours}

    def hourly_clearness(self, fold: int, table: Table, months: Index | None = None) -> Floats:
        """By day and daylight hour, from `inputs`. Given the days' `months`, each is computed apart."""
        return _hourly_clearness(
            self.fits[fold], table | {"day": np.clip(table["day"], *self.bounds)}, months
        )

    def errors(self, site: Site, table: Table) -> Floats:
        """The held-out error of each day's Kt in a site's `training_rows`."""
        found, fold = np.empty(len(table["date"]), np.float32), self.folds.of_days(site, table["date"])
        for number in np.unique(fold).tolist():
            part = rows(table, fold == number)
            daily = (self.hourly_clearness(number, part) * _shares(part["extraterrestrial_mj_m2"])).sum(
                axis=1
            )
            found[fold == number] = daily - part["clearness"]
        return found


def train_hourly_model(
    parts: Sequence[Table],
    folds: Folds,
    seed: int,
    mapper: Callable[..., Iterable[Dense]] = map,
    schedule: Schedule = SCHEDULE,
) -> HourlyModel:
    """Fit to `training_rows`. It is kept only if, held out, it beats a line through the day's weather."""
    sample = {name: np.concatenate([part[name] for part in parts]) for name in (parts[0] if parts else ())}
    if not parts or len(sample["fold"]) < _FEWEST_DAYS or len(np.unique(sample["fold"])) < FOLDS:
        return HourlyModel(folds, [], [])
    fits = list(mapper(lambda fold: _fit(sample, fold, seed, schedule), range(FOLDS)))
    if sum(_advantage(fit, sample, fold) for fold, fit in enumerate(fits)) <= 0:
        return HourlyModel(folds, [], [])
    return HourlyModel(folds, fits, [sample["day"].min(axis=0), sample["day"].max(axis=0)])


def _fit(sample: Table, fold: int, seed: int, schedule: Schedule) -> Dense:
    def batch(chosen: Index) -> tuple[Floats, Callable[[Floats], Floats]]:
        table = rows(sample, chosen)
        shares = _shares(table["extraterrestrial_mj_m2"])

        def gradient(outputs: Floats) -> Floats:
            hourly = outputs.reshape(shares.shape) * _SPREAD + _CENTRE
            of_day = ((hourly * shares).sum(axis=1) - table["clearness"])[:, None] * shares
            of_hour = tamed(hourly - table["hourly_clearness"]) * (table["extraterrestrial_mj_m2"] / 4) ** 2
            return (of_day + _HOURLY_WEIGHT * of_hour).reshape(-1, 1) / _SPREAD

        return _windows(table), gradient

    shown = np.flatnonzero(sample["fold"] != fold)
    width = _windows(rows(sample, shown[:1])).shape[1]
    return train(batch, shown, (width, 1), schedule, np.random.default_rng([seed, fold]))


def _advantage(fit: Dense, sample: Table, fold: int) -> float:
    """The squared error of a linear regression less the network's, on days that neither saw."""
    shown, unseen = (
        rows(sample, which[:: len(which) // 4000 + 1])
        for which in (np.flatnonzero(sample["fold"] != fold), np.flatnonzero(sample["fold"] == fold))
    )
    centre, level = shown["day"].mean(axis=0), shown["clearness"].mean()
    x = (shown["day"] - centre).astype(float)
    slopes = np.linalg.solve(x.T @ x + np.eye(x.shape[1]), x.T @ (shown["clearness"] - level))
    line = (unseen["day"] - centre) @ slopes + level
    network = (_hourly_clearness(fit, unseen) * _shares(unseen["extraterrestrial_mj_m2"])).sum(axis=1)
    return float(np.sum((line - unseen["clearness"]) ** 2 - (network - unseen["clearness"]) ** 2))


def _hourly_clearness(fit: Dense, table: Table, months: Index | None = None) -> Floats:
    shape = table["extraterrestrial_mj_m2"].shape
    # A product's last digit may depend on its other rows, and a month must come out the same without them.
    edges = [] if months is None else (np.flatnonzero(np.diff(months)) + 1) * shape[1]
    outputs: Floats = np.concatenate([fit(month) for month in np.split(_windows(table), edges)])
    return outputs.reshape(shape) * _SPREAD + _CENTRE


def _windows(table: Table) -> Floats:
    """A row per day and daylight hour: the hours around it, the whole day, and the sun's height and side."""
    hourly = table["hourly"].astype(np.float32, copy=False)
    days, _, each = hourly.shape
    around = sliding_window_view(hourly.reshape(days, -1), _WINDOW * each, axis=1)[:, ::each]
    width = around.shape[2]
    windows = np.empty((days, 12, width + table["day"].shape[1] + 2), np.float32)
    windows[..., :width] = around
    windows[..., width:-2] = table["day"][:, None]
    windows[..., -2] = table["extraterrestrial_mj_m2"] / 2 - 1
    windows[..., -1] = np.linspace(-1.5, 1.5, 12)
    return windows.reshape(days * 12, -1)


def _movement(value: Floats, highest: Floats, lowest: Floats, usual: float) -> list[Floats]:
    """The change over each hour, and how far the value strayed above and below its two ends."""
    now, before = value[:, _SEEN], value[:, _BEFORE]
    above, below = highest - np.maximum(now, before), np.minimum(now, before) - lowest
    return [np.arcsinh(now - before), 2 * _root(above) - usual, 2 * _root(below) - usual]


def dew_point(temperature: Floats, humidity: Floats) -> Floats:
    """FAO-56's equation 11, inverted."""
    x = np.log(np.maximum(humidity, 1) / 100) + 17.27 * temperature / (temperature + 237.3)
    return 237.3 * x / (17.27 - x)


def _shares(h0: Floats) -> Floats:
    return h0 / h0.sum(axis=1, keepdims=True)


def _root(values: Floats) -> Floats:
    return np.sqrt(np.maximum(values, 0))


def _mean(values: Floats) -> Floats:
    count = np.isfinite(values).sum(axis=1, dtype=np.float32)
    return np.nansum(values, axis=1) / np.where(count > 0, count, np.nan)
