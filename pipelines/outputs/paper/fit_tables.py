"""The tables of coefficients and scores, with the original study's figures beside the study's own."""

from collections.abc import Iterable, Sequence
from functools import partial
from operator import itemgetter

from pipelines.modelling.studies.definition import Published, Study
from pipelines.outputs.paper import names
from pipelines.outputs.paper.document import Cell, Number, Symbol, Table, Text, joined
from pipelines.outputs.paper.results import in_order
from pipelines.outputs.paper.tables import Column, coefficient, number, table
from pipelines.outputs.paper.words import Words, decimals
from pipelines.outputs.rows import Row, where

#: Every paper has these, in this order. A study's other `metrics` follow them.
SCORES = ("r2", "r", "d", "c", "rmse", "rmse_pct", "mbe")
_ITALIC = {"r2": (Symbol("R"), "²"), **{name: (Symbol(name),) for name in "nrdc"}}
_OF_CORRELATION = ("r2", "r", "c", "c_class", "c_class_pt", "slope", "intercept")
_IN_MJ_M2 = ("rmse", "mbe", "mae", "max_error", "intercept", "observed", "estimated")
#: With more names than this, coefficients get a row each.
_SIDE_BY_SIDE = 4


class FitTables:
    """Of one station or of the pool, at one scale."""

    def __init__(
        self,
        study: Study,
        t: Words,
        place: str,
        scale: str,
        fits: list[Row],
        scores: list[Row],
        published: Sequence[Published],
    ) -> None:
        self.study, self.t, self.place, self.scale = study, t, place, scale
        self.fits, self.scores = where(fits, scale=scale), where(scores, scale=scale)
        self.published = self._published_rows(published)

    def _published_rows(self, published: Sequence[Published]) -> list[Row]:
        places = {station.id: station.name for station in self.study.stations}
        rows = [
            figures.model_dump()
            | {"source": "published", "place": places.get(figures.station or "") or figures.station}
            for figures in published
            if figures.scale in (None, self.scale)
        ]
        if self.fits and any(row["place"] for row in rows):
            # Figures of models that have no data here would only bury those that do.
            tried = {row["model"] for row in self.fits if row["n"] != 0}
            rows = [row for row in rows if row["model"] in tried]
        return rows

    def coefficients(self) -> list[Table]:
        t, catalogue = self.t, self.study.catalogue
        theirs = [
            row | {"n": row["calibration"].get("n"), "values": {name: {"value": x} for name, x in pairs}}
            for row in self.published
            if (pairs := list(zip(catalogue[row["model"]].coefficients, row["coefficients"], strict=False)))
        ]
        rows = in_order(self.study, [row for row in self.fits + theirs if row["values"]])
        letters = list(dict.fromkeys(name for row in rows for name in catalogue[row["model"]].coefficients))

        def value(row: Row, name: str) -> Cell:
            if not (found := row["values"].get(name)):
                return None
            if row["source"] in ("published", "textbook", "fixed"):
                return Number(found["value"], decimals(found["value"]))
            return coefficient(found["value"], found["std_error"])

        def mark(row: Row) -> str:
            return "†" * (row.get("is_plausible") is False) + "‡" * bool(row.get("is_on_bound"))

        values: list[Column] = [((Symbol(name),), partial(value, name=name)) for name in letters]
        if len(letters) > _SIDE_BY_SIDE:
            rows = [row | {"name": name} for row in rows for name in catalogue[row["model"]].coefficients]
            values = [
                (t("head.coefficient"), itemgetter("name")),
                (t("head.value"), lambda r: value(r, r["name"])),
            ]
        keys = self._keys(rows)
        columns = [
            *keys,
            (_ITALIC["n"], number("n")),
            *values,
            (_ITALIC["r2"], number("fit_r2", 3)),
            (" ", mark),
        ]
        marks = "".join(map(mark, rows))
        note = joined(
            [
                t.text(f"note.fit_{self.scale}"),
                t.text("note.implausible") if "†" in marks else "",
                t.text("note.on_bound") if "‡" in marks else "",
                t.text("note.published") if theirs else "",
            ]
        )
        return self._table("coefficients", rows, columns, note, len(keys))

    def scores_of(self, sample: str, by_period: bool = False, is_supplement: bool = False) -> list[Table]:
        t, study = self.t, self.study
        own = where(self.scores, sample=sample)
        own = [row for row in own if row["model"] != "climatology" or row["period"] == "all"]
        # Two points always lie on a line.
        own = [row | dict.fromkeys(_OF_CORRELATION) if row["n"] < 3 else row for row in own]
        theirs = [
            row | row[sample] for row in self.published if row[sample].keys() & {*SCORES, *study.metrics}
        ]
        rows = in_order(study, [row for row in own + theirs if (row["period"] != "all") == by_period])
        is_ratio, columns = study.conventions.score == "ratio", self._keys(rows)
        keys = len(columns)
        for name in dict.fromkeys(("n", *SCORES, *study.metrics)):
            columns.append(
                (_ITALIC.get(name) or t.name("metric", name), number(name, _digits(name, is_ratio)))
            )
            if name == "c":
                columns.append((t("head.class"), lambda row: (row.get(t("paper.class")) or "").capitalize()))
        is_judged = self.scale == "monthly" and {"rmse_pct", "mbe_pct"} <= {*study.metrics}
        if is_judged:
            answers = {True: t("paper.yes"), False: t("paper.no"), None: ""}
            columns.append((t("head.accepted"), lambda row: answers[row.get("is_accepted")]))
        note = joined(
            [
                t.text(f"note.count_{self.scale}"),
                t.text("note.ratio" if is_ratio else "note.irradiation"),
                t.text("note.accepted") if is_judged else "",
                t.text("note.published") if where(rows, source="published") else "",
            ]
        )
        kind = f"{sample}_by_period" if by_period else sample
        return self._table(kind, rows, columns, note, keys, is_supplement)

    def observations(self) -> list[Table]:
        """Each different set of observations once, under the first model that used it."""
        t, figures = self.t, [f"observed_{name}" for name in ("min", "max", "mean", "sd")]
        theirs = [
            r | r[sample] | {"sample": sample}
            for r in self.published
            for sample in ("calibration", "validation")
        ]
        found: dict[tuple[object, ...], Row] = {}
        for row in sorted(self.scores + theirs, key=itemgetter("sample")):
            if row["period"] == "all" and row["source"] != "pooled" and "observed_mean" in row:
                found.setdefault(tuple(map(row.get, ("sample", "n", *figures))), row)
        is_ratio = self.study.conventions.score == "ratio"
        columns: list[Column] = [
            (t("head.sample"), lambda row: t(f"sample.{row['sample']}")),
            *self._keys([]),
            (_ITALIC["n"], number("n")),
            *((t(f"metric.{name}"), number(name, 4 if is_ratio else 2)) for name in figures),
        ]
        note = t.text("note.observed_ratio" if is_ratio else "note.observed")
        return self._table("observations", [*found.values()], columns, note, 1, is_supplement=True)

    def _keys(self, rows: Iterable[Row]) -> list[Column]:
        t, study = self.t, self.study
        columns: list[Column] = [
            (t("head.model"), lambda row: names.model(study, row["model"], t)),
            (t("head.fit"), lambda row: names.fit(row, t)),
            (t("head.station"), lambda row: row["station_id"] if row["source"] == "pooled" else None),
        ]
        if any(row["period"] != "all" for row in rows):
            columns.append((t("head.period"), lambda row: names.period(study, row, t)))
        return columns

    def _table(
        self,
        kind: str,
        rows: list[Row],
        columns: list[Column],
        note: Text,
        keys: int,
        is_supplement: bool = False,
    ) -> list[Table]:
        caption = self.t.text(f"caption.{kind}", scale=self.t(f"scale.{self.scale}"), place=self.place)
        return table(f"{kind} {self.scale} {self.place}", caption, rows, columns, note, keys, is_supplement)


def _digits(score: str, is_ratio: bool) -> int:
    if score == "n":
        return 0
    if score.endswith("_pct"):
        return 2
    if score.startswith(_IN_MJ_M2):
        return 4 if is_ratio else 2
    return 3
