"""Registers the Processing provider with QGIS."""

from __future__ import annotations

from qgis.core import QgsApplication

from .algorithms.provider import FluxscapeProvider


class FluxscapePlugin:
    def __init__(self) -> None:
        self.provider: FluxscapeProvider | None = None

    def initProcessing(self) -> None:
        if self.provider is None:
            self.provider = FluxscapeProvider()
            QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        self.initProcessing()

    def unload(self) -> None:
        if self.provider is not None:
            QgsApplication.processingRegistry().removeProvider(self.provider)
            self.provider = None
