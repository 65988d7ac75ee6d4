"""The Processing provider."""

from __future__ import annotations

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from .. import __version__
from .compare_scenarios import CompareScenarios
from .evaluate import Evaluate
from .example import Example
from .extrapolate import Extrapolate
from .land_units import LandUnits
from .management_options import ManagementOptions
from .sensitivity import SensitivityAnalysis
from .simulate_site import SimulateSite
from .summary_model import FitSummaryModel
from .support.algorithm import ICON

ALGORITHMS = (
    Example,
    LandUnits,
    ManagementOptions,
    SimulateSite,
    Evaluate,
    SensitivityAnalysis,
    Extrapolate,
    CompareScenarios,
    FitSummaryModel,
)


class FluxscapeProvider(QgsProcessingProvider):
    def id(self) -> str:
        return "fluxscape"

    def name(self) -> str:
        return "Fluxscape"

    def versionInfo(self) -> str:
        return __version__

    def icon(self) -> QIcon:
        return QIcon(ICON)

    def svgIconPath(self) -> str:
        return ICON

    def loadAlgorithms(self) -> None:
        for algorithm in ALGORITHMS:
            self.addAlgorithm(algorithm())
