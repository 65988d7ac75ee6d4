"""The models by name."""

from __future__ import annotations

from typing import Callable

from ..choices import TIER1_FACTORS
from ..errors import InputError, listed
from .century.model import CenturyModel
from .dndc.model import DndcModel
from .interface import Model
from .sg.model import SgModel
from .tier1 import Tier1Model

_MODELS: dict[str, Callable[[], Model]] = {
    "dndc": DndcModel,
    "century": CenturyModel,
    "sg": SgModel,
    "tier1": Tier1Model,
}


def model_named(name: str, tier1_factors: str = TIER1_FACTORS[0]) -> Model:
    if name not in _MODELS:
        raise InputError(f"Model '{name}' is not one of {listed(_MODELS)}.")
    if tier1_factors not in TIER1_FACTORS:
        raise InputError(f"Tier 1 factors '{tier1_factors}' are not one of {listed(TIER1_FACTORS)}.")
    return Tier1Model(tier1_factors) if name == "tier1" else _MODELS[name]()
