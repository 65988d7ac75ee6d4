"""`fluxscape:sensitivity`"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ..core import choices
from .support import parameters as p
from .support.algorithm import SITE, Algorithm

if TYPE_CHECKING:
    from .support.job import Job


class SensitivityAnalysis(Algorithm):
    ID, TITLE, GROUP = "sensitivity", "Rank inputs by sensitivity", SITE
    HELP = (
        "Ranks soil properties, management, weather and model constants by their effect on an annual flux. The index "
        "is the standardised regression coefficient, Kiese's relative index (oat), Morris's mean absolute effect, or "
        "Sobol's total effect; sampled ones have 95 % bootstrap intervals.\nA ranges table says what varies and how "
        "far. Without one, the parameters listed vary over their own spread or declared range; the groups are soil, "
        "management, weather and constants. With neither, whatever has a spread varies, or else the eleven soil "
        "inputs of Plant (1999).\nList several land uses with commas, or leave blank for all. With land units, oat "
        "analyses the regional total.\nA posterior table adds one input, 'posterior', for all calibrated constants "
        "together; oat uses its draw with the median output."
    )

    def declare(self) -> list[Any]:
        return [
            *p.site(latitude_required=False),
            p.choice("METHOD", "Method", choices.METHODS),
            p.choice("GAS", "Output", choices.OUTPUT_GASES),
            p.table("RANGES", "Ranges table", optional=True),
            p.text("PARAMETERS", "Parameters or groups, separated by commas"),
            p.number("SAMPLES", "Samples, trajectories or base samples", None, 2, choices.MOST_SAMPLES),
            p.table("LAND_UNITS", "Land units, to analyse a region", optional=True),
            p.table("POSTERIOR", "Posterior table", optional=True),
            p.advanced(p.choice("YEARS", "Weather years", choices.YEARS)),
            p.seed(),
            p.sink("OUTPUT", "Sensitivity indices", optional=False),
            p.report(),
            *p.numbers(R2="R2 of the regression, the lowest if there are several"),
        ]

    def perform(self, job: Job) -> dict[str, Any]:
        from ..core.analysis.sensitivity.analysis import Design, index_table, of_region, of_site
        from ..core.analysis.sensitivity.factors import RANGES, read_ranges
        from ..core.analysis.sensitivity.response import Response
        from ..core.reports.record import stamped
        from ..core.reports.sensitivity import column_labels, sensitivity_report
        from .support.layers import Layer
        from .support.region import read_region
        from .support.site import read_draws, read_site_events, read_sites
        from .support.styles import Look

        model, method, raw = job.model(), job.choice("METHOD"), job.optional_table("RANGES", RANGES)
        ranges, samples = [] if raw is None else read_ranges(raw, model, job.progress), job.optional_number("SAMPLES")
        design = Design(method, ranges, job.names("PARAMETERS"), int(samples) if samples else None, job.integer("SEED"))
        common = model, job.engine(), job.choice("GAS"), job.choice("YEARS") == "all"
        draws = read_draws(job, model)
        if job.given("LAND_UNITS"):
            responses = [Response(*common, read_site_events(job, None), draws)]
            results = [of_region(read_region(job).study, job.text("SCENARIO"), design, responses[0])]
        else:
            sites, results = read_sites(job), []
            responses = [Response(*common, read_site_events(job, site), draws) for site in sites]
            for number, (site, response) in enumerate(zip(sites, responses)):
                with job.progress.stage(number / len(sites), (number + 1) / len(sites)):
                    results.append(of_site(site, design, response))

        table = index_table(results)
        stamp = {"method": method, "gas": job.choice("GAS"), "seed": design.seed}
        job.outputs.add_layer("OUTPUT", Layer(stamped(table, model, job.record, stamp)), Look(column_labels(method)))
        if job.outputs.wanted("REPORT"):
            job.outputs.add_page("REPORT", sensitivity_report(results, method, responses[0], job.record))
        return {"R2": float(table["r2"].min()) if "r2" in table else None}
