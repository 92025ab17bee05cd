"""Weighs a satellite against the estimate from the ground. One small network serves every product."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from solar_models import sun
from solar_models.inputs import Index, Table
from solar_models.network import blend
from solar_models.network.blend import Blend
from solar_models.network.classical import Prediction
from solar_models.network.dense import Dense, Floats, Schedule, columns, train
from solar_models.network.neighbours import Network
from solar_models.network.record import HOURLY_WEATHER, NEIGHBOURS, TEMPERATURE, Record
from solar_models.network.satellite_evidence import SatelliteEvidence, satellite_evidence
from solar_models.network.sites import FOLDS, Folds, Site, training_sites, year_of
from solar_models.sun import Array

SCHEDULE = Schedule(hidden=(32, 16), batch=512, rate=4e-3, decay=0.5, passes=10, rows=2_500_000)
#: A site gives this many training days at most, so that no long record outweighs the rest.
_SITE_DAYS = 1400
#: The standard error of a satellite's Kt where no pyranometer shows it.
_USUAL_ERROR = 0.065
_SPREAD = 0.05
#: Where the inputs that name the product, and the position, stand in a row.
_PRODUCTS, _PRODUCT, _POSITION = ("POWER", "GL"), slice(0, 2), slice(2, 4)


@dataclass(frozen=True)
class SatelliteBlend:
    """A fit per fold of stations."""

    folds: Folds
    fits: list[Dense]

    def estimate(
        self, record: Record, evidence: Sequence[SatelliteEvidence], days: Index, ground: Prediction, mix: int
    ) -> Prediction:
        """Kt and its standard error, on days that some product has. Several are weighed by their errors."""
        fit, values, errors = self.fits[self.folds.of_site(record.site)], [], []
        for each in evidence:
            rows, start, error = _inputs(record, each, days, days, ground, mix)
            outputs = fit(rows).astype(float)
            values.append(start + _SPREAD * outputs[:, 0])
            errors.append(np.where(np.isnan(start), np.inf, error * _scale(outputs)))
        weights = np.array(errors) ** -4.0
        return (weights * np.nan_to_num(values)).sum(axis=0) / weights.sum(axis=0), np.min(errors, axis=0)


def train_satellite_blend(network: Network, ground: Blend, folds: Folds, seed: int) -> SatelliteBlend | None:
    """Fit once per fold, with the fold's radiation left out of the targets and of every neighbour."""
    sites, random = training_sites(network.sites), np.random.default_rng(seed)
    left_out = [{site for site in sites if folds.of_site(site) == fold} for fold in range(FOLDS)]
    samples: list[list[Table]] = [[] for _ in range(FOLDS)]
    for batch in network.batches(sites):
        for site in batch:
            for fold in (fold for fold in range(FOLDS) if site not in left_out[fold]):
                samples[fold] += _training_rows(network, site, ground, fold, left_out[fold], random)
    return SatelliteBlend(folds, [_fit(each, random) for each in samples]) if all(samples) else None


def _inputs(
    record: Record, evidence: SatelliteEvidence, at: Index, days: Index, ground: Prediction, mix: int
) -> tuple[Floats, Array, Array]:
    """Rows for the network, and the mean of least variance that it corrects, with that mean's error.

    `at` are the places of the record's `days` in the evidence.
    """
    (base, error), own, shown = ground, {x: v[at] for x, v in evidence.own.items()}, bool(mix & NEIGHBOURS)
    kt, bias, residual = own["clearness"], evidence.bias[at], shown * evidence.residual[at]
    scatter = np.nan_to_num(evidence.scatter[at], nan=_USUAL_ERROR)
    variance = (scatter**2 + _USUAL_ERROR**2) / 2 + 0.02 * own["unexplained"]
    weight = error**2 / (error**2 + variance)
    surprise = kt + bias + residual - base
    h0 = record.extraterrestrial_mj_m2(sun.day_of_year(record.dates[days]))
    same = [*(evidence.source == name for name in _PRODUCTS), *record.site.position[:2], shown]
    same += [bool(mix & HOURLY_WEATHER), 2 * evidence.bias_known]
    rows = columns(
        np.tile(same, (len(days), 1)),
        *((kt - 0.55) / 0.15, (base - 0.55) / 0.15, surprise / 0.08, weight * surprise / 0.04),
        *(
            bias / 0.03,
            residual / 0.02,
            4 * shown * evidence.residual_known[at],
            shown * evidence.contrast[at] / 0.07,
        ),
        *(
            (own["smooth"] - kt) / 0.03,
            own["north"] / 0.04,
            own["east"] / 0.04,
            4 * np.sqrt(own["unexplained"]),
        ),
        *(shown * evidence.near_residual[at] / 0.02, shown * evidence.weather_residual[at] / 0.02),
        *(2 * np.log(error / 0.07), 50 * (scatter - _USUAL_ERROR), (h0 - 34) / 6),
    )
    return rows, base + weight * surprise, np.sqrt(weight * variance)


