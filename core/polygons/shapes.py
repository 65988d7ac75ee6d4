"""Many multipolygons in flat arrays."""

from __future__ import annotations

import struct
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..values import Array

_POLYGON, _MULTIPOLYGON = 3, 6  # in well-known binary
_COUNT = struct.Struct("<I")
FLAT_WKB = tuple(struct.pack("<BI", 1, kind) for kind in (_POLYGON, _MULTIPOLYGON))  # how what `from_wkb` reads starts


def ranges(starts: Array, counts: Array) -> Array:
    """The runs of `counts` whole numbers from `starts`, end to end."""
    ends = np.cumsum(counts)
    return np.arange(ends[-1] if len(ends) else 0) + np.repeat(starts - ends + counts, counts)


def _heads(kind: int, counts: Array) -> Array:
    heads = np.zeros((len(counts), 9), np.uint8)
    heads[:, :2], heads[:, 5:] = (1, kind), counts.astype("<u4").view(np.uint8).reshape(-1, 4)
    return heads


@dataclass(frozen=True, eq=False)
class Shapes:
    """Rings are closed and in order of their shape, with each shell before its holes. A shape may have none."""

    x: Array
    y: Array
    sizes: Array  # points in each ring
    owners: Array  # the shape of each ring
    is_shell: Array
    count: int

    @staticmethod
    def from_wkb(shapes: Sequence[bytes]) -> Shapes:
        """From flat, little-endian polygons and multipolygons, or b'' for none."""
        chunks: list[bytes] = []
        rings: list[int] = []
        for owner, data in enumerate(shapes):
            at = 9 if data and data[1] == _MULTIPOLYGON else 0
            while at < len(data):
                ring_count, at = _COUNT.unpack_from(data, at + 5)[0], at + 9
                for ring in range(ring_count):
                    size = _COUNT.unpack_from(data, at)[0]
                    if size > 3:
                        chunks.append(data[at + 4 : at + 4 + 16 * size])
                        rings += size, owner, ring == 0
                    at += 4 + 16 * size
        points, table = np.frombuffer(b"".join(chunks), "<f8"), np.array(rings, np.int64).reshape(-1, 3)
        return Shapes(points[::2].copy(), points[1::2].copy(), table[:, 0], table[:, 1], table[:, 2] > 0, len(shapes))

    def to_wkb(self) -> list[bytes]:
        """Multipolygons. The headers are slipped in between the points of all of them at once."""
        shells = np.flatnonzero(self.is_shell)
        first_rings = np.searchsorted(self.owners, np.arange(self.count))
        heads = (
            _heads(_MULTIPOLYGON, np.bincount(self.owners[shells], minlength=self.count)),
            _heads(_POLYGON, np.diff(np.append(shells, len(self.sizes)))),
            self.sizes.astype("<u4").view(np.uint8).reshape(-1, 4),
        )
        ring_bytes = 16 * self.sizes + 4 + 9 * self.is_shell
        before = np.append(0, np.cumsum(ring_bytes))
        shape_at, ring_at = before[first_rings] + 9 * np.arange(self.count), before[:-1] + 9 * (self.owners + 1)
        data = np.empty(before[-1] + 9 * self.count, np.uint8)
        is_point = np.ones(len(data), bool)
        for starts, head in zip((shape_at, ring_at[shells], ring_at + 9 * self.is_shell), heads):
            places = starts[:, None] + np.arange(head.shape[1])
            data[places], is_point[places] = head, False
        data[is_point] = np.column_stack([self.x, self.y]).astype("<f8").view(np.uint8).ravel()
        whole, bounds = data.tobytes(), [*shape_at.tolist(), len(data)]
        return [whole[start:end] for start, end in zip(bounds, bounds[1:])]

    @staticmethod
    def joined(parts: Iterable[Shapes]) -> Shapes:
        parts = list(parts)
        firsts = np.cumsum([0, *(part.count for part in parts)])
        columns = zip(*((p.x, p.y, p.sizes, p.owners + first, p.is_shell) for p, first in zip(parts, firsts)))
        x, y, sizes, owners, is_shell = map(np.concatenate, columns)
        return Shapes(x, y, sizes, owners, is_shell, int(firsts[-1]))

    def rings(self, rings: Array, owners: Array, count: int) -> Shapes:
        """These rings, given to new owners."""
        points = ranges(self.starts[rings], self.sizes[rings])
        return Shapes(self.x[points], self.y[points], self.sizes[rings], owners, self.is_shell[rings], count)

    def take(self, shapes: Array) -> Shapes:
        counts = self.ring_counts[shapes]
        rings = ranges(np.searchsorted(self.owners, shapes), counts)
        return self.rings(rings, np.repeat(np.arange(len(shapes)), counts), len(shapes))

    def only(self, kept: Array) -> Shapes:
        """The others stay in their places, but empty."""
        rings = np.flatnonzero(kept[self.owners])
        return self if kept.all() else self.rings(rings, self.owners[rings], self.count)

    def replacing(self, shapes: Array, new: Shapes) -> Shapes:
        order = np.arange(self.count)
        order[shapes] = self.count + np.arange(len(shapes))
        return Shapes.joined([self, new]).take(order) if len(shapes) else self

    @cached_property
    def starts(self) -> Array:
        return np.cumsum(self.sizes) - self.sizes

    @cached_property
    def ring_counts(self) -> Array:
        return np.bincount(self.owners, minlength=self.count)

    @cached_property
    def ring_of(self) -> Array:
        """For each point."""
        return np.repeat(np.arange(len(self.sizes)), self.sizes)

    @cached_property
    def edges(self) -> Array:
        """An edge goes by the number of its first point."""
        return np.flatnonzero(self.ring_of[:-1] == self.ring_of[1:])

    def shape_of(self, points: Array) -> Array:
        return self.owners[self.ring_of[points]]

    @cached_property
    def ring_boxes(self) -> Array:
        """Rows of west, south, east and north."""
        return np.array(
            [bound.reduceat(v, self.starts) for bound in (np.minimum, np.maximum) for v in (self.x, self.y)]
        )

    @cached_property
    def boxes(self) -> Array:
        """NaN for an empty shape."""
        boxes, filled = np.full((4, self.count), np.nan), np.flatnonzero(self.ring_counts)
        firsts = np.searchsorted(self.owners, filled)
        boxes[:2, filled] = np.minimum.reduceat(self.ring_boxes[:2], firsts, axis=1)
        boxes[2:, filled] = np.maximum.reduceat(self.ring_boxes[2:], firsts, axis=1)
        return boxes

    @cached_property
    def ring_moments(self) -> tuple[Array, Array, Array]:
        """Signed area, and that times the centroid's x and y."""
        x0, y0 = self.x[self.starts], self.y[self.starts]
        x, y = self.x - np.repeat(x0, self.sizes), self.y - np.repeat(y0, self.sizes)
        next_x, next_y = np.roll(x, -1), np.roll(y, -1)
        cross = x * next_y - next_x * y  # 0 from one ring to the next, as both points are origins
        area = np.add.reduceat(cross, self.starts) / 2
        sums = [np.add.reduceat(cross * (here + there), self.starts) / 6 for here, there in ((x, next_x), (y, next_y))]
        return area, sums[0] + area * x0, sums[1] + area * y0

    def _sum(self, moment: int) -> Array:
        signs = np.where(self.is_shell, 1, -1) * np.sign(self.ring_moments[0])
        return np.bincount(self.owners, signs * self.ring_moments[moment], self.count).astype(float)

    @cached_property
    def areas(self) -> Array:
        return self._sum(0)

    @cached_property
    def centroids(self) -> Array:
        """Rows of x and y; NaN for an empty shape."""
        middles, areas = (self.boxes[:2] + self.boxes[2:]).T / 2, self.areas[:, None]
        return np.divide(np.column_stack([self._sum(1), self._sum(2)]), areas, out=middles.copy(), where=areas > 0)

    def tidied(self) -> Shapes:
        """Without repeated points, and with the inside on the left of every edge."""
        backwards = ((self.ring_moments[0] > 0) != self.is_shell)[self.ring_of]
        order = np.arange(len(self.x))
        order = np.where(backwards, (2 * self.starts + self.sizes - 1)[self.ring_of] - order, order)
        x, y = self.x[order], self.y[order]
        kept = (x != np.roll(x, 1)) | (y != np.roll(y, 1))
        kept[self.starts] = True
        return replace(self, x=x[kept], y=y[kept], sizes=np.bincount(self.ring_of[kept], minlength=len(self.sizes)))

    def densified(self, longest: float) -> Shapes:
        """An edge that two shapes share gets exactly the same points in both."""
        steps, edges = np.ones(len(self.x), np.int64), self.edges
        lengths = np.hypot(self.x[edges + 1] - self.x[edges], self.y[edges + 1] - self.y[edges])
        steps[edges] = np.clip(np.ceil(lengths / longest), 1, 1000)
        if not (steps > 1).any():
            return self
        start = np.repeat(np.arange(len(steps)), steps)
        along, parts, end = ranges(np.zeros_like(steps), steps), steps[start], np.minimum(start + 1, len(steps) - 1)
        x, y = (
            np.where(along, (v[start] * (parts - along) + v[end] * along) / parts, v[start]) for v in (self.x, self.y)
        )
        return replace(self, x=x, y=y, sizes=np.add.reduceat(steps, self.starts))
