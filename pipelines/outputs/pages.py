"""HTML from the templates. Each page is whole in one file, and users' text in it stays text."""

import re
from functools import cache
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from pipelines.outputs.labels import file_stem, one_line
from pipelines.places.states import STATES
from pipelines.sources.parsing.text import fold


def render(template: str, **values: object) -> str:
    return _templates().get_template(template).render(values)


def label(station: dict[str, Any]) -> str:
    name = one_line(station["name"] or station["station_id"])
    return f"{name} ({station['state']})" if station["state"] else name


def _words(text: str) -> str:
    """As the page's search splits what is typed."""
    return " ".join(re.findall(r"[^\W_]+", fold(text)))


@cache
def _templates() -> Environment:
    templates = Environment(
        loader=FileSystemLoader(Path(__file__).parent / "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        lstrip_blocks=True,
    )
    templates.filters |= {"stem": file_stem, "words": _words, "label": label}
    templates.globals["states"] = {uf: state.name for uf, state in STATES.items()}
    return templates
