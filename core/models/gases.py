"""The fluxes that models report, and their conversion to CO2 equivalents."""

from __future__ import annotations

from dataclasses import dataclass

from ..choices import GWP
from ..errors import InputError, listed
from .interface import Model

N2O_PER_N = 44 / 28
_CH4_GWP = {"ar6": 27.0, "ar5": 28.0, "ar4": 25.0}  # over 100 years; AR6's is for methane that is not fossil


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


GASES = {"n2o": Gas("N2O-N"), "no": Gas("NO-N")}  # in every regional result, if only as blanks
CARBON_GASES = {"ch4": Gas("CH4-C"), "co2": Gas("CO2-C")}  # emission is positive, uptake negative
ALL_GASES = {**GASES, **CARBON_GASES}
GROSS_FLUX = "CO2 is the soil's gross respiration: plant uptake is not subtracted, so this is no net emission."


def reported_gases(model: Model) -> dict[str, Gas]:
    return {name: gas for name, gas in ALL_GASES.items() if name in GASES or name in model.gases}


def co2_equivalent(gas: str, report: str) -> float:
    """Per unit of the gas's nitrogen or carbon."""
    return {"n2o": N2O_PER_N * warming_potential(report), "ch4": 16 / 12 * _CH4_GWP[report], "co2": 44 / 12}[gas]


def warming_potential(report: str) -> float:
    if report not in GWP:
        raise InputError(f"GWP '{report}' is not one of {listed(GWP)}.")
    return GWP[report]
