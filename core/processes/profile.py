"""The layers of the soil column."""

from __future__ import annotations

from itertools import accumulate

import numpy as np

from ..values import Value

Layers = tuple[Value, ...]

THICKNESS_MM = (50.0, 100.0, 150.0, 300.0, 400.0)
BOTTOM_MM = tuple(accumulate(THICKNESS_MM))
TOP_MM = (0.0, *BOTTOM_MM[:-1])
MIDDLE_MM = tuple(top + thickness / 2 for top, thickness in zip(TOP_MM, THICKNESS_MM))
TOPSOIL = 3  # layers with organic matter and microbes; the deeper ones hold water, heat and nitrate
RELATIVE_SOC = (1.0, 1.0, 0.7)  # of the topsoil's stated SOC; assumed
SURFACE_SHARES = (0.6, 0.4, 0.0)  # where soil animals and rain leave what falls on the surface; assumed
M3_PER_HA_MM = 10.0


def root_shares(depth_mm: Value, layers: int = len(THICKNESS_MM)) -> Layers:
    """Roots thin out exponentially; the shares of the top `layers` add up to 1."""
    within = 1.0 - np.exp(-BOTTOM_MM[layers - 1] / depth_mm)
    return tuple(
        (np.exp(-top / depth_mm) - np.exp(-bottom / depth_mm)) / within
        for top, bottom in zip(TOP_MM, BOTTOM_MM[:layers])
    )


def soil_carbon_kg(soc_pct: Value, bulk_density: Value) -> Layers:
    """Organic carbon per hectare in each topsoil layer."""
    return tuple(
        soc_pct * relative * bulk_density * thickness * 100.0 for relative, thickness in zip(RELATIVE_SOC, THICKNESS_MM)
    )
