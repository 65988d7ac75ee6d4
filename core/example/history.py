"""Generated rasters of the example's past. The shares follow Reiners et al. (2002); the pattern is made up."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import distance_transform_edt, gaussian_filter

from ..values import Array
from .maps import Grids

# Table 2, in hectares, with young and old pasture together. Fincas have no row in 1992, and are what its total leaves.
AREAS_HA = {
    1979: {"banana": 32_406, "crops": 5_152, "finca": 2_165, "bare_soil": 0, "pasture": 76_941, "forest": 273_138},
    1992: {"banana": 48_776, "crops": 22_632, "finca": 1_531, "bare_soil": 180, "pasture": 127_355, "forest": 189_192},
    1996: {
        "banana": 48_662,
        "crops": 9_291,
        "finca": 7_929,
        "bare_soil": 14_890,
        "pasture": 149_723,
        "forest": 152_887,
    },
}
# In the order of their values on the rasters, from 1.
CLASSES = ("crops", "banana", "pasture", "forest", "finca", "bare_soil")
_HIGHEST_M = 1900.0


@dataclass(frozen=True)
class Past:
    """On the grid of the example's maps; NaN lies outside the region."""

    land_use: dict[int, Array]
    elevation_m: Array
    road_distance_m: Array


def past(grids: Grids) -> Past:
    """Land is cleared from the roads outwards, fertile soil first and the foothills last."""
    random, inside = np.random.default_rng(1996), grids.soil != ""

    def patches(width_cells: float) -> Array:
        smooth = gaussian_filter(random.normal(size=inside.shape), width_cells)
        return smooth / smooth.std()

    south, east = np.meshgrid(*[np.linspace(-1, 1, size) for size in inside.shape], indexing="ij")
    inland = (south - east + 0.06 * patches(6))[inside]
    elevation = np.full(inside.shape, np.nan)
    elevation[inside] = np.round(5 + _HIGHEST_M * ((inland - inland.min()) / np.ptp(inland)) ** 5)
    roads = (np.abs(south - 0.6 * east - 0.15 - 0.06 * np.sin(6 * east)) < 0.01) | (
        (np.abs(east + 0.3 * south - 0.05 * np.sin(7 * south)) < 0.01) & (south < 0.15)
    )
    distance = np.where(inside, np.round(distance_transform_edt(~roads) * grids.cell_m), np.nan)

    unsuited, fertile = grids.soil == "NSA", np.isin(grids.soil, ("FWD", "FPD"))
    remoteness = distance / 6000 + elevation / 400 + patches(2.5) - fertile + 100 * unsuited
    preferences = {name: patches(1.5) for name in CLASSES}
    preferences["banana"] = patches(3) - 4 * fertile + remoteness / 2
    maps = {}
    for year, areas in AREAS_HA.items():
        cells = {name: round(inside.sum() * area / sum(areas.values())) for name, area in areas.items()}
        maps[year] = land_use = np.where(inside, CLASSES.index("pasture") + 1.0, np.nan)
        for name in ("forest", "banana", "crops", "finca", "bare_soil"):
            free = np.flatnonzero(land_use == CLASSES.index("pasture") + 1)
            score = -remoteness if name == "forest" else preferences[name]
            land_use.flat[free[np.argsort(score.flat[free], kind="stable")[: cells[name]]]] = CLASSES.index(name) + 1
    return Past(maps, elevation, distance)
