"""Figures of a station's record: what there is, and what it shows."""

import numpy as np
import polars as pl

from pipelines.modelling.method import NIGHTLY
from pipelines.outputs.report.axes import (
    Axis,
    as_years,
    extent,
    month_axis,
    monthly_line,
    number_axis,
    time_axis,
)
from pipelines.outputs.report.chart import Chart
from pipelines.outputs.report.colours import BLUE, GREEN, GREY, INK, ORANGE, PALE, RED, SKY, WHITE
from pipelines.outputs.report.drawing import Picture, Plotter
from pipelines.outputs.report.reading import StationReport
from pipelines.outputs.report.shapes import DASHED, DOTTED, Area, Line, Marks, band, boxes, segments, xy
from pipelines.outputs.rows import Row
from pipelines.outputs.words import Words

#: The symbol, fill and outline of a year, by what its total rests on.
_YEAR_MARKS = {
    "mostly_measured": ("o", BLUE, (BLUE, 1)),
    "measured_beside": ("D", BLUE, (BLUE, 1)),
    "mostly_estimated": ("o", WHITE, (BLUE, 1)),
    "climatology_years": ("X", GREY, None),
}
_COMPONENTS = {"global": INK, "direct_horizontal": ORANGE, "diffuse": BLUE}
#: Mann-Kendall's U is significant at 5% beyond this.
_CRITICAL_U = 1.96


def availability(plotter: Plotter, station: StationReport) -> Picture | None:
    t, shares = plotter.t, station.tables["availability"]
    if shares.is_empty():
        return None
    names = [name for name in reversed(shares.columns[2:]) if name == "radiation" or shares[name].sum()]
    ticks = {row + 0.35: t(f"variable.{name}") for row, name in enumerate(names)}
    chart = Chart(_time_axis(t, shares), Axis(-0.2, len(names) - 0.2, ticks, has_line=False))
    for row, name in enumerate(names):
        middle, share = monthly_line(shares["month"], shares[name])
        share = np.nan_to_num(share).round(2)
        # Runs of equal months make one step, which keeps the file small.
        starts = np.flatnonzero(np.diff(share, prepend=-1))
        edges = np.append(middle[starts] - 1 / 24, middle[-1] + 1 / 24)
        steps = xy(edges.repeat(2), row + 0.7 * np.pad(share[starts].repeat(2), 1))
        chart.add(Area(boxes(edges[0], row, edges[-1], row + 0.7), PALE))
        chart.add(Area(steps, ORANGE if name in ("radiation", "diffuse", "sunshine") else BLUE))
    return plotter.picture(chart, "availability", t("caption.availability"), [station.facts])


def clearness(plotter: Plotter, station: StationReport) -> Picture | None:
    t, days, months = plotter.t, station.tables["days"], station.tables["months"]
    if days.is_empty() and not months["clearness_index"].count():
        return None
    chart = Chart(_time_axis(t, months), number_axis(t, 0, 0.9, t("axis.clearness_index")))
    if (suspect := station.tables["periods"].filter("is_suspect")).height:
        spans = boxes(as_years(suspect["start_date"]), -1, as_years(suspect["end_date"]), 1)
        chart.add(Area(spans, RED, 0.16), t("figure.suspect"))
        chart.add(Line(spans, RED, 0.4, opacity=0.6))
    if days.height:
        chart.add_cloud(as_years(days["date"]), days["clearness_index"], SKY, t("figure.days"))
    means = xy(*monthly_line(months["month"], months["clearness_index"]))
    chart.add(Line(means, INK, 0.9), t("figure.monthly_mean"))
    if len(means) < 80:
        chart.add(Marks(means, INK, size=2.5))
    return plotter.picture(chart, "clearness", t("caption.clearness"), [station.facts])


def normals(plotter: Plotter, station: StationReport) -> Picture | None:
    t, rows = plotter.t, station.tables["normals"]
    if rows.is_empty():
        return None
    month, diffuse, total = (rows[x].to_numpy() for x in ("calendar_month", "diffuse_mj_m2", "global_mj_m2"))
    tilted = 3.6 * rows["tilted_kwh_m2"].to_numpy()
    _, top = extent(0, total, tilted, rows.get_column("high_mj_m2", default=0))
    chart = Chart(month_axis(t), number_axis(t, 0, top, t("axis.irradiation")))
    left, right = month - 0.36, month + 0.36
    chart.add(Area(boxes(left, 0, right, diffuse), BLUE), t("component.diffuse"))
    chart.add(Area(boxes(left, diffuse, right, total), ORANGE), t("component.direct_horizontal"))
    if "low_mj_m2" in rows:
        intervals = segments(month, rows["low_mj_m2"], month, rows["high_mj_m2"])
        chart.add(Line(intervals, INK, 1.2), t("figure.interval"))
    if (tilt := station.facts["tilt_deg"]) is not None:
        chart.add(Line(xy(month, tilted), GREEN, 0.9), t("figure.best_plane", tilt=tilt))
        chart.add(Marks(xy(month, tilted), GREEN, size=3.5))
    return plotter.picture(chart, "normals", t("caption.normals"), [station.facts])


