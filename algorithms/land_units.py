"""`fluxscape:landunits`"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from .support import parameters as p
from .support.algorithm import PREPARE, Algorithm

if TYPE_CHECKING:
    from .support.job import Job


class LandUnits(Algorithm):
    ID, TITLE, GROUP = "landunits", "Overlay maps into land units", PREPARE
    HELP = (
        "Overlays a soil map and a land-use map, in any CRSs, and gives each piece its area on the WGS 84 ellipsoid "
        "in hectares, its latitude and the station nearest to its centroid. The result is in the soil map's CRS.\n"
        "Invalid polygons are repaired. Where polygons of one map overlap, the smaller keeps the land. Polygons "
        "without a code, land on one map only and slivers are left out, and their hectares reported."
    )

    def declare(self) -> list[Any]:
        return [
            p.layer("SOIL_MAP", "Soil map"),
            p.field("SOIL_FIELD", "Soil code", "SOIL_MAP"),
            p.layer("LAND_USE_MAP", "Land-use map"),
            p.field("LAND_USE_FIELD", "Land-use code", "LAND_USE_MAP"),
            p.layer("STATIONS", "Weather stations", p.ANY_GEOMETRY, optional=True),
            p.field("STATION_FIELD", "Station code", "STATIONS", optional=True),
            p.advanced(p.field("AGE_FIELD", "Years since forest was cleared", "LAND_USE_MAP", optional=True)),
            p.advanced(p.number("SLIVER_M2", "Drop pieces smaller than (m2)", 1.0, 0.0, 1e9)),
            p.sink("OUTPUT", "Land units", p.POLYGONS, optional=False),
            *p.numbers(
                SOIL_HA="Area of the soil map's polygons (ha)",
                LAND_USE_HA="Area of the land-use map's polygons (ha)",
                COVERED_HA="Area of the land units (ha)",
                DROPPED_HA="Slivers dropped (ha)",
                SOIL_ONLY_HA="Soil without a land use (ha)",
                LAND_USE_ONLY_HA="Land use without a soil (ha)",
                SOIL_OVERLAP_HA="Overlaps within the soil map (ha)",
                LAND_USE_OVERLAP_HA="Overlaps within the land-use map (ha)",
                SOIL_UNCODED_HA="Soil polygons without a code (ha)",
                LAND_USE_UNCODED_HA="Land-use polygons without a code (ha)",
            ),
        ]

    def perform(self, job: Job) -> dict[str, Any]:
        from .support.land_units import LOOK, CodedMap, add_places, overlay

        soil = CodedMap("soil map", job.layer("SOIL_MAP"), job.text("SOIL_FIELD"))
        land_use = CodedMap("land-use map", job.layer("LAND_USE_MAP"), job.text("LAND_USE_FIELD"))
        stations = job.optional_layer("STATIONS")
        with job.progress.stage(0.0, 0.9):
            units, ledger = overlay(
                soil, land_use, job.text("AGE_FIELD"), job.number("SLIVER_M2"), job.context, job.progress
            )
        job.outputs.add_layer(
            "OUTPUT", add_places(units, stations, job.text("STATION_FIELD"), job.context, job.progress), LOOK
        )
        return ledger
