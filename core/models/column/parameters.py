"""The constants that every soil-column model has. Each model has values of its own."""

from __future__ import annotations

from dataclasses import dataclass

from ...values import Value
from ..constants import constant

_PLANT = "Plant (1999)"
_KIESE = "Kiese et al. (2005)"


@dataclass(frozen=True)
class ColumnParameters:
    wood_decay: Value = constant("Rate at which dead wood becomes litter", "1/day", 0.0006, 0.0002, 0.002)
    root_respiration: Value = constant("Root respiration per unit of net production", "", 0.4, 0.2, 0.8)
    uptake_rate: Value = constant("Mineral N within reach of dense roots", "1/day", 0.4, 0.1, 0.6)
    fixation_per_et: Value = constant("Free-living fixation in forest", "kg N/ha/mm", 0.0234, 0.0117, 0.0351, _KIESE)
    matrix_flow: Value = constant("Most drainage that meets nitrate in aggregated soil", "mm/day", 12.0, 5.0, 100.0)
    compaction: Value = constant("Share of the large pores that trampling closes", "", 0.4, 0.05, 0.7)
    ammonia_transfer: Value = constant("Transfer velocity of ammonia to the air", "m/day", 100.0, 20.0, 500.0)
    slash_c: Value = constant("Residue left by clearing forest", "kg C/ha", 29500.0, 10000.0, 60000.0, _PLANT)
    slash_cn: Value = constant("C:N ratio of that residue", "", 25.0, 15.0, 100.0)
