"""Nitrification."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...values import Value, clip, ramp, saturating
from ..column.ammonia import adsorbed_share
from ..column.state import SoilFluxes
from .pools import Pools, Site


def nitrifier_warmth(temp_c: Value) -> Value:
    """DNDC's response to temperature, 1 at 34 C."""
    below_limit = (60.0 - np.minimum(temp_c, 59.0)) / 25.78
    return np.exp(3.503 * (np.log(below_limit) + 1.0 - below_limit))


def nitrifier_ph_factor(ph: Value) -> Value:
    """ORCHIDEE's parabola, held level above its peak because calcareous soils nitrify freely."""
    acid = np.minimum(ph, 6.08)
    return clip(-1.2314 + acid * (0.7347 - 0.0604 * acid), 0.05, 1.0)


def nitrify(pools: Pools, temp_c: Value, wfps: Value, oxygen: Value, site: Site) -> tuple[Pools, SoilFluxes]:
    """First order in free ammonium, in the aerated part of the soil.

    A fixed share leaks as N2O, as in DayCent; the share of NO rises in warm, dry soil.
    """
    p, warmth = site.p, nitrifier_warmth(temp_c)
    potential = p.nitrification_rate * (1.0 - adsorbed_share(site.soil.clay_pct)) * nitrifier_ph_factor(site.soil.ph)
    rate = potential * warmth * ramp(wfps, 0.02, 0.3) * oxygen
    nitrified = pools.ammonium * saturating(rate, 1.0)
    n2o = nitrified * p.nitrification_n2o
    no = nitrified * (p.nitrification_no * warmth * ramp(wfps, 1.0, 0.5))
    after = replace(pools, ammonium=pools.ammonium - nitrified, nitrate=pools.nitrate + (nitrified - n2o - no))
    return after, SoilFluxes(nitrified=nitrified, n2o_nitrification=n2o, no=no)
