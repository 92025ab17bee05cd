"""Moved stations: one file places a station away from where the file before it did."""

from collections.abc import Sequence
from datetime import date
from itertools import pairwise
from typing import NamedTuple

from solar_models.places import distance_km
from solar_models.sensors.record import Period


class Position(NamedTuple):
    start: date
    latitude: float
    longitude: float


def moves(positions: Sequence[Position], least_km: float) -> list[Period]:
    """A one-day period at each move, from positions in order of time. A move makes no day suspect."""
    found = []
    for old, new in pairwise(positions):
        km = (
            float(distance_km(old.latitude, old.longitude, new.latitude, new.longitude))
            if old[1:] != new[1:]
            else 0
        )
        # Two files that start on one day and differ are two opinions, not a move.
        if km >= least_km and new.start > old.start:
            evidence = (
                f"From this day the files place the station {km:.1f} km from where they did: at "
                f"{new.latitude:.4f}, {new.longitude:.4f}, not {old.latitude:.4f}, {old.longitude:.4f}. "
                "It moved, or its coordinates were corrected."
            )
            found.append(Period(new.start, new.start, "moved", evidence, is_suspect=False))
    return found
