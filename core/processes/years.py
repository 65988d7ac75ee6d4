"""The weather and field work of a batch of members, as tables that an engine can read."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ..inputs.systems import presets
from ..inputs.weather import StationWeather
from ..values import Array
from .atmosphere import weather_table
from .field_work import YEAR_ROWS, calendar_table


class WeatherYears:
    """One table for the weather of a batch, and where each member's years lie in it."""

    def __init__(self, inputs: pd.DataFrame, weather: Mapping[str, StationWeather]) -> None:
        self._place, places = pd.MultiIndex.from_frame(inputs[["station", "latitude"]]).factorize()
        stations = [weather[code] for code, _ in places]
        tables = [weather_table(station, latitude) for station, (_, latitude) in zip(stations, places)]
        self.table = np.ascontiguousarray(np.concatenate(tables))
        counts = np.array([len(station.years) for station in stations])
        self._lengths = np.concatenate([np.diff(station.year_starts) for station in stations])
        self._starts = np.cumsum(self._lengths) - self._lengths
        self._first, self._count = (np.cumsum(counts) - counts)[self._place], counts[self._place]
        self.typical = np.array([station.typical_year for station in stations])[self._place]
        self.reported = np.zeros(len(inputs), int)
        for at, station in enumerate(stations):
            here = self._place == at
            self.reported[here] = np.searchsorted(station.years, inputs["year"].to_numpy()[here])

    def rows(self, position: Array) -> tuple[Array, Array]:
        """First row and length of each member's year. Positions wrap around the record."""
        year = self._first + position % self._count
        return self._starts[year], self._lengths[year]


def calendar_rows(inputs: pd.DataFrame) -> tuple[Array, Array]:
    """One table for the calendars of a batch, and each member's first row in it."""
    keys = inputs[["system", "form"]].assign(splits=inputs["splits"].round(), southern=inputs["latitude"] < 0)
    which, kinds = pd.MultiIndex.from_frame(keys).factorize()
    tables = [calendar_table(presets()[system].calendar, form, int(n), bool(south)) for system, form, n, south in kinds]
    return np.concatenate(tables), which * YEAR_ROWS
