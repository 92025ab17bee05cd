"""Keeps users' text in a CSV or XLSX file from being run by the spreadsheet that opens it."""

import re
from typing import Any

#: A spreadsheet takes a cell that starts so for a formula; after an apostrophe it is text.
FORMULA_START = r"^(\s*[=+\-@]|[\t\r])"


def as_text(cell: str) -> str:
    return f"'{cell}" if re.match(FORMULA_START, cell) else cell


def write_text(sheet: Any, line: int, place: int, text: str, style: Any = None) -> int:
    """XlsxWriter's handler for `str`. Its own would make a formula or a link of some."""
    if text.startswith("<r>"):
        # XlsxWriter would take it for its own markup, and leave it unescaped.
        return sheet.write_rich_string(line, place, text[0], text[1], text[2:])
    return sheet.write_string(line, place, text, style)
