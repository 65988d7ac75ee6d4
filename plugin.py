"""Registers the Processing provider with QGIS."""

from __future__ import annotations

import sys
from pathlib import Path

from qgis import utils
from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QCoreApplication, QLocale, QTranslator

from .algorithms.provider import FluxscapeProvider

TRANSLATIONS = Path(__file__).resolve().parent / "resources" / "i18n"


class FluxscapePlugin:
    def __init__(self) -> None:
        self.provider: FluxscapeProvider | None = None
        self.translator = QTranslator()

    def initProcessing(self) -> None:
        if self.provider is None:
            if self.translator.load(QLocale(QgsApplication.locale()), "fluxscape", "_", str(TRANSLATIONS)):
                QCoreApplication.installTranslator(self.translator)
            self.provider = FluxscapeProvider()
            QgsApplication.processingRegistry().addProvider(self.provider)
            self.provider.add_chains()

    def initGui(self) -> None:
        self.initProcessing()

    def unload(self) -> None:
        if self.provider is not None:
            QgsApplication.processingRegistry().removeProvider(self.provider)
            QCoreApplication.removeTranslator(self.translator)
            self.provider = None
        if utils.plugins.get(__package__) is self:
            # QGIS forgets only the modules that it saw imported, and an upgrade would then mix two versions.
            for name in [name for name in sys.modules if name.startswith(f"{__package__}.")]:
                del sys.modules[name]
