"""Finds the periods in which a pyranometer was wrong, in two fixed passes.

`screen` judges a station alone. `compare` judges its level again, against the days of its neighbours that
passed (`sound_days`).
"""

from solar_models.sensors.evidence import Neighbour
from solar_models.sensors.passes import compare, screen, sound_days
from solar_models.sensors.record import Period, Record, Thresholds

__all__ = ["Neighbour", "Period", "Record", "Thresholds", "compare", "screen", "sound_days"]
