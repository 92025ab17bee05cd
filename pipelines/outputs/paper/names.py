"""What a study's stations, models, fits and periods are called in one language."""

from collections.abc import Iterable

from pipelines.modelling.studies.definition import Study
from pipelines.outputs.labels import one_line, providers
from pipelines.outputs.paper.results import Results, Selection
from pipelines.outputs.paper.words import Words
from pipelines.outputs.rows import Row

_PARTICLES = ("DE", "DA", "DO", "DAS", "DOS", "E")


def title(study: Study, t: Words) -> str:
    return (t.lang == "pt" and study.title_pt) or study.title


def notes(study: Study, t: Words) -> str:
    return ((t.lang == "pt" and study.notes_pt) or study.notes).strip()


def model(study: Study, name: str, t: Words) -> str:
    own = study.catalogue[name].title
    return own if name in study.formulas else t.name("model", name, own)


def fit(row: Row, t: Words) -> str:
    """Where its coefficients come from, such as "by season"."""
    if row["model"] in ("climatology", "best_series", "random_forest"):
        return ""
    if row["source"] == "local":
        return t(f"fit.{row['grouping']}")
    how = t(f"fit.{row['source']}") + (f" ({row['place']})" if row.get("place") else "")
    return how if row["grouping"] == "all" else f"{how}, {t('fit.' + row['grouping'])}"


def candidate(study: Study, row: Row, t: Words) -> str:
    how = fit(row, t)
    return model(study, row["model"], t) + (f" ({how})" if how else "")


def period(study: Study, row: Row, t: Words) -> str:
    if row["period"] == "all":
        return t("paper.year")
    if row["grouping"] == "month" and row["period"].isdecimal():
        return t.month(int(row["period"])).capitalize()
    return season(study, row["period"], t)


def season(study: Study, name: str, t: Words) -> str:
    return one_line(name) if study.seasons else t.name("season", name)


def station(results: Results, code: str, t: Words) -> str:
    row = results.stations[code]
    own = next((station.name for station in results.study.stations if station.id == code), "")
    about = f"{code}, {t('page.simulated')}" if row["is_simulated"] else code
    return one_line(f"{own or place_name(row['name'] or code)} ({about})")


def place_name(name: str) -> str:
    """INMET writes names in capitals."""
    if not name.isupper() or len(name) < 4:
        return name
    return " ".join(word.lower() if word in _PARTICLES else word.title() for word in name.split())


def subject(selection: Selection, t: Words) -> str:
    return t(f"subject.{selection.component}_{selection.scale}")


def credit(rows: Iterable[Row]) -> list[str]:
    return providers(row["network"] for row in rows if not row["is_simulated"])
