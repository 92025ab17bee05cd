"""The network's maps as figures, to save and to print."""

import numpy as np
from PIL import Image

from pipelines.outputs.report.axes import Axis, round_numbers
from pipelines.outputs.report.borders import NORTH, SPAN, STATE_LABELS, WEST, borders
from pipelines.outputs.report.chart import Chart
from pipelines.outputs.report.colours import GREY, INK, RED, WHITE
from pipelines.outputs.report.drawing import Picture, Plotter
from pipelines.outputs.report.map_layers import STATUS_MARKS, Layers, plain_land, positions, shades, status_of
from pipelines.outputs.report.shapes import Line, Marks, Raster, Text, segments, xy
from pipelines.outputs.words import Words

#: With more stations than this the marks are smaller, and no state is labelled.
_CROWD = 100
#: The colour scale's left, right, bottom and top, in shares of the map's sides.
_SCALE_BOX = 0.05, 0.085, 0.04, 0.37


def by_health(plotter: Plotter, layers: Layers) -> Picture:
    t, chart = plotter.t, _base_map(plotter.t, layers, plain_land())
    for status, (colour, symbol) in STATUS_MARKS.items():
        if rows := [row for row in layers.stations if status_of(row) == status]:
            size = _mark_size(layers) * (1.2 if colour == RED else 1)
            marks = Marks(positions(rows), colour, symbol, size, (WHITE, 0.3))
            chart.add(marks, f"{t(f'status.{status}')} ({len(rows)})")
    return plotter.picture(chart, "health", t("caption.map_health"), layers.stations)


def by_irradiation(plotter: Plotter, layers: Layers) -> Picture:
    t, chart, size = plotter.t, _base_map(plotter.t, layers, layers.irradiation), 0.8 * _mark_size(layers)
    if short := [row for row in layers.stations if row["global_mj_m2"] is None]:
        chart.add(Marks(positions(short), WHITE, size=size, edge=(GREY, 0.5)), t("figure.under_a_year"))
    if known := [row for row in layers.stations if row["global_mj_m2"] is not None]:
        for row in known:
            chart.add(Marks(positions([row]), layers.shade(row["global_mj_m2"]), size=size, edge=(INK, 0.3)))
        _add_scale(chart, t, *layers.scale)
    return plotter.picture(chart, "irradiation", t("caption.map_irradiation"), layers.stations)


def _base_map(t: Words, layers: Layers, land: Image.Image) -> Chart:
    west, north, span = layers.view
    meridians = {x: f"{-x:.0f}°{t('unit.west')}" for x in round_numbers(west, west + span, 5, 1)}
    parallels = {y: _latitude(y) for y in round_numbers(north - span, north, 5, 1)}
    chart = Chart(
        Axis(west, west + span, meridians), Axis(north - span, north, parallels), 324, is_square=True
    )
    chart.add(Raster(xy([WEST, WEST + SPAN], [NORTH, NORTH - SPAN]), land))
    gap = [np.nan, np.nan]
    chart.add(Line(np.vstack([part for line in borders() for part in (line, gap)]), "#6f6a5c", 0.3))
    if len(layers.stations) <= _CROWD:
        for state, (x, y) in STATE_LABELS.items():
            chart.add(Text(xy(x, y - 0.01 * span), state, "middle", 6.5))
    return chart


def _latitude(degrees: float) -> str:
    return f"{abs(degrees):.0f}°{'S' if degrees < 0 else 'N' if degrees > 0 else ''}"


def _add_scale(chart: Chart, t: Words, low: float, high: float) -> None:
    left, right, bottom, top = _SCALE_BOX
    ramp = Image.fromarray(shades(np.linspace(1, 0, 64)[:, None]))
    chart.add_note(Raster(xy([left, right], [top, bottom]), ramp))
    chart.add_note(Text(xy(left, top + 0.03), t("unit.mj_day")))
    for value in round_numbers(low, high, least_step=1):
        y = np.interp(value, (low, high), (bottom, top))
        chart.add_note(Line(segments(right, y, right + 0.012, y), INK, 0.6))
        chart.add_note(Text(xy(right + 0.025, y - 0.012), t.number(value)))


def _mark_size(layers: Layers) -> float:
    return 3.6 if len(layers.stations) > _CROWD else 6
