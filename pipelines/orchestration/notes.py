"""Small JSON files in a home's state. Losing one only repeats a message or a drawing."""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any
from uuid import uuid4


def read_note(path: Path) -> Any:
    """None if the file is absent or damaged."""
    with suppress(OSError, ValueError):
        return json.loads(path.read_bytes())


def write_note(path: Path, value: object) -> None:
    if read_note(path) != value:
        path.parent.mkdir(parents=True, exist_ok=True)
        draft = path.with_name(f"{uuid4().hex}.part")
        draft.write_text(json.dumps(value))
        draft.replace(path)
