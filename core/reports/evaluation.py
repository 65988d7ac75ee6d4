"""The report of an evaluation."""

from __future__ import annotations

from collections.abc import Sequence

from ..analysis.evaluation import Evaluation
from .figures import observed_against_simulated
from .page import rounded
from .record import RunRecord


def evaluation_report(
    result: Evaluation, observed: str, simulated: str, record: RunRecord, warnings: Sequence[str]
) -> str:
    page = record.new_page("Simulated against observed")
    statistics = {
        "Pairs (n)": len(result.observed),
        "Coefficient of determination (r2)": result.r2,
        "Model efficiency (NSE)": result.nse,
        "Efficiency of the logarithms": result.log_nse,
        "Root mean square error over the observed sd (RMSPEn)": result.rmspe_n,
        "Bias: simulated minus observed": result.bias,
        "Rows with a missing value": result.missing,
        "Pairs with a zero": result.zeros,
        "Pairs with a negative value": result.negatives,
    }
    page.facts({name: rounded(value) for name, value in statistics.items()})
    labels = f"Observed: {observed}", f"Simulated: {simulated}"
    page.figure(observed_against_simulated(result.observed, result.simulated, *labels), "Each point is a pair.")
    return record.finish(page, None, warnings)
