"""Plants that grow on light, warmth, water and nitrogen, and return litter. Amounts are kg/ha."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..inputs.systems import Vegetation
from ..values import DAYS_PER_YEAR, TINY, Value, blend, ramp, saturating
from .atmosphere import WeatherDay
from .field_work import WorkDay

WOOD_CN = 200.0  # Plant (1999) Table 5.1
WOOD_TURNOVER = 0.004 * 12 / DAYS_PER_YEAR  # per day, same table
NEW_TISSUE_TURNOVER = 0.01  # per day, k2 of Plant (1999) Table 2.2
_SPARED_FIXATION = 0.62  # in soil rich in mineral N; assumed
_REFERENCE_RADIATION_MJ = 16.0
_HALF_SATURATING_RADIATION_MJ = 24.0


@dataclass(frozen=True)
class Matter:
    c: Value = 0.0
    n: Value = 0.0

    def __add__(self, other: Matter) -> Matter:
        return Matter(self.c + other.c, self.n + other.n)

    def __sub__(self, other: Matter) -> Matter:
        return Matter(self.c - other.c, self.n - other.n)

    def __mul__(self, factor: Value) -> Matter:
        return Matter(self.c * factor, self.n * factor)


@dataclass(frozen=True)
class Plant:
    shoots: Matter
    roots: Matter
    wood_c: Value
    development: Value  # 0 at sowing, 1 at ripeness
    standing: Value  # 0 between the harvest of an annual and the next sowing


@dataclass(frozen=True)
class Growth:
    carbon: Value
    uptake_n: Value
    fixed_n: Value
    n_shortage: Value  # the elasticity of growth to mineral N, 0 to 1


@dataclass(frozen=True)
class PlantDay:
    plant: Plant
    shoot_litter: Matter
    root_litter: Matter
    dead_wood_c: Value
    harvested: Matter
    shoot_loss_rate: Value  # per day; these two serve the steady-state solver
    root_loss_rate: Value


def canopy_cover(plant: Plant, v: Vegetation) -> Value:
    """Rises after sowing and, in annuals, falls as they ripen."""
    ripening = v.annual * ramp(plant.development, 0.75, 1.0)
    return v.cover * plant.standing * ramp(plant.development, 0.05, 0.4) * (1.0 - ripening)


def potential_growth_c(cover: Value, weather: WeatherDay, water_factor: Value, v: Vegetation) -> Value:
    """A day's production if nitrogen were ample; there is no growing season but the weather's (Kiese et al. 2005)."""
    light = saturating(weather.radiation_mj, _HALF_SATURATING_RADIATION_MJ) / saturating(
        _REFERENCE_RADIATION_MJ, _HALF_SATURATING_RADIATION_MJ
    )
    warmth = ramp(weather.temp_c, v.base_temp_c, v.optimum_temp_c) * ramp(weather.temp_c, 45.0, 35.0)
    return v.growth_rate * cover * light * warmth * water_factor


def allocation(v: Vegetation) -> tuple[Value, Value, Value]:
    """Shares of growth in shoots (with fruit), fine roots and wood."""
    return (1.0 - v.root_share) * (1.0 - v.wood_share), v.root_share, (1.0 - v.root_share) * v.wood_share


def nitrogen_per_carbon(v: Vegetation) -> Value:
    shoots, roots, wood = allocation(v)
    return shoots / v.shoot_cn + roots / v.root_cn + wood / WOOD_CN


def grow(potential_c: Value, reachable_n: Value, v: Vegetation) -> Growth:
    """Demand and supply limit growth together. Legumes fix less where the soil meets the demand."""
    demand = potential_c * nitrogen_per_carbon(v)
    met = reachable_n / np.sqrt(demand**2 + reachable_n**2 + TINY)
    fixed = v.legume_share * demand * (1.0 - _SPARED_FIXATION * met)
    uptake = met * (demand - fixed)
    carbon = (uptake + fixed) / nitrogen_per_carbon(v)
    return Growth(carbon, uptake, fixed, (1.0 - met**2) * uptake / (uptake + fixed + TINY))


def turnover(old: Matter, new: Matter, rate: Value) -> tuple[Matter, Matter]:
    """What lives and what has died after a day (Plant 1999, Eq. 2.2 and 2.3, the latter corrected)."""
    new_survival = float((1.0 - np.exp(-NEW_TISSUE_TURNOVER)) / NEW_TISSUE_TURNOVER)
    dead = old * (1.0 - np.exp(-rate)) + new * (1.0 - new_survival)
    return old + new - dead, dead


def weather_litterfall(water_factor: Value, rain_mm: Value) -> Value:
    """Share of the leaves brought down by drought and by storms of over 100 mm (Kiese et al. 2005)."""
    return 0.003 * (1.0 - water_factor) + 0.005 * ramp(rain_mm, 100.0, 100.01)


def plant_day(
    plant: Plant, growth_c: Value, weather: WeatherDay, work: WorkDay, water_factor: Value, v: Vegetation
) -> PlantDay:
    shoot_share, root_share, wood_share = allocation(v)
    new_shoots = Matter(shoot_share, shoot_share / v.shoot_cn) * growth_c
    fruit = new_shoots * v.fruit_share
    shoots, shoot_litter = turnover(plant.shoots, new_shoots - fruit, v.shoot_turnover)
    roots, root_litter = turnover(plant.roots, Matter(root_share, root_share / v.root_cn) * growth_c, v.root_turnover)

    crop = Matter(shoots.c * (work.harvest * v.harvest_share), shoots.n * (work.harvest * v.harvest_n_share))
    shoots = shoots - crop
    ended = np.maximum(work.harvest * v.annual, work.sow)  # sowing ends whatever stood before
    shed = v.leaf_shedding * weather_litterfall(water_factor, weather.rain_mm)
    fallen, dead_roots = shoots * np.maximum(shed, ended), roots * ended
    dead_wood = plant.wood_c * np.maximum(WOOD_TURNOVER, work.sow)

    warmth = np.maximum(weather.temp_c - v.base_temp_c, 0.0) / v.degree_days
    after = Plant(
        shoots - fallen,
        roots - dead_roots,
        plant.wood_c - dead_wood + wood_share * growth_c,
        development=np.minimum(plant.development + warmth, 1.0) * (1.0 - work.sow),
        standing=blend(plant.standing, work.sow, ended),
    )
    renewal = 20.0 * ended  # as a rate: nothing survives
    return PlantDay(
        after,
        shoot_litter + fallen,
        root_litter + dead_roots,
        dead_wood,
        fruit + crop,
        shoot_loss_rate=v.shoot_turnover + shed + renewal - work.harvest * np.log(1.0 - v.harvest_share),
        root_loss_rate=v.root_turnover + renewal,
    )
