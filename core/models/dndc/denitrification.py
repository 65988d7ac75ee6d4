"""Nitrate to nitrite, NO, N2O and N2 in the anaerobic part of a layer, with the kinetics of Li et al. (2000)."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...processes.profile import M3_PER_HA_MM
from ...values import TINY, Value, blend, ramp, saturating
from ..column.state import SoilFluxes
from .parameters import DndcParameters
from .pools import Pools, Site

_HALF_SATURATING_C = 0.017  # kg/m3
_NITRITE_SPEED = 20.0  # DNDC's own factor, which keeps nitrite from piling up
_CARBON_PER_ELECTRON = 12 / 4 / 14  # kg C oxidised per kg N that takes up one electron


@dataclass(frozen=True)
class Reductase:
    growth_per_hour: float
    carbon_yield: float  # kg C of biomass per kg N
    maintenance_per_hour: float  # kg N per kg C
    ph_midpoint: float
    ph_width: float

    def capacity(self, ph: Value) -> Value:
        """kg N per kg of denitrifier carbon and day."""
        per_hour = self.growth_per_hour / self.carbon_yield + self.maintenance_per_hour
        return 24 * per_hour / (1.0 + np.exp((self.ph_midpoint - ph) / self.ph_width))


NITRATE = Reductase(0.67, 0.401, 0.09, 4.25, 0.5)
NITRITE = Reductase(0.67, 0.428, 0.0349, 5.25, 1.0)
NITRIC_OXIDE = Reductase(0.34, 0.151, 0.0792, 5.25, 1.0)
NITROUS_OXIDE = Reductase(0.34, 0.151, 0.0792, 6.25, 1.5)


def denitrifier_activity(activity: Value, wfps: Value, p: DndcParameters) -> Value:
    """Enzyme readiness, 0 to 1: builds up on wet days and decays on dry ones (Kiese et al. 2005)."""
    wet = ramp(wfps, p.activity_wfps - 0.05, p.activity_wfps + 0.05)
    return blend(np.maximum(0.8 * activity, p.resting_activity), np.minimum(activity + 0.1, 1.0), wet)


def denitrifier_warmth(temp_c: Value) -> Value:
    """Doubles with every 10 C up to 40 C, and ends in frozen soil."""
    return np.exp((np.minimum(temp_c, 40.0) - 22.5) * (np.log(2.0) / 10)) * ramp(temp_c, -5.0, 0.0)


def _reduced(present: Value, capacity: Value, half: Value) -> Value:
    """Solves x = capacity (present - x) / (half + present - x): an implicit Michaelis-Menten step."""
    total = present + capacity + half
    root = np.sqrt((present - capacity) ** 2 + half * (total + present + capacity))
    return np.minimum(2.0 * present * capacity / (total + root), present)


def denitrify(
    pools: Pools, readiness: Value, anaerobic: Value, water_mm: Value, escape_rate: Value, days: float, site: Site
) -> tuple[Pools, SoilFluxes]:
    """One implicit step. `readiness` is the product of activity and warmth.

    The gases are made and reduced within the anaerobic water, from which they must diffuse to escape.
    NO lives for minutes, so it is not stored: it escapes or is reduced at once.
    """
    p, ph, water = site.p, site.soil.ph, water_mm * M3_PER_HA_MM
    biomass = (pools.microbial_c + p.humads_support * pools.humads_c) * (p.denitrifier_share * days)
    work = biomass * readiness * anaerobic * saturating(pools.dissolved_c, _HALF_SATURATING_C * water)
    half_nitrate, microsites = p.nitrate_half_saturation * water, anaerobic * water + TINY
    escaping = days * escape_rate

    to_nitrite = pools.nitrate * saturating(work * NITRATE.capacity(ph), half_nitrate + pools.nitrate)
    nitrite = pools.nitrite + to_nitrite
    to_no = nitrite * saturating(work * (_NITRITE_SPEED * NITRITE.capacity(ph)), half_nitrate + nitrite)
    to_n2o = to_no * saturating(work * NITRIC_OXIDE.capacity(ph), escaping * p.no_half_saturation * microsites)
    n2o = pools.n2o + to_n2o
    to_n2 = _reduced(n2o, work * NITROUS_OXIDE.capacity(ph), p.n2o_half_saturation * microsites * (1.0 + escaping))
    n2o_left = (n2o - to_n2) / (1.0 + escaping)

    carbon = np.minimum(_CARBON_PER_ELECTRON * (2.0 * to_nitrite + to_no + to_n2o + to_n2), pools.dissolved_c)
    after = replace(
        pools,
        dissolved_c=pools.dissolved_c - carbon,
        nitrate=pools.nitrate - to_nitrite,
        nitrite=nitrite - to_no,
        n2o=n2o_left,
    )
    return after, SoilFluxes(co2=carbon, n2o_denitrification=n2o_left * escaping, no=to_no - to_n2o, n2=to_n2)
