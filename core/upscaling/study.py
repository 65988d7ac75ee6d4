"""The checked tables of a region, and its land units grouped into classes."""

from __future__ import annotations

import math
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..errors import InputError, listed
from ..inputs.fields import Place
from ..inputs.land_units import read_land_units
from ..inputs.management import Management, Option, by_system, read_management
from ..inputs.soils import SoilClass, read_soils
from ..inputs.systems import MASKED, MEASURED
from ..inputs.weather import Weather, read_weather
from ..progress import Progress
from ..values import Array


@dataclass(frozen=True)
class Study:
    units: pd.DataFrame
    soils: dict[str, SoilClass]
    management: Management
    weather: Weather


def read_study(
    land_units: pd.DataFrame,
    soils: pd.DataFrame,
    management: pd.DataFrame,
    weather: pd.DataFrame,
    correlations: pd.DataFrame | None,
    progress: Progress,
) -> Study:
    return Study(
        read_land_units(land_units, progress),
        read_soils(soils, correlations, progress),
        read_management(management, progress),
        read_weather(weather, progress),
    )


class ClassKey(NamedTuple):
    """What makes a class, and seeds its draws. Age is 0 if the units state none."""

    soil: str
    land_use: str
    station: str
    age_years: int
    latitude: float | None  # the middle of a whole degree


@dataclass(frozen=True)
class LandClass:
    key: ClassKey
    area_ha: float
    masked_by: str  # 'soil', 'land use', or '' if estimated
    options: tuple[Option, ...] = ()
    place: Place | None = None  # only if something is simulated

    @cached_property
    def systems(self) -> list[tuple[Option, ...]]:
        return by_system(self.options)

    @property
    def measured(self) -> list[Option]:
        return [option for option in self.options if option.system == MEASURED]


def classify(study: Study, scenario: str, needs_latitude: bool) -> tuple[list[LandClass], Array]:
    """The classes in a fixed order, and the position among them of each unit's class."""
    study.management.require_scenario(scenario)
    units = study.units
    keys = units[["soil", "land_use"]].assign(
        station=units["station"].map(study.weather.serving),
        age_years=units["age_years"].fillna(0).astype(int),
        latitude=np.minimum(np.floor(units["latitude"]) + 0.5, 89.5).fillna(np.inf),
    )
    of_unit = keys.groupby(list(keys)).ngroup().to_numpy()
    areas = units["area_ha"].groupby(of_unit).agg(math.fsum)
    problems: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    classes = []
    for (*codes, latitude), area in zip(keys.groupby(of_unit).first().itertuples(index=False), areas):
        key = ClassKey._make([*codes[:3], int(codes[3]), float(latitude) if math.isfinite(latitude) else None])
        soil, options = study.soils.get(key.soil), study.management.options(key.land_use, key.soil, scenario)
        if options and options[0].system == MASKED:
            classes.append(LandClass(key, area, "land use"))
        elif soil is not None and soil.masked:
            classes.append(LandClass(key, area, "soil"))
        else:
            simulated = any(option.system != MEASURED for option in options)
            for problem, code in _problems(study, key, options, simulated, needs_latitude):
                problems[problem][code] += area
            place = None
            if simulated and soil is not None and not problems:
                place = Place(soil, key.station, study.weather.station(key.station), key.latitude or 0.0)
            classes.append(LandClass(key, area, "", options, place))
    if problems:
        raise InputError("\n".join(_with_areas(problem, codes) for problem, codes in problems.items()))
    return classes, of_unit


def _problems(
    study: Study, key: ClassKey, options: tuple[Option, ...], simulated: bool, needs_latitude: bool
) -> list[tuple[str, str]]:
    found = []
    if key.soil not in study.soils:
        found.append(("Table 'soils', column 'soil' lacks", f"'{key.soil}'"))
    if not options:
        known = any(land_use == key.land_use and soil for _, land_use, soil in study.management.groups)
        where = f" on soil '{key.soil}'" if known else ""
        found.append(("Table 'management', column 'land_use' lacks", f"'{key.land_use}'{where}"))
    if (simulated or not options) and key.station not in study.weather.records:
        problem = f"Table 'weather', column 'station' has {listed(study.weather.records)} but lacks the land units'"
        found.append((problem, f"'{key.station}'" if key.station else "blank station"))
    if simulated and needs_latitude and key.latitude is None:
        found.append(("Table 'land units' has neither geometry with a CRS nor a 'latitude' for", f"'{key.land_use}'"))
    return found


def _with_areas(problem: str, codes: dict[str, float]) -> str:
    largest_first = sorted(codes.items(), key=lambda item: -item[1])
    return f"{problem} {', '.join(f'{code} ({area:.{1 if area >= 1 else 4}f} ha)' for code, area in largest_first)}."
