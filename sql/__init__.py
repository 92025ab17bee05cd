"""Irradia's SQL, one named object per file.

- `kept/`: tables that cannot be recomputed. A change to one needs a file in `migrations/`.
- `tables/`: derived tables. One whose file changes is dropped and filled again.
- `views/`: those outside the `internal` schema are published, and their opening comment describes them.
- `steps/`: statements that the pipeline runs.
- `glossary/`: the unit and meaning of each published column.
"""

from functools import cache
from pathlib import Path

ROOT = Path(__file__).parent


@cache
def step(name: str) -> str:
    """The text of `steps/<name>.sql`."""
    return (ROOT / "steps" / f"{name}.sql").read_text(encoding="utf-8")


def files(folder: str) -> dict[str, str]:
    """The text of each SQL file in a folder, by name."""
    return {path.stem: path.read_text(encoding="utf-8") for path in sorted((ROOT / folder).glob("*.sql"))}