def years(plotter: Plotter, station: StationReport) -> Picture | None:
    t, rows, facts = plotter.t, station.tables["years"], station.facts
    if rows.height < 2:
        return None
    year, total = rows["year"].to_numpy(), rows["total_kwh_m2"].to_numpy()
    ends = [rows[name] for name in ("total_low_kwh_m2", "total_high_kwh_m2") if name in rows]
    levels = [
        (value, label, colour, dashes)
        for value, label, colour, dashes in (
            (facts["p50_kwh_m2"], "P50", INK, ()),
            (facts["p90_kwh_m2"], t("figure.p90"), RED, DASHED),
            (facts.get("p90_total_kwh_m2"), t("figure.p90_total"), RED, DOTTED),
        )
        if value is not None
    ]
    low, high = extent(total, *ends, [value for value, *_ in levels], margin=0.15)
    chart = Chart(
        time_axis(t, year[0] - 0.9, year[-1] + 0.9), number_axis(t, low, high, t("axis.annual_total"))
    )
    if ends:
        chart.add(Line(segments(year, ends[0], year, ends[1]), SKY, 1.2), t("figure.interval"))
    bases = np.array([_basis(row) for row in rows.rows(named=True)])
    for basis, (symbol, fill, edge) in _YEAR_MARKS.items():
        if basis in bases:
            chart.add(Marks(xy(year, total)[bases == basis], fill, symbol, 4, edge), t(f"figure.{basis}"))
    for value, label, colour, dashes in levels:
        chart.add(Line(chart.level(value), colour, 0.9, dashes), label)
    return plotter.picture(chart, "years", t("caption.years"), [facts])


def _basis(year: Row) -> str:
    if year["climatology_share"] > 0.1:
        return "climatology_years"
    if year["estimated_share"] < 0.5:
        return "mostly_measured"
    return (
        "measured_beside" if year["estimated_share"] - year["same_site_share"] < 0.5 else "mostly_estimated"
    )


def components(plotter: Plotter, station: StationReport, of_study: bool) -> Picture | None:
    """Of a study's own series where it has one; else of the best series."""
    t, rows, caption = plotter.t, station.tables["best"], plotter.t("caption.components")
    if of_study and station.tables["curves"].height:
        named = station.tables["curves"].with_columns(pl.col("component") + "_mj_m2")
        rows = named.pivot("component", index="month", values="value_mj_m2")
        caption = t("caption.study_components")
    if rows.height < 2:
        return None
    is_long = rows.height > 120
    _, top = extent(0, rows["global_mj_m2"], rows.get_column("high_mj_m2", default=0))
    chart = Chart(_time_axis(t, rows), number_axis(t, 0, top, t("axis.irradiation")))
    if "low_mj_m2" in rows:
        middle, low = monthly_line(rows["month"], rows["low_mj_m2"])
        _, high = monthly_line(rows["month"], rows["high_mj_m2"])
        chart.add(Area(band(middle, low, high), GREY, 0.35), t("figure.interval"))
    for name, colour in _COMPONENTS.items():
        middle, values = monthly_line(rows["month"], rows[f"{name}_mj_m2"])
        if is_long:
            chart.add(Line(xy(middle, values), colour, 0.4, opacity=0.45))
            middle, values = (np.convolve(x, np.ones(12) / 12, "valid") for x in (middle, values))
        chart.add(Line(xy(middle, values), colour), t(f"component.{name}"))
    if is_long:
        caption += f" {t('caption.running_mean')}"
    sources = [station.facts, *(station.related.values() if of_study else ())]
    return plotter.picture(chart, "components", caption, sources)


def mann_kendall(plotter: Plotter, station: StationReport) -> list[Picture]:
    """A figure for each method's global series, and for diffuse where it was measured or is a study's."""
    if (curves := station.tables["curves"]).is_empty():
        return []
    is_own = (pl.col("method") == "measured") | (pl.col("study") != NIGHTLY)
    shown = curves.filter((pl.col("component") == "global") | (is_own & (pl.col("component") == "diffuse")))
    return [
        _sequential_test(plotter, station, series) for series in shown.partition_by("method", "component")
    ]


def _sequential_test(plotter: Plotter, station: StationReport, series: pl.DataFrame) -> Picture:
    t, method, component = plotter.t, series["method"][0], series["component"][0]
    subject = {"component": t(f"component.{component}"), "method": t.name("model", method)}
    low, high = extent(series["forward_u"], series["backward_u"], [-_CRITICAL_U, _CRITICAL_U])
    chart = Chart(_time_axis(t, series), number_axis(t, low, high, t("axis.sneyers", **subject)))
    chart.add(Area(boxes(chart.x.low, -_CRITICAL_U, chart.x.high, _CRITICAL_U), PALE), t("figure.band"))
    chart.add(Line(chart.level(0), GREY, 0.5))
    for stretch in series.partition_by("start_month"):
        for name, colour, dashes in (("forward", BLUE, ()), ("backward", RED, DASHED)):
            points = xy(*monthly_line(stretch["month"], stretch[f"{name}_u"]))
            chart.add(Line(points, colour, 1, dashes), t(f"figure.{name}"))
    tested = station.tables["trends"].filter(method=method, component=component)
    verdicts = "; ".join(
        f"{t.name('verdict', verdict).lower()} ({first.year}–{last.year})"
        for verdict, first, last in tested.select("verdict", "start_month", "end_month").rows()
    )
    caption = t("caption.mann_kendall", verdicts=verdicts, **subject)
    return plotter.picture(chart, f"mann-kendall-{method}-{component}", caption, [station.facts])


def _time_axis(t: Words, months: pl.DataFrame) -> Axis:
    first, last = months["month"][0], months["month"][-1]
    return time_axis(t, first.year + (first.month - 1) / 12, last.year + last.month / 12)
