"""Generated soil and land-use maps of the example, as grids. The shares are the thesis's; the pattern is made up."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.ndimage import gaussian_filter

from ..values import Array

AREA_HA = 281_347.0
CRS = "EPSG:5367"
CENTRE_M = (545_000.0, 1_146_000.0)
LATITUDE = 10.4
_CELLS, _SIDE = 20_000, 200
# Of the region. NSA and FWD follow the thesis; the split of the rest is assumed.
_SOIL_SHARES = {"NSA": 0.19, "FPD": 0.24, "FWD": 0.3, "IWD": 0.27}
# Of the region, by soil. The totals are those of Table 5.3, and the banana areas the thesis's; the rest is assumed.
_LAND_USE_SHARES = {
    "NSA": {"primary_forest": 0.08, "secondary_forest": 0.03, "pasture": 0.03, "other": 0.05},
    "FPD": {"primary_forest": 0.03, "secondary_forest": 0.03, "pasture": 0.08, "banana": 0.066, "other": 0.034},
    "FWD": {"primary_forest": 0.02, "secondary_forest": 0.035, "pasture": 0.13, "banana": 0.073, "other": 0.042},
    "IWD": {"primary_forest": 0.07, "secondary_forest": 0.045, "pasture": 0.12, "banana": 0.001, "other": 0.034},
}


@dataclass(frozen=True)
class Grids:
    """Codes by row from the north and column from the west; '' lies outside the region."""

    soil: Array
    land_use: Array
    cell_m: float


def _share_out(grid: Array, cells: Array, score: Array, shares: dict[str, float]) -> None:
    ranked = np.flatnonzero(cells)[np.argsort(score[cells])]
    edges = np.round(np.cumsum(list(shares.values())) * _CELLS).astype(int)
    for code, part in zip(shares, np.split(ranked, edges[:-1])):
        grid.flat[part] = code


def grids() -> Grids:
    random = np.random.default_rng(1992)

    def hills(width_cells: float) -> Array:
        smooth = gaussian_filter(random.normal(size=(_SIDE, _SIDE)), width_cells)
        return smooth / smooth.std()

    south, east = np.mgrid[-1 : 1 : _SIDE * 1j, -1 : 1 : _SIDE * 1j]  # type: ignore[misc]
    remoteness = np.hypot(south - 0.2 * east, east) + 0.04 * hills(9)
    inside = remoteness <= np.sort(remoteness, axis=None)[_CELLS - 1]
    soil, land_use = np.full((2, _SIDE, _SIDE), "", object)
    _share_out(soil, inside, 1.2 * (south - east) + hills(7), _SOIL_SHARES)
    for code, shares in _LAND_USE_SHARES.items():
        for use, share in shares.items():
            _share_out(land_use, (soil == code) & (land_use == ""), hills(3), {use: share, "": 1.0})
    return Grids(soil, land_use, float(np.sqrt(AREA_HA * 1e4 / _CELLS)))


def land_units() -> pd.DataFrame:
    """The areas of the maps' classes, for use without QGIS."""
    rows = [(soil, use, share * AREA_HA) for soil, shares in _LAND_USE_SHARES.items() for use, share in shares.items()]
    return pd.DataFrame(rows, columns=["soil", "land_use", "area_ha"]).assign(latitude=LATITUDE)
