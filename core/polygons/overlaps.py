"""Where the shapes of one map may overlap."""

from __future__ import annotations

import numpy as np

from ..progress import Progress
from ..values import Array
from .search import contacts, containing
from .shapes import Shapes


def _unshared_edges(shapes: Shapes) -> Array:
    """All but those that exactly one other edge runs back along."""
    edges = shapes.edges
    points = shapes.x + 1j * shapes.y
    start, end = points[edges], points[edges + 1]
    # Equal edges get equal keys. Unequal ones rarely do, and then only count as unshared.
    order = np.argsort((start.real + end.real) + np.pi * (start.imag + end.imag))
    start, end = start[order], end[order]
    opposite = (start[:-1] == end[1:]) & (end[:-1] == start[1:])
    same = opposite | ((start[:-1] == start[1:]) & (end[:-1] == end[1:]))
    alone = ~np.append(False, same[:-1]) & ~np.append(same[1:], False) if len(same) else same
    shared, twins = np.zeros(len(edges), bool), np.flatnonzero(opposite & alone)
    shared[order[twins]] = shared[order[twins + 1]] = True
    return edges[~shared]


def suspects(shapes: Shapes, progress: Progress) -> tuple[Array, Array]:
    """Pairs of tidied shapes, such that every patch of overlap has one of them at its rim.

    Crossing an edge that two neighbours share does not change how many shapes one is in, so the rim of an overlap
    consists of unshared edges. Each of those either meets another one, or lies wholly within another shape.
    """
    edges, x, y = _unshared_edges(shapes), shapes.x, shapes.y
    met = contacts(shapes, edges, shapes, edges, progress)
    # Edges that only share a corner have one end each on the other's line.
    corner = sum(
        (x[met.first + a] == x[met.second + b]) & (y[met.first + a] == y[met.second + b])
        for a in (0, 1)
        for b in (0, 1)
    )
    in_line = (np.abs(met.first_sides) <= 1).all(axis=0) | (np.abs(met.second_sides) <= 1).all(axis=0)
    meeting = (corner == 0) | in_line
    edge, around = containing(shapes, (x[edges] + x[edges + 1]) / 2, (y[edges] + y[edges + 1]) / 2, progress)
    own = shapes.shape_of(np.concatenate([met.first[meeting], edges[edge]]))
    other = np.concatenate([shapes.shape_of(met.second[meeting]), around])
    pairs = np.unique((np.minimum(own, other) * shapes.count + np.maximum(own, other))[own != other])
    return np.divmod(pairs, shapes.count)
