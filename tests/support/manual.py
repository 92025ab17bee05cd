"""The manual's pages, and the code that they show."""

import re
from pathlib import Path

DOCS = Path(__file__).parents[2] / "docs"


def blocks(language, pages):
    """The text of each fenced block in that language."""
    pattern = re.compile(rf"```{language}\n(.*?)```", re.DOTALL)
    return [block for page in pages for block in pattern.findall(page.read_text(encoding="utf-8"))]
