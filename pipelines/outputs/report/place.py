"""The page of a place that has no station."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from pipelines import sql
from pipelines.best.estimating import Answer, Atlas
from pipelines.home import Home
from pipelines.modelling.method import NIGHTLY
from pipelines.outputs.export.selection import Selection
from pipelines.outputs.export.writing import require_weather
from pipelines.outputs.place_views import CODE, open_place_views
from pipelines.outputs.report import pages, record_figures
from pipelines.outputs.report.analysis import Analyst
from pipelines.outputs.report.reading import StationReport, read_stations
from pipelines.outputs.words import Words
from pipelines.places.table import Place
from pipelines.settings import load_settings
from pipelines.sources.parsing.text import fold
from pipelines.warehouse.publishing import open_published


def write_place_report(
    home: Home,
    place: Place,
    lang: str = "en",
    *,
    folder: Path | None = None,
    figure_formats: Sequence[str] = (),
) -> Path:
    """Write the page of a place's solar resource, from all the days for which there is evidence."""
    settings = load_settings(home)
    with open_published(home) as db:
        require_weather(db)
        [answer] = Atlas(db).answers([place], None, None)
        # The page shows no rain, and says itself if it is simulated.
        answer = replace(answer, warnings=[x for x in answer.warnings if "SIMULATED" not in x])
        credited = Selection(db, "best_daily").providers
    with open_place_views(settings.outputs) as views:
        views.hold([answer])
        views.add_planes()
        facts = views.db.frame(sql.step("report_stations"), {"study": NIGHTLY}).row(0, named=True)
        network = {CODE: facts | {"providers": credited}}
        [found] = read_stations(views.db, network, [CODE], Analyst(views.db, settings, NIGHTLY), NIGHTLY)
    folder = folder or home.reports / lang
    edition = pages.Edition(
        folder, Words(lang), pages.published_on(home), frozenset(), None, figure_formats, ()
    )
    return _write(edition, found, answer)


def _write(edition: pages.Edition, place: StationReport, answer: Answer) -> Path:
    facts, stem = place.facts, _stem(place.facts["name"])
    plotter = edition.plotter(stem, facts["name"])
    pictures = {
        "normals": record_figures.normals(plotter, place),
        "years": record_figures.years(plotter, place),
        "components": record_figures.components(plotter, place, of_study=False),
    }
    tables = {name: place.tables[name].rows(named=True) for name in ("normals", "methods", "years")}
    values = {"s": facts, "answer": answer, "pictures": pictures, **tables}
    return pages.write_page(
        edition, edition.folder / "places" / f"{stem}.html", "place.html", [facts], **values
    )


def _stem(name: str) -> str:
    """Of a town's words, or a position's signed numbers."""
    words = re.findall(r"[a-z0-9.]+|(?<!\w)-\d[\d.]*", fold(name))
    return "place_" + ("_".join(words)[:60].strip(".") or "place")
