"""Painting a region's results onto its cohort raster."""

from __future__ import annotations

from typing import Any
from weakref import WeakKeyDictionary

from ...core.errors import InputError
from . import parameters as p
from .rasters import parameters as r

_RASTERS = {"FLUX_RASTER": "Flux raster", "SPREAD_RASTER": "Raster of the spread among fields"}
_canvases: WeakKeyDictionary[Any, Any] = WeakKeyDictionary()  # by job, from `check` until `paint`


def declare() -> list[Any]:
    return [
        r.raster("COHORTS", "Cohort raster, to paint the results on", optional=True),
        p.advanced(p.choice("RASTER_GAS", "Gas on the rasters", ("n2o", "no"))),
        *(r.destination(name, label, by_default=False) for name, label in _RASTERS.items()),
    ]


def check(job: Any, land_units: Any) -> None:
    """Before anything is simulated."""
    wanted = [name for name in _RASTERS if job.outputs.wanted(name)]
    if wanted and not job.given("COHORTS"):
        raise InputError(f"{wanted[0]} needs COHORTS, the cohort raster that was made with the land units.")
    if wanted:
        from .rasters.painting import Canvas

        job.choice("RASTER_GAS")
        with job.progress.stage(0.0, 0.02):
            _canvases[job] = Canvas.checked(job, land_units)
    elif job.given("COHORTS"):
        job.progress.warn("COHORTS is not used, because neither FLUX_RASTER nor SPREAD_RASTER is asked for.")


def paint(job: Any, land_units: Any, results: Any) -> None:
    """`results` has a row per land unit."""
    if canvas := _canvases.pop(job, None):
        canvas.paint(job, land_units["area_ha"], results)
