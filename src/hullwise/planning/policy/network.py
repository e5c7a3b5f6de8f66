"""A small neural network, with its gradient. Arrays are [feature, example], in single precision."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Self

import numpy as np

from hullwise.planning.policy.graph import Single

_HIDDEN = 32, 16


@dataclass(frozen=True)
class Network:
    weights: list[Single]
    """By layer, [output, input]."""
    shifts: list[Single]
    """By layer, [step, output, 1]: each step of the life has its own."""

    @classmethod
    def silent(cls, inputs: int, outputs: int, steps: int, rng: np.random.Generator) -> Self:
        """One that gives 0 until it is trained. The weights are drawn as by He et al. (2015)."""
        weights = [
            rng.standard_normal((after, before), dtype=np.float32) * (2 / before) ** 0.5
            for before, after in pairwise([inputs, *_HIDDEN, outputs])
        ]
        weights[-1][:] = 0
        return cls(weights, [np.zeros((steps, len(each), 1), np.float32) for each in weights])

    @property
    def parameters(self) -> list[Single]:
        return [*self.weights, *self.shifts]

    def zeroed(self) -> Self:
        return type(self)([0 * each for each in self.weights], [0 * each for each in self.shifts])

    def layers(self, step: int, inputs: Single) -> list[Single]:
        """The inputs first, and the outputs last."""
        layers = [inputs]
        for weights, shifts in zip(self.weights, self.shifts, strict=True):
            layers.append(layer := weights @ layers[-1])
            layer += shifts[step]
            if weights is not self.weights[-1]:
                np.maximum(layer, 0, out=layer)
        return layers

    def add_gradient(self, step: int, inputs: Single, slopes: Single, sums: Self) -> None:
        """Adds that of the sum of `slopes` times the outputs to `sums`."""
        layers = self.layers(step, inputs)
        for depth in reversed(range(len(self.weights))):
            sums.weights[depth] += slopes @ layers[depth].T
            sums.shifts[depth][step] += slopes.sum(axis=1, keepdims=True)
            if depth:
                slopes = (self.weights[depth].T @ slopes) * (layers[depth] > 0)
