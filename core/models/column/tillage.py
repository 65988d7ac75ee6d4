"""Tillage."""

from __future__ import annotations

from dataclasses import replace

from ...processes.profile import THICKNESS_MM, TOP_MM, TOPSOIL
from ...values import TINY, Value, map_values, ramp, weighted
from .state import Column


def till(column: Column, depth_mm: Value) -> Column:
    """Mixes litter, ammonium and nitrate evenly through the tilled depth."""
    reached = [ramp(depth_mm, top, top + thickness) for top, thickness in zip(TOP_MM[:TOPSOIL], THICKNESS_MM)]
    tilled_mm = weighted(reached, THICKNESS_MM) + TINY
    names = column[0].LOOSE
    loose = [tuple(getattr(pools, name) for name in names) for pools in column]
    lifted = map_values(lambda *amounts: weighted(amounts, reached), *loose)

    def mixed(at: int) -> dict[str, Value]:
        returned = reached[at] * THICKNESS_MM[at] / tilled_mm
        amounts = map_values(lambda own, whole: own * (1.0 - reached[at]) + whole * returned, loose[at], lifted)
        return dict(zip(names, amounts))

    return tuple(replace(pools, **mixed(at)) for at, pools in enumerate(column))
