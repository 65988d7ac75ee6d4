"""What a process model must supply: the work of its microbes in the topsoil."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Protocol

from ...processes.physics import PhysicsDay
from ...processes.profile import TOPSOIL, Layers
from ...processes.water import Pores
from .state import Column, Site, SoilFluxes


@dataclass(frozen=True)
class Habitat:
    """What the patches of a field share during a day. A model adds its own."""

    physics: PhysicsDay
    wfps: Layers
    conditions: Layers  # for decay; about 1 in warm, moist soil
    activity: Layers


@dataclass(frozen=True)
class TopsoilDay:
    fluxes: SoilFluxes
    decay: Any  # what the model's search for a steady state needs, for each layer
    oxygen: Layers  # the share of a layer that is not denitrifying


class Microbes(Protocol):
    def habitat(
        self, physics: PhysicsDay, pores: Pores, activity: Layers, root_respiration_c: Layers, site: Site
    ) -> Habitat: ...

    def topsoil_day(self, column: Column, home: Any, site: Site) -> tuple[Column, TopsoilDay]: ...


def daily_wfps(physics: PhysicsDay, pores: Pores) -> Layers:
    steps = physics.water_by_step
    return tuple(sum(water[at] for water in steps) / (len(steps) * pores.saturated[at]) for at in range(TOPSOIL))
