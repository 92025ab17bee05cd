"""The stage that writes what the quality rules rejected, as pages that open offline."""

import json
import shutil
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from pipelines import release, sql
from pipelines.database import Database
from pipelines.engine.run import Run, fingerprint
from pipelines.engine.stage import Outcome
from pipelines.errors import IrradiaError
from pipelines.outputs.rows import Row
from pipelines.outputs.saving import replacing
from pipelines.outputs.words import LANGUAGES, Words
from pipelines.quality.rules import RULES, Rule

#: A spell is a run of days with a rejection. A page lists about this many, and at least a few a station.
_SPELLS, _FEWEST = 3000, 10
#: Release 0.1.0 kept Great Expectations' Data Docs in these folders.
_OF_DATA_DOCS = ("expectations", "validations", "static", "results")
_FLAGS_BY_STATION = """
    select station_id, hash(name, state, is_simulated, sum(hash(flags)))
    from internal.flags join internal.stations using (station_id)
    group by station_id, name, state, is_simulated
"""


def write_results(run: Run) -> Outcome:
    """It runs on every refresh, so that pages which were deleted come back."""
    folder = run.home.reports / "quality"
    pages = [folder / f"{name}.html" for name in ("index", *(rule.name for rule in RULES))]
    made_from = sorted(run.fingerprints("monthly").items()), run.db.rows("from stations order by all")
    version = fingerprint(run.recipe, release.source_hash())

    def state() -> str:
        return fingerprint(made_from, version, [*map(_size, pages)])

    if run.db.note("quality_results") != state():
        try:
            _update(run, folder, version)
        except IrradiaError as error:
            # Pages are no reason to hold back the night's data.
            return Outcome(notes=[f"The quality results are out of date: {error}"])
        run.db.set_note("quality_results", state())
    return Outcome(figures={"folder": str(folder)})


def _update(run: Run, folder: Path, version: str) -> None:
    """Read only the stations whose flags changed, and write only the pages that show them."""
    # Most nights do not get this far.
    from pipelines.outputs.pages import render

    cache = run.home.state / "quality_results.json"
    before: dict[str, Any] = {"stations": {}, "pages": {}}
    with suppress(OSError, ValueError, LookupError):
        before = json.loads(cache.read_bytes())[version]
    stations, by_rule = _by_station(run.db, before["stations"]), defaultdict(list)
    for row in sorted((row for _, rows in stations.values() for row in rows), key=_most_first):
        by_rule[row["rule"]].append(row)

    settings, pages = run.settings.quality.model_dump(), {}
    shared = {"languages": [Words(lang) for lang in LANGUAGES], "disabled": settings["disabled"]}
    for rule in RULES:
        path, rows = folder / f"{rule.name}.html", by_rule[rule.name]
        shown = fingerprint(rows)
        if before["pages"].get(rule.name) != [shown, _size(path)]:
            tests = list(_tests(rule, settings))
            _save(path, render("quality_rule.html", rule=rule, stations=rows, tests=tests, **shared))
        pages[rule.name] = [shown, _size(path)]
    _save(folder / "index.html", render("quality_index.html", rules=RULES, stations=by_rule, **shared))
    _save(cache, json.dumps({version: {"stations": stations, "pages": pages}}))
    for name in _OF_DATA_DOCS:
        shutil.rmtree(folder / name, ignore_errors=True)


def _by_station(db: Database, before: dict[str, tuple[str, list[Row]]]) -> dict[str, tuple[str, list[Row]]]:
    """A fingerprint of each station's flags, and its rows of rejected_spells.sql."""
    most = max(_SPELLS // max(db.value("select count(*) from stations"), 1), _FEWEST)
    wanted = {code: f"{flags} {most}" for code, flags in db.rows(_FLAGS_BY_STATION)}
    found = {code: before[code] for code in wanted if code in before and before[code][0] == wanted[code]}
    if changed := sorted(wanted.keys() - found.keys()):
        found |= {code: (wanted[code], []) for code in changed}
        for row in db.records(sql.step("rejected_spells"), {"most": most, "changed": changed}):
            found[row["station_id"]][1].append(row | {"first": str(row["first"]), "last": str(row["last"])})
    return found


def _most_first(row: Row) -> tuple[int, str]:
    return -row["n"], row["station_id"]


def _size(path: Path) -> int | None:
    return path.stat().st_size if path.is_file() else None


def _save(path: Path, text: str) -> None:
    with replacing(path) as draft:
        draft.write_text(text, encoding="utf-8")


def _tests(rule: Rule, settings: dict[str, object]) -> Iterator[tuple[str, str]]:
    """What each expectation requires, and the variables that go if it fails."""
    for test in rule.tests:
        low = "" if test.low is None else f"{test.low} ≤ "
        high = "" if test.high is None else f" {'<' if test.is_strict else '≤'} {test.high}"
        yield (low + test.evidence + high).format_map(settings), ", ".join(test.rejects)
