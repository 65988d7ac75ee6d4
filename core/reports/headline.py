"""A region's total in words, for the log and the top of a report."""

from __future__ import annotations

import math

import pandas as pd

from ..models.gases import GROSS_FLUX, N2O_PER_N, warming_potential
from .page import rounded


def _parameter_interval(total: pd.Series) -> str:
    if math.isnan(total.get("n2o_t_parsd", math.nan)):
        return ""
    return (
        f" Parameter uncertainty: 90 % of the draws of the model's constants give {rounded(total['n2o_t_par05'])} to "
        f"{rounded(total['n2o_t_par95'])} t N2O-N/yr, with a median of {rounded(total['n2o_t_par50'])}."
    )


def _carbon_gases(total: pd.Series) -> str:
    if math.isnan(total.get("all_co2e_t", math.nan)):
        return ""
    return (
        f" CH4: {rounded(total['ch4_t'])} t CH4-C/yr, where negative is uptake. CO2: {rounded(total['co2_t'])} "
        f"t CO2-C/yr. The three gases together: {rounded(total['all_co2e_t'])} t CO2 equivalents. {GROSS_FLUX}"
    )


def headline(total: pd.Series, gwp: str) -> str:
    if math.isnan(total["n2o_t"]):
        return f"All {total['masked_ha']:,.1f} ha are masked, so there is no estimate."
    return (
        f"Regional total: {rounded(total['n2o_t'], 4)} t N2O-N/yr "
        f"(Monte Carlo standard error {rounded(total['n2o_t_se'], 2)}) "
        f"on {total['area_ha']:,.1f} ha, or {rounded(total['n2o_mean'])} kg N2O-N/ha/yr; "
        f"{total['masked_ha']:,.1f} ha are masked. "
        f"That is {rounded(total['n2o_t'] * N2O_PER_N, 4)} t N2O, or {rounded(total['co2e_t'], 4)} t CO2 equivalents "
        f"at the {gwp.upper()} warming potential of {warming_potential(gwp):g}."
        f"{_parameter_interval(total)}{_carbon_gases(total)}"
    )
