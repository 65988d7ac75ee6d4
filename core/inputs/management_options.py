"""Management options from annual nitrogen budgets, in the role of PASTOR and LUCTOR (Plant 1999, ch. 4 and 6).

The thesis gives those programs' purpose and results but not their equations. The constants here are assumed.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..errors import InputError, listed
from ..progress import Progress
from .livestock import DUNG_CN, DUNG_SHARE, INTAKE_N_PER_AU, RETAINED_SHARE, URINE_SHARE

APPROACHES = ("target", "descriptive")
MOST_OPTIONS = 10_000
_CARBON_KG_PER_T = 450.0  # of dry matter
_FULL_GROWTH_DAYS = 350.0  # turns a year's growth into the presets' `growth_rate`
_DEPOSITION_N = 5.0
_INORGANIC_LOSS, _ORGANIC_LOSS = 0.4, 0.2  # shares lost to air and water
_MOST_GRAZED = 0.8  # of the shoots; supplements make up the rest
_YIELD_LOSS_PER_AU = 0.06  # of the highest attainable yield, for each animal unit beyond the first


@dataclass(frozen=True)
class Crop:
    yields_t: tuple[float, float]  # lowest and highest
    cn_ratios: tuple[float, float]  # at those yields
    root_share: float
    stocking_rates: tuple[float, float]
    fixation_n: float = 0.0  # at most; plants fix no more than closes the balance
    fertilized: bool = False
    fruit_share: float = 0.0  # of the shoots; then the yield is the fruit alone
    fertilizer_loss: float = _INORGANIC_LOSS


CROPS = {
    "natural_pasture": Crop((10, 10), (26, 26), 0.2, (1, 4)),
    "grass_legume_pasture": Crop((20, 20), (26, 26), 0.1, (1, 4), fixation_n=150),
    "fertilized_pasture": Crop((8, 35), (37, 23), 0.1, (1, 6), fixation_n=27, fertilized=True),
    "banana": Crop((4.4, 20.5), (40, 40), 0.1, (0, 0), fertilized=True, fruit_share=1 / 3, fertilizer_loss=0.55),
}


def stepped(low: float, high: float, step: float, name: str) -> list[float]:
    if low > high:
        raise InputError(f"The lowest {name}, {low:g}, is above the highest, {high:g}.")
    if (high - low) / step > MOST_OPTIONS:
        raise InputError(f"Steps of {step:g} give over {MOST_OPTIONS:,} values of the {name}.")
    return np.round(np.arange(low, high + step * 1e-6, step), 6).tolist()


def _budget(crop: Crop, stocking_rate: float, yield_t: float, fertilizer_n: float | None) -> dict[str, float]:
    cn_ratio = float(np.interp(yield_t, crop.yields_t, crop.cn_ratios))
    shoots_c = yield_t * _CARBON_KG_PER_T / (crop.fruit_share or 1.0)
    growth_c, fruit_n = shoots_c / (1 - crop.root_share), crop.fruit_share * shoots_c / cn_ratio
    intake_n = stocking_rate * INTAKE_N_PER_AU
    grazed_n = min(intake_n, _MOST_GRAZED * shoots_c / cn_ratio)
    litter_n, dung_n, urine_n = growth_c / cn_ratio - grazed_n - fruit_n, DUNG_SHARE * intake_n, URINE_SHARE * intake_n
    lost_n = _ORGANIC_LOSS * (litter_n + dung_n) + _INORGANIC_LOSS * (urine_n + _DEPOSITION_N)
    balance_n = _DEPOSITION_N + intake_n - grazed_n - RETAINED_SHARE * intake_n - fruit_n - lost_n
    balance_n += float(np.clip(-balance_n, 0.0, crop.fixation_n))
    if fertilizer_n is None:
        fertilizer_n = max(-balance_n, 0.0) / (1 - crop.fertilizer_loss) if crop.fertilized else 0.0
    litter_c = litter_n * cn_ratio + dung_n * DUNG_CN
    return {
        "stocking_rate": stocking_rate,
        "fertilizer_n": fertilizer_n,
        "growth_rate": growth_c / _FULL_GROWTH_DAYS,
        "shoot_cn": cn_ratio,
        "root_cn": cn_ratio,
        "attainable_yield": yield_t,
        "litter_c": litter_c / 1000,
        "litter_cn": litter_c / (litter_n + dung_n),
        "inorganic_n": fertilizer_n + urine_n,
        "soil_n_balance": balance_n + fertilizer_n * (1 - crop.fertilizer_loss),
    }


def management_options(
    system: str,
    stocking_rates: Sequence[float],
    yields_t: Sequence[float],
    fertilizer_n: float | None,
    progress: Progress,
) -> pd.DataFrame:
    """A row per stocking rate and yield. Without `fertilizer_n`, the rate that closes the soil's N balance."""
    if system not in CROPS:
        raise InputError(f"System '{system}' is not one of {listed(CROPS)}.")
    crop = CROPS[system]
    if len(stocking_rates) * len(yields_t) > MOST_OPTIONS:
        raise InputError(f"These ranges give over {MOST_OPTIONS:,} options. Take larger steps.")
    if crop.fruit_share and any(stocking_rates):
        raise InputError(f"System '{system}' is not grazed; leave the stocking rates blank.")
    pairs = [(rate, target) for rate in stocking_rates for target in yields_t]
    if crop.fertilized:
        pairs = [(r, t) for r, t in pairs if t <= crop.yields_t[1] * (1 - _YIELD_LOSS_PER_AU * max(r - 1, 0)) + 1e-9]
        if not pairs:
            raise InputError(
                f"No yield of {min(yields_t):g} t or more is attainable for '{system}' at these stocking rates."
            )
        if left_out := len(stocking_rates) * len(yields_t) - len(pairs):
            progress.warn(f"Left out {left_out} options whose yield is not attainable at their stocking rate.")
    table = pd.DataFrame([_budget(crop, rate, target, fertilizer_n) for rate, target in pairs]).round(2) + 0.0
    if fertilizer_n is None and table["soil_n_balance"].min() < 0:
        progress.warn(f"System '{system}' gets no fertiliser, so its nitrogen balance stays open.")
    table.insert(0, "system", system)
    return table


def default_options(system: str, progress: Progress, yield_steps: int = 10) -> pd.DataFrame:
    """The thesis's ranges, with the balance closed."""
    crop = CROPS[system]
    yields = np.unique(np.linspace(*crop.yields_t, yield_steps)).tolist()
    return management_options(system, stepped(*crop.stocking_rates, 0.25, "stocking rate"), yields, None, progress)
