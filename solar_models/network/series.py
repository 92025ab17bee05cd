"""A site's estimates: for the days to fill, and held out for the days that it measured."""

from collections.abc import Collection, Iterator

import numpy as np

from solar_models import shipped, sun
from solar_models.inputs import Index, Table, month_number, rows
from solar_models.network import blend, classical, completion
from solar_models.network.adaptation import FEWEST_DAYS, Adaptation, Estimate, adapt, has_years, unadapted
from solar_models.network.dense import Floats
from solar_models.network.intervals import BRIGHTEST, DARKEST, ESTIMATING, Calibration
from solar_models.network.model import NetworkModel
from solar_models.network.neighbours import Network
from solar_models.network.record import CLOUD, HOURLY_WEATHER, NEIGHBOURS, SATELLITE, SUNSHINE, TEMPERATURE
from solar_models.network.satellite_evidence import early_errors, satellite_evidence
from solar_models.network.site_fits import SiteFits
from solar_models.network.sites import Site
from solar_models.sun import Array

#: The evidence of each method in `ESTIMATING`. A day takes the first method whose evidence it has.
_EVIDENCE = (SUNSHINE, HOURLY_WEATHER, SATELLITE, TEMPERATURE | CLOUD, NEIGHBOURS, 0)
OWN_WEATHER = SUNSHINE | HOURLY_WEATHER | TEMPERATURE | CLOUD
#: Site adaptation weighs the anomalies of this many neighbours, and the weather residuals of this many.
_ANOMALY_NEIGHBOURS, _RESIDUAL_NEIGHBOURS = 20, 4


