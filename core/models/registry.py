"""The models by name."""

from __future__ import annotations

from ..errors import InputError, listed
from .dndc.model import DndcModel
from .interface import Model
from .tier1 import FACTOR_SETS, Tier1Model

MODELS = ("dndc", "tier1")


def model_named(name: str, tier1_factors: str = FACTOR_SETS[0]) -> Model:
    if name not in MODELS:
        raise InputError(f"Model '{name}' is not one of {listed(MODELS)}.")
    if tier1_factors not in FACTOR_SETS:
        raise InputError(f"Tier 1 factors '{tier1_factors}' are not one of {listed(FACTOR_SETS)}.")
    return Tier1Model(tier1_factors) if name == "tier1" else DndcModel()
