"""What the model knows about a field, remembers, and reports. Amounts are kg/ha."""

from __future__ import annotations

from dataclasses import dataclass

from ...inputs.soils import Soil
from ...inputs.systems import Practice, Vegetation
from ...inputs.weather import WeatherChange
from ...processes.hydraulics import Hydraulics
from ...processes.physics import Physics
from ...processes.plants import Matter, Plant
from ...processes.profile import Layers
from ...values import Value
from .parameters import DndcParameters

LABILE_CN = 10.0


@dataclass(frozen=True)
class Site:
    soil: Soil
    hydraulics: Hydraulics
    practice: Practice
    vegetation: Vegetation
    p: DndcParameters
    weather_change: WeatherChange
    mean_temp_c: Value
    humads_decay: Layers  # per day; solved so that the measured SOC is a steady state
    spare_n: Value = 0.0  # lifts nitrogen limitation in the first year of the search for that state


@dataclass(frozen=True)
class Pools:
    """One topsoil layer of one patch. Only resistant litter has a C:N ratio that floats."""

    labile_c: Value = 0.0
    resistant: Matter = Matter()
    microbial_c: Value = 0.0
    humads_c: Value = 0.0
    passive_c: Value = 0.0
    dissolved_c: Value = 0.0
    urea: Value = 0.0  # in the top layer only
    ammonium: Value = 0.0
    nitrate: Value = 0.0
    nitrite: Value = 0.0
    n2o: Value = 0.0

    def organic(self, site: Site) -> Matter:
        humus = self.humads_c + self.passive_c
        return self.resistant + Matter(
            self.labile_c + self.microbial_c + humus + self.dissolved_c,
            self.labile_c / LABILE_CN + self.microbial_c / site.p.microbial_cn + humus / site.soil.cn_ratio,
        )

    @property
    def mineral_n(self) -> Value:
        return self.urea + self.ammonium + self.nitrate + self.nitrite + self.n2o


Column = tuple[Pools, ...]


@dataclass(frozen=True)
class State:
    physics: Physics
    plant: Plant
    dead_wood: Matter
    columns: tuple[Column, ...]  # one per patch
    deep_nitrate: Layers
    activity: Layers


@dataclass(frozen=True)
class SoilFluxes:
    """Carbon in `co2`, `litter_decay` and `microbial_death`; nitrogen in the rest."""

    co2: Value = 0.0
    litter_decay: Value = 0.0
    microbial_death: Value = 0.0
    mineralized: Value = 0.0
    immobilized: Value = 0.0
    nitrified: Value = 0.0
    nh3: Value = 0.0
    n2o_nitrification: Value = 0.0
    n2o_denitrification: Value = 0.0
    no: Value = 0.0
    n2: Value = 0.0


@dataclass(frozen=True)
class Readings:
    """States at the end of a day. Water, temperature and oxygen are for the top 15 cm."""

    wfps: Value
    soil_temp_c: Value
    anaerobic_fraction: Value
    water_depth_mm: Value
    soil_water_mm: Value
    ammonium_n: Value
    nitrate_n: Value
    soc_c: Value
    soil_n: Value


@dataclass(frozen=True)
class Turnover:
    """What the search for a steady state needs to know of a year."""

    conditions: Layers
    microbial_death: Layers
    shoot_loss_rate: Value
    root_loss_rate: Value
    n_limited_growth: Value
    fallen_wood_c: Value


@dataclass(frozen=True)
class Fluxes:
    soil: SoilFluxes
    readings: Readings
    turnover: Turnover
    npp_c: Value
    root_co2_c: Value
    litter: Matter
    harvested: Matter
    manure: Matter
    supplement: Matter
    kept_by_animals: Matter
    deposition_n: Value
    fertilizer_n: Value
    fixation_n: Value
    legume_n: Value
    excreta_n: Value
    uptake_n: Value
    leached_n: Value
    rain_mm: Value
    irrigation_mm: Value
    et_mm: Value
    runoff_mm: Value
    drainage_mm: Value

    @property
    def gained_n(self) -> Value:
        return (
            self.deposition_n + self.fertilizer_n + self.fixation_n + self.legume_n + self.manure.n + self.supplement.n
        )

    @property
    def lost_n(self) -> Value:
        """To air and water."""
        soil = self.soil
        return soil.nh3 + soil.n2o_nitrification + soil.n2o_denitrification + soil.no + soil.n2 + self.leached_n
