"""The dates of land-use maps: a year, followed by the scenario's name if the map is one of several futures."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from ..errors import InputError, listed

_DATE = re.compile(r"([12]\d{3})(?:\s+(.+))?")
_YEAR_IN_NAME = re.compile(r"(?<!\d)(1[5-9]\d\d|2[0-2]\d\d)(?!\d)")


class MapDate(NamedTuple):
    year: int
    scenario: str = ""

    def __str__(self) -> str:
        return f"{self.year} {self.scenario}".strip()

    def follows(self, other: MapDate) -> bool:
        """Scenarios branch off the maps that have none, and do not see each other."""
        return other.year < self.year and other.scenario in ("", self.scenario)


def map_date(text: str) -> MapDate:
    if not (match := _DATE.fullmatch(text.strip())):
        raise InputError(f"'{text}' is not the date of a map. Write a year, or a year and a scenario: '2010 growth'.")
    return MapDate(int(match.group(1)), match.group(2) or "")


def date_in_name(name: str) -> MapDate | None:
    """None unless the name holds exactly one year."""
    years = set(_YEAR_IN_NAME.findall(name))
    return MapDate(int(years.pop())) if len(years) == 1 else None


def check_series(dates: Sequence[MapDate]) -> None:
    if len(dates) < 2:
        raise InputError("A land-use history needs two or more maps. For one map, make cohorts.")
    if repeated := sorted({date for date in dates if dates.count(date) > 1}):
        raise InputError(f"Several maps have the date {listed(repeated)}. Name alternatives as in '2010 growth'.")
    if alone := [date for date in dates if date.scenario and not any(map(date.follows, dates))]:
        raise InputError(f"No earlier map leads to {listed(alone)}. Give the past as years without a scenario.")
