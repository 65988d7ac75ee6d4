"""A day of decay, nitrification and denitrification in the topsoil of one patch."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...processes.physics import PhysicsDay
from ...processes.profile import THICKNESS_MM, TOPSOIL, Layers
from ...processes.water import Pores
from ...values import TINY, Value, blend, saturating
from ..column import microbes
from ..column.ammonia import volatilize
from ..column.microbes import TopsoilDay, daily_wfps
from ..column.state import Column, SoilFluxes, total
from . import curves
from .decomposition import decompose
from .pools import Pools, Site

_MOST_DENITRIFIED = 0.5  # share of a layer's nitrate, per day


@dataclass(frozen=True)
class Habitat(microbes.Habitat):
    storm_wfps: Layers  # what denitrifiers meet, with the hours in which rain passes through
    drained_diffusivity: Layers  # of gas at field capacity
    no_per_n2o: Layers


def habitat(physics: PhysicsDay, pores: Pores, activity: Layers, root_respiration_c: Layers, site: Site) -> Habitat:
    wfps = daily_wfps(physics, pores)
    porosity, capacity = (
        [mm / THICKNESS_MM[at] for at, mm in enumerate(each[:TOPSOIL])] for each in (pores.saturated, pores.capacity)
    )
    flooded = [saturating(np.maximum(flow, 0.0), site.p.storm_mm) for flow in physics.downward_mm]
    water = [wet * space for wet, space in zip(wfps, porosity)]
    return Habitat(
        physics,
        wfps,
        tuple(curves.decay_warmth(temp) * curves.aerobic_wetness(wet) for temp, wet in zip(physics.state.temp_c, wfps)),
        activity,
        tuple(blend(wet, 1.0, share) for wet, share in zip(wfps, flooded)),
        tuple(map(curves.relative_diffusivity, capacity, capacity, porosity)),
        tuple(
            site.p.no_factor * curves.no_per_n2o(each)
            for each in map(curves.relative_diffusivity, water, capacity, porosity)
        ),
    )


def nitrify(pools: Pools, mineralized_n: Value, home: Habitat, at: int, site: Site) -> tuple[Pools, SoilFluxes]:
    p, ph_factor = site.p, np.minimum(curves.s_curve(site.soil.ph, 5.0, 0.56, 1.0, 0.45), 1.0)
    weather = curves.nitrifier_warmth(home.physics.state.temp_c[at]) * curves.aerobic_wetness(home.wfps[at])
    at_once = np.minimum(p.mineralized_nitrified * np.maximum(mineralized_n, 0.0), pools.ammonium)
    nitrified = at_once + (pools.ammonium - at_once) * (p.nitrification_rate * ph_factor * np.maximum(weather, 0.03))
    n2o = nitrified * p.nitrification_n2o
    no = n2o * home.no_per_n2o[at]
    after = replace(pools, ammonium=pools.ammonium - nitrified, nitrate=pools.nitrate + (nitrified - n2o - no))
    return after, SoilFluxes(nitrified=nitrified, n2o_nitrification=n2o, no=no)


def denitrify(pools: Pools, respired_c: Value, home: Habitat, at: int, site: Site) -> tuple[Pools, SoilFluxes, Value]:
    """Also gives the share of the layer that is denitrifying."""
    p, kg_per_ppm = site.p, site.soil.bulk_density * THICKNESS_MM[at] / 100
    wfps, diffusivity = home.storm_wfps[at], home.drained_diffusivity[at]
    # Water slows decay, but leaves the carbon to the denitrifiers.
    carbon_ppm = respired_c / kg_per_ppm / curves.aerobic_wetness(np.maximum(home.wfps[at], 0.6))
    nitrate_ppm = pools.nitrate / kg_per_ppm
    anaerobic = curves.denitrifying_share(wfps, p.respiration_effect * carbon_ppm, diffusivity, p.wfps_threshold)
    rate = curves.denitrification_ppm(nitrate_ppm, carbon_ppm) * (p.denitrification_factor * kg_per_ppm)
    lost = np.minimum(
        rate * anaerobic * curves.thawed(home.physics.state.temp_c[at]), _MOST_DENITRIFIED * pools.nitrate
    )
    n2_ratio = p.n2_factor * curves.n2_per_n2o(nitrate_ppm / (carbon_ppm + TINY), wfps, diffusivity)
    n2o = lost / (1.0 + n2_ratio + home.no_per_n2o[at])
    fluxes = SoilFluxes(n2o_denitrification=n2o, no=n2o * home.no_per_n2o[at], n2=n2o * n2_ratio)
    return replace(pools, nitrate=pools.nitrate - lost), fluxes, anaerobic


def topsoil_day(column: Column, home: Habitat, site: Site) -> tuple[Column, TopsoilDay]:
    physics, layers, decay, oxygen = home.physics.state, list(column), [], []
    layers[0], flux = volatilize(layers[0], home.conditions[0], physics.temp_c[0], physics.water_mm[0], site)
    fluxes = [flux]
    for at in range(TOPSOIL):
        pools, decayed, turned_over = decompose(layers[at], home.conditions[at], THICKNESS_MM[at], site)
        pools, nitrified = nitrify(pools, decayed.mineralized - decayed.immobilized, home, at, site)
        layers[at], denitrified, anaerobic = denitrify(pools, decayed.co2, home, at, site)
        fluxes += [decayed, nitrified, denitrified]
        decay.append(turned_over)
        oxygen.append(1.0 - anaerobic)
    return tuple(layers), TopsoilDay(total(fluxes), tuple(decay), tuple(oxygen))
