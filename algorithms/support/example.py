"""Writes the example's maps, tables and project."""

from __future__ import annotations

from contextlib import ExitStack
from itertools import groupby
from pathlib import Path
from typing import Any

import pandas as pd
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsGeometry,
    QgsProject,
    QgsRectangle,
    QgsReferencedRectangle,
    QgsVectorLayer,
)

from ...core.errors import FluxscapeError, InputError, listed
from ...core.example import maps, tables
from ...core.progress import Progress
from ...core.values import Array
from .geometry import MULTIPOLYGON, polygons_in
from .layers import Layer
from .outputs import publish, stage, write_layer
from .styles import Look

_PROJECT = "example.qgz"
_TITLES = {
    "land_use_map.gpkg": "Land use (illustrative)",
    "soil_map.gpkg": "Soil map (illustrative)",
    "soils.csv": "Soils",
    "correlations.csv": "Correlations",
    "management.csv": "Management",
    "weather.csv": "Weather (illustrative)",
}


def _map_layer(grid: Array, cell_m: float, column: str) -> Layer:
    cell_m = round(cell_m * 1024) / 1024  # exact in binary, so that neighbouring edges coincide
    west, north = maps.CENTRE_M[0] - cell_m * len(grid) / 2, maps.CENTRE_M[1] + cell_m * len(grid) / 2
    strips: dict[str, list[Any]] = {}
    for row, codes in enumerate(grid):
        left, top = west, north - row * cell_m
        for code, run in groupby(codes):
            right = left + cell_m * len(list(run))
            strips.setdefault(code, []).append(QgsGeometry.fromRect(QgsRectangle(left, top - cell_m, right, top)))
            left = right
    parts = [
        (code, part)
        for code in sorted(strips)
        if code
        for part in QgsGeometry.unaryUnion(strips[code]).asGeometryCollection()
    ]
    table = pd.DataFrame({column: [code for code, _ in parts], "note": tables.NOTE})
    return Layer(table, [polygons_in(part) for _, part in parts], QgsCoordinateReferenceSystem(maps.CRS), MULTIPOLYGON)


def _write_project(folder: Path) -> None:
    project = QgsProject()
    project.setTitle("Northern Atlantic Zone (illustrative map and weather)")
    layers = [QgsVectorLayer(str(folder / name), title, "ogr") for name, title in _TITLES.items()]
    project.setCrs(layers[0].crs())
    project.viewSettings().setDefaultViewExtent(QgsReferencedRectangle(layers[0].extent(), layers[0].crs()))
    project.addMapLayers(layers)
    written = project.write(str(folder / _PROJECT))
    project.clear()  # closes the files
    if not written:
        raise FluxscapeError(f"The project cannot be written: {project.error()}")


def write_example(folder: Path, context: Any, progress: Progress) -> Path:
    """Refuses to replace files, which the user may have edited."""
    if existing := [name for name in (*_TITLES, _PROJECT) if (folder / name).exists()]:
        raise InputError(f"Folder '{folder}' already holds {listed(existing)}. Choose another folder, or remove them.")
    grids = maps.grids()
    try:
        with ExitStack() as cleanup:
            staged = stage(folder, cleanup)
            for column, grid in (("soil", grids.soil), ("land_use", grids.land_use)):
                layer = _map_layer(grid, grids.cell_m, column)
                write_layer(layer, Look({}, column), staged / f"{column}_map.gpkg", context, progress)
            for table in (tables.soils, tables.correlations, tables.management, tables.weather):
                table().to_csv(staged / f"{table.__name__}.csv", index=False, float_format="%g")
            _write_project(staged)
            progress.check()
            publish(staged, folder)
    except OSError as error:
        raise FluxscapeError(f"The example cannot be written: {error}.") from error
    return folder / _PROJECT
