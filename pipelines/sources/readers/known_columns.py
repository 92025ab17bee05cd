"""The columns of layouts whose names are fixed, and warnings about the columns that are not read."""

from collections.abc import Collection, Mapping, Sequence

from pipelines.sources.parsing import units, vocabulary
from pipelines.sources.parsing.sheet import Header, Sheet, plain_name
from pipelines.sources.parsing.tables import Column
from pipelines.sources.parsing.vocabulary import Meaning
from pipelines.sources.reading import Refusal
from pipelines.sources.sidecar import quoted
from pipelines.variables import AT, Grain

#: By a column's key: its variable as a sidecar names it, or "ignore"; then a space and its unit, if any.
Names = Mapping[str, str]


def explain(sheet: Sheet, header: Header, names: Names) -> None:
    """Tells the sheet what the layout's columns mean. A sidecar may still say otherwise."""
    for name in map(plain_name, header.names):
        if told := names.get("".join(vocabulary.words(name))):
            variable, _, unit = told.partition(" ")
            tags = (vocabulary.tags_of(unit) or frozenset()) | (vocabulary.resemblance(name).tags & {"mean"})
            sheet.known[name] = Meaning(None if variable == "ignore" else variable, tags)


def daily_columns(sheet: Sheet, header: Header) -> list[Column]:
    """The first column of each variable that is kept for a day."""
    found: dict[str, Column] = {}
    for index, name in enumerate(header.names):
        meaning = sheet.meaning(name)
        if meaning.variable and (variable := stored_name(meaning.variable)) in AT["day"]:
            if unit := units.unit_of(meaning.variable, meaning.tags):
                found.setdefault(variable, Column(index, variable, unit))
            elif sheet.note(name) or name in sheet.known:
                raise Refusal(
                    f"the unit of column '{name}' does not suit {meaning.variable}. Give it in the sidecar:\n"
                    f'[columns]\n{quoted(name)} = {{ unit = "..." }}',
                    header.line,
                )
    return list(found.values())


def stored_name(variable: str) -> str:
    return f"{variable}_mj_m2" if variable in vocabulary.RADIATION else variable


def mention_unread(
    sheet: Sheet, header: Header, read: Sequence[Column], grains: Collection[Grain], expected: Collection[int]
) -> None:
    """Names each column that looks like a variable of these grains, except the `expected` ones."""
    passed = {*expected, *(column.index for column in read)}
    for index, name in enumerate(header.names):
        if index in passed or not name or name in sheet.known or sheet.note(name):
            continue
        like = sheet.meaning(name).variable or vocabulary.resemblance(name).variable
        like = "direct_normal" if like == "direct" else like
        if like and any(stored_name(like) in AT[grain] for grain in grains):
            warn_of_unread(sheet, header, name, like, quoted(name))


def warn_of_unread(sheet: Sheet, header: Header, name: str, variable: str, key: str) -> None:
    """`key` is how a sidecar names the column."""
    sheet.warn(
        f"column '{name}' was not read. If it holds {variable}, say so under [columns] in the sidecar: "
        f'{key} = "{variable}"; else set it to "ignore"',
        header.line,
    )
