"""From a soil class and management options to the inputs of single fields."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..values import Array, ramp
from .management import NUMBERS, Option
from .soils import WILTING_BELOW_CAPACITY, SoilClass
from .systems import TROPICAL_C
from .weather import StationWeather

Columns = dict[str, Array]
_RAIN_N_TEMPERATE, _RAIN_N_TROPICAL = 1.5, 0.1  # mg N/L; the first assumed, the second from Plant (1999)
_WHOLE_NUMBERS = tuple(column.name for column in NUMBERS if column.kind == "integer")


@dataclass(frozen=True)
class Place:
    soil: SoilClass
    station: str
    weather: StationWeather
    latitude: float

    def by_climate(self, name: str) -> float:
        """The value of a blank input, or NaN if it has none."""
        tropical = float(ramp(self.weather.mean_temp_c, *TROPICAL_C))
        rain_n = _RAIN_N_TEMPERATE + tropical * (_RAIN_N_TROPICAL - _RAIN_N_TEMPERATE)
        return {"aggregation": tropical, "rain_n": rain_n}.get(name, math.nan)


def mean_soil(soil: SoilClass) -> dict[str, float]:
    return {name: spread.mean for name, spread in soil.properties.items()}


def mean_management(options: Sequence[Option], place: Place) -> dict[str, float]:
    """The weighted mean of options that share a system."""
    total, means = math.fsum(option.weight for option in options), {}
    for column in NUMBERS:
        values = [option.values[column.name].mean for option in options]
        values = [place.by_climate(column.name) if math.isnan(value) else value for value in values]
        mean = math.fsum(value * option.weight for value, option in zip(values, options)) / total
        means[column.name] = values[0] if len(set(values)) == 1 else mean
    return means


def fields(place: Place, option: Option, values: Mapping[str, float | Array], years: Array) -> Columns:
    """A field per entry of `years`, with blanks filled and the values made possible together."""
    columns = {name: np.full(len(years), value, float) for name, value in values.items()}
    for name in ("aggregation", "rain_n"):
        columns[name][np.isnan(columns[name])] = place.by_climate(name)
    for name in _WHOLE_NUMBERS:
        columns[name] = np.round(columns[name])
    room, sand = 100.0 - columns["clay_pct"], columns["sand_pct"]
    columns["sand_pct"] = np.where(np.isnan(sand), place.soil.sand_share * room, np.minimum(sand, room))
    wilting, highest = columns["wilting_wfps"], WILTING_BELOW_CAPACITY * columns["capacity_wfps"]
    columns["wilting_wfps"] = np.where(wilting > highest, highest, wilting)
    for name, text in (("system", option.system), ("form", option.form), ("station", place.station)):
        columns[name] = np.full(len(years), text, object)
    return {**columns, "latitude": np.full(len(years), place.latitude), "year": np.asarray(years)}


def mean_fields(place: Place, options: Sequence[Option], years: Array) -> Columns:
    return fields(place, options[0], {**mean_soil(place.soil), **mean_management(options, place)}, years)


def as_table(parts: Sequence[Columns]) -> pd.DataFrame:
    return pd.DataFrame({name: np.concatenate([part[name] for part in parts]) for name in parts[0]})
