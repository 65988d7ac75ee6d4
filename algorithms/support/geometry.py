"""Repairing, moving and measuring geometries."""

from __future__ import annotations

import struct
from collections.abc import Sequence
from typing import Any

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsDistanceArea,
    QgsGeometry,
    QgsWkbTypes,
)

from ...core.errors import InputError
from ...core.progress import Progress
from ...core.reports.maps import Outlines
from ...core.values import Array
from .layers import Layer

POLYGON, MULTIPOLYGON = QgsWkbTypes.GeometryType.PolygonGeometry, QgsWkbTypes.Type.MultiPolygon
_LONGEST_EDGE_M, _M_PER_DEGREE = 2000.0, 111_000.0


def polygons_in(geometry: Any) -> Any:
    """The flat, straight-edged polygons of any geometry as one multipolygon, which may be empty."""
    if QgsWkbTypes.flatType(geometry.wkbType()) == QgsWkbTypes.Type.GeometryCollection:
        geometry = QgsGeometry(geometry)
        geometry.convertGeometryCollectionToSubclass(POLYGON)
    if geometry.isEmpty() or geometry.type() != POLYGON:
        return QgsGeometry()
    return geometry if geometry.wkbType() == MULTIPOLYGON else geometry.coerceToType(MULTIPOLYGON)[0]


def densified(geometry: Any, crs: Any) -> Any:
    """A long edge is straight in its own CRS only, so it needs points along it to keep its place."""
    longest = _LONGEST_EDGE_M / (_M_PER_DEGREE if crs.isGeographic() else 1.0)
    box = geometry.boundingBox()
    return geometry.densifyByDistance(longest) if max(box.width(), box.height()) > longest else geometry


class Mover:
    """Transforms geometries between two CRSs."""

    def __init__(self, source: Any, target: Any, context: Any, title: str) -> None:
        if not source.isValid():
            raise InputError(f"The {title} has no CRS. Assign one, so that it can be placed and measured.")
        self._transform = (
            None if source == target else QgsCoordinateTransform(source, target, context.transformContext())
        )
        self._source, self._title = source, title

    def __call__(self, geometry: Any) -> Any:
        if self._transform is None:
            return geometry
        moved = QgsGeometry(densified(geometry, self._source))
        try:
            moved.transform(self._transform)
        except QgsCsException:
            raise InputError(
                f"The {self._title} has coordinates that do not fit its CRS, {crs_name(self._source)}."
            ) from None
        return moved


def crs_name(crs: Any) -> str:
    return crs.authid() or crs.description() or "a custom CRS"


class Hectares:
    """Measures on the WGS 84 ellipsoid, whatever the project says."""

    def __init__(self, crs: Any, context: Any) -> None:
        self._crs, self._measure = crs, QgsDistanceArea()
        self._measure.setSourceCrs(crs, context.transformContext())
        self._measure.setEllipsoid("EPSG:7030")

    def __call__(self, geometry: Any) -> float:
        return abs(self._measure.measureArea(densified(geometry, self._crs))) / 1e4 if not geometry.isEmpty() else 0.0


def positions(geometries: Sequence[Any], crs: Any, context: Any, title: str) -> Array:
    """Longitude and latitude of each centroid; NaN for an empty geometry."""
    to_degrees = Mover(crs, QgsCoordinateReferenceSystem("EPSG:4326"), context, title)
    found = np.full((len(geometries), 2), np.nan)
    for row, geometry in zip(found, geometries):
        if not (centre := geometry.centroid()).isEmpty():
            point = to_degrees(centre).asPoint()
            row[:] = point.x(), point.y()
    if (np.abs(found[:, 1]) > 90).any() or (np.abs(found[:, 0]) > 360).any():
        raise InputError(f"The {title} has coordinates that do not fit its CRS, {crs_name(crs)}.")
    return found


def _rings(multipolygon: Any) -> list[Array]:
    """Read from the well-known binary, which is many times faster than QGIS's lists of points."""
    data, rings, at = bytes(multipolygon.asWkb()), [], 9
    for _ in range(struct.unpack_from("=I", data, 5)[0] if data else 0):
        count, at = struct.unpack_from("=I", data, at + 5)[0], at + 9
        for number in range(count):
            points = struct.unpack_from("=I", data, at)[0]
            ring = np.frombuffer(data, float, 2 * points, at + 4).reshape(-1, 2)
            at += 4 + 16 * points
            if points > 3:
                x, y = (ring - ring[0]).T
                rings.append(ring if (x[:-1] @ y[1:] > x[1:] @ y[:-1]) == (number == 0) else ring[::-1])
    return rings


def outlines(layer: Layer, progress: Progress) -> Outlines | None:
    """What a report's map needs; None without polygons."""
    rings = []
    for geometry in layer.geometries:
        progress.check()
        rings.append(_rings(polygons_in(geometry)))
    return Outlines(rings, layer.crs.isGeographic(), crs_name(layer.crs)) if any(rings) else None
