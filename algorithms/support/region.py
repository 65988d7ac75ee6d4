"""Reading a region's inputs, for the algorithms that extrapolate."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from ...core.inputs.land_units import LAND_UNITS
from ...core.inputs.management import MANAGEMENT
from ...core.inputs.soils import CORRELATIONS, SOILS
from ...core.inputs.weather import WEATHER
from ...core.reports.record import stamped
from ...core.upscaling.extrapolation import Extrapolation, Settings
from ...core.upscaling.study import Study, read_study
from .geometry import POLYGON, Hectares, positions
from .job import Job
from .layers import Layer

_AREA_TOLERANCE = 0.02


@dataclass(frozen=True)
class Region:
    layer: Layer
    study: Study


def read_region(job: Job) -> Region:
    layer = job.table_layer("LAND_UNITS", LAND_UNITS.names, geometry=True)
    soils, management = job.table("SOILS", SOILS), job.table("MANAGEMENT", MANAGEMENT)
    weather, correlations = job.table("WEATHER", WEATHER), job.optional_table("CORRELATIONS", CORRELATIONS)
    study = read_study(layer.table, soils, management, weather, correlations, job.progress)
    units = study.units
    if layer.geometries and layer.crs.isValid():
        if units["latitude"].hasnans:
            latitudes = pd.Series(positions(layer.geometries, layer.crs, job.context, "land-units layer")[:, 1])
            study = replace(study, units=units.assign(latitude=units["latitude"].fillna(latitudes)))
        _compare_areas(layer, math.fsum(units["area_ha"]), job)
    if not layer.fields:  # a text file's numbers go out as numbers
        numbers = {name: units[name] for name in ("area_ha", "latitude", "age_years") if name in layer.table}
        layer = replace(layer, table=layer.table.assign(**numbers))
    return Region(layer, study)


def _compare_areas(layer: Layer, stated_ha: float, job: Job) -> None:
    """Clipping or splitting land units leaves their old areas behind."""
    if all(geometry.type() == POLYGON for geometry in layer.geometries):
        hectares, drawn_ha = Hectares(layer.crs, job.context), 0.0
        for geometry in layer.geometries:
            job.progress.check()
            drawn_ha += hectares(geometry)
        if abs(drawn_ha - stated_ha) > _AREA_TOLERANCE * stated_ha:
            job.progress.warn(
                f"Table 'land units', column 'area_ha' adds up to {stated_ha:,.1f} ha, but the polygons cover "
                f"{drawn_ha:,.1f} ha. The column is used."
            )


def read_settings(job: Job, **more: Any) -> Settings:
    chosen = {"heterogeneity": job.choice("HETEROGENEITY"), "gwp": job.choice("GWP"), **more}
    return Settings(job.text("SCENARIO"), samples=job.integer("SAMPLES"), seed=job.integer("SEED"), **chosen)


def with_stamp(table: pd.DataFrame, result: Extrapolation, job: Job) -> pd.DataFrame:
    settings = result.settings
    scenario = {} if "scenario" in table else {"scenario": settings.scenario}
    more = {**scenario, "heterogen": settings.heterogeneity, "gwp": settings.gwp, "seed": settings.seed}
    return stamped(table, result.ensemble.model, job.record, more)
