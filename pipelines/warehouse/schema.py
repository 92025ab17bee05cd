"""Brings a warehouse's tables and views to this release."""

import re
from collections.abc import Mapping
from graphlib import TopologicalSorter

import duckdb

import sql
from pipelines.database import Database, quoted
from pipelines.errors import IrradiaError
from pipelines.release import code_fingerprint
from pipelines.run import fingerprint
from pipelines.warehouse.glossary import column_comment, view_comment

#: The version of the kept tables and the stored readings. `sql/migrations/<N>_*.sql` leads from N - 1 to N.
VERSION = 1

_DEFINITIONS = ("sql/kept/*.sql", "sql/tables/*.sql", "sql/views/*.sql", "sql/glossary/*.toml")


def note(db: Database, key: str) -> str | None:
    """A fact that the warehouse keeps about itself."""
    return db.value("select value from internal.notes where key = ?", [key])


def set_note(db: Database, key: str, value: str) -> None:
    db.execute("insert or replace into internal.notes values (?, ?)", [key, value])


def refuse_newer(db: Database, place: str) -> int:
    """The warehouse's schema version, unless a newer release wrote it."""
    version = int(note(db, "schema_version") or VERSION)
    if version > VERSION:
        raise IrradiaError(
            f"{place} was written by a newer release of Irradia (schema version {version}; this one knows "
            f"up to {VERSION}). Upgrade Irradia to use it. Nothing was changed."
        )
    return version


def prepare(db: Database, place: str = "The warehouse") -> None:
    """Create or migrate the schema, all at once or not at all."""
    existing = {name for (name,) in db.rows("select table_name from duckdb_tables() where not internal")}
    version = refuse_newer(db, place) if "notes" in existing else VERSION
    definitions = code_fingerprint(_DEFINITIONS)
    if "notes" in existing and version == VERSION and note(db, "definitions") == definitions:
        return
    with db.transaction():
        db.execute("create schema if not exists internal")
        for schema, view in db.rows("select schema_name, view_name from duckdb_views() where not internal"):
            db.execute(f"drop view {quoted(schema)}.{quoted(view)}")
        _migrate(db, version)
        _create_tables(db)
        _create_views(db, sql.files("views"))
        set_note(db, "schema_version", str(VERSION))
        set_note(db, "definitions", definitions)


def _migrate(db: Database, version: int) -> None:
    steps = {int(name.partition("_")[0]): text for name, text in sql.files("migrations").items()}
    for target in range(version + 1, VERSION + 1):
        db.execute(steps[target])


def _create_tables(db: Database) -> None:
    existing = {name for (name,) in db.rows("select table_name from duckdb_tables() where not internal")}
    kept, derived = sql.files("kept"), sql.files("tables")
    for name in kept.keys() - existing:
        db.execute(kept[name])
    for name, definition in derived.items():
        # The stage that fills a table lists this file as its code, so it fills the new table again.
        if note(db, f"table:{name}") != fingerprint(definition) or name not in existing:
            db.execute(f"drop table if exists internal.{quoted(name)}")
            db.execute(definition)
            set_note(db, f"table:{name}", fingerprint(definition))
    for name in existing - kept.keys() - derived.keys():
        if note(db, f"table:{name}"):
            db.execute(f"drop table internal.{quoted(name)}")


def _create_views(db: Database, views: Mapping[str, str]) -> None:
    created = {name: re.findall(r"create view ([\w.]+)", text)[0] for name, text in views.items()}
    files = {view: name for name, view in created.items()}
    needs = {
        name: sorted({files[word] for word in re.findall(r"(?:from|join)\s+([\w.]+)", code) if word in files})
        for name, code in ((name, re.sub(r"--.*", "", text)) for name, text in views.items())
    }
    for name in TopologicalSorter(
        {name: [n for n in needs[name] if n != name] for name in views}
    ).static_order():
        db.execute(views[name])
    columns = db.rows("select table_name, column_name from duckdb_columns() where schema_name = 'main'")
    comments = [
        (f"view {quoted(view)}", view_comment(views[name])) for view, name in files.items() if "." not in view
    ] + [
        (f"column {quoted(view)}.{quoted(column)}", column_comment(view, column))
        for view, column in columns
        if view in files
    ]
    # COMMENT takes no parameters.
    db.execute(";".join(f"comment on {what} is {duckdb.ConstantExpression(text)}" for what, text in comments))
