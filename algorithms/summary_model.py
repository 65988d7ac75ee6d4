"""`fluxscape:summarymodel`"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ..core import choices
from .support import parameters as p
from .support.algorithm import REGION, Algorithm

if TYPE_CHECKING:
    from .support.job import Job


class FitSummaryModel(Algorithm):
    ID, TITLE, GROUP = "summarymodel", "Fit a summary model", REGION
    HELP = (
        "Fits a stepwise regression, for each system and gas, to the members table of 'Extrapolate fluxes to a "
        "region'. It gives the equations in kg N/ha/yr, their cross-validated R2 and the ranges in which they "
        "hold.\nGive the result to that algorithm as its summary model, to use it in place of the process model."
    )

    def declare(self) -> list[Any]:
        return [
            p.table("MEMBERS", "Members table"),
            p.text("PREDICTORS", "Predictors, separated by commas; all that vary if blank"),
            p.choice("TERMS", "Terms", choices.TERMS),
            p.seed(),
            p.sink("OUTPUT", "Summary model", optional=False),
            p.report(),
            *p.numbers(CV_R2="Cross-validated R2 for N2O, the lowest among the systems"),
        ]

    def perform(self, job: Job) -> dict[str, Any]:
        from ..core.analysis.summary_fit import MEMBERS, equation_text, fit_summary_models
        from ..core.models.summary import SUMMARY_MODEL
        from ..core.reports.summary_models import summary_model_report
        from .support.layers import Layer, or_none
        from .support.styles import Look

        members, curved = job.table("MEMBERS", MEMBERS), job.choice("TERMS") == "quadratic"
        table = fit_summary_models(members, job.names("PREDICTORS"), curved, job.integer("SEED"), job.progress)
        for (system, _), terms in table[table["gas"] != ""].groupby(["system", "gas"]):
            job.progress.info(f"{system}: {equation_text(terms)}")
        job.outputs.add_layer("OUTPUT", Layer(job.record.noted(table)), Look(SUMMARY_MODEL.labels))
        if job.outputs.wanted("REPORT"):
            job.outputs.add_page("REPORT", summary_model_report(table, job.record, job.progress.warnings))
        return {"CV_R2": or_none(table.loc[table["gas"] == "n2o", "cv_r2"].min())}
