"""The tables of a station's monthly series: the shares of diffuse and direct, and the trends."""

from pipelines.outputs.paper import names
from pipelines.outputs.paper.document import Symbol, Table, joined
from pipelines.outputs.paper.results import Results
from pipelines.outputs.paper.tables import Column, number, table
from pipelines.outputs.paper.words import Words
from pipelines.outputs.rows import Row, where


def components(results: Results, code: str, t: Words) -> list[Table]:
    rows, found = where(results.components, station_id=code), []
    columns: list[Column] = [
        (t("head.month"), lambda row: t.month(row["month"]).capitalize()),
        ((Symbol("n"),), number("n")),
        (t("component.global"), number("global", 2)),
        (t("component.diffuse"), number("diffuse", 2)),
        (t("component.direct_horizontal"), number("direct", 2)),
        (f"{t('component.diffuse')} (%)", number("diffuse_pct", 1)),
        (f"{t('component.direct_horizontal')} (%)", number("direct_pct", 1)),
    ]
    for method in dict.fromkeys(row["method"] for row in rows):
        kind = "measured" if method == "measured" else "estimated"
        model = "" if method == "measured" else names.model(results.study, method, t)
        caption = t.text(f"caption.{kind}_shares", place=names.station(results, code, t), model=model)
        note = t.text(f"note.{kind}_shares")
        found += table(f"shares {code} {method}", caption, where(rows, method=method), columns, note)
    return found


def trends(results: Results, code: str, t: Words) -> list[Table]:
    if not (own := where(results.trends, station_id=code)):
        return []
    theirs = [
        figures.model_dump() | {"source": "published", "verdict": ""}
        for figures in results.study.published_trends
        if figures.station == code
    ]

    def series(row: Row) -> str:
        name = t(f"component.{row['component']}")
        return f"{name} ({t('fit.published')})" if row["source"] == "published" else name

    def period(row: Row) -> str:
        if row["source"] == "published":
            return t.translated(row["period"])
        return t.span(row["start_month"], row["end_month"], by_month=True)

    columns: list[Column] = [
        (t("head.series"), series),
        (t("head.period"), period),
        ((Symbol("n"),), number("n")),
        ((Symbol("U"),), number("sneyers_u", 2)),
        ((Symbol("z_s"),), number("seasonal_z", 2)),
        ((Symbol("z_HS"),), number("hirsch_slack_z", 2)),
        ((Symbol("p"),), number("p_value", 3, is_probability=True)),
        (t("head.sen"), number("slope_per_decade_mj_m2", 3)),
        (t("head.low"), number("slope_low_mj_m2", 3)),
        (t("head.high"), number("slope_high_mj_m2", 3)),
        (t("head.verdict"), lambda row: row["verdict"] and t.name("verdict", row["verdict"])),
    ]
    model = names.candidate(results.study, own[0] | {"model": own[0]["method"], "grouping": "all"}, t)
    caption = t.text("caption.trends", place=names.station(results, code, t), model=model)
    note = joined([t.text("note.trends"), t.text("note.published") if theirs else ""])
    return table(f"trends {code}", caption, own + theirs, columns, note)
