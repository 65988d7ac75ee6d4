"""Overlays polygon maps so that every piece of land is counted once. Arrays do the bulk and GEOS the hard cases."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from qgis.core import QgsGeometry

from ...core.errors import FluxscapeError
from ...core.polygons.clipping import clip
from ...core.polygons.overlaps import suspects
from ...core.polygons.search import meeting_boxes
from ...core.polygons.shapes import Shapes
from ...core.progress import Progress
from ...core.values import Array
from .geometry import Hectares, Mover, geometries_of, polygons_in, repaired, shapes_of

_ROUNDING = 1e-9  # of an area or a coordinate


@dataclass(frozen=True)
class CleanMap:
    """Valid polygons that do not overlap, and what it took to get them."""

    shapes: Shapes  # by row of the input; empty where nothing is left
    drawn_ha: Array  # before overlaps and uncoded polygons were taken out
    areas_ha: Array
    repaired: int
    empty: int


class Pieces(NamedTuple):
    shapes: Shapes
    first: Array  # the shape of each map that a piece lies in
    second: Array


class _Geos:
    """Some of the shapes as geometries."""

    def __init__(self, shapes: Shapes, wanted: Array) -> None:
        wanted = np.unique(wanted)
        self._raw = dict(zip(wanted.tolist(), geometries_of(shapes.take(wanted))))
        self._valid: dict[int, Any] = {}

    def __getitem__(self, at: int) -> Any:
        if at not in self._valid:
            self._valid[at] = repaired(self._raw[at])  # rounding can spoil what was only just valid
        return self._valid[at]


def _succeeded(result: Any) -> Any:
    if result.isNull() and result.lastError():
        raise FluxscapeError(f"Two polygons could not be overlaid: {result.lastError()}")
    return polygons_in(result)


def valid_shapes(geometries: Sequence[Any], move: Mover, progress: Progress) -> tuple[Shapes, int]:
    """And how many had to be repaired."""
    valid, mended = list(geometries), 0
    for row, geometry in enumerate(geometries):
        if row % 64 == 0:
            progress.reach(row / len(valid))
        if not geometry.isGeosValid() and not (polygon := polygons_in(geometry)).isEmpty():
            valid[row], mended = repaired(polygon), mended + 1
    return move.shapes(shapes_of(valid), progress).tidied(), mended


def clean(
    geometries: Sequence[Any], codes: Sequence[str], move: Mover, hectares: Hectares, progress: Progress
) -> CleanMap:
    with progress.stage(0.0, 0.5):
        drawn, mended = valid_shapes(geometries, move, progress)
    drawn_ha, coded = hectares.measure(drawn, progress)[0], np.array([bool(code) for code in codes])
    shapes = drawn.only(coded)
    # Where polygons overlap the smaller keeps the land, as an island drawn on top of its surroundings would.
    covering: dict[int, list[int]] = {}
    with progress.stage(0.6, 0.9):
        for pair in _overlapping(shapes, progress):
            smaller, larger = sorted(pair, key=lambda row: (round(float(drawn_ha[row]), 9), codes[row], row))
            covering.setdefault(larger, []).append(smaller)
    rows, rests = np.array(list(covering), np.int64), _without(shapes, shapes, covering, progress)
    areas_ha = drawn_ha * coded
    areas_ha[rows] = np.minimum(hectares.measure(rests, progress)[0], areas_ha[rows])
    return CleanMap(shapes.replacing(rows, rests), drawn_ha, areas_ha, mended, int((drawn.ring_counts == 0).sum()))


def _overlapping(shapes: Shapes, progress: Progress) -> list[tuple[int, int]]:
    """Follows each overlap from its rim inwards, from neighbour to neighbour. A hairline has no inside."""
    own, other = suspects(shapes, progress)
    found: list[tuple[int, int]] = []
    if len(own):
        hairline = _ROUNDING * max(np.abs(shapes.x).max(), np.abs(shapes.y).max())
        first, second = meeting_boxes(shapes.boxes, shapes.boxes, progress)
        untested = np.setdiff1d((first * shapes.count + second)[first < second], own * shapes.count + other)
    while len(own):
        geos, involved = _Geos(shapes, np.append(own, other)), np.zeros(shapes.count, bool)
        for a, b in zip(own.tolist(), other.tolist()):
            progress.check()
            if not (both := _succeeded(geos[a].intersection(geos[b]))).isEmpty():
                found.append((a, b))
                involved[[a, b]] |= both.area() > hairline * both.length()
        near = involved[untested // shapes.count] | involved[untested % shapes.count]
        (own, other), untested = np.divmod(untested[near], shapes.count), untested[~near]
    return found


def _without(shapes: Shapes, others: Shapes, covering: dict[int, list[int]], progress: Progress) -> Shapes:
    """Each shape that `covering` names, less the others listed for it."""
    own = _Geos(shapes, np.array(list(covering), np.int64))
    taken = _Geos(others, np.array([row for rows in covering.values() for row in rows], np.int64))
    rests = []
    for row, rows in covering.items():
        progress.check()
        rests.append(
            _succeeded(own[row].difference(QgsGeometry.unaryUnion([taken[each] for each in rows])))
            if rows
            else own[row]
        )
    return shapes_of(rests).tidied()


def intersect(first: Shapes, second: Shapes, progress: Progress) -> Pieces:
    """A piece for each pair of shapes that share some area, in order of the pairs."""
    clipped = clip(first, second, progress)
    own, other = np.divmod(clipped.doubtful, second.count)
    geos, other_geos, settled = _Geos(first, own), _Geos(second, other), []
    for done, (a, b) in enumerate(zip(own.tolist(), other.tolist())):
        progress.reach(0.5 + 0.5 * done / len(own))
        settled.append(_succeeded(geos[a].intersection(other_geos[b])))
    pieces = Shapes.joined([clipped.pieces, shapes_of(settled).tidied()])
    pairs = np.append(clipped.pairs, clipped.doubtful)
    order = np.argsort(pairs)
    order = order[pieces.ring_counts[order] > 0]
    return Pieces(pieces.take(order) if settled else clipped.pieces, *np.divmod(pairs[order], second.count))


def split(first: Shapes, second: Shapes, progress: Progress) -> Pieces:
    """As `intersect`, and what the second map does not cover as pieces in its shape -1."""
    inside = intersect(first, second, progress)
    covered = np.bincount(inside.first, inside.shapes.areas, first.count)
    partly = np.flatnonzero((covered > 0) & (covered < first.areas * (1 - _ROUNDING)))
    bounds = np.searchsorted(inside.first, [partly, partly + 1])
    covering = {row: inside.second[start:end].tolist() for row, start, end in zip(partly.tolist(), *bounds)}
    outside = np.flatnonzero(covered == 0)
    shapes = Shapes.joined([inside.shapes, _without(first, second, covering, progress), first.take(outside)])
    own = np.concatenate([inside.first, partly, outside])
    other = np.append(inside.second, np.full(len(partly) + len(outside), -1))
    order = np.argsort(own, kind="stable")
    order = order[shapes.ring_counts[order] > 0]
    return Pieces(shapes.take(order), own[order], other[order])
