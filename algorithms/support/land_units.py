"""Land units from two coded maps, with a ledger of all their hectares."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import pandas as pd

from ...core.errors import InputError
from ...core.inputs import cells
from ...core.inputs.checking import check_table
from ...core.inputs.columns import TableSpec
from ...core.inputs.land_units import LAND_UNITS
from ...core.inputs.management import AGE
from ...core.progress import Progress
from ...core.reports.record import notices_in
from .geometry import MULTIPOLYGON, Hectares, Mover, positions
from .layers import Layer
from .overlay import CleanMap, clean, intersect
from .stations import nearest_stations
from .styles import Look

LOOK = Look(LAND_UNITS.labels, "land_use")
_NOTICEABLE_HA, _NOTICEABLE_SHARE = 0.005, 0.001


@dataclass(frozen=True)
class CodedMap:
    title: str
    layer: Layer
    field: str

    @cached_property
    def codes(self) -> list[str]:
        return [cells.code(cell) for cell in self.layer.column(self.field, self.title)]

    def check(self, context: Any) -> None:
        if not any(self.codes) or not self.layer.geometries:
            raise InputError(f"The {self.title} has no polygon with a code in field '{self.field}'.")
        positions(self.layer.geometries[:1], self.layer.crs, context, self.title)


def overlay(
    soil: CodedMap, land_use: CodedMap, age_field: str, sliver_m2: float, context: Any, progress: Progress
) -> tuple[Layer, dict[str, float]]:
    soil.check(context)
    land_use.check(context)
    ages = _ages(land_use, age_field, progress) if age_field else None
    crs, cleaned = soil.layer.crs, []
    hectares = Hectares(crs, context)
    for each, span in ((soil, (0.0, 0.15)), (land_use, (0.15, 0.45))):
        with progress.stage(*span):
            move = Mover(each.layer.crs, crs, context, each.title)
            cleaned.append(clean(each.layer.geometries, each.codes, move, hectares, progress))
    with progress.stage(0.45, 1.0):
        pieces = [(*piece, hectares(piece[2])) for piece in intersect(cleaned[0], cleaned[1], progress)]
    kept = [piece for piece in pieces if piece[3] * 1e4 >= sliver_m2]
    if not kept:
        raise InputError(
            f"The soil map and the land-use map share no piece of {sliver_m2:g} m2 or more. Check their CRSs."
        )
    soil_rows, use_rows, geometries, areas = zip(*kept)
    table = pd.DataFrame(
        {
            "unit_id": range(1, len(kept) + 1),
            "soil": [soil.codes[row] for row in soil_rows],
            "land_use": [land_use.codes[row] for row in use_rows],
            "area_ha": areas,
        }
    )
    if ages is not None:
        table["age_years"] = [ages[row] for row in use_rows]
    if notices := sorted({*notices_in(soil.layer.table), *notices_in(land_use.layer.table)}):
        table["note"] = " ".join(notices)

    shared_ha = math.fsum(piece[3] for piece in pieces)
    ledger = {"COVERED_HA": math.fsum(areas), "DROPPED_HA": max(shared_ha - math.fsum(areas), 0.0)}
    ledger.update(_account("SOIL", soil.title, cleaned[0], shared_ha, progress))
    ledger.update(_account("LAND_USE", land_use.title, cleaned[1], shared_ha, progress))
    progress.info(
        f"{len(kept):,} land units cover {ledger['COVERED_HA']:,.2f} ha; "
        f"{len(pieces) - len(kept):,} slivers of {ledger['DROPPED_HA']:,.4f} ha in all were dropped."
    )
    return Layer(table, geometries, crs, MULTIPOLYGON), ledger


def _ages(land_use: CodedMap, field: str, progress: Progress) -> list[float]:
    raw = land_use.layer.column(field, land_use.title).to_frame(AGE.name)
    return check_table(raw, TableSpec(land_use.title, "", (AGE,)), progress)[AGE.name].tolist()


def _account(prefix: str, title: str, cleaned: CleanMap, shared_ha: float, progress: Progress) -> dict[str, float]:
    alone_ha = max(cleaned.usable_ha - shared_ha, 0.0)
    progress.info(
        f"The {title} has {cleaned.input_ha:,.2f} ha of polygons: {shared_ha:,.2f} on both maps, "
        f"{alone_ha:,.2f} on this "
        f"one only, {cleaned.overlap_ha:,.2f} in overlaps and {cleaned.uncoded_ha:,.2f} without a code."
    )
    for noticeable, problem in (
        (cleaned.repaired, f"{cleaned.repaired} invalid polygons were repaired"),
        (cleaned.empty, f"{cleaned.empty} features have no polygon"),
        (
            cleaned.overlap_ha > _NOTICEABLE_HA,
            f"polygons overlap on {cleaned.overlap_ha:,.2f} ha, counted once",
        ),
        (cleaned.uncoded_ha, f"{cleaned.uncoded_ha:,.2f} ha have no code and are left out"),
        (alone_ha > _NOTICEABLE_SHARE * shared_ha, f"{alone_ha:,.2f} ha are not on the other map and are left out"),
    ):
        if noticeable:
            progress.warn(f"In the {title}, {problem}.")
    areas = {
        "HA": cleaned.input_ha,
        "ONLY_HA": alone_ha,
        "OVERLAP_HA": cleaned.overlap_ha,
        "UNCODED_HA": cleaned.uncoded_ha,
    }
    return {f"{prefix}_{name}": area for name, area in areas.items()}


def add_places(units: Layer, stations: Layer | None, field: str, context: Any, progress: Progress) -> Layer:
    places = positions(units.geometries, units.crs, context, "soil map")
    table = units.table.assign(latitude=places[:, 1])
    if stations is not None:
        table["station"] = nearest_stations(places, stations, field, context, progress)
    return replace(units, table=table)