class Estimator:
    """Estimates at a site of the network's current batch.

    Its tables have a row per day: `day` (the place in the record), `date`, `month`, `extraterrestrial_mj_m2`,
    `method` (the place in `ESTIMATING`), `trained`, `adapted`, `nearest_km`, the fields of `Estimate`, the
    `measured` Kt, and what `Calibration.apply` adds. Neighbours nearer than `beyond_km` are left out. `fits`
    has those of the site's earlier days, and takes those that are made here.
    """

    def __init__(
        self,
        model: NetworkModel,
        network: Network,
        site: Site,
        coefficients: classical.Coefficients | None = None,
        unmeasured: Collection[Site] = (),
        beyond_km: float = 0,
        fits: SiteFits | None = None,
    ) -> None:
        self._fits = fits or SiteFits()
        self._model = _model_at(site, model, network)
        self.record = record = network.record(site)
        self.around = network.surroundings(site, record.dates, unmeasured, beyond_km)
        every = np.arange(len(record))
        self._satellites = satellite_evidence(network, record, self.around, every, unmeasured, beyond_km)
        self._early = early_errors(record)
        self._months, self._day = month_number(record.dates), sun.day_of_year(record.dates)
        self._h0 = record.extraterrestrial_mj_m2(self._day)
        self._measured = record.days["clearness"].astype(float)
        self._sound = np.isfinite(self._measured)
        count = int(self._sound.sum())
        #: Whether the site is adapted to its earlier days, and not to these.
        self.uses_earlier = self._fits.kept("has measured", max(count, FEWEST_DAYS)) is not None
        self._has_measured = bool(self._fits.choose("has measured", count, lambda: count > 0)[0])
        nearest = [other for other, _ in self.around.sites]
        self._earlier_neighbours = self._fits.earlier_neighbours(nearest)
        self._mix = record.mix() + NEIGHBOURS * self.around.present
        self.coefficients = classical.with_regional(site, coefficients or {})
        self._predictions = classical.predictions(record, self.around, self._months, self.coefficients)
        self._inputs = blend.inputs(record, self.around, every)
        self._made: dict[int, tuple[Index, Estimate, Estimate | None]] = {}

    def series(self, hidden: int = 0) -> Table:
        """Every day of the record. A day that the site measured has only a placeholder for an estimate."""
        mixes = np.where(self._sound, -1, self._mix & ~hidden)
        for mix in np.unique(mixes[mixes >= 0]).tolist():
            # Weak evidence that cannot be adapted may be worth less than doing without it.
            fewer = mix & ~(NEIGHBOURS | CLOUD | SATELLITE)
            is_unadapted = self._made_from(mix)[2] is None
            if is_unadapted and self._has_measured and self._made_from(fewer)[2] is not None:
                days = np.flatnonzero(mixes == mix)
                mixes[days[self._table(days, fewer)["error"] < self._table(days, mix)["error"]]] = fewer
        table = self._table(np.arange(len(mixes)), mixes)
        if not self._has_measured and self.around.present.any():
            of_neighbours, near = np.full(len(mixes), np.nan), np.flatnonzero(self.around.present)
            of_neighbours[near] = self._table(near, NEIGHBOURS)["clearness"]
            completion.use_own_level(table, of_neighbours, self._fits)
        return table

    def held_out(self) -> Iterator[tuple[str, Table]]:
        """The measured days by each method, with the `station` held out, and their `year` or `months`."""
        stronger = 0
        for method, evidence in enumerate(_EVIDENCE):
            hidden, stronger = stronger, stronger | evidence
            days = np.flatnonzero(self._sound & (_method(self._mix & ~hidden) == method))
            if not len(days):
                continue
            if self._model.by_station:
                yield "station", self.without(days, hidden, use_site=False)
            elif evidence != HOURLY_WEATHER:
                yield "station", self.without(days, hidden | HOURLY_WEATHER, use_site=False)
            table = self.without(days, hidden)
            if (kept := table["adapted"]).any():
                is_year = self.uses_earlier or has_years(self._months[days[kept]])
                yield "year" if is_year else "months", rows(table, kept)

    def beside_satellites(self) -> Iterator[tuple[str, str, Table]]:
        """The measured days that each product has, as at a place with no station or at a dead one.

        Yields a name, what was held out, and a table: from the product alone, with it, and without it.
        """
        for source, own in self.record.satellites.items():
            if not len(days := np.flatnonzero(np.isfinite(own.residual))):
                continue
            for name, hidden in ((f"with {source}", 0), (f"without {source}", SATELLITE)):
                yield name, "station", (table := self.without(days, OWN_WEATHER | hidden, use_site=False))
                if own.compared_days >= 2 * FEWEST_DAYS:
                    left_out = "year" if has_years(self._months[days]) else "months"
                    yield name, left_out, self.without(days, OWN_WEATHER | hidden)
            alone = dict.fromkeys(("clearness", "low", "high"), own.days["clearness"][days].astype(float))
            yield f"{source} alone", "station", table | alone | {"reach": np.zeros(len(days))}

    def without(self, days: Index, hidden: int, use_site: bool = True) -> Table:
        """These days from all but the `hidden` evidence. A measured day's year is held out."""
        return self._table(days, self._mix[days] & ~hidden, use_site)

    def _table(self, days: Index, mixes: Index | int, use_site: bool = True) -> Table:
        mixes = np.broadcast_to(mixes, days.shape)
        clearness, error, lasting = np.zeros((3, len(days)))
        is_adapted = np.zeros(len(days), bool)
        for mix in np.unique(mixes[mixes >= 0]).tolist():
            made, base, adapted = self._made_from(mix)
            estimate, chosen = adapted if use_site and adapted else base, mixes == mix
            at = np.searchsorted(made, days[chosen])
            clearness[chosen], error[chosen] = estimate.clearness[at], estimate.error[at]
            lasting[chosen], is_adapted[chosen] = estimate.lasting[at], estimate is adapted
        if (is_early := (mixes >= 0) & (mixes & SATELLITE > 0) & (self._early[0, days] > 0)).any():
            ground = self._table(days[is_early], mixes[is_early] & ~SATELLITE, use_site)
            modern = Estimate(clearness[is_early], error[is_early], lasting[is_early])
            early = _trusted_less(modern, ground, *self._early[:, days[is_early]])
            clearness[is_early] = early.clearness
            error[is_early] = early.error
            lasting[is_early] = early.lasting
        table = {
            "day": days,
            "date": self.record.site.first + days,
            "month": self._months[days],
            "extraterrestrial_mj_m2": self._h0[days],
            "method": _method(mixes),
            "trained": (mixes & (HOURLY_WEATHER | SATELLITE) > 0) | (self._model.blend is not None),
            "adapted": is_adapted,
            "nearest_km": self.around.nearest_km[days],
            "clearness": np.clip(clearness, 2 * DARKEST, BRIGHTEST - DARKEST),
            "error": error,
            "lasting": lasting,
            "measured": self._measured[days],
        }
        return self._model.calibration.apply(table)

    def _made_from(self, mix: int) -> tuple[Index, Estimate, Estimate | None]:
        """The days that have this evidence, and their estimate from it alone: as it comes, and adapted."""
        if mix not in self._made:
            days = np.flatnonzero(self._mix & mix == mix)
            predicted = {
                kind: (kt[days], error[days]) for kind, (kt, error) in self._predictions.items() if mix & kind
            }
            parts = list(predicted.values())
            if self._model.blend:
                parts = [predicted[kind] for kind in (SUNSHINE, CLOUD) if kind in predicted]
                parts.insert(0, self._model.blend.estimate(self.record.site, self._inputs[days], mix))
            estimate = classical.combined(parts, len(days))
            if mix & SATELLITE:
                satellite = self._model.satellite or shipped.network_model().satellite
                assert satellite
                estimate = satellite.estimate(self.record, self._satellites, days, estimate, mix)
            base = unadapted(*estimate)
            self._made[mix] = days, base, self._adapted(days, mix, base, predicted)
        return self._made[mix]

    def _adapted(
        self, days: Index, mix: int, base: Estimate, predicted: dict[int, classical.Prediction]
    ) -> Estimate | None:
        """By the earlier fit, or else by one to these days, if enough of them were measured."""
        fits, key, count = self._fits, f"adaptation {mix}", np.count_nonzero(self._sound[days])
        months, measured = self._months[days], self._measured[days]
        if (kept := fits.kept(key, count)) is not None:
            terms = self._terms(days, mix, base.clearness, predicted, kept[0], self._earlier_neighbours)
            return Adaptation.from_array(kept[1:]).apply(base, terms, months, measured)
        if count < FEWEST_DAYS:
            return None
        usual, neighbours = base.clearness[self._sound[days]].mean(), np.arange(len(self.around.sites))
        terms = self._terms(days, mix, base.clearness, predicted, usual, neighbours)
        estimate, adaptation = adapt(base, terms, months, measured)
        fits.note(key, count, np.append(usual, adaptation.as_array()))
        return estimate

    def _terms(
        self,
        days: Index,
        mix: int,
        base: Array,
        predicted: dict[int, classical.Prediction],
        usual: float,
        neighbours: Index,
    ) -> Array:
        """What a site's errors may depend on. The larger a term's scale, the more freely it is fitted."""
        own, season = self.record.days, 2 * np.pi * self._day[days] / 365
        # The blend has already weighed the weather and the neighbours; the classical equations only guess.
        freedom = 1 if self._model.blend else 4
        sky = base - usual
        terms = [freedom * sky, freedom * np.abs(sky), sky * np.sin(season), sky * np.cos(season)]
        terms += [
            (4 if kind in (SUNSHINE, CLOUD) else freedom) * (kt - base) for kind, (kt, _) in predicted.items()
        ]
        if mix & SUNSHINE:
            terms.append(np.sqrt(own["relative_sunshine"][days]))
        if mix & HOURLY_WEATHER:
            terms += [own["weather_skew"][days] / 2, own["weather_roughness"][days] / 2]
        if mix & TEMPERATURE:
            terms.append(freedom / 25 * blend.daily_weather(self._inputs)[days])
        if mix & NEIGHBOURS:
            terms.append(_columns(self.around.departures[days], neighbours[:_ANOMALY_NEIGHBOURS]))
            terms.append(_columns(self.around.weather_residuals[days], neighbours[:_RESIDUAL_NEIGHBOURS]))
            terms.append(self.around.kriged[days] / 25)
        for each in self._satellites if mix & SATELLITE else ():
            seen = [each.own["clearness"][days] - base, (each.own["smooth"] - each.own["clearness"])[days]]
            terms += [2 * np.nan_to_num(x) for x in (*seen, each.own["north"][days], each.own["east"][days])]
        return np.column_stack(terms)


