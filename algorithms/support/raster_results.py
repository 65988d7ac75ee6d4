"""Painting a region's results onto its cohort raster."""

from __future__ import annotations

from typing import Any


def declare() -> list[Any]:
    return []


def check(job: Any, land_units: Any) -> None:
    """Before anything is simulated."""


def paint(job: Any, land_units: Any, results: Any) -> None:
    """`results` has a row per land unit."""
