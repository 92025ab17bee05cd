"""What `irradia study` prints: one screen, or every table."""

import shutil
import textwrap
from collections.abc import Iterable, Iterator
from dataclasses import replace

from pipelines.cli.printing import printable
from pipelines.modelling.studies.planning import Plan
from pipelines.outputs.paper import data_tables, findings, names, ranking, warnings
from pipelines.outputs.paper.document import Block, Document, Heading, Link, Paragraph, Table, Text
from pipelines.outputs.paper.layout import printed_rows
from pipelines.outputs.paper.results import Results, Selection
from pipelines.outputs.paper.words import Words
from pipelines.outputs.rows import where

#: On one screen: the rows of all the rankings together, and the missing files.
_RANKED_ROWS, _NEEDS = 14, 2
_TEXT_WIDTH = 120


def summary(results: Results, t: Words) -> Iterator[str]:
    """The rankings, their verdicts, and last the warnings, where they stay in view."""
    study, plan = results.study, results.plan
    yield from _heading(names.title(study, t))
    selections = [selection for selection in results.selections if selection.ranking]
    marks = ""
    for station in study.stations:
        for selection in selections:
            if selection.station_id == station.id:
                lines = list(_ranking(results, selection, max(2, _RANKED_ROWS // len(selections)), t))
                marks += "".join(lines[2:])
                yield from ("", *lines, _wrapped(t, ranking.verdict(results, selection, t)))
        for row in where(results.trends, station_id=station.id, component="global"):
            period = t.span(row["start_month"], row["end_month"], by_month=True)
            trend = t.text("screen.trend", period=period, verdict=t.name("verdict", row["verdict"]).lower())
            yield _wrapped(t, (f"{station.id}: ", *trend))
    if "*" in marks or "†" in marks:
        yield t("screen.legend")
    yield ""
    yield from (_wrapped(t, (t.translated(note),)) for note in plan.notes)
    if plan.needs:
        more = f" ({t('screen.more', count=len(plan.needs) - _NEEDS)})" * (len(plan.needs) > _NEEDS)
        needs = " ".join(map(t.translated, plan.needs[:_NEEDS]))
        yield _wrapped(t, (f"{t('screen.missing')}: ", needs, more))
    lead = t("paper.warning")
    yield from (_wrapped(t, (f"{lead} ", *text)) for text in warnings.of_study(results, t))
    for station in study.stations:
        at = f"{station.id}: " * (len(study.stations) > 1)
        yield from (_wrapped(t, (at, *text)) for text in warnings.omissions(results, station, t))
        yield from (_wrapped(t, (f"{lead} {at}", *text)) for text in warnings.of_station(results, station, t))
    pooled = warnings.of_fits(results, where(results.fits, source="pooled"), t)
    yield from (_wrapped(t, (f"{lead} {t('heading.pooled')}: ", *text)) for text in pooled)


def every_table(plan: Plan, results: Results | None, t: Words) -> Iterator[str]:
    """With no results nothing ran, and there are only the original study's numbers."""
    notes = filter(None, (names.notes(plan.study, t), *map(t.translated, plan.notes)))
    blocks: list[Block] = [Paragraph((note,)) for note in notes]
    if results:
        blocks += (Paragraph(text, True) for text in warnings.of_study(results, t))
        blocks += (*data_tables.stations(results, t), *data_tables.kept(results, t))
        blocks += (*data_tables.rejections(results, t), *findings.section(results, t))
    else:
        blocks += findings.published_only(plan.original, t)
    numbers = Document("", blocks).numbers
    yield from _heading(names.title(plan.study, t))
    for block in blocks:
        if isinstance(block, Heading) and block.level > 1:
            yield from ("", *_heading(block.text))
        elif isinstance(block, Paragraph) and not _is_only_a_lead(block):
            lead = f"{t('paper.warning')} " * block.is_warning
            yield from ("", _wrapped(t, (lead, t.plain(block.text, numbers))))
        elif isinstance(block, Table):
            yield from ("", _wrapped(t, (f"{t('paper.table')} {numbers[block.label]}. ", *block.caption)))
            yield from filter(None, (*_aligned(block, t), _wrapped(t, block.note)))
    if plan.needs:
        yield from ("", *_heading(t("screen.missing")), *map(t.translated, plan.needs), t("screen.how"))
    yield ""


def show(lines: Iterable[str]) -> None:
    print(printable("\n".join(lines).replace("\N{NO-BREAK SPACE}", " ")))


def _is_only_a_lead(paragraph: Paragraph) -> bool:
    """A sentence that ends by naming the next table says nothing that its caption does not."""
    return len(paragraph.text) > 1 and isinstance(paragraph.text[-2], Link) and paragraph.text[-1] == "."


def _ranking(results: Results, selection: Selection, most: int, t: Words) -> Iterator[str]:
    """The winner and each model's best candidate come before the rest."""
    points, subject = t(f"points.{selection.scale}", n=selection.ranking[0]["n"]), names.subject(selection, t)
    place = names.station(results, selection.station_id, t)
    yield _wrapped(t, t.text("screen.ranking", subject=f"{place}, {subject}", points=points))
    models = [row["model"] for row in selection.ranking]
    priority = [
        (not row["is_winner"], row["model"] in models[:at]) for at, row in enumerate(selection.ranking)
    ]
    order = sorted(range(len(models)), key=lambda at: priority[at])
    for table in ranking.ranking_table(results, selection, t):
        lines = list(_aligned(replace(table, rows=tuple(table.rows[at] for at in sorted(order[:most]))), t))
        del lines[1]
        if len(order) > most:
            lines[-1] += f"  ({t('screen.more', count=len(order) - most)})"
        yield from lines


def _heading(text: str) -> tuple[str, str]:
    return text, "=" * len(text)


def _wrapped(t: Words, text: Text) -> str:
    # Windows' console fonts have no superscript minus.
    plain = t.plain(text).replace("MJ m⁻² d⁻¹", t("unit.mj_day"))
    width = max(40, min(_TEXT_WIDTH, shutil.get_terminal_size((_TEXT_WIDTH, 0)).columns) - 1)
    return textwrap.fill(plain, width, break_on_hyphens=False, break_long_words=False)


def _aligned(table: Table, t: Words) -> Iterator[str]:
    """A number is never cut short or folded."""
    rows = [[*map(t.plain, table.headings)], *printed_rows(table, t)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    rows.insert(1, ["-" * width for width in widths])
    sides = [">" if table.is_numeric(at) else "<" for at in range(len(widths))]
    for row in rows:
        cells = (f"{text:{side}{width}}" for text, side, width in zip(row, sides, widths, strict=True))
        yield "  ".join(cells).rstrip()
