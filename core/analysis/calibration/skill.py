"""How well a calibrated model does, and what its parameters mean."""

from __future__ import annotations

import math

import numpy as np
import pandas as pd

from ...models.sg.equations import q10
from ..evaluation import evaluate
from .priors import Values

SKILL_LABELS = {
    "what": "",
    "n": "n",
    "r2": "R2",
    "nse": "Efficiency",
    "bias": "Bias",
    "covered": "Within the 90 % interval (%)",
}


def _row(what: str, observed: pd.Series, simulated: pd.Series, covered: float = math.nan) -> tuple[object, ...]:
    result = evaluate(observed.to_numpy(), simulated.to_numpy())
    return what, len(observed), result.r2, result.nse, result.bias, covered


def skill_table(fit: pd.DataFrame, left_out: bool = False) -> pd.DataFrame:
    """For the observations, and for the means of the sites if there are three or more."""
    column, low, high = ("left_out", "out_low", "out_high") if left_out else ("simulated", "low", "high")
    rows = [_row("Observations", fit["flux"], fit[column], 100 * fit["flux"].between(fit[low], fit[high]).mean())]
    if len(sites := fit.groupby("site")[["flux", column]].mean()) > 2:
        rows.append(_row("Means of the sites", sites["flux"], sites[column]))
    return pd.DataFrame(rows, columns=list(SKILL_LABELS))


def site_table(fit: pd.DataFrame) -> pd.DataFrame:
    sites = fit.filter(["site", "flux", "simulated", "left_out"]).groupby("site", sort=False)
    return sites.mean().assign(n=sites.size())


def sg_traits(draws: Values) -> dict[str, tuple[float, float, float]]:
    """The median, then the 90 % interval. Beyond a full pore space there is no optimum to reach."""
    traits = {"Q10": q10(draws["p"]), "OPTIMUM_WFPS": np.clip(draws["b"], 0.0, 1.0)}
    ends = {name: np.percentile(values, [50, 5, 95]).tolist() for name, values in traits.items()}
    return {name: (median, low, high) for name, (median, low, high) in ends.items()}
