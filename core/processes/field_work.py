"""A year of field work as daily values, from a system's calendar or from dated events."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd

from ..inputs.events import PLOUGH_DEPTH_CM
from ..inputs.systems import FERTILIZER_FORMS, Calendar
from ..inputs.weather import StationWeather
from ..values import Array, Value

YEAR_ROWS = 366
_HALF_YEAR_DAYS = 182


@dataclass(frozen=True)
class WorkDay:
    """Fertiliser and manure are shares of the annual rate in a calendar, and kg N/ha in events."""

    sow: Value = 0.0
    harvest: Value = 0.0
    tillage_mm: Value = 0.0
    urea: Value = 0.0
    ammonium: Value = 0.0
    nitrate: Value = 0.0
    manure: Value = 0.0
    irrigation_mm: Value = 0.0


COLUMN = {field.name: at for at, field in enumerate(dataclasses.fields(WorkDay))}
_FERTILIZER = [COLUMN["urea"], COLUMN["ammonium"], COLUMN["nitrate"]]


@lru_cache(maxsize=1024)
def calendar_table(calendar: Calendar, form: str, splits: int, southern: bool) -> Array:
    """A row per day of the year with the fields of WorkDay."""
    table = np.zeros((YEAR_ROWS, len(COLUMN)))

    def row(day: float) -> int:
        return (round(day) - 1 + _HALF_YEAR_DAYS * southern) % 365

    table[[row(day) for day in calendar.sow], COLUMN["sow"]] = 1.0
    table[[row(day) for day in calendar.harvest], COLUMN["harvest"]] = 1.0
    table[[row(day) for day in calendar.till], COLUMN["tillage_mm"]] = 10 * PLOUGH_DEPTH_CM
    all_year = (np.arange(splits) + 0.5) * 365 / splits
    days = np.linspace(calendar.fertilize[0], calendar.fertilize[1], splits) if calendar.fertilize else all_year
    for day in days:
        table[row(day), _FERTILIZER] += np.array(FERTILIZER_FORMS[form]) / splits
    table[row(days[0]), COLUMN["manure"]] = 1.0
    return table


def events_table(events: pd.DataFrame) -> Array:
    """The same table from one year's events."""
    table = np.zeros((YEAR_ROWS, len(COLUMN)))
    for date, event, amount, form in events[["date", "event", "amount", "form"]].itertuples(index=False):
        day = table[date.day_of_year - 1]
        if event in ("sow", "harvest"):
            day[COLUMN[event]] = 1.0
        elif event == "till":
            day[COLUMN["tillage_mm"]] = max(day[COLUMN["tillage_mm"]], 10 * amount)
        elif event == "fertilize":
            day[_FERTILIZER] += amount * np.array(FERTILIZER_FORMS[form])
        else:
            day[COLUMN["manure" if event == "manure" else "irrigation_mm"]] += amount
    return table


@dataclass(frozen=True)
class Period:
    """Days within one year in which one crop stands."""

    first_day: int  # counted from the start of the weather record
    work: Array
    crop: str
    dated: bool  # the work comes from events


def work_periods(
    weather: StationWeather, calendar: Array, events: pd.DataFrame | None, system: str
) -> Iterator[Period]:
    """Each year's events, or else the system's calendar, split wherever a crop is sown."""
    crop = system
    for year, start, end in zip(weather.years, weather.year_starts, weather.year_starts[1:]):
        own = None if events is None else events[events["date"].dt.year == year]
        dated = own is not None and not own.empty
        if own is not None and dated:
            work = events_table(own)
            sown = {row.date.day_of_year - 1: row.crop or system for row in own[own["event"] == "sow"].itertuples()}
        else:
            work = calendar.copy()
            if crop != system and not work[:, COLUMN["sow"]].any():
                work[0, COLUMN["sow"]] = 1.0  # a perennial's calendar would never bring it back
            sown = dict.fromkeys(np.flatnonzero(work[:, COLUMN["sow"]]).tolist(), system)
        edges = sorted({0, *sown, end - start})
        for first, last in zip(edges, edges[1:]):
            crop = sown.get(first, crop)
            yield Period(start + first, work[first:last], crop, dated)
