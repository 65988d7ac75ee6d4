"""Urea hydrolysis, ammonium adsorption and ammonia loss."""

from __future__ import annotations

from dataclasses import replace
from typing import TypeVar

import numpy as np

from ...values import Value, saturating
from .state import Pools, Site, SoilFluxes

_HYDROLYSIS_RATE = 0.3  # per day; assumed, like the next two
_HYDROLYSIS_PH = 8.8  # that fast hydrolysis drives the soil towards
_HALF_ALKALINE_KG_N = 4.0  # hydrolysed per hectare and day
_TRACE_KG_N = 1e-6  # ends the decay of urea, whose ever smaller numbers would slow the processor
_KELVIN = 273.15
AnyPools = TypeVar("AnyPools", bound=Pools)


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


def volatilize(
    top: AnyPools, conditions: Value, temp_c: Value, water_mm: Value, site: Site
) -> tuple[AnyPools, SoilFluxes]:
    """Hydrolysis raises the pH of the top layer, and with it the loss of ammonia."""
    hydrolysed = np.minimum(top.urea, top.urea * (_HYDROLYSIS_RATE * conditions) + _TRACE_KG_N)
    ph = site.soil.ph + np.maximum(_HYDROLYSIS_PH - site.soil.ph, 0.0) * saturating(hydrolysed, _HALF_ALKALINE_KG_N)
    transfer_mm = 1000.0 * site.p.ammonia_transfer * (1.0 - adsorbed_share(site.soil.clay_pct))
    ammonium = top.ammonium + hydrolysed
    lost = ammonium * saturating(transfer_mm * henry_ratio(temp_c) * ammonia_share(ph, temp_c), water_mm)
    return replace(top, urea=top.urea - hydrolysed, ammonium=ammonium - lost), SoilFluxes(nh3=lost)
