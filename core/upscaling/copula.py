"""Correlated soil properties with their own marginals: a Gaussian copula that reproduces Pearson's r."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtr, ndtri

from ..inputs.soils import SoilClass
from ..inputs.spread import Spread
from ..progress import Progress
from ..values import Array

_NODES, _WEIGHTS = np.polynomial.hermite_e.hermegauss(40)
_WEIGHTS = _WEIGHTS / _WEIGHTS.sum()
_STRONGEST = 0.9999
_NOTICEABLE = 0.02


@dataclass(frozen=True)
class Copula:
    names: tuple[str, ...]
    mixing: Array  # the symmetric root of the latent correlations, which disturbs each one's strata least

    def correlate(self, uniforms: dict[str, Array]) -> dict[str, Array]:
        if not self.names:
            return uniforms
        normals = ndtri(np.clip([uniforms[name] for name in self.names], 1e-12, 1 - 1e-12))
        return {**uniforms, **dict(zip(self.names, ndtr(self.mixing @ normals)))}


def pearson(first: Spread, second: Spread, latent: float) -> float:
    """The correlation of two properties whose normal scores have the correlation `latent`."""
    x, y = (spread.quantile(ndtr(_NODES)) for spread in (first, second))
    y_given_x = second.quantile(ndtr(latent * _NODES[:, None] + np.sqrt(max(1 - latent**2, 0)) * _NODES)) @ _WEIGHTS
    x, y = x - x @ _WEIGHTS, y - y @ _WEIGHTS
    return float((x * y_given_x) @ _WEIGHTS / np.sqrt((x**2 @ _WEIGHTS) * (y**2 @ _WEIGHTS)))


def _latent(first: Spread, second: Spread, r: float) -> float:
    reachable = np.clip(r, pearson(first, second, -_STRONGEST), pearson(first, second, _STRONGEST))
    return brentq(lambda latent: pearson(first, second, latent) - reachable, -_STRONGEST, _STRONGEST, xtol=1e-9)


def copula(soil: SoilClass, progress: Progress) -> Copula:
    names = tuple(sorted({name for pair in soil.correlations for name in pair}))
    if not names:
        return Copula((), np.eye(0))
    latent = np.eye(len(names))
    for (first, second), r in soil.correlations.items():
        row, column = names.index(first), names.index(second)
        latent[row, column] = latent[column, row] = _latent(soil.properties[first], soil.properties[second], r)
    values, vectors = np.linalg.eigh(latent)
    mixing = (vectors * np.sqrt(np.maximum(values, 0.0))) @ vectors.T
    mixing /= np.linalg.norm(mixing, axis=1, keepdims=True)
    for (first, second), r in sorted(soil.correlations.items()):
        used = pearson(
            soil.properties[first], soil.properties[second], mixing[names.index(first)] @ mixing[names.index(second)]
        )
        if abs(used - r) > _NOTICEABLE:
            progress.warn(
                f"Soil '{soil.code}': the correlation {r:g} of '{first}' with '{second}' is not possible with their "
                f"distributions and the other correlations; {used:.2f} is used."
            )
    return Copula(names, mixing)
