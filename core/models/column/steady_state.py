"""The state of a long-established field, found in a few simulated years.

After each year every slow pool jumps to where that year's inflow and decay would hold it, at the growth that
would close the field's nitrogen balance. Humus stays at the measured SOC, and its decay rate is solved instead.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import Any, Callable

import numpy as np

from ...processes import plants
from ...processes.physics import at_field_capacity
from ...processes.plants import Matter, Plant
from ...processes.profile import THICKNESS_MM, TOPSOIL, Layers
from ...values import DAYS_PER_YEAR, Value, clip, map_values, share_of
from .day import Day, ground
from .state import Column, Fluxes, Site, State
from .stocks import Stocks, stocks

SEARCH_YEARS = 6
SMALL = 1e-9
_AMPLE_N = 1e4
_LARGEST_LOG_SHIFT = 1.5  # of mineral N in one jump


def steady_state(
    site: Site, day: Day, kind: type[Year], run_year: Callable[[State, Site], tuple[State, Fluxes]]
) -> tuple[State, Site]:
    column, activity = kind.first_guess(site)
    state = State(
        at_field_capacity(ground(site)),
        Plant(Matter(), Matter(), 0.0, development=1.0 - 0.7 * site.vegetation.annual, standing=1.0),
        Matter(),
        (tuple(replace(pools, ammonium=2.0, nitrate=5.0) for pools in column),) * len(day.patches(site)),
        (5.0,) * (len(THICKNESS_MM) - TOPSOIL),
        activity,
    )
    for year in range(SEARCH_YEARS):
        end, fluxes = run_year(state, replace(site, spare_n=0.0 if year else _AMPLE_N))
        past = kind(site, state, end, stocks(state, site, day), stocks(end, site, day), fluxes)
        state, site = past.jump(past.balancing_shift() if year else 0.0)
    return state, site


def settled(start: Value, end: Value, more_inflow: Value, decay: Value) -> Value:
    """The yearly cycle of a first-order pool that went from `start` to `end`, had its inflow been larger.

    `decay` is the sum of its daily loss rates.
    """
    decay = np.maximum(decay, 0.02)
    survival = np.exp(-decay)
    return np.maximum(end + more_inflow / decay + (end - start) * survival / (1.0 - survival), 0.1 * end)


@dataclass(frozen=True)
class Year(ABC):
    """A simulated year, and what would follow if it were repeated for ever."""

    site: Site
    start: State
    end: State
    before: Stocks
    after: Stocks
    fluxes: Fluxes

    @staticmethod
    @abstractmethod
    def first_humus_decay(parameters: Any) -> Layers: ...

    @staticmethod
    @abstractmethod
    def first_guess(site: Site) -> tuple[Column, Layers]:
        """Organic pools, and the activity of denitrifiers."""

    @abstractmethod
    def mined_n(self, gain: Value) -> Value:
        """The yearly loss of a soil that is richer than its litter can explain."""

    @abstractmethod
    def settled_soil(self, gain: Value, mineral: Value) -> tuple[tuple[Column, ...], Layers]:
        """The patches with their organic pools settled at `mineral` times the mineral N, and the decay of humus."""

    def growth_gain(self, shift: Value) -> Value:
        """Growth relative to this year's, with exp(shift) times the mineral N."""
        shortage = share_of(self.fluxes.turnover.n_limited_growth, self.fluxes.npp_c)
        return 1.0 / np.sqrt(shortage * np.exp(-2.0 * shift) + 1.0 - shortage)

    def wood_c(self, gain: Value) -> Value:
        """A stand keeps its stated age."""
        v = self.site.vegetation
        rate = plants.WOOD_TURNOVER * DAYS_PER_YEAR
        return gain * self.fluxes.npp_c * plants.allocation(v)[2] / rate * (1.0 - np.exp(-rate * v.stand_age))

    def fallen_wood_c(self, gain: Value) -> Value:
        return self.wood_c(gain) * plants.WOOD_TURNOVER * DAYS_PER_YEAR

    def harvest_gain(self, gain: Value) -> Value:
        grown = self.fluxes.npp_c * plants.allocation(self.site.vegetation)[0]
        stored = self.end.plant.shoots.c - self.start.plant.shoots.c
        return gain * clip(grown / np.maximum(grown - stored, SMALL), 0.5, 2.0)

    def more_grazed_n(self, gain: Value) -> Value:
        """Where the sward falls short, what it gains in growth the animals eat in place of supplements."""
        f = self.fluxes
        grazed = f.excreta_n + f.kept_by_animals.n - f.supplement.n
        return clip((gain - 1.0) * grazed, -f.supplement.n, f.supplement.n)

    def litter_c(self, gain: Value) -> Value:
        """All carbon that reaches the soil in a steady year."""
        f = self.fluxes
        soft = gain * f.npp_c * (1.0 - plants.allocation(self.site.vegetation)[2])
        removed = f.harvested.c * self.harvest_gain(gain) + f.kept_by_animals.c - f.supplement.c
        removed = removed + self.more_grazed_n(gain) * self.site.vegetation.shoot_cn
        return np.maximum(soft - removed, 0.0) + self.fallen_wood_c(gain) + f.manure.c

    def surplus_n(self, shift: Value) -> Value:
        f, gain = self.fluxes, self.growth_gain(shift)
        into_wood = gain * f.npp_c * plants.allocation(self.site.vegetation)[2] - self.fallen_wood_c(gain)
        removed = f.harvested.n * self.harvest_gain(gain) + f.kept_by_animals.n + into_wood / plants.WOOD_CN
        return f.gained_n - self.more_grazed_n(gain) + self.mined_n(gain) - removed - f.lost_n * np.exp(shift)

    def balancing_shift(self) -> Value:
        """By bisection, the logarithm of the change in mineral N that leaves no surplus."""
        shift: Value = 0.0
        for halving in range(1, 41):
            shift = shift + np.sign(self.surplus_n(shift)) * _LARGEST_LOG_SHIFT / 2**halving
        return shift

    def jump(self, shift: Value) -> tuple[State, Site]:
        gain, site, turnover = self.growth_gain(shift), self.site, self.fluxes.turnover
        mineral = np.exp(shift)
        columns, humus_decay = self.settled_soil(gain, mineral)
        columns = tuple(
            tuple(replace(pools, ammonium=pools.ammonium * mineral, nitrate=pools.nitrate * mineral) for pools in each)
            for each in columns
        )
        dead_wood = self.fallen_wood_c(gain) / (site.p.wood_decay * turnover.conditions[0])
        state = replace(
            self.end,
            plant=self._plant(gain),
            dead_wood=Matter(1.0, 1 / plants.WOOD_CN) * dead_wood,
            columns=columns,
            deep_nitrate=map_values(lambda nitrate: nitrate * mineral, self.end.deep_nitrate),
        )
        return state, replace(site, humus_decay=humus_decay)

    def _plant(self, gain: Value) -> Plant:
        v, start, end, turnover = self.site.vegetation, self.start.plant, self.end.plant, self.fluxes.turnover
        shoot_share, root_share, _ = plants.allocation(v)
        more = (gain - 1.0) * self.fluxes.npp_c * (1.0 - v.annual)
        shoots = settled(
            start.shoots.c, end.shoots.c, more * shoot_share * (1.0 - v.fruit_share), turnover.shoot_loss_rate
        )
        roots = settled(start.roots.c, end.roots.c, more * root_share, turnover.root_loss_rate)
        return replace(
            end,
            shoots=end.shoots * (shoots / (end.shoots.c + SMALL)),
            roots=end.roots * (roots / (end.roots.c + SMALL)),
            wood_c=self.wood_c(gain),
        )
