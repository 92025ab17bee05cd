"""Keeps users' text in a CSV file from being run by the spreadsheet that opens it."""

import re

#: A spreadsheet takes a cell that starts so for a formula; after an apostrophe it is text.
FORMULA_START = r"^(\s*[=+\-@]|[\t\r])"


def as_text(cell: str) -> str:
    return f"'{cell}" if re.match(FORMULA_START, cell) else cell
