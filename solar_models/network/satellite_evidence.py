"""What a satellite says of a site's days, with the errors that it makes at the pyranometers around."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from solar_models import sun
from solar_models.inputs import Index
from solar_models.network.dense import Floats
from solar_models.network.kriging import simple_kriging
from solar_models.network.neighbours import Network, Surroundings
from solar_models.network.record import Record
from solar_models.network.satellite_record import SatelliteRecord, bias_terms
from solar_models.network.sites import Site, year_of
from solar_models.places import distance_km
from solar_models.satellite.products import product_named
from solar_models.sun import Array

#: For `_correlation`: of a day's errors, of their local part, and of the usual errors.
_REGIONAL, _LOCAL, _LASTING = (0.3, 60, 0.3, 250), (0.6, 35, 0.05, 250), (0.2, 80, 0.55, 900)


@dataclass(frozen=True)
class SatelliteEvidence:
    """Of one product, by day. A value is NaN or meaningless on the days that the product lacks."""

    source: str
    #: The columns of `interpolation.COLUMNS` at the site.
    own: dict[str, Array]
    #: The neighbours' usual error under such a sky in that season, and the share of it that is known.
    bias: Array
    bias_known: float
    #: Their error on the day itself, beyond the usual, and the share of it that is known.
    residual: Array
    residual_known: Array
    #: The same from the nearest alone, and as the neighbours' hourly weather shows it.
    near_residual: Array
    weather_residual: Array
    #: The standard deviation of those errors; NaN with no pyranometer around.
    scatter: Array
    #: The day's anomaly at the site less that at the stations which are kriged, as the satellite sees both.
    contrast: Array


def satellite_evidence(
    network: Network,
    record: Record,
    around: Surroundings,
    days: Index,
    unmeasured: Collection[Site] = (),
    beyond_km: float = 0,
) -> list[SatelliteEvidence]:
    """For each product, on these days of the record, which are also those of `around`."""
    if not record.satellites:
        return []
    site = record.site
    near = [network.sites[i] for i in sorted({*network.pyranometers(site), *network.around(site)})]
    km = distance_km(site.latitude, site.longitude, [s.latitude for s in near], [s.longitude for s in near])
    others = [network.held(near[i]) for i in np.argsort(km, kind="stable") if km[i] >= beyond_km]
    lasting = {network.sites[i] for i in network.pyranometers(site)}
    found = []
    for source, own in record.satellites.items():
        seen = [other for other in others if source in other.satellites]
        references = [o for o in seen if o.site not in unmeasured and o.satellites[source].compared_days]
        bias, bias_known, scatter = _bias(record, own, [o for o in references if o.site in lasting], days)
        residuals = _stacked(record, days, references, [o.satellites[source].residual for o in references])
        residual, known = _kriged(site, references, residuals, _REGIONAL)
        of_weather = _stacked(record, days, seen, [o.satellites[source].weather_residual for o in seen])
        local = [_kriged(site, *each, _LOCAL)[0] for each in ((references, residuals), (seen, of_weather))]
        by_site = {other.site: other for other in seen}
        columns = [column for column, (other, _) in enumerate(around.sites) if other in by_site]
        kriged = [by_site[around.sites[column][0]] for column in columns]
        anomalies = _stacked(record, days, kriged, [o.satellites[source].anomaly for o in kriged])
        contrast = np.nansum(around.weights[:, columns] * (own.anomaly[days, None] - anomalies), axis=1)
        values = {name: column[days].astype(float) for name, column in own.days.items()}
        found.append(
            SatelliteEvidence(
                source, values, bias, bias_known, residual, known, local[0], local[1], scatter, contrast
            )
        )
    return found


def early_errors(record: Record) -> Array:
    """By day, the added error of a product's early years, and its lasting part; 0 on the other days."""
    found = np.zeros((2, len(record)))
    for source, own in record.satellites.items():
        product = product_named(source)
        is_early = np.isfinite(own.anomaly) & (year_of(record.dates) < product.modern_from)
        found[:, is_early] = np.array(product.early_errors)[:, None]
    return found


def _bias(
    record: Record, own: SatelliteRecord, references: Sequence[Record], days: Index
) -> tuple[Array, float, Array]:
    """It is of all the neighbours' years, so that the years before any pyranometer get it too."""
    if not references:
        return np.zeros(len(days)), 0.0, np.full(len(days), np.nan)
    theirs = [other.satellites[own.source] for other in references]
    count = np.array([each.compared_days for each in theirs])
    correlation = _correlation(record.site, references, *_LASTING)
    weights = np.linalg.solve(correlation[:-1, :-1] + np.diag(0.25 + 60 / count), correlation[-1, :-1])
    terms = bias_terms(own.days["clearness"][days], sun.day_of_year(record.dates[days]))
    trust = correlation[-1, :-1] ** 3 * count / (count + 100)
    variance = _stacked(record, days, references, [each.variance for each in theirs])
    variance = np.where(np.isnan(variance), [each.variance.mean() for each in theirs], variance)
    scatter = np.sqrt(variance @ trust / trust.sum())
    return terms @ (weights @ [each.bias for each in theirs]), float(weights.sum()), scatter


def _kriged(
    site: Site, others: Sequence[Record], values: Floats, shape: tuple[float, ...]
) -> tuple[Array, Array]:
    weights, explained = simple_kriging(_correlation(site, others, *shape), np.isfinite(values))
    return (weights * np.nan_to_num(values)).sum(axis=1), explained


def _correlation(
    site: Site, others: Sequence[Record], local: float, local_km: float, regional: float, regional_km: float
) -> Array:
    """Of the satellite's errors, between every two sites. `site` is the last."""
    sites = [*(other.site for other in others), site]
    latitude, longitude, altitude = np.array([(s.latitude, s.longitude, s.altitude_m) for s in sites]).T
    km = distance_km(latitude[:, None], longitude[:, None], latitude, longitude)
    km = np.hypot(km, 0.15 * (altitude[:, None] - altitude))
    return local * np.exp(-km / local_km) + regional * np.exp(-km / regional_km)


def _stacked(record: Record, days: Index, others: Sequence[Record], columns: Sequence[Floats]) -> Floats:
    """The others' columns, which are by their own days, on these days of the record."""
    found = np.full((len(others), len(days)), np.nan, np.float32)
    for row, other, column in zip(found, others, columns, strict=True):
        day = days + record.first_day - other.first_day
        inside = (day >= 0) & (day < len(other))
        row[inside] = column[day[inside]]
    return found.T
