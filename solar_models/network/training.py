"""Trains a home's network model, keeps what wins on held-out days, and calibrates its intervals."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from solar_models import shipped
from solar_models.inputs import Table
from solar_models.network.blend import train_blend
from solar_models.network.intervals import DISTANCE_EDGES_KM, Calibration
from solar_models.network.model import NetworkModel
from solar_models.network.neighbours import Network
from solar_models.network.satellite_blend import train_satellite_blend
from solar_models.network.series import Estimator
from solar_models.network.sites import FEWEST_SITES, Folds, Site, training_sites

#: The intervals are calibrated on sites with about this many sound days in all, and on remote ones.
_CALIBRATION_DAYS = 400_000
#: Fewer sound days than this cannot show that another model is better than the one that ships.
_FEWEST_DAYS = 365
#: A network with less than this share of days that are new to the shipped model is not worth training on.
LEAST_UNSEEN_SHARE = 0.1


def train_network(network: Network, folds: Folds, seed: int, by_station: bool | None = None) -> NetworkModel:
    """`by_station` is whether the hourly model in use left whole stations out; else as `folds` do."""
    sites = training_sites(network.sites)
    by_station = folds.by == "station" if by_station is None else by_station
    model = classical = NetworkModel(None, Calibration.normal(), by_station)
    if any(map(shipped.serves, sites)) or not sites:
        model = replace(shipped.network_model(), by_station=by_station)
    if folds.by == "station" and shipped.unseen_share(sites) < LEAST_UNSEEN_SHARE:
        return model
    rivals = [classical] if model is not classical and _sound_days(sites) >= _FEWEST_DAYS else []
    if folds.by == "station":
        rivals.append(replace(classical, blend=train_blend(network, folds, seed)))
    model = _best([model, *rivals], network, sites)
    if folds.by == "station" and model.blend and network.has_satellites:
        seen = [site for batch in network.batches(sites) for site in batch if _has_satellite(network, site)]
        if len(seen) >= FEWEST_SITES:
            own = replace(model, satellite=train_satellite_blend(network, model.blend, folds, seed))
            model = _best([model, own], network, seen)
    stride = _sound_days(sites) / _CALIBRATION_DAYS
    drawn = set(np.arange(0, len(sites), max(stride, 1)).astype(int).tolist())
    chosen = [site for i, site in enumerate(sites) if i in drawn or is_remote(network, site)]
    prior = (
        shipped.network_model().calibration
        if model.blend and not any(s.is_simulated for s in sites)
        else None
    )
    return replace(model, calibration=Calibration.fit(held_out(model, network, chosen), prior))


def held_out(
    model: NetworkModel, network: Network, sites: Sequence[Site], beyond_km: float = 0
) -> Iterator[Table]:
    """With no neighbour nearer than `beyond_km`."""
    for batch in network.batches(sites):
        for site in batch:
            yield from (table for _, table in Estimator(model, network, site, beyond_km=beyond_km).held_out())


def is_remote(network: Network, site: Site) -> bool:
    """Whether one faulty sensor can leave it far from any. Such sites are few, and real gaps there many."""
    return bool(np.count_nonzero(network.distances(site) <= DISTANCE_EDGES_KM[-1]) <= 3)


def _best(models: Sequence[NetworkModel], network: Network, sites: Sequence[Site]) -> NetworkModel:
    def squared_error(model: NetworkModel) -> float:
        tables = held_out(model, network, sites[:: len(sites) // 20 + 1])
        return sum(float(np.sum((table["clearness"] - table["measured"]) ** 2)) for table in tables)

    return min(models, key=squared_error) if len(models) > 1 else models[0]


def _sound_days(sites: Sequence[Site]) -> int:
    return sum(sum(site.sound_days.values()) for site in sites)


def _has_satellite(network: Network, site: Site) -> bool:
    return any(each.compared_days for each in network.record(site).satellites.values())
