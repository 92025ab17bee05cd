"""The results section: for each station its warnings, verdicts, tables and figures."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from pipelines.modelling.studies.definition import Study, StudyStation
from pipelines.outputs.paper import names, ranking, series_tables, warnings
from pipelines.outputs.paper.document import Block, Figure, Heading, Link, Paragraph, Table, Text, joined
from pipelines.outputs.paper.fit_tables import FitTables
from pipelines.outputs.paper.results import Results
from pipelines.outputs.paper.words import Words
from pipelines.outputs.rows import where

if TYPE_CHECKING:
    from pipelines.outputs.paper.figures import Figures


def section(results: Results, t: Words, figures: "type[Figures] | None" = None) -> Iterator[Block]:
    """The terminal gives no `figures`, and so does not import matplotlib."""
    yield Heading(t("heading.results"))
    for station in results.study.stations:
        yield Heading(names.station(results, station.id, t), 2)
        yield from _station(results, station, t, figures(results, station.id, t) if figures else None)
    fits, scores = where(results.fits, source="pooled"), where(results.metrics, source="pooled")
    if any(row["values"] for row in fits):
        yield Heading(t("heading.pooled"), 2)
        yield from (Paragraph(text, True) for text in warnings.of_fits(results, fits, t))
        published = [figures for figures in results.study.published if figures.pooled]
        for scale in results.study.scales:
            tables = FitTables(results.plan.original, t, t("paper.pooled"), scale, fits, scores, published)
            yield from _introduced("coefficients", scale, tables.coefficients(), t)
            yield from _scores(tables, t)


def published_only(study: Study, t: Words) -> Iterator[Table]:
    """What there is to show of a study that could not run."""
    for scale in study.scales:
        tables = FitTables(study, t, t("paper.original"), scale, [], [], study.published)
        yield from (*tables.coefficients(), *tables.scores_of("calibration"), *tables.scores_of("validation"))


def _station(results: Results, station: StudyStation, t: Words, figures: "Figures | None") -> Iterator[Block]:
    study, code, place = results.study, station.id, names.station(results, station.id, t)
    yield from (Paragraph(text, True) for text in warnings.of_station(results, station, t))
    if omitted := joined(warnings.omissions(results, station, t)):
        yield Paragraph(omitted)
    fits = where(results.fits, station_id=code)
    scores = [row for row in where(results.metrics, station_id=code) if row["source"] != "pooled"]
    local = [row for row in study.published if not row.pooled]
    published = [row for row in local if row.station == code] or local
    # Textbook values say nothing of a station where they were not used.
    used = {row["model"] for row in scores}
    used |= {row["method"] for row in where(results.trends, station_id=code)}
    fits = [row for row in fits if row["source"] != "textbook" or row["model"] in used]
    drawn = set()
    for scale in study.scales if used else ():
        tables = FitTables(results.plan.original, t, place, scale, fits, scores, published)
        varying = figures.coefficients(scale) if figures else ()
        yield from _introduced("coefficients", scale, [*tables.coefficients(), *varying], t)
        yield from _scores(tables, t)
        for selection in results.selections:
            if (selection.station_id, selection.scale) != (code, scale):
                continue
            ranked = ranking.ranking_table(results, selection, t)
            subject = names.subject(selection, t)
            lead = t.text("results.ranking", subject=subject, items=_mention(ranked, t)) if ranked else ""
            if text := joined([lead, ranking.verdict(results, selection, t)]):
                yield Paragraph(text)
            yield from (*ranked, *ranking.comparisons_table(results, selection, t))
            if figures:
                yearly = [] if selection.component in drawn else [*figures.through_the_year(selection)]
                drawn |= {selection.component} if yearly else set()
                yield from _introduced("figures", scale, [*figures.scatter(selection), *yearly], t)
    yield from _introduced("shares", "", series_tables.components(results, code, t), t)
    if tested := series_tables.trends(results, code, t):
        curves = [*figures.mann_kendall()] if figures else []
        lead = t.text("results.trends", items=_mention([*tested, *curves], t))
        yield Paragraph(joined([lead, *_trends(results, code, t), t.text("results.trend_of_input")]))
        yield from tested
        yield from curves


def _scores(tables: FitTables, t: Words) -> Iterator[Block]:
    """Calibration scores flatter a model, so they are printed only where something calls for them."""
    held_out = [*tables.scores_of("validation"), *tables.scores_of("validation", by_period=True)]
    is_validated = bool(where(tables.scores, sample="validation"))
    is_compared = any(row["calibration"].keys() & {*tables.study.metrics} for row in tables.published)
    fitted = [
        *tables.scores_of("calibration", False, is_validated and not is_compared),
        *tables.scores_of("calibration", True, is_validated),
    ]
    yield from _introduced("scores", tables.scale, [*held_out, *fitted, *tables.observations()], t)


def _introduced(kind: str, scale: str, items: Iterable[Table | Figure], t: Words) -> Iterator[Block]:
    """A journal wants the text to name each table and figure."""
    items = list(items)
    if printed := [item for item in items if not (isinstance(item, Table) and item.is_supplement)]:
        yield Paragraph(t.text(f"results.{kind}", items=_mention(printed, t), scale=t.name("scale", scale)))
    yield from items


def _mention(items: Iterable[Table | Figure], t: Words) -> Text:
    return t.listed(
        t.text(f"results.{type(item).__name__.lower()}", number=Link(item.label)) for item in items
    )


def _trends(results: Results, code: str, t: Words) -> Iterator[Text]:
    for row in where(results.trends, station_id=code, component="global"):
        if row["p_value"] is not None:
            yield t.text(
                f"results.{row['verdict'].replace(' ', '_')}",
                period=t.span(row["start_month"], row["end_month"], by_month=True),
                slope=t.number(row["slope_per_decade_mj_m2"], 3),
                low=t.number(row["slope_low_mj_m2"], 3),
                high=t.number(row["slope_high_mj_m2"], 3),
            )
