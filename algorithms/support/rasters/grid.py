"""A raster's cells, and the blocks that they are visited in."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsRectangle,
    QgsUnitTypes,
)

from ....core.errors import InputError
from ....core.progress import Progress

MOST_CELLS = 1_000_000_000
TILE, _TILES_ACROSS = 256, 16


class Window(NamedTuple):
    """In the order that GDAL takes."""

    column: int
    row: int
    width: int
    height: int

    @property
    def shape(self) -> tuple[int, int]:
        return self.height, self.width


@dataclass(frozen=True)
class Grid:
    width: int
    height: int
    affine: tuple[float, ...]  # GDAL's geotransform
    crs: Any

    @cached_property
    def wkt(self) -> str:
        return self.crs.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED_GDAL)

    @property
    def whole(self) -> Window:
        return Window(0, 0, self.width, self.height)

    @cached_property
    def windows(self) -> list[Window]:
        across = TILE * _TILES_ACROSS
        return [
            Window(column, row, min(across, self.width - column), min(TILE, self.height - row))
            for row in range(0, self.height, TILE)
            for column in range(0, self.width, across)
        ]

    def visit(self, progress: Progress) -> Iterator[Window]:
        for number, window in enumerate(self.windows):
            progress.reach(number / len(self.windows))
            yield window

    def check_size(self, title: str) -> None:
        if (cells := self.width * self.height) > MOST_CELLS:
            raise InputError(f"The {title} has {cells:,} cells; the limit is {MOST_CELLS:,}. Clip or coarsen it.")

    def coordinates(self, columns: Any, rows: Any) -> tuple[Any, Any]:
        x, x_per_column, x_per_row, y, y_per_column, y_per_row = self.affine
        return x + columns * x_per_column + rows * x_per_row, y + columns * y_per_column + rows * y_per_row

    def part(self, window: Window) -> Grid:
        x, y = self.coordinates(window.column, window.row)
        return replace(
            self, width=window.width, height=window.height, affine=(x, *self.affine[1:3], y, *self.affine[4:])
        )

    def bounds(self) -> Any:
        x, y = self.coordinates(np.array([0, 1, 0, 1]) * self.width, np.array([0, 0, 1, 1]) * self.height)
        return QgsRectangle(x.min(), y.min(), x.max(), y.max())

    @property
    def sides(self) -> tuple[float, float]:
        """A cell's height and width, in the CRS's units."""
        return math.hypot(self.affine[2], self.affine[5]), math.hypot(self.affine[1], self.affine[4])

    @property
    def cell_m(self) -> float:
        """Roughly."""
        metres = QgsUnitTypes.DistanceUnit.DistanceMeters
        return max(self.sides) * QgsUnitTypes.fromUnitToUnitFactor(self.crs.mapUnits(), metres)
