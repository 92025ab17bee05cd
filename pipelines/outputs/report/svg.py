"""A drawing as SVG. It is written directly, because matplotlib takes minutes over a network's figures."""

import base64
import io
from html import escape

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from pipelines.outputs.labels import one_line
from pipelines.outputs.report import shapes
from pipelines.outputs.report.shapes import Area, Dots, Drawing, Line, Marks, Raster, Shape, Text
from solar_models.sun import Array

#: The file's units in a point. Positions are whole numbers of them, which are short and quick to write.
_UNITS = 10
#: One path does not darken where it overlaps itself, so a cloud's points are shared among this many.
_CLOUD_LAYERS = 12


def as_svg(drawing: Drawing) -> bytes:
    width, height, left, top, right, bottom = (
        round(_UNITS * size) for size in (drawing.width, drawing.height, *drawing.frame)
    )
    elements = [
        f'<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" '
        f'width="{drawing.width:g}pt" height="{drawing.height:g}pt" viewBox="0 0 {width} {height}" '
        f'font-family="{", ".join(shapes.FONTS)}, sans-serif" stroke-linejoin="round">',
        f'<rect width="{width}" height="{height}" fill="#fff"/>',
        f'<clipPath id="frame"><path d="M{left} {top}H{right}V{bottom}H{left}z"/></clipPath>',
        '<g clip-path="url(#frame)">',
        *map(_element, drawing.plot),
        "</g>",
        *map(_element, drawing.annotations),
        "</svg>\n",
    ]
    return "\n".join(elements).encode()


def data_address(content: bytes, kind: str) -> str:
    return f"data:image/{kind};base64,{base64.b64encode(content).decode()}"


def image_address(image: Image.Image) -> str:
    content = io.BytesIO()
    image.save(content, "png")
    return data_address(content.getvalue(), "png")


def _element(shape: Shape) -> str:
    match shape:
        case Line():
            dashes = " ".join(f"{_UNITS * shape.width * length:.0f}" for length in shape.dashes)
            ends = f'stroke-dasharray="{dashes}"' if dashes else 'stroke-linecap="round"'
            stroke = _stroke(shape.colour, shape.width, shape.opacity)
            return f'<path fill="none" {stroke} {ends} d="{_path(shape.points, "h0")}"/>'
        case Area():
            fill = f'fill="{shape.colour}" fill-opacity="{shape.opacity:g}"'
            return f'<path {fill} d="{_path(shape.points, "z")}"/>'
        case Dots():
            return _dots(shape)
        case Marks():
            return _marks(shape)
        case Text():
            return _text(shape)
        case Raster():
            (left, top), (right, bottom) = _in_units(shape.points)
            return (
                f'<image x="{left}" y="{top}" width="{right - left}" height="{bottom - top}" '
                f'preserveAspectRatio="none" xlink:href="{image_address(shape.image)}"/>'
            )


def _dots(dots: Dots) -> str:
    """Each is a line of no length with round ends."""
    points = _in_units(dots.points)
    points = points[np.argsort(points[:, 0], kind="stable")]
    layers = (points[first::_CLOUD_LAYERS] for first in range(min(_CLOUD_LAYERS, len(points))))
    paths = "".join(f'<path d="{"m%d %dh0" * len(layer) % _steps(layer)}"/>' for layer in layers)
    return f'<g {_stroke(dots.colour, dots.size, dots.opacity)} stroke-linecap="round">{paths}</g>'


def _marks(marks: Marks) -> str:
    scale = marks.size / shapes.SYMBOL_SIZE
    edge = _stroke(marks.edge[0], marks.edge[1] / (_UNITS * scale)) if marks.edge else ""
    paths = "".join(
        f'<path transform="translate({x} {y}) scale({_UNITS * scale:g})" d="{shapes.SYMBOLS[marks.symbol]}"/>'
        for x, y in _in_units(marks.points).tolist()
    )
    return f'<g fill="{marks.colour}" {edge}>{paths}</g>'


def _text(text: Text) -> str:
    x, y = (round(_UNITS * value) for value in text.points[0].tolist())
    place = f'transform="translate({x} {y}) rotate(-90)"' if text.is_vertical else f'x="{x}" y="{y}"'
    weight = ' font-weight="bold"' if text.is_bold else ""
    font = f'font-size="{_UNITS * text.size:g}" fill="{text.colour}"{weight}'
    return f'<text {place} text-anchor="{text.anchor}" {font}>{escape(one_line(text.text))}</text>'


def _stroke(colour: str, width: float, opacity: float = 1) -> str:
    return f'stroke="{colour}" stroke-width="{_UNITS * width:.3g}" stroke-opacity="{opacity:g}"'


def _path(points: Array, ending: str) -> str:
    parts = (_in_units(piece) for piece in shapes.pieces(points))
    return "".join(("M%d %d" + "l%d %d" * (len(part) - 1) + ending) % _steps(part) for part in parts)


def _steps(points: NDArray[np.int64]) -> tuple[int, ...]:
    """The first point, then the way from each to the next."""
    return (*points[0].tolist(), *(points[1:] - points[:-1]).ravel().tolist())


def _in_units(points: Array) -> NDArray[np.int64]:
    # A user's formula can give any number, and nothing so far off is seen.
    return (_UNITS * points[np.isfinite(points).all(axis=1)]).clip(-1e6, 1e6).round().astype(np.int64)
