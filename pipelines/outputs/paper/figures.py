"""The paper's figures: black and grey, with nothing in them that belongs in a caption."""

import io
import textwrap
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import groupby
from math import ceil
from string import ascii_lowercase
from typing import Any

import matplotlib
import matplotlib.figure
import numpy as np
import polars as pl
from matplotlib.axes import Axes
from matplotlib.font_manager import fontManager
from matplotlib.ticker import Formatter, MaxNLocator

from pipelines.outputs.labels import one_line
from pipelines.outputs.paper import names
from pipelines.outputs.paper.document import Figure, Text, joined
from pipelines.outputs.paper.layout import TEXT_WIDTH_CM
from pipelines.outputs.paper.results import CANDIDATE, Results, Selection, candidate
from pipelines.outputs.paper.words import Words
from pipelines.outputs.report.axes import as_years, decimals_of, monthly_line
from pipelines.outputs.rows import Row, where

_GREY = "0.45"
_MOST_PANELS, _MOST_CURVES = 9, 5
_LINES = [("--", "s"), (":", "^"), ("-.", "D"), ((0, (6, 2)), "v"), ((0, (3, 1, 1, 1, 1, 1)), "x")]
_MONTHS = [f"{month:02}" for month in range(1, 13)]
#: By the number of columns.
_WIDTHS_CM = {1: 8.5, 2: 13.0, 3: TEXT_WIDTH_CM}


class _Numbers(Formatter):
    """Evenly spaced ticks, with the decimals that their step needs and the language's marks."""

    def __init__(self, t: Words) -> None:
        self._t = t

    def format_ticks(self, values: Sequence[float]) -> list[str]:
        return [self._t.number(value, decimals_of(values[1] - values[0])) for value in values]


@contextmanager
def journal_style() -> Iterator[None]:
    installed = set(fontManager.get_font_names())
    style: dict[Any, Any] = {
        # The last has the letters that the others lack.
        "font.family": [*(name for name in ("Arial", "Liberation Sans") if name in installed), "DejaVu Sans"],
        **dict.fromkeys(("font.size", "axes.titlesize", "figure.labelsize", "legend.fontsize"), 8),
        # A season's name is text, whatever dollar signs it has.
        "text.parse_math": False,
        **dict.fromkeys(("axes.linewidth", "xtick.major.width", "ytick.major.width"), 0.6),
        **dict.fromkeys(("axes.spines.top", "axes.spines.right", "legend.frameon"), False),
        "axes.titlelocation": "left",
        "lines.linewidth": 1.0,
        "lines.markersize": 3.5,
        # Journals refuse Type 3 fonts.
        "pdf.fonttype": 42,
    }
    with matplotlib.rc_context(style), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        yield


