"""What a figure is made of. Sizes are in points (1/72 inch), and positions run from its top left corner."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from PIL import Image

from pipelines.outputs.report.colours import INK
from solar_models.sun import Array

FONTS = ("Arial", "Helvetica", "Liberation Sans", "DejaVu Sans")
#: By matplotlib's names, as SVG paths. The circle is SYMBOL_SIZE across.
SYMBOLS = {
    "o": "M-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0",
    "s": "M-3.6-3.6h7.2v7.2h-7.2z",
    "D": "M0-5 5 0 0 5-5 0z",
    "^": "M0-6 5.5 4h-11z",
    "v": "M0 5.5 5-3.5h-10z",
    "P": "M-2-6h4v4h4v4h-4v4h-4v-4h-4v-4h4z",
    "X": "M-3-5 0-2 3-5 5-3 2 0 5 3 3 5 0 2-3 5-5 3-2 0-5-3z",
}
SYMBOL_SIZE = 8
#: The lengths of dashes and gaps, in widths of the line.
DASHED, DOTTED, DASH_DOT = (3.7, 1.6), (1.0, 1.65), (6.4, 1.6, 1.0, 1.6)


@dataclass(frozen=True)
class Line:
    #: Rows of x and y, as in every shape. A row with a NaN breaks a line or an area, and is no mark.
    points: Array
    colour: str
    width: float = 1.3
    dashes: tuple[float, ...] = ()
    opacity: float = 1


@dataclass(frozen=True)
class Area:
    points: Array
    colour: str
    opacity: float = 1


@dataclass(frozen=True)
class Dots:
    """A cloud of points, darker where they overlap."""

    points: Array
    colour: str
    size: float
    opacity: float


@dataclass(frozen=True)
class Marks:
    points: Array
    colour: str
    symbol: str = "o"
    size: float = 4
    #: The outline's colour and width.
    edge: tuple[str, float] | None = None


@dataclass(frozen=True)
class Text:
    #: One point, on the baseline.
    points: Array
    text: str
    anchor: Literal["start", "middle", "end"] = "start"
    size: float = 8.5
    colour: str = INK
    is_bold: bool = False
    is_vertical: bool = False


@dataclass(frozen=True)
class Raster:
    #: The top left and the bottom right corner.
    points: Array
    image: Image.Image


Shape = Line | Area | Dots | Marks | Text | Raster


@dataclass(frozen=True)
class Drawing:
    width: float
    height: float
    #: The left, top, right and bottom of the plot.
    frame: tuple[float, float, float, float]
    #: Drawn first, and cut off at the frame.
    plot: list[Shape]
    annotations: list[Shape]


def xy(x: ArrayLike, y: ArrayLike) -> Array:
    return np.column_stack(np.broadcast_arrays(np.asarray(x, float), np.asarray(y, float)))


def segments(x0: ArrayLike, y0: ArrayLike, x1: ArrayLike, y1: ArrayLike) -> Array:
    """The points of separate straight lines."""
    return _separate(xy(x0, y0), xy(x1, y1))


def boxes(x0: ArrayLike, y0: ArrayLike, x1: ArrayLike, y1: ArrayLike) -> Array:
    """The points of separate rectangles."""
    return _separate(xy(x0, y0), xy(x1, y0), xy(x1, y1), xy(x0, y1), xy(x0, y0))


def band(x: Array, low: Array, high: Array) -> Array:
    """The points of the area between two lines, with their gaps."""
    parts = pieces(np.column_stack([x, low, high]))
    outlines = [np.vstack([part[:, :2], part[::-1, ::2], [np.nan, np.nan]]) for part in parts]
    return np.vstack([np.empty((0, 2)), *outlines])


def pieces(points: Array) -> list[Array]:
    """The runs of rows between those that have a NaN."""
    edges = np.flatnonzero(np.diff(np.isfinite(points).all(axis=1), prepend=False, append=False))
    return [points[start:stop] for start, stop in edges.reshape(-1, 2).tolist()]


def text_width(text: str, size: float) -> float:
    """Roughly, in Arial."""
    return size * sum(
        0.28 if c in " .,:;()/fiíjlrtI" else 0.87 if c in "mwMW%" else 0.69 if c.isupper() else 0.56
        for c in text
    )


def _separate(*corners: Array) -> Array:
    return np.stack(np.broadcast_arrays(*corners, np.array(np.nan)), axis=1).reshape(-1, 2)
