"""The constants of the DNDC-type model. Fitted values replace these defaults; see resources/parameters."""

from __future__ import annotations

from dataclasses import dataclass

from ...values import Value
from ..column.parameters import ColumnParameters
from ..constants import constant

_CODE = "DNDC 9.5 (Canadian fork)"
_ORCHIDEE = "ORCHIDEE's account of Li et al. (2000)"
_PLANT = "Plant (1999)"
_KIESE = "Kiese et al. (2005)"


@dataclass(frozen=True)
class DndcParameters(ColumnParameters):
    labile_decay: Value = constant("Laboratory decay rate of labile litter", "1/day", 0.25, 0.074, 0.33, _CODE)
    resistant_decay: Value = constant("Laboratory decay rate of resistant litter", "1/day", 0.02, 0.01, 0.04, _CODE)
    microbial_decay: Value = constant("Laboratory death rate of microbes", "1/day", 0.04, 0.02, 0.12, _CODE)
    field_factor: Value = constant("Decay in the field relative to the laboratory", "", 0.05, 0.025, 0.1)
    slowest_humads_decay: Value = constant("Least decay rate of humads", "1/day", 4e-5, 1e-5, 1e-4)
    dissolved_decay: Value = constant("Oxidation rate of dissolved carbon", "1/day", 0.15, 0.02, 0.5)
    microbial_efficiency: Value = constant("Share of decayed litter that microbes keep", "", 0.4, 0.2, 0.6, _PLANT)
    microbial_cn: Value = constant("C:N ratio of microbes", "", 8.0, 6.0, 10.0)
    nitrification_rate: Value = constant("Nitrification of free ammonium", "1/day", 0.3, 0.2, 2.0, _ORCHIDEE)
    nitrification_n2o: Value = constant("N2O per unit nitrified", "", 0.005, 0.0006, 0.02, "DNDC and DayCent")
    nitrification_no: Value = constant(
        "NO per unit nitrified in dry soil at the optimum temperature", "", 0.015, 0.0025, 0.06, _ORCHIDEE
    )
    oxygen_demand: Value = constant("Scales respiration as a sink for diffusing oxygen", "", 0.01, 0.001, 1.0)
    film_resistance: Value = constant("Resistance of water films to oxygen", "ha mm day/kg C", 2.0, 0.2, 20.0)
    denitrifier_share: Value = constant("Denitrifiers as a share of active carbon", "", 4e-5, 2e-6, 1.5e-4, _ORCHIDEE)
    humads_support: Value = constant("Weight of humads, beside microbes, in active carbon", "", 0.1, 0.01, 1.0)
    activity_wfps: Value = constant("Water-filled pore space that wakes denitrifiers", "", 0.6, 0.5, 0.75, _KIESE)
    resting_activity: Value = constant("Least activity of denitrifiers", "", 0.1, 0.01, 0.5)
    nitrate_half_saturation: Value = constant("Half-saturating nitrate and nitrite", "kg N/m3", 0.004, 0.001, 0.083)
    no_half_saturation: Value = constant("Half-saturating NO", "kg N/m3", 1e-5, 1e-7, 1e-3)
    n2o_half_saturation: Value = constant("Half-saturating N2O", "kg N/m3", 1e-3, 1e-5, 0.083)