def _columns(table: Floats, places: Index) -> Floats:
    """With zeros for the place -1."""
    return np.hstack([table, np.zeros((len(table), 1), table.dtype)]).take(places, axis=1)


def _model_at(site: Site, model: NetworkModel, network: Network) -> NetworkModel:
    """A home's own model holds only within reach of its training sites."""
    if not model.is_shipped and network.covers(site):
        return model
    if shipped.serves(site):
        return model if model.is_shipped else shipped.network_model()
    return NetworkModel(None, Calibration.normal(), False)


def _trusted_less(modern: Estimate, ground: Table, error: Array, lasting: Array) -> Estimate:
    """The mean of least variance, where the satellite has these errors on top of its modern ones."""
    gain = np.maximum(ground["error"] ** 2 - modern.error**2, 1e-6)
    weight = gain / (gain + modern.error**2)
    share = gain / (gain + (weight * error) ** 2)
    total = np.sqrt(modern.error**2 + (1 - share) * gain)
    mixed = share * modern.lasting + (1 - share) * ground["lasting"]
    return Estimate(
        ground["clearness"] + share * (modern.clearness - ground["clearness"]),
        total,
        np.minimum(np.hypot(mixed, share * weight * lasting), 0.9 * total),
    )


def _method(mixes: Index) -> Index:
    has_evidence = [mixes & evidence > 0 for evidence in _EVIDENCE]
    return np.select(has_evidence, range(len(ESTIMATING)), len(ESTIMATING) - 1)
