"""Writes the data dictionary from the database's comments: python -m pipelines.outputs.dictionary FILE."""

import re
import sys
from pathlib import Path

import duckdb

from pipelines.database import Database
from pipelines.warehouse import schema

_HEAD = """# Data dictionary

Every published view and column, from the comments that the database itself holds. Do not edit this page:
change the view's opening comment or `sql/glossary/`, then run

```sh
python -m pipelines.outputs.dictionary docs/data-dictionary.md
```

The schema `internal` is no part of this promise, and may change in any release.
"""


def dictionary(db: Database) -> str:
    """As Markdown."""
    views = db.rows(
        "select view_name, comment from duckdb_views() where schema_name = 'main' and not internal order by 1"
    )
    lines = [_HEAD, " · ".join(f"[{view}](#{view})" for view, _ in views)]
    for view, description in views:
        lines += [
            "",
            f"## {view}",
            "",
            description,
            "",
            "| column | type | unit | meaning |",
            "|---|---|---|---|",
        ]
        for name, kind, comment in db.rows(
            "select column_name, lower(data_type), replace(comment, '|', '\\|') from duckdb_columns() "
            "where schema_name = 'main' and table_name = ? order by column_index",
            [view],
        ):
            meaning, unit = re.findall(r"^(.*?)(?: \[([^\[]*)\])?$", comment)[0]
            lines.append(f"| `{name}` | {kind} | {unit} | {meaning} |")
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    empty = Database(duckdb.connect())
    schema.prepare(empty)
    Path(sys.argv[1]).write_text(dictionary(empty), encoding="utf-8")