def _training_rows(
    network: Network, site: Site, ground: Blend, fold: int, unmeasured: set[Site], random: np.random.Generator
) -> Iterator[Table]:
    """With neighbours as they are, with only far ones, and with none; each with the site's weather or not."""
    record = network.record(site)
    for source, satellite in record.satellites.items():
        known = np.flatnonzero(np.isfinite(satellite.residual))
        if not satellite.compared_days:
            continue
        known = random.permutation(known)[:_SITE_DAYS]
        parts = np.split(known, [len(known) // 2, 3 * len(known) // 4])
        for days, beyond_km in zip(map(np.sort, parts), (0, random.uniform(80, 400), np.inf), strict=True):
            around = network.surroundings(site, record.dates[days], unmeasured, beyond_km)
            only = replace(record, satellites={source: satellite})
            [evidence] = satellite_evidence(network, only, around, days, unmeasured, beyond_km)
            years = year_of(record.dates[days]) + 10_000 * network.sites.index(site)
            inputs, own = blend.inputs(record, around, days), record.mix()[days]
            hidden = random.choice(
                [HOURLY_WEATHER | TEMPERATURE, HOURLY_WEATHER, 0], len(days), p=[0.55, 0.15, 0.3]
            )
            has_neighbours = around.present & (random.random(len(days)) < 0.9)
            mixes = (own & (HOURLY_WEATHER | TEMPERATURE) & ~hidden) + NEIGHBOURS * has_neighbours
            for mix in np.unique(mixes).tolist():
                at = np.flatnonzero(mixes == mix)
                base = ground.estimate(site, inputs[at], mix, fold)
                rows, start, error = _inputs(record, evidence, at, days[at], base, mix)
                target = (record.days["clearness"][days[at]] - start) / _SPREAD
                yield {"inputs": rows, "target": target, "error": error / _SPREAD, "year": years[at]}


def _fit(samples: Sequence[Table], random: np.random.Generator) -> Dense:
    x, target, error, years = (np.concatenate([s[k] for s in samples]) for k in samples[0])
    # As for the blend, a sensor's offset for a year is no climate. A product's own is, so it stays.
    station_year = np.unique(years, return_inverse=True)[1]
    kind = np.c_[np.ones(len(x)), x[:, : _POSITION.stop]]
    residual = target - kind @ np.linalg.lstsq(kind, target)[0]
    aim = (
        target - 0.4 * (np.bincount(station_year, residual) / (np.bincount(station_year) + 20))[station_year]
    )

    def batch(chosen: Index) -> tuple[Floats, Callable[[Floats], Array]]:
        def gradient(outputs: Floats) -> Array:
            miss = outputs[:, 0] - target[chosen]
            surprise = np.minimum((miss / (error[chosen] * _scale(outputs))) ** 2, 16)
            return np.column_stack([np.clip(outputs[:, 0] - aim[chosen], -3, 3), 0.3 * (1 - surprise)])

        rows = x[chosen]
        # Some rows lose their product's name, so that the fit serves one that it never saw.
        rows[random.random(len(rows)) < 0.15, _PRODUCT] = 0
        rows[:, _POSITION] += 0.6 * random.standard_normal((len(rows), 2), np.float32)
        return rows, gradient

    return train(batch, np.arange(len(x)), (x.shape[1], 2), SCHEDULE, random)


def _scale(outputs: Floats | Array) -> Array:
    return np.exp(np.clip(outputs[:, 1], -1, 1))
