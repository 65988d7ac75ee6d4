"""Runs the members of many classes together, a bounded number at a time."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..engine.base import Engine
from ..engine.batches import run_members
from ..errors import InputError
from ..inputs.fields import Columns, Place, as_table, mean_fields
from ..inputs.management import Option
from ..models.interface import Members, Model
from ..values import Array
from .constant_draws import ConstantDraws
from .sampling import Sampler
from .study import ClassKey, LandClass

MOST_MEMBERS = 20_000_000
_MEMBERS_AT_ONCE = 32_768


class Request(NamedTuple):
    """The members of one system in one class; without `samples`, its mean field in every year."""

    key: ClassKey
    place: Place
    options: tuple[Option, ...]
    samples: int = 0
    constant_sets: int = 0  # if any, the mean field in the most typical year, once under each

    @property
    def size(self) -> int:
        return self.constant_sets or self.samples or len(self.place.weather.years)

    @property
    def weight(self) -> float:
        return math.fsum(option.weight for option in self.options)


def requests(land: LandClass, samples: int = 0) -> list[Request]:
    return [Request(land.key, land.place, options, samples) for options in land.systems if land.place]


@dataclass(frozen=True)
class Ensemble:
    model: Model
    engine: Engine
    sampler: Sampler
    draws: ConstantDraws | None = None

    def fields(self, request: Request) -> Columns:
        key, place, options, samples, constant_sets = request
        weather = place.weather
        years = weather.years[[weather.typical_year] * constant_sets] if constant_sets else weather.years
        columns = self.sampler.draw(key, place, options, samples) if samples else mean_fields(place, options, years)
        if key.age_years:
            columns["age_years"] = np.full(request.size, float(key.age_years))
        return columns

    def _constants(self, request: Request) -> Columns:
        if self.draws is None:
            return {}
        rows = np.arange(request.size) if request.constant_sets else np.zeros(request.size, int)
        return dict(zip(self.draws.table, self.draws.table.to_numpy(float)[rows].T))

    def run(self, wanted: Sequence[Request]) -> list[dict[str, Array]]:
        """For each request, its members' fluxes by name."""
        total, done, results = sum(request.size for request in wanted), 0, []
        if total > MOST_MEMBERS:
            raise InputError(f"This needs {total:,} members; the limit is {MOST_MEMBERS:,}. Ask for fewer samples.")
        progress = self.engine.progress
        for chunk in _chunks(wanted):
            parts = []
            for request in chunk:
                progress.check()
                parts.append({**self.fields(request), **self._constants(request)})
            members = Members(as_table(parts), {request.key.station: request.place.weather for request in chunk})
            with progress.stage(done / total, (done := done + len(members.inputs)) / total):
                table = self._fluxes(run_members(self.model, members, self.engine))
            edges = np.cumsum([request.size for request in chunk])[:-1]
            results += [dict(zip(table, part.T)) for part in np.split(table.to_numpy(), edges)]
        return results

    def _fluxes(self, results: pd.DataFrame) -> pd.DataFrame:
        return results[[*self.model.gases, *self.model.beside]]


def _chunks(wanted: Sequence[Request]) -> Iterator[list[Request]]:
    chunk: list[Request] = []
    size = 0
    for request in wanted:
        chunk.append(request)
        size += request.size
        if size >= _MEMBERS_AT_ONCE:
            yield chunk
            chunk, size = [], 0
    if chunk:
        yield chunk
