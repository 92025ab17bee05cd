"""The network's maps."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes

from pipelines.best.brazil import OUTLINE as OUTLINE
from pipelines.outputs.report.analysis import Row
from pipelines.outputs.report.drawing import BLUE, GREY, INK, ORANGE, PINK, RED, SKY, Easel, Picture

_WEST, _EAST, _SOUTH, _NORTH = -75.0, -31.5, -35.0, 6.5
# fmt: off
#: Where each state's label goes.
_STATES = {
    "AC": (-9.0, -70.8), "AL": (-10.0, -34.7), "AM": (-4.2, -64.5), "AP": (1.6, -52.0),
    "BA": (-12.3, -41.7), "CE": (-5.2, -39.6), "ES": (-20.0, -38.7), "GO": (-15.0, -50.2),
    "MA": (-4.9, -45.2), "MG": (-18.4, -44.6), "MS": (-20.3, -54.8), "MT": (-12.9, -55.8),
    "PA": (-4.5, -52.8), "PB": (-6.9, -33.5), "PE": (-8.4, -33.6), "PI": (-7.6, -42.8),
    "PR": (-24.7, -51.6), "RJ": (-24.1, -42.0), "RN": (-4.5, -34.6), "RO": (-10.9, -62.9),
    "RR": (2.0, -61.4), "RS": (-30.9, -53.0), "SC": (-27.2, -50.4), "SE": (-11.7, -36.0),
    "SP": (-21.4, -49.3), "TO": (-8.6, -48.3),
}
# fmt: on
#: In the order drawn, the worst on top. Shapes repeat what colours say.
_STATUS_MARKS = {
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


@dataclass(frozen=True)
class Map:
    picture: Picture
    #: Each station with its place in the picture, in percent from the left and from the top.
    spots: list[tuple[Row, float, float]]


def is_on_map(station: Row) -> bool:
    return _WEST < station["longitude"] < _EAST and _SOUTH < station["latitude"] < _NORTH


def by_health(easel: Easel, stations: Sequence[Row]) -> Map:
    axes = _brazil(easel)
    for status, (colour, marker) in _STATUS_MARKS.items():
        if rows := [row for row in stations if _status(row) == status]:
            label = f"{easel.t(f'status.{status}')} ({len(rows)})"
            axes.scatter(
                *_places(rows), _area(stations), colour, marker=marker, lw=0.3, ec="white", label=label
            )
    if stations:
        axes.legend(loc="lower left", handletextpad=0.1, borderpad=0, labelspacing=0.35)
    return _finish(easel, axes, "health", stations)


def by_irradiation(easel: Easel, stations: Sequence[Row]) -> Map:
    axes, t = _brazil(easel), easel.t
    if short := [row for row in stations if row["global_mj_m2"] is None]:
        axes.scatter(
            *_places(short), _area(stations), "white", lw=0.5, ec=GREY, label=t("figure.under_a_year")
        )
        axes.legend(loc="lower right", handletextpad=0.1, borderpad=0)
    if rows := [row for row in stations if row["global_mj_m2"] is not None and is_on_map(row)]:
        values = [row["global_mj_m2"] for row in rows]
        low, high = np.floor(min(values)), np.floor(max(values)) + 1
        marks = axes.scatter(
            *_places(rows), _area(stations), values, cmap="plasma", vmin=low, vmax=high, lw=0.3, ec=INK
        )
        scale = axes.inset_axes((0.05, 0.04, 0.035, 0.33))
        axes.figure.colorbar(marks, cax=scale)
        easel.number_axis(scale.yaxis)
        axes.text(0.05, 0.4, t("unit.mj_day"), transform=axes.transAxes)
    return _finish(easel, axes, "irradiation", stations)


def _status(station: Row) -> str:
    """An archive's stations have all ended, and what matters then is whether their sensors were sound."""
    if station["status"] == "ended" and station["open_periods"]:
        return "ended_suspect"
    return station["status"] or "unjudged"


def _brazil(easel: Easel) -> Axes:
    axes, t = easel.axes(left=0.45, bottom=0.42, height=4.25), easel.t
    axes.fill(*OUTLINE.T[::-1], fc="#f1efe9", ec="#b8b2a3", lw=0.7, zorder=0.5)
    for state, (latitude, longitude) in _STATES.items():
        axes.text(longitude, latitude, state, size=6.5, color="#857f70", ha="center", va="center", zorder=0.8)
    axes.set_xticks(range(-70, -39, 10), [f"{degrees}°{t('unit.west')}" for degrees in range(70, 39, -10)])
    axes.set_yticks(range(-30, 1, 10), ["30°S", "20°S", "10°S", "0°"])
    axes.set(xlim=(_WEST, _EAST), ylim=(_SOUTH, _NORTH))
    return axes


def _places(rows: Sequence[Row]) -> tuple[list[float], list[float]]:
    return [row["longitude"] for row in rows], [row["latitude"] for row in rows]


def _area(stations: Sequence[Row]) -> int:
    return 15 if len(stations) > 100 else 36


def _finish(easel: Easel, axes: Axes, name: str, stations: Sequence[Row]) -> Map:
    in_figure = axes.transData + axes.figure.transFigure.inverted()
    places = [
        (row, in_figure.transform((row["longitude"], row["latitude"]))) for row in stations if is_on_map(row)
    ]
    picture = easel.finish(axes, name, easel.t(f"caption.map_{name}"), stations)
    return Map(picture, [(row, round(100 * x, 2), round(100 - 100 * y, 2)) for row, (x, y) in places])
