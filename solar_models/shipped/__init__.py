"""The models that ship with Irradia. `python -m benchmarks.shipping` makes their files.

They were fitted to the measurements of INMET (Instituto Nacional de Meteorologia) and of INPE's SONDA
network, with NASA's POWER and INPE's GL as inputs.
"""

from collections.abc import Sequence
from functools import cache
from importlib.resources import files

from solar_models.network.hourly_weather import HourlyModel
from solar_models.network.model import NetworkModel
from solar_models.network.neighbourhood import REACH_KM
from solar_models.network.serial import from_json
from solar_models.network.sites import Site


@cache
def hourly_model() -> HourlyModel:
    return from_json(files(__name__).joinpath("hourly_model.json").read_bytes(), HourlyModel)


@cache
def network_model() -> NetworkModel:
    return from_json(files(__name__).joinpath("network_model.json").read_bytes(), NetworkModel)


def serves(site: Site) -> bool:
    """Whether the site is real, and within reach of one of their training sites."""
    return not site.is_simulated and bool(hourly_model().folds.distances(site).min() <= REACH_KM)


def unseen_share(sites: Sequence[Site]) -> float:
    """The share of these sites' sound days that lie in station-years outside their training data."""
    seen = hourly_model().folds.years
    new = sum(
        days
        for site in sites
        for year, days in site.sound_days.items()
        if site.is_simulated or not any(year in seen.get(name, ()) for name in site.stations)
    )
    return new / max(sum(sum(site.sound_days.values()) for site in sites), 1)
