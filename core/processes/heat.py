"""Snow, soil temperature and frost."""

from __future__ import annotations

import numpy as np

from ..values import Value, ramp, saturating
from .profile import BOTTOM_MM, MIDDLE_MM, THICKNESS_MM, Layers

THERMAL_DIFFUSIVITY_MM2 = 40_000.0  # per day, a moist mineral soil
_STEADY_DEPTH_MM = BOTTOM_MM[-1] + 3000.0  # where the soil stays at the mean annual temperature
_MELT_MM_PER_DEGREE = 3.0
_HALF_INSULATING_SNOW_MM = 10.0


def snow_day(snow_mm: Value, rain_mm: Value, temp_c: Value) -> tuple[Value, Value]:
    """The snow left, as water, and the rain and melt that reach the soil."""
    snowfall = rain_mm * ramp(temp_c, 1.0, -1.0)
    pack = snow_mm + snowfall
    melt = np.minimum(pack, _MELT_MM_PER_DEGREE * np.maximum(temp_c, 0.0))
    return pack - melt, rain_mm - snowfall + melt


def surface_temperature_c(air_c: Value, snow_mm: Value) -> Value:
    """Snow draws the surface towards 0 C."""
    return air_c * (1.0 - saturating(snow_mm, _HALF_INSULATING_SNOW_MM))


def conduct(temp_c: Layers, surface_c: Value, deep_c: Value) -> Layers:
    """One implicit day of heat conduction, solved by the Thomas algorithm."""
    depths = (0.0, *MIDDLE_MM, _STEADY_DEPTH_MM)
    offsets, slopes = [surface_c], [0.0]
    for layer, thickness in enumerate(THICKNESS_MM):
        above = THERMAL_DIFFUSIVITY_MM2 / (thickness * (depths[layer + 1] - depths[layer]))
        below = THERMAL_DIFFUSIVITY_MM2 / (thickness * (depths[layer + 2] - depths[layer + 1]))
        pivot = 1.0 + above + below - above * slopes[-1]
        offsets.append((temp_c[layer] + above * offsets[-1]) / pivot)
        slopes.append(below / pivot)
    solved = [deep_c]
    for offset, slope in zip(offsets[:0:-1], slopes[:0:-1]):
        solved.append(offset + slope * solved[-1])
    return tuple(solved[:0:-1])


def unfrozen_share(temp_c: Value) -> Value:
    """Share of the pores still open to water, falling from 1 at 0 C."""
    return 0.05 + 0.95 * ramp(temp_c, -2.0, 0.0)
