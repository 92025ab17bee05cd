"""Figures of a station's models."""

from collections import defaultdict
from itertools import product

import numpy as np

from pipelines.outputs.report.analysis import Analysis
from pipelines.outputs.report.axes import Axis, extent, month_axis, number_axis
from pipelines.outputs.report.chart import Chart
from pipelines.outputs.report.colours import BLUE, BROWN, GREEN, GREY, INK, ORANGE, PINK, RED, SKY
from pipelines.outputs.report.drawing import Picture, Plotter
from pipelines.outputs.report.reading import StationReport
from pipelines.outputs.report.shapes import DASH_DOT, DASHED, DOTTED, Line, Marks, Text, segments, xy
from pipelines.outputs.rows import Row
from pipelines.outputs.words import Words
from solar_models import MODELS, score
from solar_models.inputs import rows as rows_of

#: What each family's figure has along the bottom.
FAMILY_INPUTS = {
    "sunshine": "relative_sunshine",
    "cloud": "cloud_tenths",
    "temperature": "temperature_range_c",
    "diffuse": "clearness_index",
}
#: Inputs that hardly vary at a station, so that a model that reads them is still one curve.
_STEADY = ("latitude", "extraterrestrial_mj_m2", "sunset_angle")
_LINES = ((RED, ()), (INK, DASHED), (GREEN, DASH_DOT), (PINK, ()))
_COEFFICIENT_MARKS = ((BLUE, "o"), (ORANGE, "s"))


def fits(plotter: Plotter, station: StationReport, analysis: Analysis, family: str) -> Picture | None:
    """The family's points, with the curve of each ungrouped fit (or else each season's) and a textbook's."""
    t, points, along = plotter.t, analysis.points.get(family), FAMILY_INPUTS[family]
    if points is None or not np.isfinite(points[along]).any():
        return None
    points = rows_of(points, np.isfinite(points[along]))
    is_diffuse, x = family == "diffuse", points[along]
    y = points["diffuse_mj_m2"] / points["global_mj_m2"] if is_diffuse else points["clearness_index"]
    inputs = {name: np.median(points[name]) for name in _STEADY} | {along: np.linspace(x.min(), x.max(), 60)}
    own, textbook = _curves(analysis, family)
    lines = {}
    for row, (colour, dashes) in (*zip(own, _LINES, strict=False), *((x, (GREY, DOTTED)) for x in textbook)):
        model, edges = analysis.models[row["model"]], (row["input_min"], row["input_max"])
        ratio = model.ratio(inputs, row["coefficient_values"] or (), None if None in edges else edges)
        lines[_curve_label(t, row)] = Line(xy(inputs[along], ratio), colour, 1.5, dashes)
    if analysis.scale == "daily":
        low, high = 0.0, 1.03 if is_diffuse else 0.9
    else:
        low, high = extent(y, *(line.points[:, 1] for line in lines.values()))
    chart = Chart(
        number_axis(t, *extent(x), t(f"axis.{along}")),
        number_axis(t, low, high, t("axis.diffuse_fraction" if is_diffuse else "axis.clearness_index")),
    )
    chart.add_cloud(x, y, SKY, t(f"figure.{analysis.scale}_points", n=t.number(len(x))))
    for label, line in lines.items():
        chart.add(line, label)
    if own and own[0]["grouping"] == "all":
        model = analysis.models[own[0]["model"]]
        values = zip(model.coefficients, own[0]["coefficient_values"], strict=True)
        terms = "; ".join(f"{name} = {t.number(value, 3)}" for name, value in values)
        text = f"{t('figure.all_year', name=t.name('model', model.name))}: {terms}"
        # In the corner that the points leave empty.
        falls = family in ("cloud", "diffuse")
        chart.add_note(Text(xy(0.03 if falls else 0.98, 0.03), text, "start" if falls else "end", 8, BROWN))
    caption = t(f"caption.{family}")
    return plotter.picture(chart, f"{family}-{analysis.scale}", caption, _sources(station, analysis))


def _curve_label(t: Words, fit: Row) -> str:
    label = t.name("model", fit["model"]) if fit["source"] == "local" else t.fit(fit["model"], fit["source"])
    return f"{label}, {t.name('season', fit['period']).lower()}" if fit["grouping"] == "season" else label


def _curves(analysis: Analysis, family: str) -> tuple[list[Row], list[Row]]:
    """The fits that can be drawn as one curve, and at most one textbook's."""
    offered = [fit for fit in analysis.fits if fit["family"] == family and fit["no_fit_reason"] is None]
    rows = [
        row
        for name, model in analysis.models.items()
        if set(model.inputs) - {*_STEADY} == {FAMILY_INPUTS[family]}
        for row in offered
        if row["model"] == name
    ]
    own = [row for row in rows if row["source"] != "textbook"]
    if any(row["model"] == "angstrom_prescott" for row in own):
        # At one station it is the same line.
        own = [row for row in own if (row["model"], row["source"]) != ("glover_mcculloch", "local")]
    seasons = [row for row in own if row["grouping"] == "season" and row["model"] == own[0]["model"]]
    textbook = [row for row in rows if row["source"] == "textbook"]
    # Page's diffuse line is for months; Erbs's curve, which comes last, is for days.
    textbook = textbook[-1:] if family == "diffuse" else textbook[:1]
    return ([row for row in own if row["grouping"] == "all"] or seasons)[: len(_LINES)], textbook


