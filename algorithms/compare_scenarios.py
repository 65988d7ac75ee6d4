"""`fluxscape:comparescenarios`"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from .support import parameters as p
from .support.algorithm import REGION, Algorithm

if TYPE_CHECKING:
    from .support.job import Job


class CompareScenarios(Algorithm):
    ID, TITLE, GROUP = "comparescenarios", "Compare scenarios", REGION
    HELP = (
        "Extrapolates the base and scenarios of the management table on the same draws, so that their differences "
        "are more certain than their totals.\n"
        "The difference layer has each land unit once per scenario, in kg N/ha/yr; switch between scenarios in its "
        "legend. The summary gives t N/yr by scenario and land use, with the Monte Carlo error of each difference."
    )

    def declare(self) -> list[Any]:
        return [
            *p.region("Scenario to use as the base"),
            p.text("SCENARIOS", "Scenarios, separated by commas; all if blank"),
            *p.posterior("Draws taken from the posterior table; 400 if blank"),
            p.sink("OUTPUT", "N2O difference from the base", optional=False),
            p.sink("SUMMARY", "Differences by land use"),
            p.report(),
        ]

    def perform(self, job: Job) -> dict[str, Any]:
        from ..core.models.gases import GASES
        from ..core.reports import scenarios as report
        from ..core.reports.page import rounded
        from ..core.upscaling.labels import RESULT_LABELS
        from ..core.upscaling.scenarios import compare, difference_summary, difference_table
        from .support.geometry import outlines
        from .support.layers import Layer
        from .support.region import add_map, read_draws, read_region, read_settings, with_stamp
        from .support.styles import Look

        model = job.model()
        settings, region = read_settings(job, draws=read_draws(job, model, or_shipped=False)), read_region(job)
        names = job.names("SCENARIOS", region.study.management.scenarios)
        with job.progress.stage(0.02, 0.9):
            comparison = compare(region.study, model, job.engine(), settings, names)

        differences, summary = difference_table(comparison), difference_summary(comparison)
        look, unit = Look(RESULT_LABELS, "n2o_diff", scenarios=tuple(comparison.scenarios)), GASES["n2o"].flux_unit
        add_map(job, "OUTPUT", region, with_stamp(differences, comparison.base, job), look, unit, diverging=True)
        job.outputs.add_layer("SUMMARY", Layer(with_stamp(summary, comparison.base, job)), Look(RESULT_LABELS))
        if job.outputs.wanted("REPORT"):
            job.outputs.add_page(
                "REPORT", report.scenario_report(comparison, outlines(region.layer, job.progress), job.record)
            )
        for total in report.scenario_totals(summary).itertuples():
            job.progress.info(
                f"{total.scenario}: {rounded(total.n2o_t)} t N2O-N/yr, a difference of {rounded(total.n2o_diff_t)} "
                f"(Monte Carlo standard error {rounded(total.n2o_dt_se, 2)})."
            )
        return {}
