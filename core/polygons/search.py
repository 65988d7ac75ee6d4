"""Which boxes meet, which edges cross, and which shapes hold a point."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..progress import Progress
from ..values import Array
from .shapes import Shapes, ranges

_FAN, _BATCH = 4, 4096  # a batch fits the processor's cache
_DOUBT = 1e-13  # of the largest coordinate: several hundred roundings


def _z_order(boxes: Array) -> Array:
    """The boxes that are not NaN, with neighbours close together."""
    real = np.flatnonzero(~np.isnan(boxes[0]))
    keys = np.zeros(len(real), np.int64)
    if len(real):
        middles = (boxes[:2] + boxes[2:]).take(real, axis=1)
        middles -= middles.min(axis=1, keepdims=True)
        for axis, bits in enumerate((middles / (middles.max() or 1) * (2**24 - 1)).astype(np.int64)):
            for shift, mask in ((16, 0xFFFF0000FFFF), (8, 0xFF00FF00FF00FF), (4, 0x0F0F0F0F0F0F0F0F)):
                bits = (bits | bits << shift) & mask
            bits = (bits | bits << 2) & 0x3333333333333333
            keys |= ((bits | bits << 1) & 0x5555555555555555) << axis
    return real[np.argsort(keys)]


def _tree(boxes: Array, depth: int) -> list[Array]:
    """From the root down. A level is indexed by side, child and parent."""
    levels = []
    for _ in range(depth):
        padded = np.pad(boxes, ((0, 0), (0, -boxes.shape[1] % _FAN)), constant_values=np.nan)
        levels.append(np.ascontiguousarray(padded.reshape(4, -1, _FAN).transpose(0, 2, 1)))
        boxes = np.concatenate([np.fmin.reduce(levels[-1][:2], axis=1), np.fmax.reduce(levels[-1][2:], axis=1)])
    return levels[::-1]


def meeting_boxes(first: Array, second: Array, progress: Progress) -> tuple[Array, Array]:
    """Every pair, by descending two packed R-trees together. Boxes that all but meet may be among them."""
    orders = _z_order(first), _z_order(second)
    if not all(map(len, orders)):
        return np.zeros(0, np.int64), np.zeros(0, np.int64)
    # Rounding keeps the order of any two numbers or makes them equal, so single precision loses no pair.
    origin = np.tile(first[:2, orders[0][0]], 2)[:, None]
    first, second = (first - origin).astype(np.float32), (second - origin).astype(np.float32)
    depth = int(np.log(max(map(len, orders))) / np.log(_FAN)) + 1
    own, other = np.zeros(1, np.int64), np.zeros(1, np.int64)
    for own_level, other_level in zip(
        *(_tree(b.take(order, axis=1), depth) for b, order in zip((first, second), orders))
    ):
        found = [(own[:0], other[:0])]
        for start in range(0, len(own), _BATCH):
            progress.check()
            i, j = own[start : start + _BATCH], other[start : start + _BATCH]
            a, b = own_level.take(i, axis=2)[:, :, None], other_level.take(j, axis=2)[:, None]
            meet = np.flatnonzero((a[0] <= b[2]) & (a[2] >= b[0]) & (a[1] <= b[3]) & (a[3] >= b[1]))
            children, pair = np.divmod(meet, len(i))
            found.append((i[pair] * _FAN + children // _FAN, j[pair] * _FAN + children % _FAN))
        own, other = map(np.concatenate, zip(*found))
    return orders[0][own], orders[1][other]


class Contacts(NamedTuple):
    """Pairs of edges that cross or may touch."""

    first: Array
    second: Array
    clear: Array  # they cross, and no end lies within rounding of the other edge
    first_sides: Array  # how far its start and its end lie to the left of the other edge, in units of that rounding
    second_sides: Array


def contacts(first: Shapes, first_edges: Array, second: Shapes, second_edges: Array, progress: Progress) -> Contacts:
    doubt = _DOUBT * max(np.abs(each).max(initial=1e-9) for each in (first.x, first.y, second.x, second.y))
    ends = [
        np.array([s.x[e], s.y[e], s.x[e + 1], s.y[e + 1]]) for s, e in ((first, first_edges), (second, second_edges))
    ]
    boxes = [np.concatenate([np.minimum(e[:2], e[2:]) - doubt, np.maximum(e[:2], e[2:]) + doubt]) for e in ends]
    own, other = meeting_boxes(boxes[0], boxes[1], progress)
    found = []
    for start in range(0, len(own) + 1, _BATCH):
        progress.check()
        i, j = own[start : start + _BATCH], other[start : start + _BATCH]
        a, b = ends[0].take(i, axis=1), ends[1].take(j, axis=1)
        sides = np.concatenate([_sides(a, b), _sides(b, a)]) / doubt
        left, right = sides > 1, sides < -1
        near = ~((left[0] & left[1]) | (right[0] & right[1]) | (left[2] & left[3]) | (right[2] & right[3]))
        found.append((i[near], j[near], (left | right).all(axis=0)[near], sides[:, near]))
    i, j, clear, sides = (np.concatenate(each, axis=-1) for each in zip(*found))
    return Contacts(first_edges[i], second_edges[j], clear, sides[:2], sides[2:])


def _sides(edges: Array, lines: Array) -> Array:
    dx, dy = lines[2] - lines[0], lines[3] - lines[1]
    return (dx * (edges[1::2] - lines[1]) - dy * (edges[::2] - lines[0])) / (np.sqrt(dx * dx + dy * dy) + 1e-300)


def holds(shapes: Shapes, which: Array, x: Array, y: Array, progress: Progress) -> Array:
    """Whether each point lies in its shape, by counting the edges east of it."""
    south, north = shapes.boxes[1], shapes.boxes[3]

    def key(shape: Array, height: Array) -> Array:
        """Sorts by shape and then by height."""
        return shape + 0.5 * (height - south[shape]) / (north[shape] - south[shape] + 1e-300)

    keys, asked = key(which, np.clip(y, south[which], north[which])), np.zeros(shapes.count, bool)
    order, asked[which] = np.argsort(keys), True
    keys, edges = keys[order], shapes.edges[asked[shapes.shape_of(shapes.edges)]]
    ends = [key(shapes.shape_of(edges), shapes.y[edges + end]) for end in (0, 1)]
    first = np.searchsorted(keys, np.minimum(*ends))
    counts = np.searchsorted(keys, np.maximum(*ends), "right") - first
    crossed = [np.zeros(0, np.int64)]
    for part in np.array_split(np.arange(len(edges)), counts.sum() // 1_000_000 + 1):
        progress.check()
        point, edge = order[ranges(first[part], counts[part])], np.repeat(edges[part], counts[part])
        x0, y0, x1, y1 = (v[edge + end] - own[point] for end in (0, 1) for v, own in ((shapes.x, x), (shapes.y, y)))
        crossed.append(point[((y0 > 0) != (y1 > 0)) & ((x0 * y1 > x1 * y0) == (y1 > y0))])
    return np.bincount(np.concatenate(crossed), minlength=len(which)) % 2 == 1


def containing(shapes: Shapes, x: Array, y: Array, progress: Progress) -> tuple[Array, Array]:
    """Pairs of a point and a shape that holds it."""
    point, shape = meeting_boxes(np.array([x, y, x, y]), shapes.boxes, progress)
    inside = holds(shapes, shape, x[point], y[point], progress)
    return point[inside], shape[inside]
