"""The fluxes that models report, and their conversion to CO2 equivalents."""

from __future__ import annotations

from dataclasses import dataclass

from ..choices import GWP
from ..errors import InputError, listed

N2O_PER_N = 44 / 28


@dataclass(frozen=True)
class Gas:
    """Fluxes count the element, not the molecule."""

    label: str

    @property
    def flux_unit(self) -> str:
        return f"kg {self.label}/ha/yr"

    @property
    def total_unit(self) -> str:
        return f"t {self.label}/yr"


GASES = {"n2o": Gas("N2O-N"), "no": Gas("NO-N")}


def warming_potential(report: str) -> float:
    if report not in GWP:
        raise InputError(f"GWP '{report}' is not one of {listed(GWP)}.")
    return GWP[report]
