"""The intersections of two maps' shapes, for all pairs at once (after Weiler and Atherton).

With the inside on the left, a piece's outline follows one shape from where it enters the other to the next crossing,
and there changes over. That fails where outlines touch without crossing, so those pairs are handed back.
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..progress import Progress
from ..values import Array
from .search import contacts, holds, meeting_boxes
from .shapes import Shapes, ranges


class Clipped(NamedTuple):
    pieces: Shapes
    pairs: Array  # of each piece, as first x second.count + second
    doubtful: Array  # the pairs that are left to do


class _Walk(NamedTuple):
    """From each crossing along one of its two rings."""

    following: Array  # the next crossing with the same shape
    points: Array  # how many of the ring's own points come before that


def _walk(shapes: Shapes, edges: Array, along: Array, others: Array) -> _Walk:
    """`others` is the other map's shape at each crossing."""
    order, rings = np.argsort(along), shapes.ring_of[edges]
    order = order[np.argsort((others * len(shapes.x) + edges)[order], kind="stable")]
    is_first = (np.diff(others[order], prepend=-1) != 0) | (np.diff(rings[order], prepend=-1) != 0)
    is_last, following, wraps = np.roll(is_first, -1), np.empty_like(order), np.zeros(len(order), bool)
    following[order] = np.roll(order, -1)
    following[order[is_last]], wraps[order[is_last]] = order[is_first], True
    return _Walk(following, edges[following] - edges + wraps * (shapes.sizes[rings] - 1))


def _cycles(following: list[int], seen: list[bool]) -> tuple[Array, Array]:
    """The crossings ring by ring, with each ring's first once more at its end, and the place of those ends."""
    order, ends = [], []
    for start in range(len(following)):
        if not seen[start]:
            at = start
            while not seen[at]:
                seen[at] = True
                order.append(at)
                at = following[at]
            ends.append(len(order))
            order.append(start)
    return np.array(order, np.int64), np.array(ends, np.int64)


def _pinched(shapes: Shapes, progress: Progress) -> Array:
    """Whether a hole touches another ring; a cut could then leave a piece that hangs together by one point."""
    holed, pinched = np.zeros(shapes.count, bool), np.zeros(shapes.count, bool)
    holed[shapes.owners[~shapes.is_shell]] = True
    edges = shapes.edges[holed[shapes.shape_of(shapes.edges)]]
    hole, other, *_ = contacts(shapes, edges[~shapes.is_shell[shapes.ring_of[edges]]], shapes, edges, progress)
    own = (shapes.shape_of(hole) == shapes.shape_of(other)) & (shapes.ring_of[hole] != shapes.ring_of[other])
    pinched[shapes.shape_of(hole[own])] = True
    return pinched


def _whole_rings(shapes: Shapes, other: Shapes, touched: Array, progress: Progress) -> tuple[Array, Array]:
    """Rings that lie in a shape of the other map, and that shape. `touched` is ring x other.count + shape."""
    ring, shape = meeting_boxes(shapes.ring_boxes, other.boxes, progress)
    own, around = shapes.ring_boxes.take(ring, axis=1), other.boxes.take(shape, axis=1)
    within = (own[:2] >= around[:2]).all(axis=0) & (own[2:] <= around[2:]).all(axis=0)
    within[within] = ~np.isin((ring * other.count + shape)[within], touched)
    ring, shape = ring[within], shape[within]
    inside = holds(other, shape, shapes.x[shapes.starts[ring]], shapes.y[shapes.starts[ring]], progress)
    return ring[inside], shape[inside]


def clip(first: Shapes, second: Shapes, progress: Progress) -> Clipped:
    """Both are valid and tidied."""
    met = contacts(first, first.edges, second, second.edges, progress)
    own, other = first.shape_of(met.first), second.shape_of(met.second)
    pairs = own * second.count + other
    doubtful = pairs[~met.clear | _pinched(first, progress)[own] | _pinched(second, progress)[other]]
    clear = ~np.isin(pairs, doubtful)
    sides = met.first_sides[:, clear], met.second_sides[:, clear]
    cut, tangled = _cut_rings(first, second, (met.first[clear], met.second[clear]), sides, pairs[clear])
    progress.check()
    ring, shape = _whole_rings(first, second, first.ring_of[met.first] * second.count + other, progress)
    from_first = first.rings(ring, first.owners[ring] * second.count + shape, 0)
    ring, shape = _whole_rings(second, first, second.ring_of[met.second] * first.count + own, progress)
    rings = Shapes.joined([cut, from_first, second.rings(ring, shape * second.count + second.owners[ring], 0)])

    pairs, pair_of = np.unique(rings.owners, return_inverse=True)
    shells, holes = (np.bincount(pair_of[kind], minlength=len(pairs)) for kind in (rings.is_shell, ~rings.is_shell))
    doubtful = np.unique(np.concatenate([doubtful, tangled, pairs[(holes > 0) & (shells != 1)]]))
    done = ~np.isin(pairs, doubtful)
    order = np.lexsort((~rings.is_shell, pair_of))
    order = order[done[pair_of[order]]]
    return Clipped(rings.rings(order, (np.cumsum(done) - 1)[pair_of[order]], int(done.sum())), pairs[done], doubtful)


def _cut_rings(
    first: Shapes, second: Shapes, edges: tuple[Array, Array], sides: tuple[Array, Array], pairs: Array
) -> tuple[Shapes, Array]:
    """The rings that crossings make, each owned by its pair, and the pairs whose crossings do not alternate."""
    along = [start / (start - end) for start, end in sides]
    own = _walk(first, edges[0], along[0], pairs % second.count)
    other = _walk(second, edges[1], along[1], pairs // second.count)
    enters = sides[0][1] > 0
    tangled = pairs[(enters[own.following] == enters) | (enters[other.following] == enters)]
    order, ends = _cycles(np.where(enters, own.following, other.following).tolist(), np.isin(pairs, tangled).tolist())

    both = Shapes.joined([first, second])
    edge = np.where(enters, edges[0], edges[1] + len(first.x))[order]
    counts = np.where(enters, own.points, other.points)[order] + 1  # the crossing, then the ring's own points
    counts[ends] = 1
    start, length = both.starts[both.ring_of[edge]], both.sizes[both.ring_of[edge]] - 1
    points = np.repeat(start, counts) + ranges(edge - start, counts) % np.repeat(length, counts)
    x, y, offsets = both.x[points], both.y[points], np.cumsum(counts) - counts
    for new, old in ((x, first.x), (y, first.y)):
        new[offsets] = (old[edges[0]] + along[0] * (old[edges[0] + 1] - old[edges[0]]))[order]
    rings = Shapes(x, y, np.diff(offsets[ends] + 1, prepend=0), pairs[order[ends]], np.ones(len(ends), bool), 0)
    return replace(rings, is_shell=rings.ring_moments[0] > 0), tangled
