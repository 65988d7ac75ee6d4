"""Declaring and reading the kinds of parameter that the algorithms for preparing inputs need."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from qgis.core import (
    QgsProcessingParameterBoolean,
    QgsProcessingParameterCrs,
    QgsProcessingParameterField,
    QgsProcessingParameterFile,
)

from .parameters import tr

if TYPE_CHECKING:
    from .job import Job

AUTO = "auto"


def path(name: str, label: str, folder: bool = False) -> Any:
    kinds = QgsProcessingParameterFile.Behavior
    return QgsProcessingParameterFile(name, tr(label), kinds.Folder if folder else kinds.File, optional=True)


def switch(name: str, label: str) -> Any:
    return QgsProcessingParameterBoolean(name, tr(label), False)


def crs(name: str, label: str) -> Any:
    return QgsProcessingParameterCrs(name, tr(label), optional=True)


def fields(name: str, label: str, parent: str) -> Any:
    return QgsProcessingParameterField(name, tr(label), None, parent, allowMultiple=True, optional=True)


def answer(job: Job, name: str) -> str:
    """A choice, with '' for 'auto'."""
    return job.choice(name).replace(AUTO, "")


def whole_number(job: Job, name: str) -> int | None:
    return job.integer(name) if job.given(name) else None


def is_on(job: Job, name: str) -> bool:
    return job.algorithm.parameterAsBoolean(job.parameters, name, job.context)


def chosen_crs(job: Job, name: str) -> Any:
    """None if there is none."""
    return job.algorithm.parameterAsCrs(job.parameters, name, job.context) if job.given(name) else None


def chosen_fields(job: Job, name: str) -> list[str]:
    read = getattr(job.algorithm, "parameterAsStrings", None) or job.algorithm.parameterAsFields  # before QGIS 3.32
    names = read(job.parameters, name, job.context) if job.given(name) else []
    return [part.strip() for each in names for part in each.split(",") if part.strip()]


def protect(job: Job, inputs: Iterable[str]) -> None:
    """Refuses outputs that would overwrite inputs other than layers."""
    job.outputs.check_destinations(inputs)
