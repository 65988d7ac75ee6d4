"""Painting a region's results onto its cohort raster."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ...core.errors import InputError
from . import parameters as p
from .rasters import parameters as r

if TYPE_CHECKING:
    from .rasters.painting import Canvas

_RASTERS = {"FLUX_RASTER": "Flux raster", "SPREAD_RASTER": "Raster of the spread among fields"}


def declare() -> list[Any]:
    return [
        r.raster("COHORTS", "Cohort raster, to paint the results on", optional=True),
        p.advanced(p.choice("RASTER_GAS", "Gas on the rasters", ("n2o", "no"))),
        *(r.destination(name, label, by_default=False) for name, label in _RASTERS.items()),
    ]


def checked_canvas(job: Any, land_units: Any) -> Canvas | None:
    """Before anything is simulated. None if no raster is asked for."""
    wanted = [name for name in _RASTERS if job.outputs.wanted(name)]
    if wanted and not job.given("COHORTS"):
        raise InputError(f"{wanted[0]} needs COHORTS, the cohort raster that was made with the land units.")
    if wanted:
        from .rasters.painting import Canvas

        job.choice("RASTER_GAS")
        with job.progress.stage(0.0, 0.02):
            return Canvas.checked(job, land_units)
    if job.given("COHORTS"):
        job.progress.warn("COHORTS is not used, because neither FLUX_RASTER nor SPREAD_RASTER is asked for.")
    return None
