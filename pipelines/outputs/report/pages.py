"""Puts figures and tables into the HTML pages."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import partial
from pathlib import Path

from pipelines.home import Home
from pipelines.modelling.method import NIGHTLY
from pipelines.outputs.labels import file_stem
from pipelines.outputs.pages import label, render
from pipelines.outputs.report import map_layers, maps, model_figures, record_figures
from pipelines.outputs.report.analysis import Analysis, reference_of
from pipelines.outputs.report.drawing import Plotter, credits_of
from pipelines.outputs.report.reading import StationReport, related_facts
from pipelines.outputs.report.shapes import SYMBOLS
from pipelines.outputs.rows import Row, where
from pipelines.outputs.saving import replacing
from pipelines.outputs.words import Words
from pipelines.quality.rules import RULES
from solar_models import MODELS
from solar_models.formula import Equation
from solar_models.notation import as_text

#: The tables whose rows a station's page lists.
_LISTED = ("normals", "methods", "years", "periods", "weather", "rejections", "pairs", "trends")
_BORROWED = re.compile(
    "<!-- borrowed(?P<no_fit>,.*?)? -->(?P<borrowed>.*?)<!-- end of borrowed -->", re.DOTALL
)


@dataclass(frozen=True)
class Edition:
    """What all the pages of one report share."""

    folder: Path
    t: Words
    published: date
    #: The stations that have a page.
    linked: frozenset[str]
    #: The study's `study`, `title` and `has_data_changed`; None for the nightly fits.
    study: Row | None
    figure_formats: Sequence[str]
    #: The providers of the home's satellite data.
    satellites: Sequence[str]

    def page_of(self, code: str) -> Path:
        return self.folder / "stations" / f"{file_stem(code)}.html"

    def plotter(self, stem: str, title: str) -> Plotter:
        return Plotter(self.t, stem, title, self.folder / "figures", self.figure_formats)


def published_on(home: Home) -> date:
    return date.fromtimestamp(home.published.stat().st_mtime)


def write_network(edition: Edition, stations: Sequence[Row]) -> Path:
    t, layers = edition.t, map_layers.layers(stations)
    counts = Counter(map(map_layers.status_of, stations))
    options = [(code, f"{t.name('status', code)} ({count})") for code, count in counts.most_common()]
    if suspect := sum(bool(row["open_periods"]) for row in stations):
        options.append(("suspect", f"{t('network.suspect')} ({suspect})"))
    health = maps.by_health(edition.plotter("network", t("network.health_map")), layers)
    irradiation = maps.by_irradiation(edition.plotter("network", t("network.irradiation_map")), layers)
    return write_page(
        edition,
        edition.folder / "index.html",
        "network.html",
        stations,
        stations=stations,
        map=map_layers.for_page(layers),
        marks=map_layers.STATUS_MARKS,
        symbols=SYMBOLS,
        counts=counts,
        options=options,
        pictures=(health, irradiation),
        off_map=[row["station_id"] for row in stations if not map_layers.is_on_map(row)],
    )


def write_station(
    edition: Edition, network: Mapping[str, Row], code: str, sections: str, chosen: list[Row]
) -> None:
    """Borrowed coefficients change with other stations' data, so they are put into `sections` each time."""
    facts = network[code]
    if place := _BORROWED.search(sections):
        related = related_facts(network, (fit["reference_station_id"] for fit in chosen))
        values = {"chosen": chosen, "related": related, "has_no_fit": bool(place["no_fit"])}
        borrowed = _render(edition, "borrowed.html", [facts], **values)
        sections = sections[: place.start("borrowed")] + borrowed + sections[place.end("borrowed") :]
    write_page(edition, edition.page_of(code), "station.html", [facts], s=facts, sections=sections)