class Figures:
    """Of one station. Draw them within `journal_style`."""

    def __init__(self, results: Results, code: str, t: Words) -> None:
        self.results, self.study, self.code, self.t = results, results.study, code, t
        [station] = [station for station in self.study.stations if station.id == code]
        read = (code, results.reference(station), station.temperature)
        self.sources = [row for key, row in results.stations.items() if key in read]

    def scatter(self, selection: Selection) -> Iterator[Figure]:
        """A panel per model, with the scores that the validation table has."""
        t, is_ratio = self.t, self.study.conventions.score == "ratio"
        x, y = (f"{side}_{'ratio' if is_ratio else 'mj_m2'}" for side in ("observed", "estimated"))
        quantity = f"{selection.component}_{self.study.conventions.score}"
        top = 1.05 * max(selection.estimates[name].to_numpy().max() for name in (x, y))
        least = min(selection.estimates[name].to_numpy().min() for name in (x, y))
        limits = (0 if selection.scale == "daily" else max(0, least - 0.05 * top), top)
        for part, rows in enumerate(_in_parts(self._best_of_each(selection))):
            page, panels = self._panels([names.candidate(self.study, row, t) for row in rows], 1.08)
            for axes, row in zip(panels, rows, strict=True):
                points = selection.estimates.filter(**{key: row[key] for key in CANDIDATE})
                size = 1.3 if points.height > 2000 else 2 if points.height > 400 else 3
                dots: dict[str, Any] = {"ms": size, "mew": 0, "rasterized": points.height > 400}
                axes.plot(points[x], points[y], "o", color=_GREY, alpha=0.55, **dots)
                axes.plot(limits, limits, "k--", lw=0.7, label="1:1")
                lines = [f"n = {t.number(row['n'])}", f"RMSE = {t.number(row['rmse'], 4 if is_ratio else 2)}"]
                if row["slope"] is not None and row["r2"] is not None:
                    ends = np.array([row["observed_min"], row["observed_max"]])
                    fitted = row["intercept"] + row["slope"] * ends
                    axes.plot(ends, fitted, "k-", label=t("figure.regression"))
                    constant = t.number(row["intercept"], 3 if is_ratio else 2, "+")
                    line = f"y = {t.number(row['slope'], 3)}x {constant[0]} {constant[1:]}"
                    r2 = f"R² = {t.number(row['r2'], 3)}"
                    axes.text(0.04, 0.99, f"{line}\n{r2}", **_corner(axes, "left", "top"))
                axes.text(0.99, 0.03, "\n".join(lines), **_corner(axes, "right", "bottom"))
                axes.set(xlim=limits, ylim=limits, aspect="equal")
                self._numbers(axes.xaxis)
            self._label(page, panels, t(f"observed.{quantity}"), t(f"estimated.{quantity}"))
            caption = self._caption("scatter", subject=names.subject(selection, t))
            yield self._finish(page, f"scatter {selection.label} {part}", caption, legend=2)

    def through_the_year(self, selection: Selection) -> Iterator[Figure]:
        """Calendar months' means, on the days that the models share."""
        t, shared = self.t, selection.shared
        ranked = {candidate(row) for row in selection.ranking}
        rows = [row for row in self._best_of_each(selection) if candidate(row) in ranked][:_MOST_CURVES]
        if not rows or shared["date"].dt.month().n_unique() < 3:
            return
        page, [axes] = self._panels([""], 0.55, width_cm=14)

        def means(row: Row, column: str) -> list[float]:
            own = shared.filter(**{key: row[key] for key in CANDIDATE})
            found = dict(own.group_by(pl.col("date").dt.month()).agg(pl.mean(column)).rows())
            return [found.get(month, np.nan) for month in range(1, 13)]

        axes.plot(range(1, 13), means(rows[0], "observed_mj_m2"), "k-o", lw=1.6, label=t("figure.measured"))
        for row, (line, marker) in zip(rows, _LINES, strict=False):
            label = _wrapped(names.candidate(self.study, row, t), 45)
            look: dict[str, Any] = {"ls": line, "marker": marker, "color": "0.3", "mfc": "white", "mew": 0.7}
            # A label that starts with an underscore would be left out of the legend.
            axes.plot(range(1, 13), means(row, "estimated_mj_m2"), label=f" {label}", lw=0.9, **look)
        axes.set_xticks(range(1, 13), [t.month(month).capitalize() for month in range(1, 13)])
        self._label(page, [axes], t("head.month"), t(f"axis.{selection.component}"))
        points = t(f"points.{selection.scale}", n=selection.ranking[0]["n"])
        caption = self._caption("year", component=t(f"subject.{selection.component}"), points=points)
        yield self._finish(page, f"year {selection.label}", caption, legend=2)

    def coefficients(self, scale: str) -> Iterator[Figure]:
        """A panel per coefficient, by month, or else by season."""
        t = self.t
        grouping = "month" if "month" in self.study.groupings else "season"
        fits = where(self.results.fits, station_id=self.code, source="local", scale=scale)
        fits = [row for row in fits if row["values"] and row["model"] != "climatology"]
        grouped = where(fits, grouping=grouping)
        models = [self.results.catalogue[name] for name in dict.fromkeys(row["model"] for row in grouped)]
        periods = _MONTHS if grouping == "month" else [*self.results.seasons]
        ticks = [names.period(self.study, {"grouping": grouping, "period": period}, t) for period in periods]
        for part, pairs in enumerate(_in_parts([(m.name, name) for m in models for name in m.coefficients])):
            titles = [f"{names.model(self.study, model, t)}: {name}" for model, name in pairs]
            page, panels = self._panels(titles, 0.8)
            for axes, (model, name) in zip(panels, pairs, strict=True):
                rows = [row["values"][name] for row in where(grouped, model=model)]
                x, y = [periods.index(row["period"]) for row in rows], [row["value"] for row in rows]
                errors = [row["std_error"] or 0 for row in rows]
                axes.errorbar(x, y, errors, fmt="ko", capsize=1.5, lw=0.7, mew=0.7, ms=3)
                for whole in where(fits, model=model, grouping="all"):
                    level = whole["values"][name]["value"]
                    axes.axhline(level, color=_GREY, ls="--", label=t("figure.annual"))
                if grouping == "month":
                    axes.set_xticks(range(12), [tick[0] for tick in ticks])
                else:
                    labels = [_wrapped(tick, 12) for tick in ticks]
                    axes.set_xticks(range(len(ticks)), labels, rotation=30, ha="right")
                axes.set_xlim(-0.6, len(ticks) - 0.4)
            self._label(page, panels, t("head.month") if grouping == "month" else "", t("head.coefficient"))
            caption = self._caption(f"by_{grouping}", scale=t(f"scale.{scale}"))
            yield self._finish(page, f"coefficients {self.code} {scale} {part}", caption, legend=1)

    def mann_kendall(self) -> Iterator[Figure]:
        t, tested = self.t, where(self.results.trends, station_id=self.code)
        if not tested:
            return
        components = {name: list(rows) for name, rows in groupby(tested, lambda row: row["component"])}
        page, panels = self._panels([t(f"component.{name}") for name in components], 0.27, 1, 14)
        for axes, (component, rows) in zip(panels, components.items(), strict=True):
            axes.axhspan(-1.96, 1.96, color="0.9", lw=0, label="±" + t.number(1.96, 2))
            for row in rows:
                own = self.results.curves.filter(
                    station_id=self.code, component=component, start_month=row["start_month"]
                )
                forward, backward = (monthly_line(own["month"], own[u]) for u in ("forward_u", "backward_u"))
                axes.plot(*forward, "k-", lw=0.9, label=t("figure.forward"))
                axes.plot(*backward, color=_GREY, ls=(0, (3, 1)), lw=0.9, label=t("figure.backward"))
            axes.set_xlim(*as_years([rows[0]["start_month"], rows[-1]["end_month"]]))
            axes.xaxis.set_major_locator(MaxNLocator(8, steps=[1, 2, 5, 10], integer=True))
            axes.xaxis.set_major_formatter("{x:.0f}")
        self._label(page, panels, t("paper.year"), t("axis.u"))
        caption = self._caption("mann_kendall", model=names.model(self.study, tested[0]["method"], t))
        yield self._finish(page, f"trends {self.code} curves", caption, legend=3)

    def _best_of_each(self, selection: Selection) -> list[Row]:
        """The validation scores of each model's winning, else best ranked, candidate."""
        present = set(selection.estimates.select(CANDIDATE).unique().rows())
        scores = where(self.results.metrics, station_id=self.code, scale=selection.scale, sample="validation")
        by_key = {candidate(row): row for row in where(scores, period="all") if candidate(row) in present}
        ranked = sorted(selection.ranking, key=lambda row: not row["is_winner"])
        best: dict[str, Row] = {}
        for key in (*map(candidate, ranked), *by_key):
            if key in by_key:
                best.setdefault(key[0], by_key[key])
        return [*best.values()]

    def _panels(
        self, titles: Sequence[str], shape: float, columns: int = 0, width_cm: float = 0
    ) -> tuple[matplotlib.figure.Figure, list[Axes]]:
        """`shape` is a panel's height over its width."""
        columns = columns or (2 if len(titles) == 4 else min(3, len(titles)))
        rows, width = ceil(len(titles) / columns), (width_cm or _WIDTHS_CM[columns]) / 2.54
        height = rows * shape * (width - 0.4) / columns + 0.5
        page = matplotlib.figure.Figure((width, height), layout="constrained")
        panels = [page.add_subplot(rows, columns, at + 1) for at in range(len(titles))]
        for axes, letter, title in zip(panels, ascii_lowercase, titles, strict=False):
            lettered = f"({letter}) {title}" if len(titles) > 1 else title
            axes.set_title(_wrapped(lettered, int(14 * width / columns)))
            self._numbers(axes.yaxis)
        return page, panels

    def _numbers(self, axis: Any) -> None:
        axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
        axis.set_major_formatter(_Numbers(self.t))

    def _label(self, page: matplotlib.figure.Figure, panels: Sequence[Axes], x: str, y: str) -> None:
        if len(panels) == 1:
            panels[0].set(xlabel=x, ylabel=y)
        else:
            page.supxlabel(x)
            page.supylabel(y)

    def _caption(self, kind: str, **values: object) -> Text:
        t, credited = self.t, names.credit(self.sources)
        caption = t.text(f"caption.{kind}", place=names.station(self.results, self.code, t), **values)
        return joined([caption, t.text("caption.credit", providers=t.listed(credited)) if credited else ""])

    def _finish(self, page: matplotlib.figure.Figure, label: str, caption: Text, legend: int) -> Figure:
        """`legend` is its number of columns."""
        entries = {
            text: mark
            for axes in page.axes
            for mark, text in zip(*axes.get_legend_handles_labels(), strict=True)
        }
        is_simulated = any(row["is_simulated"] for row in self.sources)
        if entries or is_simulated:
            title = self.t("figure.simulated") if is_simulated else None
            look: dict[str, Any] = {
                "ncols": legend,
                "handlelength": 3,
                "title_fontproperties": {"weight": "bold"},
            }
            page.legend(
                entries.values(), [*map(str.strip, entries)], loc="outside upper center", title=title, **look
            )
        files = {}
        for kind, about in {"png": {"Software": None}, "pdf": {"CreationDate": None}}.items():
            page.savefig(drawn := io.BytesIO(), format=kind, dpi=300, metadata=about)
            files[kind] = drawn.getvalue()
            # The layout is found once.
            page.set_layout_engine("none")
        return Figure(label, caption, files, round(page.get_figwidth() * 2.54, 1))


def _in_parts(items: list[Any]) -> list[list[Any]]:
    """As few figures as hold them, of about the same size."""
    count = ceil(len(items) / _MOST_PANELS)
    # Several figures have whole rows of three.
    size = len(items) if count < 2 else 3 * ceil(len(items) / count / 3)
    return [items[start : start + size] for start in range(0, len(items), size or 1)]


def _wrapped(text: str, width: int) -> str:
    return textwrap.fill(one_line(text), width, max_lines=3, placeholder="…", break_on_hyphens=False)


def _corner(axes: Axes, across: str, up: str) -> dict[str, Any]:
    return {"transform": axes.transAxes, "ha": across, "va": up, "size": 7}
