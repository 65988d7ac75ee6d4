"""Overlays two polygon maps so that every piece of land is counted once."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from qgis.core import QgsGeometry, QgsSpatialIndex

from ...core.errors import FluxscapeError
from ...core.progress import Progress
from .geometry import Hectares, Mover, polygons_in


@dataclass
class CleanMap:
    """Valid polygons that do not overlap, and what it took to get them."""

    polygons: dict[int, Any] = field(default_factory=dict)  # by row of the input
    input_ha: float = 0.0
    uncoded_ha: float = 0.0
    overlap_ha: float = 0.0
    repaired: int = 0
    empty: int = 0

    @property
    def usable_ha(self) -> float:
        return self.input_ha - self.uncoded_ha - self.overlap_ha

    def index(self) -> Any:
        index = QgsSpatialIndex()
        for row, polygon in self.polygons.items():
            index.addFeature(row, polygon.boundingBox())
        return index


def _prepared(geometry: Any) -> Any:
    engine = QgsGeometry.createGeometryEngine(geometry.constGet())
    engine.prepareGeometry()
    return engine


def _succeeded(result: Any) -> Any:
    if result.isNull() and result.lastError():
        raise FluxscapeError(f"Two polygons could not be overlaid: {result.lastError()}")
    return polygons_in(result)


def clean(
    geometries: Sequence[Any], codes: Sequence[str], move: Mover, hectares: Hectares, progress: Progress
) -> CleanMap:
    cleaned, areas = CleanMap(), {}
    with progress.stage(0.0, 0.4):
        for row, (geometry, code) in enumerate(zip(geometries, codes)):
            progress.reach(row / len(codes))
            polygon = move(polygons_in(geometry))
            if not polygon.isEmpty() and not polygon.isGeosValid():
                polygon, cleaned.repaired = polygons_in(polygon.makeValid()), cleaned.repaired + 1
            areas[row] = hectares(polygon)
            if polygon.isEmpty():
                cleaned.empty += 1
            elif code:
                cleaned.polygons[row] = polygon
            else:
                cleaned.uncoded_ha += areas[row]
    cleaned.input_ha = math.fsum(areas.values())
    with progress.stage(0.4, 1.0):
        _remove_overlaps(
            cleaned, {row: (round(area, 9), codes[row], row) for row, area in areas.items()}, hectares, progress
        )
    return cleaned


def _remove_overlaps(cleaned: CleanMap, rank: dict[int, Any], hectares: Hectares, progress: Progress) -> None:
    """Where polygons overlap the smaller keeps the land, as an island drawn on top of its surroundings would."""
    whole, index = dict(cleaned.polygons), cleaned.index()
    for done, (row, polygon) in enumerate(whole.items()):
        progress.reach(done / len(whole))
        smaller = [whole[other] for other in index.intersects(polygon.boundingBox()) if rank[other] < rank[row]]
        engine = _prepared(polygon) if smaller else None
        covering = [
            each
            for each in smaller
            if engine and engine.intersects(each.constGet()) and not engine.touches(each.constGet())
        ]
        if covering:
            rest = _succeeded(polygon.difference(QgsGeometry.unaryUnion(covering)))
            cleaned.overlap_ha += max(hectares(polygon) - hectares(rest), 0.0)
            cleaned.polygons[row] = rest
            if rest.isEmpty():
                del cleaned.polygons[row]


def intersect(first: CleanMap, second: CleanMap, progress: Progress) -> Iterator[tuple[int, int, Any]]:
    """Each piece with its rows in the two maps."""
    index = second.index()
    for done, (row, polygon) in enumerate(first.polygons.items()):
        progress.reach(done / len(first.polygons))
        engine = _prepared(polygon)
        for other_row in sorted(index.intersects(polygon.boundingBox())):
            progress.check()
            other = second.polygons[other_row]
            if engine.intersects(other.constGet()):
                piece = other if engine.contains(other.constGet()) else _succeeded(polygon.intersection(other))
                if not piece.isEmpty():
                    yield row, other_row, piece
