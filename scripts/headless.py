"""QGIS with the plugin loaded, for scripts."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsApplication

import fluxscape

_running: list[Any] = []  # QGIS ends when Python lets go of it


def start() -> None:
    _running.append(QgsApplication([], False))
    QgsApplication.initQgis()
    _running.append(fluxscape.classFactory(None))
    _running[-1].initProcessing()
