"""The report's charts, as a browser draws their SVG and as matplotlib draws their PNG."""

import io
from datetime import date

import numpy as np
import pytest
from PIL import Image

from pipelines.outputs.report.axes import extent, monthly_line, number_axis, time_axis
from pipelines.outputs.report.chart import WIDTH, Chart
from pipelines.outputs.report.png import save_png
from pipelines.outputs.report.shapes import Area, Dots, Line, Marks, Raster, Text, band, boxes, text_width, xy
from pipelines.outputs.report.svg import as_svg, data_address
from pipelines.outputs.words import Words
from tests.support.browser import chromium, offline_page

EN = Words("en")
RED, GREEN, BLUE, WHITE = "#ff0000", "#00ff00", "#0000ff", "#ffffff"


@pytest.fixture(params=["svg", "png"])
def colour_at(request, tmp_path):
    """Draws a chart whose axes run from 0 to 10, and gives the colour at each point of its data."""

    def read(chart, *points):
        drawing = chart.drawing()
        if request.param == "png":
            save_png(drawing, tmp_path / "chart.png")
            content = (tmp_path / "chart.png").read_bytes()
        else:
            with chromium() as browser, offline_page(browser, 1300) as page:
                page.set_content(f'<img width="1260" src="{data_address(as_svg(drawing), "svg+xml")}">')
                content = page.locator("img").screenshot()
        pixels = np.array(Image.open(io.BytesIO(content)).convert("RGB"))
        assert pixels.shape[1] == 1260
        left, top, right, bottom = np.array(drawing.frame) * 1260 / WIDTH
        places = [(bottom + y / 10 * (top - bottom), left + x / 10 * (right - left)) for x, y in points]
        return ["#" + pixels[int(row), int(column)].tobytes().hex() for row, column in places]

    return read


def test_each_shape_lies_where_its_data_says(colour_at):
    chart = Chart(number_axis(EN, 0, 10), number_axis(EN, 0, 10))
    chart.add(Area(boxes([1, 3], 0.5, [2, 4], [2, 4]), RED))
    chart.add(Line(xy([5, 6, 7, 8, 20], [1, 1, np.nan, 1, 1]), BLUE, 3))
    chart.add(Dots(xy(np.linspace(1, 9, 17), 9), GREEN, 4, 1))
    chart.add(Marks(xy([2, np.nan], 6), BLUE, "s", 6))
    chart.add(Area(band(np.arange(5.0, 10), np.array([3, 3, np.nan, 3, 3]), np.full(5, 5.0)), GREEN))
    image = Image.fromarray(np.array([[[255, 0, 0]], [[0, 0, 255]]], "u1").repeat(20, axis=0))
    chart.add(Raster(xy([5, 8], [8, 6]), image))
    expected = {
        "bars": {(1.5, 1.8): RED, (1.5, 2.2): WHITE, (2.5, 1): WHITE, (3.5, 3.8): RED},
        "a line's gap, and its end at the frame": {
            (5.5, 1): BLUE,
            (7, 1): WHITE,
            (9.9, 1): BLUE,
            (10.2, 1): WHITE,
        },
        "dots": {(1, 9): GREEN, (1.25, 9): WHITE, (7.5, 9): GREEN, (9, 9): GREEN},
        "a mark": {(2, 6): BLUE, (2, 7): WHITE},
        "a band's gap": {(5.5, 4): GREEN, (7, 4): WHITE, (8.5, 4): GREEN},
        "an image's top and bottom": {(6, 7.7): RED, (6, 6.3): BLUE},
    }
    wanted = {point: colour for points in expected.values() for point, colour in points.items()}
    assert dict(zip(wanted, colour_at(chart, *wanted), strict=True)) == wanted


def test_ticks_stand_at_their_values_and_a_long_legend_stays_in_the_figure():
    chart = Chart(number_axis(EN, 0, 10), number_axis(Words("pt"), -0.05, 0.9))
    chart.add(Marks(xy(4, 0.2), RED))
    for number in range(7):
        chart.add(Line(chart.level(0.5), BLUE), f"Ångström-Prescott, season {number}")
    drawing = chart.drawing()
    texts = {shape.text: shape for shape in drawing.annotations if isinstance(shape, Text)}
    [(x, y)] = drawing.plot[0].points
    assert texts["4"].points[0, 0] == pytest.approx(x) and texts["0,2"].points[0, 1] == pytest.approx(
        y, abs=4
    )
    legend = [text for name, text in texts.items() if "season" in name]
    assert len({tuple(text.points[0]) for text in legend}) == 7
    for text in legend:
        assert text.points[0, 0] + text_width(text.text, text.size) < WIDTH
        assert text.points[0, 1] < drawing.frame[1]


@pytest.mark.parametrize("values", [[0.0], [7.0, 7.0], [np.nan], [1e-4, 3e-4], [-1e6, np.inf, 2e6]])
def test_any_values_get_an_axis_with_distinct_ticks(values):
    ticks = number_axis(EN, *extent(values)).ticks
    assert 2 <= len(set(ticks.values())) == len(ticks) <= 8


def test_time_has_years_or_months_and_keeps_its_gaps():
    assert [*time_axis(EN, 1961.3, 2020).ticks.values()] == ["1970", "1980", "1990", "2000", "2010", "2020"]
    assert [*time_axis(EN, 2020, 2021).ticks.values()] == ["Jan 2020", "Apr 2020", "Jul 2020", "Oct 2020"]
    x, y = monthly_line([date(2020, 1, 1), date(2020, 3, 1)], [1, 3])
    np.testing.assert_allclose([x, y], [2020 + np.array([0.5, 1.5, 2.5]) / 12, [1, np.nan, 3]])
