"""A drawing as PNG, through matplotlib."""

import warnings
from pathlib import Path

import matplotlib
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont
from matplotlib.patches import Rectangle

from pipelines.outputs.labels import one_line
from pipelines.outputs.report.shapes import (
    FONTS,
    Area,
    Dots,
    Drawing,
    Line,
    Marks,
    Raster,
    Shape,
    Text,
    pieces,
)

_DPI = 300
_ALIGNMENTS = {"start": "left", "middle": "center", "end": "right"}


def save_png(drawing: Drawing, path: Path) -> None:
    # A station's name is text, whatever dollar signs or rare letters it has.
    style = matplotlib.rc_context({"font.sans-serif": FONTS, "text.parse_math": False})
    with style, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        figure = Figure((drawing.width / 72, drawing.height / 72))
        axes = figure.add_axes((0, 0, 1, 1), xlim=(0, drawing.width), ylim=(drawing.height, 0))
        axes.set_axis_off()
        left, top, right, bottom = drawing.frame
        frame = Rectangle((left, top), right - left, bottom - top, transform=axes.transData)
        for order, shape in enumerate([*drawing.plot, *drawing.annotations]):
            artist = _draw(axes, shape)
            artist.set_zorder(order)
            if order < len(drawing.plot):
                artist.set_clip_on(True)
                artist.set_clip_path(frame)
        figure.savefig(path, format="png", dpi=_DPI)


def _font_scale() -> float:
    """The layout is for Arial. matplotlib's own font, which is the last resort, is wider."""
    return 0.88 if "DejaVu" in findfont(FontProperties()) else 1


def _draw(axes: Axes, shape: Shape) -> Artist:
    x, y = shape.points.T
    match shape:
        case Line():
            dashes = (0, shape.dashes) if shape.dashes else "-"
            return axes.plot(x, y, color=shape.colour, lw=shape.width, ls=dashes, alpha=shape.opacity)[0]
        case Area():
            area = PolyCollection(pieces(shape.points), fc=shape.colour, lw=0, alpha=shape.opacity)
            return axes.add_collection(area)
        case Dots():
            return axes.plot(x, y, "o", ms=shape.size, mew=0, color=shape.colour, alpha=shape.opacity)[0]
        case Marks():
            edge, width = shape.edge or (shape.colour, 0)
            return axes.plot(x, y, shape.symbol, ms=shape.size, mfc=shape.colour, mec=edge, mew=width)[0]
        case Text():
            text = axes.text(
                x[0], y[0], one_line(shape.text), size=shape.size * _font_scale(), color=shape.colour
            )
            text.set(ha=_ALIGNMENTS[shape.anchor], weight="bold" if shape.is_bold else "normal")
            text.set(rotation=90 if shape.is_vertical else 0, rotation_mode="anchor")
            return text
        case Raster():
            return axes.imshow(
                np.asarray(shape.image.convert("RGBA")), extent=(x[0], x[1], y[1], y[0]), aspect="auto"
            )
