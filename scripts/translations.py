"""Writes build/fluxscape.ts, with the Toolbox's strings for Qt Linguist: `make translations`."""

from __future__ import annotations

from html import escape
from pathlib import Path
from typing import Any

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QCoreApplication, QTranslator

from fluxscape.scripts import headless


class _Listener(QTranslator):
    """Most strings reach `tr` through a declaration, where Qt's own tools would not find them."""

    def __init__(self) -> None:
        super().__init__()
        self.asked: set[str] = set()

    def isEmpty(self) -> bool:
        return False

    def translate(self, context: str, text: str, *_: Any) -> str | None:
        if context == "Fluxscape":
            self.asked.add(text)
        return None


def strings() -> list[str]:
    listener = _Listener()
    QCoreApplication.installTranslator(listener)
    for listed in QgsApplication.processingRegistry().providerById("fluxscape").algorithms():
        algorithm = listed.create()
        algorithm.displayName(), algorithm.group(), algorithm.shortHelpString()
    QCoreApplication.removeTranslator(listener)
    return sorted(listener.asked)


def template() -> str:
    message = '<message><source>{}</source><translation type="unfinished"/></message>\n'
    body = "".join(message.format(escape(text)) for text in strings())
    head = '<?xml version="1.0" encoding="utf-8"?>\n<TS version="2.1"><context><name>Fluxscape</name>\n'
    return f"{head}{body}</context></TS>\n"


if __name__ == "__main__":
    headless.start()
    Path("build").mkdir(exist_ok=True)
    Path("build/fluxscape.ts").write_text(template(), encoding="utf-8")