def comparison(plotter: Plotter, station: StationReport, analysis: Analysis) -> Picture | None:
    t, pairs = plotter.t, analysis.comparison
    if pairs is None:
        return None
    candidate, scores = pairs.candidate, score(pairs.observed, pairs.estimated)
    name = t.fit(candidate["model"], candidate["source"], candidate["grouping"])
    least, most = extent(pairs.observed, pairs.estimated, margin=0)
    ends = (0 if analysis.scale == "daily" else 0.9 * least, 1.05 * most + 0.01)
    symbol = "Hd" if analysis.models[candidate["model"]].family == "diffuse" else "H"
    chart = Chart(
        number_axis(t, *ends, t("axis.observed", symbol=symbol)),
        number_axis(t, *ends, t("axis.estimated", symbol=symbol)),
        is_square=True,
    )
    chart.add_cloud(pairs.observed, pairs.estimated, BLUE, name)
    chart.add(Line(xy(ends, ends), INK, 0.9), "1:1")
    sample = "held_out" if pairs.is_held_out else "calibration"
    lines = [
        t(f"figure.{sample}"),
        f"n = {t.number(len(pairs.observed))}",
        *(f"{metric.upper()} = {t.number(scores[metric], 2)} MJ/m²" for metric in ("rmse", "mbe")),
        *(f"{metric.replace('2', '²')} = {t.number(scores[metric], 3)}" for metric in ("r2", "d", "c")),
    ]
    for row, line in enumerate(lines):
        chart.add_note(Text(xy(1.06, 0.76 - 0.09 * row), line))
    caption = t(f"caption.{sample}", model=name)
    return plotter.picture(chart, f"estimated-{analysis.scale}", caption, _sources(station, analysis))


def coefficients(plotter: Plotter, station: StationReport, analysis: Analysis) -> Picture | None:
    """Of the station's first model whose coefficients are ratios, by month, or else by season."""
    t, groups = plotter.t, defaultdict(list)
    for fit in analysis.fits:
        if fit["source"] == "local" and fit["a"] is not None:
            groups[fit["model"], fit["grouping"]].append(fit)
    choices = product(
        ("angstrom_prescott", "hargreaves", "diffuse_linear", "cloud_cover"), ("month", "season")
    )
    if not (choice := next((choice for choice in choices if choice in groups), None)):
        return None
    model, grouping = MODELS[choice[0]], choice[1]
    rows, whole_year = sorted(groups[choice], key=period_order), groups[model.name, "all"]
    if grouping == "month":
        x, x_axis = np.array([int(row["period"]) for row in rows]), month_axis(t)
    else:
        seasons = {float(place): t.name("season", row["period"]) for place, row in enumerate(rows)}
        x, x_axis = np.arange(len(rows)), Axis(-0.5, len(rows) - 0.5, seasons)
    values = np.array([row["coefficient_values"] for row in rows], float)
    errors = 2 * np.array([row["std_errors"] for row in rows], float)
    levels = [row["coefficient_values"] for row in whole_year]
    title = t.name("model", model.name)
    ends = extent(values, values - errors, values + errors, levels, margin=0.1)
    chart = Chart(x_axis, number_axis(t, *ends, t("axis.coefficient", model=title)))
    for place, name in enumerate(model.coefficients):
        (colour, symbol), y, error = _COEFFICIENT_MARKS[place], values[:, place], errors[:, place]
        # Side by side, so that their bars do not hide each other.
        at = x + 0.012 * len(x) * (2 * place + 1 - len(model.coefficients))
        chart.add(Line(segments(at, y - error, at, y + error), colour, 1))
        chart.add(Marks(xy(at, y), colour, symbol, 5), name)
        for level in levels:
            chart.add(Line(chart.level(level[place]), colour, 0.8, DASHED), t("figure.all_year", name=name))
    caption = t(f"caption.coefficients_{grouping}", model=title)
    return plotter.picture(chart, f"coefficients-{analysis.scale}", caption, _sources(station, analysis))


def period_order(fit: Row) -> tuple[int, str]:
    """Sorts months by their number, and the four seasons from summer."""
    period, seasons = fit["period"], ("summer", "autumn", "winter", "spring")
    return seasons.index(period) if period in seasons else len(seasons), period.zfill(2)


def _sources(station: StationReport, analysis: Analysis) -> list[Row]:
    references = {fit["reference_station_id"] for fit in analysis.fits}
    return [station.facts, *(row for code, row in station.related.items() if code in references)]
