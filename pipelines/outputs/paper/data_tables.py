"""The tables of the methods: the stations, the data kept, and what the quality rules removed."""

from operator import itemgetter

from pipelines.outputs.paper import names
from pipelines.outputs.paper.document import Number, Table
from pipelines.outputs.paper.results import Results
from pipelines.outputs.paper.tables import Column, number, table
from pipelines.outputs.paper.words import Words
from pipelines.outputs.rows import Row
from pipelines.quality.rules import RULE_NAMES, RULES
from solar_models.inputs import VARIABLES


def stations(results: Results, t: Words) -> list[Table]:
    def network(row: Row) -> str:
        return t("page.simulated") if row["is_simulated"] else t.name("provider", row["network"])

    def name(row: Row) -> str:
        return ", ".join(filter(None, (names.place_name(row["name"] or ""), row["state"])))

    columns: list[Column] = [
        (t("head.code"), itemgetter("station_id")),
        (t("head.station"), name),
        (t("head.network"), network),
        ("Latitude (°)", number("latitude", 4)),
        ("Longitude (°)", number("longitude", 4)),
        ("Altitude (m)", number("altitude_m")),
    ]
    return table("stations", t.text("caption.stations"), [*results.stations.values()], columns)


def kept(results: Results, t: Words) -> list[Table]:
    excludes, codes = results.fitting.exclude_suspect, [*results.stations]
    rows = sorted(
        results.kept.rows(named=True),
        key=lambda r: (codes.index(r["station_id"]), VARIABLES.index(r["variable"])),
    )

    def variable(row: Row) -> str:
        name = t.name("measured", row["variable"])
        return name if row["level"] == "day" else t("paper.in_months", variable=name)

    def used(row: Row) -> int:
        return row["valid"] - excludes * row["suspect"]

    columns: list[Column] = [
        (t("head.station"), itemgetter("station_id")),
        (t("head.variable"), variable),
        (t("head.period"), lambda row: t.span(row["first_date"], row["last_date"], row["level"] == "month")),
        (t("head.days"), number("possible")),
        (t("head.rejected"), number("rejected")),
        (t("head.suspect"), number("suspect")),
        (t("head.kept"), lambda row: Number(used(row))),
        (t("head.kept_pct"), lambda row: Number(100 * used(row) / row["possible"], 1)),
    ]
    note = t.text("note.kept_without_suspect" if excludes else "note.kept_with_suspect")
    return table("kept", t.text("caption.kept"), rows, columns, note, keys=1)


def rejections(results: Results, t: Words) -> list[Table]:
    codes, english = [*results.stations], {rule.name: rule.description for rule in RULES}
    order = (*RULE_NAMES, *sorted({row["rule"] for row in results.rejections}))
    rows = sorted(results.rejections, key=lambda r: (codes.index(r["station_id"]), order.index(r["rule"])))

    def reason(row: Row) -> str:
        described = english.get(row["rule"]) or str(row["rule"])
        return (t.name("rule", row["rule"], "") or described).rstrip(".")

    columns: list[Column] = [
        (t("head.station"), itemgetter("station_id")),
        (t("head.resolution"), lambda row: t(f"resolution.{row['level']}")),
        (t("head.reason"), reason),
        (t("head.values"), number("n")),
    ]
    return table("rejections", t.text("caption.rejections"), rows, columns, t.text("note.rejections"), keys=2)
