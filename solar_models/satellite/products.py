"""What is known of each product. One that is not listed is taken as values at its points."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from solar_models.sun import Array


@dataclass(frozen=True)
class Grid:
    """The size of a cell, and the position of one cell's centre, in degrees of latitude and longitude."""

    step: tuple[float, float]
    centre: tuple[float, float] = (0.0, 0.0)

    def cell_of(self, positions: ArrayLike) -> Array:
        """The centre of the cell that holds each position, which is a latitude and a longitude."""
        return np.floor((np.asarray(positions) - self.centre) / self.step + 0.5) * self.step + self.centre

    def cells_around(self, position: ArrayLike) -> Array:
        """The four centres that a position lies between."""
        first = np.floor((np.asarray(position) - self.centre) / self.step)
        return (first + np.array([(0, 0), (0, 1), (1, 0), (1, 1)])) * self.step + self.centre


@dataclass(frozen=True)
class Product:
    name: str
    #: Its file for a point holds the values of the cell around that point.
    radiation_grid: Grid | None = None
    weather_grid: Grid | None = None
    #: Radiation before this year is from other instruments.
    modern_from: int = 0
    #: The standard error that those instruments add to a day's Kt, and the part of it that persists.
    early_errors: tuple[float, float] = (0.0, 0.0)


POWER = Product("POWER", Grid((1, 1), (0.5, 0.5)), Grid((0.5, 0.625)), 2001, (0.021, 0.013))
GL = Product("GL")
PRODUCTS = {product.name: product for product in (POWER, GL)}


def product_named(name: str) -> Product:
    return PRODUCTS.get(name) or Product(name)
