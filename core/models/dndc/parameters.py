"""The constants of the DNDC-type model. Fitted values replace these defaults; see resources/parameters."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from ...inputs.columns import declare
from ...values import Value

_CODE = "DNDC 9.5 (Canadian fork)"
_ORCHIDEE = "ORCHIDEE's account of Li et al. (2000)"
_KIESE = "Kiese et al. (2005)"


def _constant(help: str, unit: str, default: float, low: float, high: float, source: str = "assumed") -> Any:
    return declare(help, unit, low, high, default, source=source, spread=False)


@dataclass(frozen=True)
class DndcParameters:
    labile_decay: Value = _constant("Laboratory decay rate of labile litter", "1/day", 0.25, 0.074, 0.33, _CODE)
    resistant_decay: Value = _constant("Laboratory decay rate of resistant litter", "1/day", 0.02, 0.01, 0.04, _CODE)
    microbial_decay: Value = _constant("Laboratory death rate of microbes", "1/day", 0.04, 0.02, 0.12, _CODE)
    field_factor: Value = _constant("Decay in the field relative to the laboratory", "", 0.1, 0.025, 0.2)
    wood_decay: Value = _constant("Rate at which dead wood becomes litter", "1/day", 0.0004, 0.0001, 0.001)
    slowest_humads_decay: Value = _constant("Least decay rate of humads", "1/day", 4e-5, 1e-5, 1e-4)
    dissolved_decay: Value = _constant("Oxidation rate of dissolved carbon", "1/day", 0.15, 0.02, 0.5)
    microbial_efficiency: Value = _constant("Share of decayed litter that microbes keep", "", 0.4, 0.2, 0.6, _CODE)
    microbial_cn: Value = _constant("C:N ratio of microbes", "", 8.0, 6.0, 10.0)
    root_respiration: Value = _constant("Root respiration per unit of net production", "", 0.45, 0.2, 0.8)
    uptake_rate: Value = _constant("Mineral N within reach of dense roots", "1/day", 0.15, 0.02, 0.5)
    nitrate_mobility: Value = _constant("Share of drainage that meets nitrate in aggregated soil", "", 0.5, 0.1, 1.0)
    compaction: Value = _constant("Share of the large pores that trampling closes", "", 0.3, 0.0, 0.7)
    nitrification_rate: Value = _constant("Nitrification of free ammonium", "1/day", 0.6, 0.2, 2.0, _ORCHIDEE)
    nitrification_n2o: Value = _constant(
        "N2O per unit nitrified in wet soil at the optimum temperature", "", 0.006, 0.0006, 0.02, "DNDC and DayCent"
    )
    nitrification_no: Value = _constant(
        "NO per unit nitrified at the optimum temperature", "", 0.015, 0.0025, 0.06, _ORCHIDEE
    )
    ammonia_transfer: Value = _constant("Transfer velocity of ammonia to the air", "m/day", 100.0, 20.0, 500.0)
    oxygen_demand: Value = _constant("Oxygen deficit in aggregates relative to the bulk soil", "", 1.0, 0.02, 20.0)
    denitrifier_share: Value = _constant("Denitrifiers as a share of active carbon", "", 2e-5, 4e-7, 1.5e-4, _ORCHIDEE)
    activity_wfps: Value = _constant("Water-filled pore space that wakes denitrifiers", "", 0.6, 0.5, 0.75, _KIESE)
    resting_activity: Value = _constant("Least activity of denitrifiers", "", 0.1, 0.01, 0.5)
    nitrate_half_saturation: Value = _constant("Half-saturating nitrate", "kg N/m3", 0.083, 0.002, 0.2, _CODE)
    no_half_saturation: Value = _constant("Half-saturating NO", "kg N/m3", 1e-5, 1e-8, 1e-3)
    n2o_half_saturation: Value = _constant("Half-saturating N2O", "kg N/m3", 0.0033, 1e-5, 0.083, _ORCHIDEE)
    slash_c: Value = _constant("Residue left by clearing forest", "kg C/ha", 29500.0, 10000.0, 60000.0, "Plant (1999)")
    slash_cn: Value = _constant("C:N ratio of that residue", "", 50.0, 25.0, 200.0)
