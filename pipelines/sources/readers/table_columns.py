"""Which columns of a table are read, in which units, and what is said of the others."""

import re
from collections.abc import Sequence

from pipelines.errors import suggestion
from pipelines.sources.parsing import numbers, units, vocabulary
from pipelines.sources.parsing.sheet import NO_ROW, Header, Sheet, split, starts_as_number
from pipelines.sources.parsing.tables import Column
from pipelines.sources.parsing.text import decode, fold
from pipelines.sources.parsing.vocabulary import Meaning
from pipelines.sources.readers.known_columns import stored_name, warn_of_unread
from pipelines.sources.reading import Refusal
from pipelines.sources.sidecar import quoted

#: What a logger's layout calls a column that it works out from the others, or keeps about itself.
NO_MEASUREMENT = Meaning(None, frozenset({"spare"}))
_COUNTS_OR_PLACES = re.compile(
    r"\W*(n[o.]?|id|record|registro|index|indice|linha|line|row|unnamed.*|(cod(igo|e)?|lat(itude)?|"
    r"long?(itude)?|alt(itude)?|elev(ation|acao)?)([\W_].*)?)?\W*"
)
_TAIL_BYTES = 4096


def line_above(sheet: Sheet, header: Header) -> tuple[str, ...]:
    """The cell above each name; blanks if that line is no row of words."""
    above = next((line for line in reversed(sheet.head[: max(header.line - 1, 0)]) if line.strip()), "")
    tops = split(above, header.separator)
    tops = () if len(tops) < 3 or any(map(starts_as_number, tops[:3])) else tops
    return (*tops, *[""] * len(header.names))[: len(header.names)]


def with_line_above(sheet: Sheet, header: Header) -> Header:
    """Joins the line above to names that need it: "Temperatura" above "Máx" and "Mín"."""
    measured = [name for name in header.names if sheet.meaning(name).is_measured]
    tops = line_above(sheet, header)
    if tops[0]:
        return header
    has_repeats = len({*measured}) < len(measured)
    names, merged = list(header.names), ""
    for index, (top, name) in enumerate(zip(tops, header.names, strict=True)):
        # A merged cell has its text in its first column only.
        merged = top or ("" if name in measured else merged)
        # Other words above a name that is clear by itself are a title.
        joined = vocabulary.meaning(f"{merged} {name}")
        is_part = has_repeats or joined.is_measured or "indoor" in joined.tags
        is_time = sheet.meaning(name).variable in ("date", "hour", "day", "month", "year", "doy", "station")
        if name and merged and is_part and not is_time and not sheet.note(name):
            names[index] = f"{merged} {name}"
    return Header(header.line, header.separator, tuple(names))


def with_units(sheet: Sheet, header: Header) -> Header:
    """Joins to the names the lines below them that have no numbers: units, or "Max" and "Min"."""
    line, names = header.line, list(header.names)
    for text in sheet.head[line : line + 2]:
        cells = split(text, header.separator)
        if not any(cells) or len(cells) > len(names) or any(map(starts_as_number, cells)):
            break
        line, above = line + 1, ""
        for index, cell in enumerate(cells):
            # A merged cell has its text in its first column only.
            above = names[index] or above
            is_new = not {*vocabulary.words(cell)} <= {*vocabulary.words(names[index])}
            if is_new and sheet.meaning(above).is_measured and not sheet.note(above):
                names[index] = f"{above} {cell}"
    return Header(line, header.separator, tuple(names))


def columns(sheet: Sheet, header: Header) -> list[Column]:
    """One column for each variable: the sidecar's choice, else the layout's."""
    ranks = {name: rank for rank, name in enumerate(sheet.known)}

    def preference(index: int) -> tuple[bool, int]:
        return sheet.note(header.names[index]) is None, ranks.get(header.names[index], len(ranks))

    found: dict[str, Column] = {}
    for index in sorted(range(len(header.names)), key=preference):
        column = _column(sheet, header, index)
        if column and column.variable not in found:
            found[column.variable] = column
        elif column and preference(index) == preference(first := found[column.variable].index):
            raise _both_hold(header, first, column)
    if not found:
        other = next((at for at, name in enumerate(header.names) if _is_unknown(sheet, name)), 1)
        raise Refusal(
            f"no column is recognised as a measurement. Say what each holds in the sidecar, as in:\n"
            f'[columns]\n{key(header, other)} = {{ variable = "global", unit = "MJ/m2" }}',
            header.line,
        )
    return sorted(found.values(), key=lambda column: column.index)


