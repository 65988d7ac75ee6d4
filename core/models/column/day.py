"""One day of one field: water and heat, plants and animals, then each patch's topsoil."""

from __future__ import annotations

from dataclasses import dataclass, replace

from ...inputs.livestock import DUNG_CN
from ...processes import plants, water
from ...processes.atmosphere import WeatherDay
from ...processes.field_work import WorkDay
from ...processes.grazing import GrazingDay, graze
from ...processes.patches import Patch, field_mean, patches, renew
from ...processes.physics import Ground, physics_day
from ...processes.plants import Matter
from ...processes.profile import BOTTOM_MM, SURFACE_SHARES, TOPSOIL, Layers, root_shares
from ...values import Value, share_of, weighted
from . import transport
from .microbes import Habitat, Microbes
from .state import Column, Fluxes, Readings, Site, State, Turnover
from .tillage import till

_KG_PER_HA_MM_AT_MG_PER_L = 0.01
_MANURE_AMMONIUM_SHARE = 0.3  # assumed; the rest is organic, like dung
_TOP_15_CM = (1 / 3, 2 / 3)


@dataclass(frozen=True)
class _Arrivals:
    """What reaches the soil today, as means over the field."""

    shoot_litter: Matter
    scattered: Matter
    root_litter: Matter
    grazing: GrazingDay
    ammonium: Value
    nitrate: Value


def ground(site: Site) -> Ground:
    pores = water.pores(site.hydraulics, site.p.compaction * site.practice.trampling)
    return Ground(site.hydraulics, pores, site.mean_temp_c + site.weather_change.temp_shift_c)


@dataclass(frozen=True)
class Day:
    """The daily step for fields with one layout of patches."""

    microbes: Microbes
    banded: bool
    grazed: bool
    steps: int

    def patches(self, site: Site) -> tuple[Patch, ...]:
        return patches(site.practice, self.banded, self.grazed)

    def __call__(self, state: State, site: Site, weather: WeatherDay, work: WorkDay) -> tuple[State, Fluxes]:
        p, v, practice, field, land = site.p, site.vegetation, site.practice, self.patches(site), ground(site)
        weather = weather.changed(site.weather_change)
        cover, roots = plants.canopy_cover(state.plant, v), root_shares(v.root_depth_mm)
        physics = physics_day(state.physics, land, weather, work.irrigation_mm, cover, roots, self.steps)

        reach = transport.root_reach(roots, water.availability(physics.state.water_mm, land.pores), p.uptake_rate)
        reachable = transport.reachable_n(state.columns, state.deep_nitrate, field, reach)
        potential_c = plants.potential_growth_c(cover, weather, physics.water_factor, v)
        growth = plants.grow(potential_c, reachable + site.spare_n, v)
        taken = share_of(growth.uptake_n, reachable)
        columns, deep = transport.take_up(state.columns, state.deep_nitrate, tuple(taken * each for each in reach))
        grown = plants.plant_day(state.plant, growth.carbon, weather, work, physics.water_factor, v)
        grazing = graze(grown.plant.shoots, practice.stocking_rate if self.grazed else 0.0)

        topsoil_roots = root_shares(v.root_depth_mm, TOPSOIL)
        root_co2 = p.root_respiration * growth.carbon
        by_layer = tuple(root_co2 * each for each in topsoil_roots)
        home = self.microbes.habitat(physics, land.pores, state.activity, by_layer, site)
        rotted = state.dead_wood * (p.wood_decay * home.conditions[0])
        deposition = weather.rain_mm * (practice.rain_n * _KG_PER_HA_MM_AT_MG_PER_L)
        fixed_in_soil = physics.et_mm * (v.free_fixation * p.fixation_per_et)
        manure_n = work.manure * practice.manure_n
        manure = Matter(DUNG_CN, 1.0) * (manure_n * (1.0 - _MANURE_AMMONIUM_SHARE))
        ammonium = deposition / 2 + fixed_in_soil + manure_n * _MANURE_AMMONIUM_SHARE
        arrivals = _Arrivals(grown.shoot_litter, rotted + manure, grown.root_litter, grazing, ammonium, deposition / 2)
        columns = [_receive(each, patch, arrivals, work, topsoil_roots, site) for each, patch in zip(columns, field)]

        columns, days = map(list, zip(*(self.microbes.topsoil_day(column, home, site) for column in columns)))
        topsoil = field_mean(days, field)
        leaching = water.leached_shares(
            physics.downward_mm, physics.state.water_mm, site.soil.aggregation / p.matrix_flow
        )
        columns, deep, leached = transport.leach(columns, deep, field, leaching)

        after = State(
            physics.state,
            replace(grown.plant, shoots=grown.plant.shoots - grazing.eaten),
            state.dead_wood - rotted + Matter(1.0, 1 / plants.WOOD_CN) * grown.dead_wood_c,
            renew(columns, field),
            deep,
            home.activity,
        )
        return after, Fluxes(
            soil=topsoil.fluxes,
            readings=_readings(after, field, home, topsoil.oxygen, land, site),
            turnover=Turnover(
                home.conditions,
                topsoil.decay,
                grown.shoot_loss_rate + grazing.shoot_loss_rate,
                grown.root_loss_rate,
                growth.carbon * growth.n_shortage,
                grown.dead_wood_c,
            ),
            npp_c=growth.carbon,
            root_co2_c=root_co2,
            litter=grown.shoot_litter + grown.root_litter + rotted,
            harvested=grown.harvested,
            manure=Matter(manure.c, manure_n),
            supplement=grazing.supplement,
            kept_by_animals=grazing.kept,
            deposition_n=deposition,
            fertilizer_n=(work.urea + work.ammonium + work.nitrate) * practice.fertilizer_n,
            fixation_n=fixed_in_soil,
            legume_n=growth.fixed_n,
            excreta_n=grazing.dung.n + grazing.urine_n,
            uptake_n=growth.uptake_n,
            leached_n=leached,
            rain_mm=weather.rain_mm,
            irrigation_mm=work.irrigation_mm,
            et_mm=physics.et_mm,
            runoff_mm=physics.runoff_mm,
            drainage_mm=physics.downward_mm[-1],
        )


