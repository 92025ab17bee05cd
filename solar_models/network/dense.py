"""A small fully connected network in float32, whose weights are plain arrays."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solar_models.inputs import Index

Floats = NDArray[np.float32]
#: For some sample rows: their inputs, and the function from the outputs to the loss's gradient.
Batch = Callable[[Index], tuple[Floats, Callable[[Floats], NDArray[Any]]]]

_MOMENTUM, _MEMORY, _WARM_UP = 0.9, 0.99, 0.05


@dataclass(frozen=True)
class Schedule:
    """A network's size and how long and fast it learns."""

    hidden: tuple[int, ...]
    batch: int
    rate: float
    decay: float
    #: Training ends after this many passes over the sample, or this many rows, whichever comes first.
    passes: int
    rows: int


@dataclass(frozen=True)
class Dense:
    """Rectified linear layers, then a linear one."""

    weights: list[Floats]
    biases: list[Floats]

    def __call__(self, inputs: Floats) -> Floats:
        return self.layers(inputs)[-1]

    def layers(self, inputs: Floats) -> list[Floats]:
        """The inputs, each hidden layer's values, and the outputs."""
        values = [inputs]
        for weight, bias in zip(self.weights, self.biases, strict=True):
            layer = values[-1] @ weight
            layer += bias
            if weight is not self.weights[-1]:
                # Against a row of zeros, which takes numpy a third as long as against a single one.
                np.maximum(layer, np.zeros_like(bias), out=layer)
            values.append(layer)
        return values

    def gradients(self, values: list[Floats], slope: Floats) -> list[Floats]:
        """Of the weights, then of the biases, given the `layers` and the gradient at the outputs."""
        weights: list[Floats] = []
        biases: list[Floats] = []
        ones = np.ones(len(slope), np.float32)
        for depth in reversed(range(len(self.weights))):
            weights.insert(0, values[depth].T @ slope)
            biases.insert(0, ones @ slope)
            if depth:
                slope = slope @ self.weights[depth].T
                slope *= values[depth] > 0
        return weights + biases


def train(
    batch: Batch, rows: Index, shape: tuple[int, int], schedule: Schedule, random: np.random.Generator
) -> Dense:
    """Fit a network with `shape` (inputs, outputs) to `rows` of a sample.

    Hidden weights follow orthogonalised momentum (Muon, Jordan et al. 2024), which needs about half the rows
    that Adam does here; the rest follow Adam (Kingma and Ba 2015). The rate rises, then falls to zero.
    """
    network = _untrained((shape[0], *schedule.hidden, shape[1]), random)
    parameters = network.weights + network.biases
    momenta, squares = ([np.zeros_like(p) for p in parameters] for _ in range(2))
    # A small sample takes small batches, or it would get too few steps.
    size = int(np.clip(len(rows) // 64, 16, schedule.batch))
    steps = max(min(schedule.rows, schedule.passes * len(rows)) // size, 1)
    order = np.concatenate([random.permutation(rows) for _ in range(steps * size // len(rows) + 1)])
    for step in range(steps):
        inputs, loss_gradient = batch(order[step * size : (step + 1) * size])
        values = network.layers(inputs)
        gradients = network.gradients(values, (loss_gradient(values[-1]) / size).astype(np.float32))
        rate = schedule.rate * min((step + 1) / _WARM_UP, (steps - step) / (1 - _WARM_UP)) / steps
        for i, (parameter, gradient) in enumerate(zip(parameters, gradients, strict=True)):
            momenta[i] += (1 - _MOMENTUM) * (gradient - momenta[i])
            if parameter.ndim == 2:
                parameter *= 1 - rate * schedule.decay
            if i < len(schedule.hidden):
                ahead = _MOMENTUM * momenta[i] + (1 - _MOMENTUM) * gradient
                parameter -= 0.4 * rate * max(parameter.shape) ** 0.5 * _orthogonalised(ahead)
            else:
                squares[i] += (1 - _MEMORY) * (gradient * gradient - squares[i])
                parameter -= rate * momenta[i] / (np.sqrt(squares[i] / (1 - _MEMORY ** (step + 1))) + 1e-8)
    return network


def columns(*parts: NDArray[Any]) -> Floats:
    """Inputs side by side. Each is scaled to about ±1 by its caller; a gap becomes 0 and an outlier ±6."""
    table = np.concatenate([p[:, None] if p.ndim == 1 else p for p in parts], axis=1, dtype=np.float32)
    return tamed(table)


def tamed(values: Floats) -> Floats:
    """The array itself, with gaps set to 0 and outliers to ±6."""
    np.copyto(values, 0, where=np.isnan(values))
    return np.clip(values, -6, 6, out=values)


def _untrained(sizes: Sequence[int], random: np.random.Generator) -> Dense:
    weights = [random.standard_normal(shape, np.float32) / shape[0] ** 0.5 for shape in pairwise(sizes)]
    weights[-1] *= 0.1
    return Dense(weights, [np.zeros(size, np.float32) for size in sizes[1:]])


def _orthogonalised(matrix: Floats) -> Floats:
    """The matrix with its singular values brought near 1, by Newton-Schulz steps."""
    tall = matrix.shape[0] > matrix.shape[1]
    x = (matrix.T if tall else matrix) / (np.linalg.norm(matrix) + np.float32(1e-12))
    for _ in range(4):
        gram = x @ x.T
        x = 3.4445 * x + (2.0315 * (gram @ gram) - 4.775 * gram) @ x
    return x.T if tall else x
