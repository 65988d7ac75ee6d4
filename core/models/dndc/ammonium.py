"""Urea hydrolysis, ammonium adsorption, ammonia loss and nitrification."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...values import Value, clip, ramp, saturating
from .state import Pools, Site, SoilFluxes

_HYDROLYSIS_RATE = 0.3  # per day; assumed, like the next two
_HYDROLYSIS_PH = 8.8  # that fast hydrolysis drives the soil towards
_HALF_ALKALINE_KG_N = 4.0  # hydrolysed per hectare and day
_TRACE_KG_N = 1e-6  # ends the decay of urea, whose ever smaller numbers would slow the processor
_KELVIN = 273.15


def adsorbed_share(clay_pct: Value) -> Value:
    """DNDC's cubic in clay."""
    clay = clay_pct / 100
    return np.minimum(0.99 * (0.0263 + clay * (5.7198 + clay * (7.2733 * clay - 11.22))), 0.95)


def ammonia_share(ph: Value, temp_c: Value) -> Value:
    """NH3 as a share of dissolved NH3 and NH4."""
    return 1.0 / (1.0 + np.exp(np.log(10.0) * (0.09018 + 2729.92 / (temp_c + _KELVIN) - ph)))


def henry_ratio(temp_c: Value) -> Value:
    """Concentration of NH3 in air over that in water."""
    kelvin = temp_c + _KELVIN
    return 0.2138 / kelvin * np.exp(np.log(10.0) * (6.123 - 1825.0 / kelvin))


def volatilize(top: Pools, conditions: Value, temp_c: Value, water_mm: Value, site: Site) -> tuple[Pools, SoilFluxes]:
    """Hydrolysis raises the pH of the top layer, and with it the loss of ammonia."""
    hydrolysed = np.minimum(top.urea, top.urea * (_HYDROLYSIS_RATE * conditions) + _TRACE_KG_N)
    ph = site.soil.ph + np.maximum(_HYDROLYSIS_PH - site.soil.ph, 0.0) * saturating(hydrolysed, _HALF_ALKALINE_KG_N)
    transfer_mm = 1000.0 * site.p.ammonia_transfer * (1.0 - adsorbed_share(site.soil.clay_pct))
    ammonium = top.ammonium + hydrolysed
    lost = ammonium * saturating(transfer_mm * henry_ratio(temp_c) * ammonia_share(ph, temp_c), water_mm)
    return replace(top, urea=top.urea - hydrolysed, ammonium=ammonium - lost), SoilFluxes(nh3=lost)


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