def station_sections(edition: Edition, station: StationReport) -> str:
    """The figures and tables of a station's page."""
    facts, tables = station.facts, station.tables
    code = facts["station_id"]
    title = f"{code} · {label(facts)}" + (f" · {edition.study['study']}" if edition.study else "")
    plotter = edition.plotter(file_stem(code), title)
    pictures = {
        "normals": record_figures.normals(plotter, station),
        "years": record_figures.years(plotter, station),
        "availability": record_figures.availability(plotter, station),
        "clearness": record_figures.clearness(plotter, station),
        "components": record_figures.components(plotter, station, edition.study is not None),
        "trends": record_figures.mann_kendall(plotter, station),
    }
    models = [_models(plotter, station, analysis) for analysis in station.analyses]
    return _render(
        edition,
        "sections.html",
        [facts],
        s=facts,
        related=station.related,
        dependants=station.dependants,
        pictures=pictures,
        models=models,
        rules={rule.name: rule for rule in RULES},
        **{name: tables[name].rows(named=True) for name in _LISTED},
    )


def _models(plotter: Plotter, station: StationReport, analysis: Analysis) -> Row:
    fits = partial(model_figures.fits, plotter, station, analysis)
    fitted = [fit for fit in analysis.fits if fit["coefficient_values"]]
    components = dict.fromkeys(row["component"] for row in analysis.ranking)
    rankings = [_best_groupings(where(analysis.ranking, component=name)) for name in components]
    for winner in where(analysis.ranking, is_winner=True):
        own = where(fitted, model=winner["model"], source=winner["source"], grouping=winner["grouping"])
        winner["fits"] = sorted(own, key=model_figures.period_order)
    # The nightly fits have 17 sets of coefficients a model; a study has those that its author asked for.
    listed = [
        fit
        for fit in fitted
        if fit["source"] != "textbook" and (fit["grouping"] == "all" or fit["study"] != NIGHTLY)
    ]
    return {
        "scale": analysis.scale,
        "reference": reference_of(analysis.fits),
        "rankings": rankings,
        "pictures": [
            fits("sunshine"),
            model_figures.comparison(plotter, station, analysis),
            model_figures.coefficients(plotter, station, analysis),
            *(fits(family) for family in ("temperature", "cloud", "diffuse")),
        ],
        "families": set(analysis.points),
        "equations": {name: model.equation for name, model in analysis.models.items()},
        "fits": [row for name in analysis.models for row in where(listed, model=name)],
    }


def _best_groupings(ranking: list[Row]) -> list[Row]:
    """Each model once for each source, at its best grouping; and the winner."""
    best = {(row["model"], row["source"]): row for row in reversed(ranking)}
    return [row for row in ranking if row["is_winner"] or row is best[row["model"], row["source"]]]


def _equation(model: str, own: Mapping[str, Equation | None]) -> str:
    equation = own.get(model) or (MODELS[model].equation if model in MODELS else None)
    return as_text(equation) if equation else ""


def _coefficients(fit: Row) -> list[tuple[str, float]]:
    """A row of `chosen_fits` has only those named a to d."""
    if "coefficient_names" in fit:
        return list(zip(fit["coefficient_names"], fit["coefficient_values"], strict=True))
    return [(name, fit[name]) for name in "abcd" if fit[name] is not None]


def _render(edition: Edition, template: str, sources: Sequence[Row], **values: object) -> str:
    values |= {"edition": edition, "t": edition.t, "n": edition.t.number}
    values |= {"equation_of": _equation, "coefficients_of": _coefficients, "status_of": map_layers.status_of}
    credited = dict.fromkeys([*credits_of(sources), *edition.satellites])
    return render(
        template, providers=credited, simulated=sum(row["is_simulated"] for row in sources), **values
    )


def write_page(edition: Edition, path: Path, template: str, sources: Sequence[Row], **values: object) -> Path:
    page = _render(edition, template, sources, **values)
    with replacing(path) as draft:
        draft.write_text(page, encoding="utf-8")
    return path