@dataclass(frozen=True)
class Unreported:
    """A day whose fluxes nobody reads, so that the engines skip their sums."""

    day: Day

    def __call__(self, state: State, site: Site, weather: WeatherDay, work: WorkDay) -> tuple[State, tuple[()]]:
        return self.day(state, site, weather, work)[0], ()


def _receive(column: Column, patch: Patch, arrivals: _Arrivals, work: WorkDay, roots: Layers, site: Site) -> Column:
    surface = arrivals.shoot_litter * patch.shoot_litter + arrivals.scattered + arrivals.grazing.dung * patch.dung
    top, *below = (
        pools.with_litter(surface * from_above + arrivals.root_litter * from_roots, site)
        for pools, from_above, from_roots in zip(column, SURFACE_SHARES, roots)
    )
    dose = site.practice.fertilizer_n * patch.fertilizer
    top = replace(
        top,
        urea=top.urea + work.urea * dose + arrivals.grazing.urine_n * patch.urine,
        ammonium=top.ammonium + work.ammonium * dose + arrivals.ammonium,
        nitrate=top.nitrate + work.nitrate * dose + arrivals.nitrate,
    )
    return till((top, *below), work.tillage_mm)


def _readings(
    state: State, field: tuple[Patch, ...], home: Habitat, oxygen: Layers, land: Ground, site: Site
) -> Readings:
    column = field_mean(state.columns, field)
    return Readings(
        wfps=weighted(home.wfps, _TOP_15_CM),
        soil_temp_c=weighted(state.physics.temp_c, _TOP_15_CM),
        anaerobic_fraction=1.0 - weighted(oxygen, _TOP_15_CM),
        water_depth_mm=BOTTOM_MM[-1] * (1.0 - water.perched_share(state.physics.water_mm, land.pores)),
        soil_water_mm=sum(state.physics.water_mm),
        ammonium_n=sum(pools.ammonium for pools in column),
        nitrate_n=sum(pools.nitrate for pools in column) + sum(state.deep_nitrate),
        soc_c=sum(pools.organic(site).c for pools in column),
        soil_n=sum(pools.organic(site).n + pools.mineral_n for pools in column) + sum(state.deep_nitrate),
    )
