"""What a study stored and what it read, from the published views."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from operator import itemgetter

import polars as pl

from pipelines import sql
from pipelines.database import Database
from pipelines.modelling.studies.definition import SplitBy, Study, StudyStation
from pipelines.modelling.studies.planning import Plan
from pipelines.outputs.rows import Row, where
from pipelines.settings import Settings
from solar_models.catalogue import Model
from solar_models.inputs import measurements_behind
from solar_models.splits import SEASONS

CANDIDATE = ("model", "source", "grouping")
candidate = itemgetter(*CANDIDATE)
_fit = itemgetter("station_id", "scale", "period", *CANDIDATE)
_SOURCES = ("local", "fixed", "pooled", "published", "textbook")


def in_order(study: Study, rows: Iterable[Row]) -> list[Row]:
    """Fits or scores, as a table lists them."""
    models, periods = list(study.catalogue), ["all", *(study.seasons or SEASONS)]

    def order(row: Row) -> tuple[object, ...]:
        model, grouping = models.index(row["model"]), ("all", "season", "month").index(row["grouping"])
        place = row.get("station_id") or row.get("place") or ""
        return (
            model,
            grouping,
            _rank(row["source"], _SOURCES),
            place,
            _rank(row["period"], periods),
            row["period"],
        )

    return sorted(rows, key=order)


def _rank(name: str, known: Sequence[str]) -> int:
    """An unknown name comes last."""
    return known.index(name) if name in known else len(known)


@dataclass(frozen=True)
class Selection:
    """The candidates for one station, component and scale."""

    station_id: str
    component: str
    scale: str
    #: By rank; empty where too little was held out.
    ranking: list[Row]
    comparisons: list[Row]
    estimates: pl.DataFrame

    @property
    def label(self) -> str:
        return f"{self.station_id} {self.component} {self.scale}"

    @property
    def winner(self) -> Row | None:
        return next(iter(where(self.ranking, is_winner=True)), None)

    @cached_property
    def shared(self) -> pl.DataFrame:
        """The estimates on the days that every ranked candidate has."""
        if not self.ranking:
            return self.estimates
        ranked = self.estimates.join(pl.DataFrame(self.ranking).select(CANDIDATE), CANDIDATE, "semi")
        return ranked.filter(pl.len().over("date") == len(self.ranking))

    @property
    def months(self) -> int:
        return self.shared["date"].dt.month_start().n_unique()

    def comparison(self, one: Row, other: Row) -> Row | None:
        pair = {candidate(one), candidate(other)}
        second = itemgetter(*(f"other_{key}" for key in CANDIDATE))
        return next((row for row in self.comparisons if {candidate(row), second(row)} == pair), None)


class Results:
    """Each part is read when it is first needed, so the database must stay open."""

    def __init__(self, db: Database, plan: Plan, settings: Settings) -> None:
        self.db, self.plan, self.study, self.settings = db, plan, plan.study, settings
        own = self.study.model_dump(include={"exclude_suspect", "min_days", "min_months"}, exclude_none=True)
        self.fitting = settings.fits.model_copy(update=own)
        self.catalogue, self.seasons = self.study.catalogue, self.study.seasons or SEASONS

    def _stored(self, view: str) -> pl.DataFrame:
        return self.db.frame(f"from {view} where study = ?", [self.study.name])

    @cached_property
    def fits(self) -> list[Row]:
        """Each with `values`: its coefficients' rows, by name."""
        rows = self._stored("fits").rows(named=True)
        fits: dict[object, Row] = {_fit(row): row | {"values": {}} for row in rows}
        for row in self._stored("coefficients").rows(named=True):
            fits[_fit(row)]["values"][row["name"]] = row
        return in_order(self.study, fits.values())

    @cached_property
    def metrics(self) -> list[Row]:
        return in_order(self.study, self._stored("metrics").rows(named=True))

    @cached_property
    def estimates(self) -> pl.DataFrame:
        return self._stored("study_estimates").filter(pl.col("source") != "pooled").sort("date")

    @cached_property
    def selections(self) -> list[Selection]:
        order = "rank", ~pl.col("is_winner"), *CANDIDATE
        ranking = self._stored("model_ranking").sort(order).rows(named=True)
        comparisons, found = self._stored("model_comparisons").rows(named=True), []
        for station in self.study.stations:
            for component in ("global", "diffuse"):
                models = [name for name, m in self.catalogue.items() if m.target == f"{component}_mj_m2"]
                of_component = self.estimates.filter(pl.col("model").is_in(models))
                for scale in self.study.scales:
                    key = {"station_id": station.id, "component": component, "scale": scale}
                    own = of_component.filter(station_id=station.id, scale=scale)
                    if own.height:
                        ranked, compared = where(ranking, **key), where(comparisons, **key)
                        found.append(Selection(station.id, component, scale, ranked, compared, own))
        return found

    @cached_property
    def trends(self) -> list[Row]:
        order = ("station_id", pl.col("component") != "global", "component", "start_month")
        return self._stored("trends").sort(order).rows(named=True)

    @cached_property
    def curves(self) -> pl.DataFrame:
        return self._stored("trend_curves").sort("month")

    @cached_property
    def models(self) -> list[Model]:
        """Those that gave any result."""
        used = {row["model"] for row in self.metrics} | {row["method"] for row in self.trends}
        used |= {row["model"] for row in self.fits if row["values"] and row["source"] != "textbook"}
        return [model for name, model in self.catalogue.items() if name in used]

    def reference(self, station: StudyStation) -> str | None:
        """The station whose pyranometer it was fitted to."""
        rows = where((*self.fits, *self.metrics), station_id=station.id)
        return next((row["reference_station_id"] for row in rows if row["reference_station_id"]), None)

    def splits(self, station: StudyStation) -> set[str]:
        scores = where(self.metrics, station_id=station.id)
        return {row["split"] for row in scores if row["model"] != "best_series"}

    def split_asked(self, station: StudyStation) -> SplitBy:
        return station.split or self.study.split or SplitBy()

    @cached_property
    def stations(self) -> dict[str, Row]:
        """Every station that was read, each after the first that used it."""
        rows = {row["station_id"]: row for row in self.db.frame("from stations").rows(named=True)}
        used = (code for s in self.study.stations for code in (s.id, self.reference(s), s.temperature))
        return {code: rows[code] for code in used if code and code in rows}

    @property
    def simulated(self) -> list[str]:
        return [code for code, row in self.stations.items() if row["is_simulated"]]

    @cached_property
    def sensor_periods(self) -> list[Row]:
        """Those with any value that the quality rules kept."""
        query = """
            select periods.* from sensor_periods as periods
            semi join daily on daily.station_id = periods.station_id
                and date between start_date and end_date and global_mj_m2 is not null
            where list_contains(?, periods.station_id) and kind <> 'moved'
            order by start_date"""
        return self.db.frame(query, [[*self.stations]]).rows(named=True)

    @cached_property
    def kept(self) -> pl.DataFrame:
        """For each station and variable that a model read."""
        wanted: dict[tuple[str, str], tuple[date, date]] = {}
        for station in self.study.stations:
            ran = {row["model"] for row in where(self.metrics, station_id=station.id)}
            ran |= {row["method"] for row in where(self.trends, station_id=station.id)}
            names = {name for m in self.models if m.name in ran for name in (m.target, m.base, *m.inputs)}
            sources = dict.fromkeys(("diffuse_mj_m2", "sunshine_h", "cloud_tenths"), station.id)
            sources["global_mj_m2"] = self.reference(station) or ""
            for variable in measurements_behind(names):
                if code := sources.get(variable, station.temperature or station.id):
                    first, last = wanted.get((code, variable), (date.max, date.min))
                    span = min(first, station.start or date.min), max(last, station.end or date.max)
                    wanted[code, variable] = span
        columns = {"station_id": pl.String, "variable": pl.String, "start_date": pl.Date, "end_date": pl.Date}
        frame = pl.DataFrame([(*key, *span) for key, span in wanted.items()], columns, orient="row")
        return self.db.frame(sql.step("study_kept"), wanted=frame)

    @cached_property
    def rejections(self) -> list[Row]:
        return self.db.frame(sql.step("study_rejections"), kept=self.kept).rows(named=True)

    @cached_property
    def corrected(self) -> list[str]:
        """The stations whose radiation the user corrected."""
        query = "select distinct station_id from corrected_values semi join kept using (station_id)"
        return sorted(self.db.frame(query, kept=self.kept)["station_id"])

    @cached_property
    def components(self) -> list[Row]:
        values = {"study": self.study.name, "exclude_suspect": self.fitting.exclude_suspect}
        return self.db.frame(sql.step("study_components"), values, kept=self.kept).rows(named=True)