def key(header: Header, index: int) -> str:
    """How a sidecar names the column: by its number, if its name does not tell it from the others."""
    name = header.names[index]
    is_distinct = header.keys[index] and header.keys.count(header.keys[index]) == 1
    return quoted(name) if is_distinct and not name.endswith(f"(column {index + 1})") else str(index + 1)


def mention_unread(sheet: Sheet, header: Header, read: Sequence[Column]) -> None:
    """Names what the user may think is being read."""
    for name in sheet.sidecar.columns:
        if not name.isdecimal() and "".join(vocabulary.words(name)) not in header.keys:
            hint = suggestion(name, filter(None, header.names)).rstrip(".")
            sheet.warn(f"its sidecar names a column '{name}', which it lacks. {hint}", header.line)
    taken, others, sample = {column.index for column in read}, [], _sample(sheet, header)
    for index, name in enumerate(header.names):
        meaning = sheet.meaning(name)
        is_ignored = sheet.note(name) and meaning.variable is None
        if index in taken or is_ignored or "spare" in meaning.tags:
            continue
        like = vocabulary.resemblance(name).variable
        like = "direct_normal" if like == "direct" else like
        is_wanted = like and not any(column.variable.startswith(like) for column in read)
        cells = [row[index] for row in sample if index < len(row) and row[index]]
        has_numbers = any(numbers.candidates(cell) != (None, None) for cell in cells)
        if like and is_wanted and meaning.variable in (None, "direct") and name not in sheet.known:
            warn_of_unread(sheet, header, name, like, key(header, index))
        elif meaning.is_measured or (
            meaning.variable is None
            and (has_numbers or (like and not cells))
            and not (_COUNTS_OR_PLACES.fullmatch(fold(name)) and (name or index == 0))
        ):
            others.append(f"'{name}'" if name else f"column {index + 1}")
    if others:
        sheet.warn(
            f"not read: {', '.join(others)}. Under [columns] in the sidecar, give a column's variable to "
            'read it, or "ignore" to leave it out',
            header.line,
        )


def _sample(sheet: Sheet, header: Header) -> list[tuple[str, ...]]:
    """The first rows and the last, since a sensor may have been added or removed."""
    start = max(sheet.offset(header.line), len(sheet.data) - _TAIL_BYTES)
    lines = [*sheet.head[header.line :], *decode(sheet.data[start:]).split("\n")[1:]]
    rows = (split(line, header.separator) for line in lines if not NO_ROW.match(line))
    return [row for row in rows if len(row) >= header.named]


def _is_unknown(sheet: Sheet, name: str) -> bool:
    return not sheet.meaning(name).variable and not _COUNTS_OR_PLACES.fullmatch(fold(name))


def _column(sheet: Sheet, header: Header, index: int) -> Column | None:
    name = header.names[index]
    meaning = sheet.meaning(name)
    variable = meaning.variable if meaning.is_measured else None
    # In English, insolation is radiation; some Portuguese tables follow that.
    if variable == "sunshine_h" and units.names_radiation_unit(meaning.tags):
        variable = "global"
    if variable == "direct" and sheet.note(name):
        raise Refusal(
            f'column \'{name}\' can be read only if it is "direct_normal"; else set it to "ignore".'
        )
    if meaning.variable is None and (note := sheet.note(name)) and note.variable != "ignore":
        raise Refusal(
            f'its sidecar does not say what column {index + 1} holds. Add a variable, such as "global".'
        )
    if variable is None or variable == "direct":
        return None
    unit = units.unit_of(variable, meaning.tags)
    if unit is None:
        is_radiation = variable in vocabulary.RADIATION
        choices = f"one of {units.RADIATION_CHOICES}" if is_radiation else 'its unit, or "ignore"'
        raise Refusal(
            f"the unit of column '{name}' cannot be told. In the sidecar, give {choices}:\n"
            f'[columns]\n{key(header, index)} = {{ unit = "..." }}',
            header.line,
        )
    return Column(index, stored_name(variable), unit)


def _both_hold(header: Header, first: int, second: Column) -> Refusal:
    return Refusal(
        f"columns '{header.names[first]}' and '{header.names[second.index]}' both hold {second.variable}. "
        f'Leave one out, in the sidecar:\n[columns]\n{key(header, second.index)} = "ignore"',
        header.line,
    )
