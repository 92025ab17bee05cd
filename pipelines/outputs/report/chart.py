"""Lays out a figure: the plot within its axes, under a legend."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from pipelines.outputs.report.axes import Axis
from pipelines.outputs.report.colours import INK
from pipelines.outputs.report.shapes import (
    Area,
    Dots,
    Drawing,
    Line,
    Shape,
    Text,
    boxes,
    segments,
    text_width,
    xy,
)
from solar_models.sun import Array

#: In points: 107 mm. At this width the text can be read on a phone, and in one column of a journal.
WIDTH = 302.4
#: The space at the sides, and that above and below for the title and the credit.
MARGIN, _TITLE, _CREDIT = 6, 17, 14
_TICK, _TEXT_SIZE, _ROW = 3.5, 8.5, 11
_KEY, _LEGEND_SIZE = 13, 8


@dataclass
class Chart:
    x: Axis
    y: Axis
    height: float = 237.6
    is_square: bool = False
    _plot: list[Shape] = field(default_factory=list)
    _legend: dict[str, Shape] = field(default_factory=dict)
    _notes: list[Shape] = field(default_factory=list)

    def add(self, shape: Shape, label: str = "") -> None:
        """In the axes' units, over what is there. A label puts it in the legend."""
        self._plot.append(shape)
        if label:
            self._legend.setdefault(label, shape)

    def add_cloud(self, x: ArrayLike, y: ArrayLike, colour: str, label: str) -> None:
        count = np.size(x)
        size, opacity = (1.6, 0.35) if count > 3000 else (2.2, 0.5) if count > 400 else (3.5, 0.7)
        self.add(Dots(xy(x, y), colour, size, opacity), label)

    def add_note(self, shape: Shape) -> None:
        """In shares of the plot's sides, from its bottom left corner. It may lie outside."""
        self._notes.append(shape)

    def level(self, value: float) -> Array:
        """The points of a horizontal line across the plot."""
        return xy([self.x.low, self.x.high], value)

    def drawing(self) -> Drawing:
        legend, rows = self._legend_shapes()
        tick_width = max((text_width(text, _TEXT_SIZE) for text in self.y.ticks.values()), default=0)
        left = MARGIN + (_ROW + 3 if self.y.label else 0) + tick_width + 2 * _TICK
        top = _TITLE + _ROW * rows + 7
        bottom = self.height - _CREDIT - _TICK - _ROW * (2 if self.x.label else 1) - 4
        right = WIDTH - 2 * MARGIN
        if self.is_square:
            side = min(right - left, bottom - top)
            right, bottom = left + side, top + side
        corner, sides = np.array([left, bottom]), np.array([right - left, top - bottom])
        low, span = (self.x.low, self.y.low), (self.x.high - self.x.low, self.y.high - self.y.low)
        plot = [replace(each, points=corner + (each.points - low) / span * sides) for each in self._plot]
        notes = [replace(each, points=corner + each.points * sides) for each in self._notes]
        axes = [*self._x_shapes(left, right, bottom), *self._y_shapes(bottom, top, left)]
        return Drawing(WIDTH, self.height, (left, top, right, bottom), plot, [*axes, *notes, *legend])

    def _x_shapes(self, left: float, right: float, y: float) -> Iterator[Shape]:
        places = np.interp([*self.x.ticks], (self.x.low, self.x.high), (left, right))
        yield Line(np.vstack([segments(places, y, places, y + _TICK), xy([left, right], y)]), INK, 0.6)
        for x, text in zip(places, self.x.ticks.values(), strict=True):
            yield Text(np.array([[x, y + _TICK + _ROW - 1]]), text, "middle")
        if self.x.label:
            yield Text(xy((left + right) / 2, y + _TICK + 2 * _ROW), self.x.label, "middle")

    def _y_shapes(self, bottom: float, top: float, x: float) -> Iterator[Shape]:
        places = np.interp([*self.y.ticks], (self.y.low, self.y.high), (bottom, top))
        if self.y.has_line:
            yield Line(np.vstack([segments(x - _TICK, places, x, places), xy(x, [bottom, top])]), INK, 0.6)
        for y, text in zip(places, self.y.ticks.values(), strict=True):
            yield Text(np.array([[x - 2 * _TICK, y + 3]]), text, "end")
        if self.y.label:
            yield Text(xy(MARGIN + _TEXT_SIZE, (bottom + top) / 2), self.y.label, "middle", is_vertical=True)

    def _legend_shapes(self) -> tuple[list[Shape], int]:
        """The entries in as few rows as will hold their columns, and the count of those rows."""
        widths = [_KEY + 4 + text_width(label, _LEGEND_SIZE) + 9 for label in self._legend]
        if not widths:
            return [], 0
        for rows in range(1, len(widths) + 1):
            columns = [max(widths[first : first + rows]) for first in range(0, len(widths), rows)]
            if sum(columns) <= WIDTH:
                break
        shapes: list[Shape] = []
        for index, (label, shape) in enumerate(self._legend.items()):
            x, y = MARGIN + sum(columns[: index // rows]), _TITLE + _ROW * (index % rows + 0.5)
            shapes += [_key(shape, x, y), Text(xy(x + _KEY + 4, y + 2.8), label, size=_LEGEND_SIZE)]
        return shapes, rows


def _key(shape: Shape, x: float, y: float) -> Shape:
    """A sample of the shape, for the legend."""
    match shape:
        case Line():
            return replace(shape, points=xy([x, x + _KEY], y))
        case Area():
            return replace(shape, points=boxes(x, y - 3, x + _KEY, y + 3))
        case Dots():
            return replace(shape, points=xy(x + _KEY / 2, y), size=4, opacity=0.8)
    return replace(shape, points=xy(x + _KEY / 2, y))
