"""`fluxscape:comparemodels`"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from .support import parameters as p
from .support.algorithm import REGION, Algorithm

if TYPE_CHECKING:
    from .support.job import Job


class CompareModels(Algorithm):
    ID, TITLE, GROUP = "comparemodels", "Compare models", REGION
    HELP = (
        "Extrapolates a region with several models on the same members, to show how far they disagree.\n"
        "The layer and the class table give each model's flux in kg N/ha/yr, with the models' mean, range and ratio; "
        "the layer is coloured by the range. The summary gives the same in t N/yr by land use and in total."
    )

    def declare(self) -> list[Any]:
        return [
            *p.region("Scenario", several_models=True),
            p.sink("OUTPUT", "Disagreement between models", optional=False),
            p.sink("SUMMARY", "Totals by model"),
            p.sink("CLASSES", "Fluxes by class and model", by_default=False),
            p.report(),
            *p.numbers(N2O_T_MIN="Lowest total (t N2O-N/yr)", N2O_T_MAX="Highest total (t N2O-N/yr)"),
        ]

    def perform(self, job: Job) -> dict[str, Any]:
        from .. import __version__
        from ..core.models.gases import GASES
        from ..core.models.registry import model_named
        from ..core.reports.model_comparison import comparison_report, headline
        from ..core.upscaling import model_comparison as comparison
        from ..core.upscaling.labels import RESULT_LABELS
        from .support.geometry import outlines
        from .support.layers import Layer, or_none
        from .support.region import add_map, read_region, read_settings
        from .support.styles import Look

        models = [model_named(name, job.choice("TIER1_FACTORS")) for name in job.choices("MODELS")]
        settings, region = read_settings(job), read_region(job)
        with job.progress.stage(0.02, 0.9):
            results = comparison.run_models(region.study, models, job.engine(), settings)

        def stamped(table: Any) -> Any:
            sets = " ".join(model.parameter_set for model in models)
            about = {"scenario": settings.scenario, "heterogen": settings.heterogeneity, "seed": settings.seed}
            return job.record.noted(table.assign(param_set=sets, **about, version=__version__))

        fluxes, tonnes = ({**RESULT_LABELS, **comparison.comparison_labels(results, total)} for total in (False, True))
        look, totals = Look(fluxes, "n2o_range"), comparison.totals(results)
        add_map(job, "OUTPUT", region, stamped(comparison.by_unit(results)), look, GASES["n2o"].flux_unit)
        job.outputs.add_layer("SUMMARY", Layer(stamped(totals)), Look(tonnes))
        if job.outputs.wanted("CLASSES"):
            job.outputs.add_layer("CLASSES", Layer(stamped(comparison.by_class(results))), Look(fluxes))
        if job.outputs.wanted("REPORT"):
            job.outputs.add_page(
                "REPORT", comparison_report(results, totals, outlines(region.layer, job.progress), job.record)
            )
        job.progress.info(headline(results, totals.iloc[-1]))
        return {f"N2O_T_{end.upper()}": or_none(totals[f"n2o_{end}"].iloc[-1]) for end in ("min", "max")}
