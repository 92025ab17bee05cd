"""What the network's maps show, on the page and on paper alike."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from PIL import Image

from pipelines.outputs.report.borders import CELLS, NORTH, SPAN, STATE_LABELS, WEST, borders, in_cells, land
from pipelines.outputs.report.colours import BLUE, GREY, INK, ORANGE, PINK, RED, SKY, WHITE
from pipelines.outputs.report.svg import image_address
from pipelines.outputs.rows import Row
from solar_models.places import EARTH_RADIUS_KM
from solar_models.sun import Array

#: In the order drawn, the worst on top. Symbols repeat what colours say.
STATUS_MARKS = {
    "unjudged": (GREY, "s"),
    "ended": (GREY, "o"),
    "ended_suspect": (RED, "P"),
    "ok": (BLUE, "o"),
    "late": (SKY, "D"),
    "rejecting": (PINK, "v"),
    "incomplete": (ORANGE, "s"),
    "silent": (INK, "X"),
    "faulty": (RED, "^"),
}
#: ColorBrewer's YlOrRd, as red, green and blue.
_RAMP = np.frombuffer(bytes.fromhex("ffffcc ffeda0 fed976 feb24c fd8d3c fc4e2a e31a1c bd0026 800026"), "3u1")
_LAND = (241, 239, 233)
#: The layer of irradiation ends this far from a station.
REACH_KM = 300
#: Stations nearer than about this weigh alike.
_SMOOTHING_KM = 40
#: Stations that all lie within this many degrees get a closer view.
_REGION = 12
#: The layer is worked out for squares of this many cells a side, then smoothed.
_COARSE = 5
#: Of its colours. Few make a small image.
_STEPS = 32


@dataclass(frozen=True)
class Layers:
    #: Those on the map, in the order drawn.
    stations: list[Row]
    #: The square first shown, as its west, north and side in degrees.
    view: tuple[float, float, float]
    #: The ends of the colour scale, in MJ/m² a day.
    scale: tuple[int, int]
    #: The land as an image, by row and column, coloured by irradiation.
    irradiation: Image.Image

    def shade(self, mj_m2: float) -> str:
        low, high = self.scale
        return "#" + shades((mj_m2 - low) / (high - low)).tobytes().hex()


def shades(shares: ArrayLike) -> NDArray[np.uint8]:
    """The red, green and blue at these shares of the colour scale."""
    stops = np.linspace(0, 1, len(_RAMP))
    return np.stack([np.interp(np.asarray(shares), stops, channel) for channel in _RAMP.T], -1).astype(
        np.uint8
    )


def is_on_map(station: Row) -> bool:
    return 0 < station["longitude"] - WEST < SPAN and 0 < NORTH - station["latitude"] < SPAN


def status_of(station: Row) -> str:
    """An archive's stations have all ended, and what matters then is whether their sensors were sound."""
    if station["status"] == "ended" and (station["open_periods"] or station.get("action")):
        return "ended_suspect"
    return station["status"] or "unjudged"


def positions(stations: Sequence[Row]) -> Array:
    return np.array([(row["longitude"], row["latitude"]) for row in stations]).reshape(-1, 2)


def layers(stations: Sequence[Row]) -> Layers:
    shown = sorted(filter(is_on_map, stations), key=lambda row: [*STATUS_MARKS].index(status_of(row)))
    view, places = (WEST, NORTH, SPAN), positions(shown)
    if len(shown) > 1 and (extent := np.ptp(places, axis=0).max()) < _REGION:
        span, (x, y) = max(1.8 * extent, 3), (places.min(axis=0) + places.max(axis=0)) / 2
        view = x - 0.55 * span, y + 0.45 * span, span
    known = [row for row in shown if row["global_mj_m2"] is not None]
    values = [row["global_mj_m2"] for row in known] or [18]
    scale = int(min(values)), int(max(values)) + 1
    # Simulated stations say nothing of the land between real ones.
    field = between([row for row in known if not row["is_simulated"]] or known)
    steps = np.nan_to_num((field - scale[0]) / (scale[1] - scale[0]) * _STEPS).round()
    palette = np.vstack([_LAND, shades(np.linspace(0, 1, _STEPS + 1))])
    return Layers(shown, view, scale, _on_land(np.where(np.isnan(field), 0, 1 + steps), palette))


def between(stations: Sequence[Row]) -> Array:
    """By row and column: the stations' mean irradiation, weighted by distance; NaN beyond their reach."""
    if not stations:
        return np.full((CELLS, CELLS), np.nan)
    steps = (np.arange(CELLS // _COARSE) + 0.5) * SPAN * _COARSE / CELLS
    places, values = _on_sphere(*positions(stations).T).T, np.array([row["global_mj_m2"] for row in stations])
    means, nearest = [], []
    for latitude in NORTH - steps:
        # Of the chord, which is much quicker than the arc and the same within reach.
        km_squared = 2 * EARTH_RADIUS_KM**2 * (1 - _on_sphere(WEST + steps, latitude) @ places)
        weights = 1 / np.square(km_squared + _SMOOTHING_KM**2)
        means.append(weights @ values / weights.sum(axis=1))
        nearest.append(np.sqrt(km_squared.min(axis=1).clip(0)))
    return np.where(_enlarged(nearest) <= REACH_KM, _enlarged(means), np.nan)


def _on_sphere(longitude: ArrayLike, latitude: ArrayLike) -> Array:
    x, y = np.broadcast_arrays(np.radians(longitude), np.radians(latitude))
    return np.column_stack([np.cos(y) * np.cos(x), np.cos(y) * np.sin(x), np.sin(y)])


def _enlarged(coarse: ArrayLike) -> Array:
    return np.array(Image.fromarray(np.array(coarse, "f4")).resize((CELLS, CELLS), Image.Resampling.BILINEAR))


def plain_land() -> Image.Image:
    return _on_land(np.zeros((CELLS, CELLS)), np.array([_LAND]))


def _on_land(colours: Array, palette: NDArray[np.int64]) -> Image.Image:
    """`colours` has each cell's row of the palette. The sea is transparent."""
    image = Image.fromarray(np.where(land(), colours + 1, 0).astype(np.uint8))
    image.putpalette([255, 255, 255, 0, *(x for rgb in palette.tolist() for x in (*rgb, 255))], "RGBA")
    return image


def for_page(found: Layers) -> Row:
    """What map.html draws. Positions are in cells."""

    marks = [
        {"s": row, "x": x, "y": y, "shade": found.shade(mean) if (mean := row["global_mj_m2"]) else WHITE}
        for row, (x, y) in zip(found.stations, in_cells(positions(found.stations)).round(2), strict=True)
    ]
    lines = [(10 * in_cells(line)).round().astype(int) for line in borders()]
    steps = (" ".join(map(str, np.diff(line, axis=0).ravel())) for line in lines)
    side = found.view[2] * CELLS / SPAN
    return {
        "cells": CELLS,
        "view": [*in_cells(np.array(found.view[:2])).round(1), side, side],
        # In tenths of a cell.
        "borders": "".join(f"M{a[0, 0]} {a[0, 1]}l{b}" for a, b in zip(lines, steps, strict=True)),
        "labels": {uf: in_cells(np.array(position)).round() for uf, position in STATE_LABELS.items()},
        "land": image_address(plain_land()),
        "irradiation": image_address(found.irradiation),
        "scale": {value: found.shade(value) for value in np.linspace(*found.scale, 5)},
        "marks": marks,
    }
