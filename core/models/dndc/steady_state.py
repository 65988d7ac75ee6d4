"""The state of a long-established field, found in a few simulated years.

After each year every slow pool jumps to where that year's inflow and decay would hold it, at the growth that
would close the field's nitrogen balance. Humus stays at the measured SOC, and its decay rate is solved instead.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Callable

import numpy as np

from ...processes import plants
from ...processes.physics import at_field_capacity
from ...processes.plants import Matter, Plant
from ...processes.profile import THICKNESS_MM, TOPSOIL, Layers, soil_carbon_kg
from ...values import DAYS_PER_YEAR, Value, clip, map_values, share_of, weighted
from .day import Day, ground
from .decomposition import FASTEST_HUMUS_DECAY, HUMADS_TO_MICROBES, MICROBES_TO_HUMADS
from .state import Fluxes, Pools, Site, State
from .stocks import Stocks, stocks

SEARCH_YEARS = 6
_SMALL = 1e-9
_AMPLE_N = 1e4
_LARGEST_LOG_SHIFT = 1.5  # of mineral N in one jump


def steady_state(site: Site, day: Day, run_year: Callable[[State, Site], tuple[State, Fluxes]]) -> tuple[State, Site]:
    state = _first_guess(site, day)
    for year in range(SEARCH_YEARS):
        end, fluxes = run_year(state, replace(site, spare_n=0.0 if year else _AMPLE_N))
        past = _Year(site, state, end, stocks(state, site, day), stocks(end, site, day), fluxes)
        state, site = past.jump(past.balancing_shift() if year else 0.0)
    return state, site


def _measured_humus(site: Site) -> tuple[Layers, Layers]:
    """Humads and passive carbon by layer."""
    carbon, passive = soil_carbon_kg(site.soil.soc_pct, site.soil.bulk_density), site.soil.passive_fraction
    return tuple(each * (1.0 - passive) for each in carbon), tuple(each * passive for each in carbon)


def _first_guess(site: Site, day: Day) -> State:
    column = tuple(Pools(humads_c=h, passive_c=c, ammonium=2.0, nitrate=5.0) for h, c in zip(*_measured_humus(site)))
    return State(
        at_field_capacity(ground(site)),
        Plant(Matter(), Matter(), 0.0, development=1.0 - 0.7 * site.vegetation.annual, standing=1.0),
        Matter(),
        (column,) * len(day.patches(site)),
        (5.0,) * (len(THICKNESS_MM) - TOPSOIL),
        (site.p.resting_activity,) * TOPSOIL,
    )


def _settled(start: Value, end: Value, more_inflow: Value, decay: Value) -> Value:
    """The yearly cycle of a first-order pool that went from `start` to `end`, had its inflow been larger.

    `decay` is the sum of its daily loss rates.
    """
    decay = np.maximum(decay, 0.02)
    survival = np.exp(-decay)
    return np.maximum(end + more_inflow / decay + (end - start) * survival / (1.0 - survival), 0.1 * end)


@dataclass(frozen=True)
class _Year:
    """A simulated year, and what would follow if it were repeated for ever."""

    site: Site
    start: State
    end: State
    before: Stocks
    after: Stocks
    fluxes: Fluxes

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
        return gain * clip(grown / np.maximum(grown - stored, _SMALL), 0.5, 2.0)

    def litter_c(self, gain: Value) -> Value:
        """All carbon that reaches the soil in a steady year."""
        f = self.fluxes
        soft = gain * f.npp_c * (1.0 - plants.allocation(self.site.vegetation)[2])
        removed = f.harvested.c * self.harvest_gain(gain) + f.kept_by_animals.c - f.supplement.c
        return np.maximum(soft - removed, 0.0) + self.fallen_wood_c(gain) + f.manure.c

    def least_humads_loss(self) -> Layers:
        humads, conditions = _measured_humus(self.site)[0], self.fluxes.turnover.conditions
        return tuple(self.site.p.slowest_humads_decay * c * each for c, each in zip(conditions, humads))

    def microbial_growth_c(self, gain: Value) -> Value:
        f, efficiency = self.fluxes, self.site.p.microbial_efficiency
        humads_loss = MICROBES_TO_HUMADS * f.soil.microbial_death - (
            self.after.pools.humads_c - self.before.pools.humads_c
        )
        unlimited = efficiency * f.soil.litter_decay + HUMADS_TO_MICROBES * humads_loss
        achieved = share_of(f.soil.immobilized * self.site.p.microbial_cn, np.maximum(unlimited, _SMALL))
        from_litter = achieved * efficiency * self.litter_c(gain)
        recycled = from_litter / (1.0 - achieved * HUMADS_TO_MICROBES * MICROBES_TO_HUMADS)
        return np.maximum(recycled, from_litter + achieved * HUMADS_TO_MICROBES * sum(self.least_humads_loss()))

    def humified_c(self, gain: Value) -> Layers:
        deaths = self.fluxes.turnover.microbial_death
        scale = MICROBES_TO_HUMADS * self.microbial_growth_c(gain) / (sum(deaths) + _SMALL)
        return tuple(scale * each for each in deaths)

    def surplus_n(self, shift: Value) -> Value:
        f, gain = self.fluxes, self.growth_gain(shift)
        # A soil richer than its litter can explain is being mined.
        mined = sum(np.maximum(a - b, 0.0) for a, b in zip(self.least_humads_loss(), self.humified_c(gain)))
        into_wood = gain * f.npp_c * plants.allocation(self.site.vegetation)[2] - self.fallen_wood_c(gain)
        removed = f.harvested.n * self.harvest_gain(gain) + f.kept_by_animals.n + into_wood / plants.WOOD_CN
        return f.gained_n + mined / self.site.soil.cn_ratio - removed - f.lost_n * np.exp(shift)

    def balancing_shift(self) -> Value:
        """By bisection, the logarithm of the change in mineral N that leaves no surplus."""
        shift: Value = 0.0
        for halving in range(1, 41):
            shift = shift + np.sign(self.surplus_n(shift)) * _LARGEST_LOG_SHIFT / 2**halving
        return shift

    def jump(self, shift: Value) -> tuple[State, Site]:
        gain, site, turnover = self.growth_gain(shift), self.site, self.fluxes.turnover
        humads, passive = _measured_humus(site)
        inflows = self.humified_c(gain)
        rates = tuple(
            clip(inflow / (conditions * held + _SMALL), site.p.slowest_humads_decay, FASTEST_HUMUS_DECAY)
            for inflow, conditions, held in zip(inflows, turnover.conditions, humads)
        )
        # A soil too poor to match its litter at any plausible rate gains humads.
        humads = tuple(
            np.maximum(held, inflow / (conditions * FASTEST_HUMUS_DECAY))
            for inflow, conditions, held in zip(inflows, turnover.conditions, humads)
        )
        labile, resistant, microbial = self._pool_scales(gain)
        mineral = np.exp(shift)
        columns = tuple(
            tuple(
                replace(
                    pools,
                    labile_c=pools.labile_c * labile,
                    resistant=pools.resistant * resistant,
                    microbial_c=pools.microbial_c * microbial,
                    humads_c=humads[at],
                    passive_c=passive[at],
                    ammonium=pools.ammonium * mineral,
                    nitrate=pools.nitrate * mineral,
                )
                for at, pools in enumerate(column)
            )
            for column in self.end.columns
        )
        dead_wood = self.fallen_wood_c(gain) / (site.p.wood_decay * turnover.conditions[0])
        state = replace(
            self.end,
            plant=self._plant(gain),
            dead_wood=Matter(1.0, 1 / plants.WOOD_CN) * dead_wood,
            columns=columns,
            deep_nitrate=map_values(lambda nitrate: nitrate * mineral, self.end.deep_nitrate),
        )
        return state, replace(site, humads_decay=rates)

    def _plant(self, gain: Value) -> Plant:
        v, start, end, turnover = self.site.vegetation, self.start.plant, self.end.plant, self.fluxes.turnover
        shoot_share, root_share, _ = plants.allocation(v)
        more = (gain - 1.0) * self.fluxes.npp_c * (1.0 - v.annual)
        shoots = _settled(
            start.shoots.c, end.shoots.c, more * shoot_share * (1.0 - v.fruit_share), turnover.shoot_loss_rate
        )
        roots = _settled(start.roots.c, end.roots.c, more * root_share, turnover.root_loss_rate)
        return replace(
            end,
            shoots=end.shoots * (shoots / (end.shoots.c + _SMALL)),
            roots=end.roots * (roots / (end.roots.c + _SMALL)),
            wood_c=self.wood_c(gain),
        )

    def _pool_scales(self, gain: Value) -> tuple[Value, Value, Value]:
        """Factors for labile litter, resistant litter and microbes; tillage rules out one for each layer."""
        p, f, before, after = self.site.p, self.fluxes, self.before.pools, self.after.pools
        deaths = f.turnover.microbial_death
        exposure = p.field_factor * weighted(f.turnover.conditions, deaths) / (sum(deaths) + _SMALL)
        litter_in = f.soil.litter_decay + after.labile_c + after.resistant.c - before.labile_c - before.resistant.c
        more_litter = self.litter_c(gain) - litter_in
        flows = (after.labile_c * p.labile_decay, after.resistant.c * p.resistant_decay)
        labile_share = share_of(flows[0], flows[0] + flows[1])
        more_microbes = self.microbial_growth_c(gain) - f.soil.immobilized * p.microbial_cn

        def scale(start: Value, end: Value, more_inflow: Value, rate: Value) -> Value:
            return _settled(start, end, more_inflow, exposure * rate) / (end + _SMALL)

        return (
            scale(before.labile_c, after.labile_c, more_litter * labile_share, p.labile_decay),
            scale(before.resistant.c, after.resistant.c, more_litter * (1.0 - labile_share), p.resistant_decay),
            scale(before.microbial_c, after.microbial_c, more_microbes, p.microbial_decay),
        )
