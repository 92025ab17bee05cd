"""The report: static HTML pages, each whole in one file, for the network and its stations."""

import json
import re
from collections.abc import Callable, Mapping, Sequence
from datetime import date
from pathlib import Path

from pipelines import sql
from pipelines.database import Database
from pipelines.errors import UsageError, suggestion
from pipelines.home import Home
from pipelines.modelling.method import NIGHTLY
from pipelines.modelling.studies.definition import RECIPES, load_study
from pipelines.outputs.finding import known_codes
from pipelines.outputs.labels import file_stem, satellite_providers
from pipelines.outputs.report import pages, reuse
from pipelines.outputs.report.analysis import Analyst
from pipelines.outputs.report.reading import chosen_fits, read_stations
from pipelines.outputs.rows import Row
from pipelines.outputs.words import LANGUAGES, Words
from pipelines.settings import Settings, load_settings
from pipelines.warehouse.publishing import open_published


def write_report(
    home: Home,
    stations: Sequence[str] = (),
    study: str | None = None,
    lang: str = "en",
    *,
    as_of: date | None = None,
    folder: Path | None = None,
    figure_formats: Sequence[str] = (),
    progress: Callable[[int, int], None] = lambda *_: None,
) -> Path:
    """Write the network's page and these stations' (by default all); returns the page to open."""
    if lang not in LANGUAGES:
        raise UsageError(f"There is no language {lang!r}. {suggestion(lang, LANGUAGES)}")
    name = study or NIGHTLY
    with open_published(home) as db:
        if as_of:
            db.execute("set variable as_of = ?", [as_of])
        about, members = _study(db, name, lang)
        rows = db.frame(sql.step("report_stations"), {"study": name}).rows(named=True)
        network = {row["station_id"]: row for row in rows}
        listed = [code for code in network if not about or code in members]
        codes = sorted(known_codes(db, stations)) or listed
        if others := [code for code in codes if code not in listed]:
            raise UsageError(f"The study {name!r} did not run at {others[0]}, only at: {', '.join(listed)}.")
        stem = name if re.fullmatch(r"[a-z0-9_-]{1,40}", name) else file_stem(name)
        place = folder or home.reports / (f"study-{stem}-{lang}" if about else lang)
        # A page from an earlier run keeps its link, so one station can be redrawn alone.
        kept = {code for code in listed if (place / "stations" / f"{file_stem(code)}.html").exists()}
        linked, published = frozenset({*codes, *kept}), pages.published_on(home)
        satellites = satellite_providers(db)
        edition = pages.Edition(place, Words(lang), published, linked, about, figure_formats, satellites)
        index = pages.write_network(edition, [network[code] for code in listed])
        _write_stations(db, edition, load_settings(home), network, codes, progress)
    if not folder:
        for forgotten in set((place / "stations").glob("*.html")) - set(map(edition.page_of, listed)):
            forgotten.unlink()
    return edition.page_of(codes[0]) if stations and len(codes) == 1 else index


def _write_stations(
    db: Database,
    edition: pages.Edition,
    settings: Settings,
    network: Mapping[str, Row],
    codes: Sequence[str],
    progress: Callable[[int, int], None],
) -> None:
    """Only those whose results changed are drawn again."""
    facts, chosen, changed = reuse.without_health(db, network), chosen_fits(db), []
    made_from = reuse.fingerprints(db, edition, settings, facts)
    for code in codes:
        if code in made_from and (sections := reuse.kept_sections(edition.page_of(code), made_from[code])):
            pages.write_station(edition, network, code, sections, chosen[code])
        else:
            changed.append(code)
    study = edition.study["study"] if edition.study else NIGHTLY
    found = read_stations(db, facts, changed, Analyst(db, settings, study), study)
    for done, (code, station) in enumerate(zip(changed, found, strict=True), 1):
        sections = reuse.marked(pages.station_sections(edition, station), made_from.get(code, ""))
        pages.write_station(edition, network, code, sections, chosen[code])
        progress(done, len(changed))


def _study(db: Database, name: str, lang: str) -> tuple[Row | None, set[str]]:
    """What the pages say of a stored study, and the stations that it fitted."""
    if name == NIGHTLY:
        return None, set()
    stored = db.frame(
        "select study, title, any_value(definition) as definition, "
        "bool_or(has_data_changed) as has_data_changed from studies group by all"
    )
    if name not in stored["study"]:
        hint = suggestion(name, stored["study"]) if stored.height else "It has none."
        raise UsageError(f"This home has no study {name!r}. {hint} 'irradia study' runs and stores one.")
    members = db.rows("select distinct station_id from fits where study = ?", [name])
    about = stored.filter(study=name).row(0, named=True)
    if lang == "pt":
        about["title"] = _portuguese_title(about)
    return about, {code for (code,) in members}


def _portuguese_title(study: Row) -> str:
    """An earlier release stored recipes without one, so it then comes from the recipe."""
    recipes = (load_study(name) for name in RECIPES)
    of_recipe = (recipe.title_pt for recipe in recipes if recipe.title == study["title"])
    return json.loads(study["definition"]).get("title_pt") or next(of_recipe, study["title"])
