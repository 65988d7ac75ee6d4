"""Points in the unit cube, a row per model run, for each sampled method."""

from __future__ import annotations

import numpy as np
from scipy.stats import qmc

from ...values import Array

MORRIS_LEVELS = 4


def latin_hypercube(inputs: int, samples: int, generator: np.random.Generator) -> Array:
    return qmc.LatinHypercube(inputs, seed=generator).random(samples)


def trajectories(inputs: int, samples: int, generator: np.random.Generator) -> Array:
    """Morris's walks on a grid: each moves every input once, by two thirds of its range."""
    start = generator.integers(MORRIS_LEVELS, size=(samples, 1, inputs))
    end = (start + MORRIS_LEVELS // 2) % MORRIS_LEVELS
    turn = generator.random((samples, 1, inputs)).argsort()
    moved = np.arange(inputs + 1)[:, None] > turn
    return (np.where(moved, end, start) / (MORRIS_LEVELS - 1)).reshape(-1, inputs)


def saltelli(inputs: int, samples: int, generator: np.random.Generator) -> Array:
    """For each base sample: a point A, then A with each input in turn taken from a point B, then B."""
    pairs = qmc.Sobol(2 * inputs, seed=generator).random_base2(int(np.ceil(np.log2(samples))))[:samples, None]
    from_second = np.vstack([np.zeros(inputs), np.eye(inputs), np.ones(inputs)]).astype(bool)
    return np.where(from_second, pairs[..., inputs:], pairs[..., :inputs]).reshape(-1, inputs)
