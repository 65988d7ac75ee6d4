"""A day of microbial work in the topsoil of one patch."""

from __future__ import annotations

from dataclasses import dataclass

from ...processes.physics import PhysicsDay
from ...processes.profile import TOPSOIL, Layers
from ...processes.water import Pores, perched_share
from ..column import microbes
from ..column.ammonia import volatilize
from ..column.microbes import TopsoilDay, daily_wfps
from ..column.state import Column, total
from .aeration import Aeration, aeration, film_cover, oxygen
from .decomposition import decay_conditions, decompose
from .denitrification import denitrifier_activity, denitrifier_warmth, denitrify
from .nitrification import nitrify
from .pools import Site


@dataclass(frozen=True)
class Habitat(microbes.Habitat):
    air_by_step: tuple[Aeration, ...]
    films: Layers
    root_respiration_c: Layers


def habitat(physics: PhysicsDay, pores: Pores, activity: Layers, root_respiration_c: Layers, site: Site) -> Habitat:
    steps, perched = physics.water_by_step, perched_share(physics.state.water_mm, pores)
    wfps = daily_wfps(physics, pores)
    return Habitat(
        physics,
        wfps,
        tuple(decay_conditions(temp, wet) for temp, wet in zip(physics.state.temp_c, wfps)),
        tuple(denitrifier_activity(before, wet, site.p) for before, wet in zip(activity, wfps)),
        tuple(aeration(water, pores.saturated, physics.unfrozen, site.soil.clay_pct) for water in steps),
        tuple(film_cover(flow, perched, wet) for flow, wet in zip(physics.downward_mm, wfps)),
        root_respiration_c,
    )


def topsoil_day(column: Column, home: Habitat, site: Site) -> tuple[Column, TopsoilDay]:
    layers, temp_c, steps = list(column), home.physics.state.temp_c, len(home.air_by_step)
    decayed, decay = [], []
    for at in range(TOPSOIL):
        layers[at], flux, turned_over = decompose(layers[at], home.conditions[at], site.humus_decay[at], site)
        decayed.append(flux)
        decay.append(turned_over)
    respiration = tuple(flux.co2 + roots for flux, roots in zip(decayed, home.root_respiration_c))
    oxygen_by_step = [oxygen(respiration, air, home.films, site.p) for air in home.air_by_step]
    mean_oxygen = tuple(sum(values) / steps for values in zip(*oxygen_by_step))

    layers[0], flux = volatilize(layers[0], home.conditions[0], temp_c[0], home.physics.state.water_mm[0], site)
    fluxes = [*decayed, flux]
    for at in range(TOPSOIL):
        layers[at], flux = nitrify(layers[at], temp_c[at], home.wfps[at], mean_oxygen[at], site)
        fluxes.append(flux)
        readiness = home.activity[at] * denitrifier_warmth(temp_c[at])
        for water, air, aerated in zip(home.physics.water_by_step, home.air_by_step, oxygen_by_step):
            layers[at], flux = denitrify(
                layers[at], readiness, 1.0 - aerated[at], water[at], air.escape_rate[at], 1 / steps, site
            )
            fluxes.append(flux)
    return tuple(layers), TopsoilDay(total(fluxes), tuple(decay), mean_oxygen)
