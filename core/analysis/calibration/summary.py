"""What a posterior says: of each parameter, of each observation, and of how far it can be trusted."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ...errors import listed
from ...models.posterior import CONVERGED_RHAT, FEWEST_EFFECTIVE
from ...progress import Progress
from ...values import Array
from .emulation import Sample
from .likelihoods import Likelihood
from .priors import Prior, Values

UNCONSTRAINED, AT_LIMIT, FIXED = "not constrained by the data", "presses against a limit of its prior", "held fixed"
_UNCONSTRAINED_WIDTH = 0.7  # of the prior's 90 % interval
_PRESSED_GAP = 0.04  # between a limit and the 90 % interval, relative to its width; a half-normal has 0.033
_NOTABLE_CORRELATION = 0.3
_OBSERVATIONS_AT_ONCE = 1000
SUMMARY_LABELS = {
    "parameter": "Parameter",
    "mean": "Mean",
    "sd": "Standard deviation",
    "p05": "5 %",
    "p50": "Median",
    "p95": "95 %",
    "rhat": "Split R-hat",
    "ess": "Effective sample size",
    "prior_min": "Prior from",
    "prior_max": "Prior to",
    "remark": "Remark",
}
FIT_LABELS = {
    "row": "Row of the observations",
    "site": "Site",
    "flux": "Observed",
    "simulated": "Simulated, mean over the draws",
    "p05": "Simulated, 5 %",
    "p95": "Simulated, 95 %",
    "low": "With the error, 5 %",
    "high": "With the error, 95 %",
    "left_out": "Predicted with its site left out",
    "out_low": "Left out, with the error, 5 %",
    "out_high": "Left out, with the error, 95 %",
}


def summary_table(sample: Sample, prior: Prior, prior_draws: Values) -> pd.DataFrame:
    rows = []
    for factor in prior.factors:
        name, scale = factor.name, np.log if factor.logarithmic else np.asarray
        draws = sample.values(name)
        low, median, high = np.percentile(draws, [5, 50, 95])
        width, remark = scale(high) - scale(low), ""
        if factor.low == factor.high:
            remark = FIXED
        elif width > _UNCONSTRAINED_WIDTH * np.ptp(scale(np.percentile(prior_draws[name], [5, 95]))):
            remark = UNCONSTRAINED
        elif min(scale(low) - scale(factor.low), scale(factor.high) - scale(high)) < _PRESSED_GAP * width:
            remark = AT_LIMIT
        rhat, effective = sample.diagnostics.reindex([name]).iloc[0]
        ends = float(factor.low), float(factor.high)
        rows.append((name, draws.mean(), draws.std(), low, median, high, rhat, effective, *ends, remark))
    return pd.DataFrame(rows, columns=list(SUMMARY_LABELS))


def fit_table(
    simulated: Array, draws: Values, likelihood: Likelihood, generator: np.random.Generator, progress: Progress
) -> pd.DataFrame:
    parts = []
    for start in range(0, simulated.shape[1], _OBSERVATIONS_AT_ONCE):
        progress.check()
        part = simulated[:, start : start + _OBSERVATIONS_AT_ONCE]
        scattered = likelihood.scatter(part, draws, generator)
        parts.append([part.mean(axis=0), *np.percentile(part, [5, 95], 0), *np.percentile(scattered, [5, 95], 0)])
    return pd.DataFrame(np.hstack(parts).T, columns=["simulated", "p05", "p95", "low", "high"])


def serial_correlation(fit: pd.DataFrame) -> float:
    """Of each error with the next at its site; 0 without dates."""
    if "date" not in fit:
        return 0.0
    ordered = fit.sort_values("date", kind="stable")
    errors = ordered["flux"] - ordered["simulated"]
    errors -= errors.mean()
    return float((errors * errors.groupby(ordered["site"]).shift()).sum() / ((errors**2).sum() or 1.0))


def warn_of_doubts(sample: Sample, summary: pd.DataFrame, fit: pd.DataFrame, progress: Progress) -> None:
    rhat, effective = summary["rhat"].max(), summary["ess"].min()
    if rhat >= CONVERGED_RHAT or effective < FEWEST_EFFECTIVE:
        emulator_failed = sample.effective_draws is not None and sample.effective_draws < FEWEST_EFFECTIVE
        progress.warn(
            f"The chains have not converged: R-hat reaches {rhat:.2f} (it should be under {CONVERGED_RHAT}) and the "
            f"effective sample size falls to {effective:.0f} (it should be {FEWEST_EFFECTIVE} or more). Do not rely on "
            f"these intervals. Raise {'ROUNDS' if emulator_failed else 'ITERATIONS'}, narrow the priors or calibrate "
            "fewer parameters."
        )
    if names := summary.loc[summary["remark"] == UNCONSTRAINED, "parameter"].tolist():
        progress.warn(f"The data do not constrain {listed(names)}: there the posterior is nearly as wide as the prior.")
    if names := summary.loc[summary["remark"] == AT_LIMIT, "parameter"].tolist():
        progress.warn(f"The posterior of {listed(names)} presses against a limit of the prior, and depends on it.")
    if (correlation := serial_correlation(fit)) > _NOTABLE_CORRELATION:
        progress.warn(
            f"Errors on successive dates are correlated (r = {correlation:.2f}) but are treated as independent, so "
            f"the intervals are about {np.sqrt((1 + correlation) / (1 - correlation)):.1f} times too narrow. Raise "
            "AVERAGE_DAYS."
        )
