"""Tells which stations' figures and tables are still those of the last report.

A page holds its sections between two comments, the first with a fingerprint of what they were made from.
The rest of the page, which is quick to make, is always written anew: health, dates and borrowed coefficients.
"""

from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path

from pipelines import release, sql
from pipelines.database import Database
from pipelines.engine.run import fingerprint
from pipelines.outputs.report.pages import Edition
from pipelines.outputs.report.reading import related_facts
from pipelines.outputs.rows import Row
from pipelines.settings import Settings
from pipelines.warehouse import schema

_START, _END = "<!-- sections {} -->", "<!-- end of sections -->"


def without_health(db: Database, network: Mapping[str, Row]) -> dict[str, Row]:
    """The facts that the sections may use. Health changes with the clock."""
    own = db.connection.table("stations").columns
    of_health = set(db.connection.table("station_health").columns) - set(own)
    return {
        code: {name: row[name] for name in row if name not in of_health} | {"has_health": bool(row["status"])}
        for code, row in network.items()
    }


def fingerprints(
    db: Database, edition: Edition, settings: Settings, facts: Mapping[str, Row]
) -> dict[str, str]:
    """By station, of all that its sections are made from. There are none where nothing may be reused."""
    # A study's pages are few, and a file of an earlier release lacks some of what is compared.
    if edition.study or edition.figure_formats or not {"stage_parts", "weather_periods"} <= schema.tables(db):
        return {}
    shared = edition.t.lang, settings, edition.satellites
    texts = sorted(x for x in Path(__file__).parents[1].rglob("*") if x.suffix in (".html", ".toml"))
    common = fingerprint(shared, release.source_hash(), [path.read_bytes() for path in texts])
    rows, related = dict(db.rows(sql.step("report_fingerprints"))), defaultdict(list)
    for code, other in db.rows(sql.step("report_related")):
        related[code].append((related_facts(facts, [other]), other in edition.linked))
    return {code: fingerprint(common, facts[code], rows.get(code), related[code]) for code in facts}


def marked(sections: str, made_from: str) -> str:
    return _START.format(made_from) + sections + _END


def kept_sections(page: Path, made_from: str) -> str | None:
    """Those of an earlier page, as `marked` gave them, if they were made from the same."""
    try:
        text = page.read_text(encoding="utf-8")
    except (OSError, UnicodeError):
        return None
    sections, end, _ = text.partition(_START.format(made_from))[2].partition(_END)
    return marked(sections, made_from) if end else None
