"""A ranking as tables, and its verdict in words."""

from pipelines.outputs.paper import names
from pipelines.outputs.paper.document import Cell, Number, Symbol, Table, Text, joined
from pipelines.outputs.paper.results import CANDIDATE, Results, Selection, candidate
from pipelines.outputs.paper.tables import Column, number, table
from pipelines.outputs.paper.words import Words
from pipelines.outputs.rows import Row
from solar_models.selection import FEWEST_BLOCKS

_DIFFERENCE = ("rmse_difference_mj_m2", "rmse_difference_low_mj_m2", "rmse_difference_high_mj_m2")


def equations(results: Results, selection: Selection) -> list[Row]:
    """The ranking without its yardsticks."""
    return [row for row in selection.ranking if results.catalogue[row["model"]].family != "yardstick"]


def _tested(t: Words) -> list[Column]:
    headings = ("ΔRMSE", t("head.low"), t("head.high"))
    return [
        *((heading, number(name, 2)) for heading, name in zip(headings, _DIFFERENCE, strict=True)),
        ((Symbol("p"),), number("p_value", 3, is_probability=True)),
    ]


def ranking_table(results: Results, selection: Selection, t: Words) -> list[Table]:
    """Each candidate is tested against the first."""
    if len(selection.ranking) < 2:
        return []
    first, study = selection.ranking[0], results.study
    rows = [first, *((selection.comparison(first, row) or {}) | row for row in selection.ranking[1:])]

    def model(row: Row) -> Cell:
        marks = "*" * row["is_winner"] + "†" * (row["is_plausible"] is False)
        return f"{names.model(study, row['model'], t)}{marks}"

    columns: list[Column] = [
        (t("head.rank"), number("rank")),
        (t("head.model"), model),
        (t("head.fit"), lambda row: names.fit(row, t)),
        ("RMSE", number("rmse_mj_m2", 2)),
        ("RMSE (%)", number("rmse_pct", 2)),
        ("MBE", number("mbe_mj_m2", 2)),
        *_tested(t),
    ]
    note = joined(
        [
            t.text("note.ranking"),
            t.text("note.tested") if any(row.get("p_value") is not None for row in rows) else "",
            t.text("note.winner") if selection.winner else "",
            t.text("note.implausible") if any(row["is_plausible"] is False for row in rows) else "",
        ]
    )
    return table(
        f"ranking {selection.label}", _caption("ranking", results, selection, t), rows, columns, note
    )


def comparisons_table(results: Results, selection: Selection, t: Words) -> list[Table]:
    """Every pair."""
    if len(selection.ranking) < 3:
        return []
    study, ranks = results.study, {candidate(row): at for at, row in enumerate(selection.ranking)}

    def other(row: Row) -> Row:
        return {key: row[f"other_{key}"] for key in CANDIDATE}

    rows = sorted(
        selection.comparisons, key=lambda row: (ranks[candidate(row)], ranks[candidate(other(row))])
    )
    columns: list[Column] = [
        (t("head.lower"), lambda row: names.candidate(study, row, t)),
        (t("head.higher"), lambda row: names.candidate(study, other(row), t)),
        (t("head.blocks"), number("blocks")),
        *_tested(t),
        (t("head.unadjusted"), number("unadjusted_p_value", 3, is_probability=True)),
    ]
    caption = _caption("comparisons", results, selection, t)
    return table(f"comparisons {selection.label}", caption, rows, columns, t.text("note.tested"), 1, True)


def _caption(kind: str, results: Results, selection: Selection, t: Words) -> Text:
    place, count = names.station(results, selection.station_id, t), selection.ranking[0]["n"]
    points = t(f"points.{selection.scale}", n=count)
    return t.text(f"caption.{kind}", subject=names.subject(selection, t), place=place, points=points)


def verdict(results: Results, selection: Selection, t: Words) -> Text:
    """The winner, and then the significance test. They follow different rules, and may disagree."""
    ranked, winner = equations(results, selection), selection.winner
    if not ranked:
        return ()

    def about(row: Row) -> dict[str, str]:
        figures = {"rmse": t.number(row["rmse_mj_m2"], 2), "share": t.number(row["rmse_pct"], 1)}
        return figures | {"model": names.candidate(results.study, row, t)}

    lowest = ranked[0]
    if len(ranked) == 1:
        return t.text("verdict.alone", **about(lowest))
    if selection.months < FEWEST_BLOCKS:
        return t.text("verdict.too_short", **about(lowest))
    if winner is None:
        return t.text("verdict.none", **about(lowest))
    if winner is lowest:
        rival = next((row for row in ranked if row["model"] != winner["model"]), ranked[1])
        return joined(
            [t.text("verdict.lowest", **about(winner)), _test(results, selection, winner, rival, t)]
        )
    why = "verdict.simpler" if lowest["is_plausible"] else "verdict.plausible"
    first = t.text("verdict.first", **about(lowest))
    return joined([first, t.text(why, **about(winner)), _test(results, selection, lowest, winner, t)])


def _test(results: Results, selection: Selection, lower: Row, higher: Row, t: Words) -> Text:
    row = selection.comparison(lower, higher)
    if not row or row["p_value"] is None:
        return ()
    difference, low, high = (t.number(row[name], 2) for name in _DIFFERENCE)
    p = t.cell(Number(row["p_value"], 3, is_probability=True))
    rival = names.candidate(results.study, higher, t)
    return t.text(
        "verdict.differs" if row["p_value"] < 0.05 else "verdict.same",
        pair=t("verdict.between") if higher["is_winner"] else t("verdict.against", model=rival),
        difference=difference,
        low=low,
        high=high,
        p=p if p.startswith("<") else f"= {p}",
    )
