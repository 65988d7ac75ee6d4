"""`fluxscape:simulatesite`"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from .support import parameters as p
from .support.algorithm import SITE, Algorithm

if TYPE_CHECKING:
    from .support.job import Job


class SimulateSite(Algorithm):
    ID, TITLE, GROUP = "simulatesite", "Simulate a site", SITE
    HELP = (
        "Runs one field, with its mean soil and management, through the complete years of a weather record. A code "
        "may be left blank where its table has only one. Events replace the system's calendar in their years.\n"
        "The daily table gives gases and leaching in g N/ha/day, with soil water, temperature and carbon. The annual "
        "table gives kg/ha/yr, and the report adds plots and the soil's nitrogen budget.\n"
        "With a posterior table, results are means over its draws, and each gas gets a 90 % interval for the "
        "uncertainty of the parameters."
    )

    def declare(self) -> list[Any]:
        return [
            *p.site(long=False),
            p.table("POSTERIOR", "Posterior table", optional=True),
            p.advanced(p.number("DRAWS", "Most draws of the posterior to run", 200, 1, 2000)),
            p.sink("DAILY", "Daily results", optional=False),
            p.sink("ANNUAL", "Annual results"),
            p.report(),
            *p.numbers(
                N2O_MEAN="Mean flux (kg N2O-N/ha/yr)",
                N2O_PAR05="Its 5th percentile over a posterior",
                N2O_PAR95="Its 95th percentile",
            ),
        ]

    def perform(self, job: Job) -> dict[str, Any]:
        from ..core.analysis.site import annual_table, daily_table, simulate_site
        from ..core.analysis.site_draws import simulate_draws
        from ..core.models.posterior import some_draws
        from ..core.models.results import site_labels
        from ..core.reports.record import stamped
        from ..core.reports.site import site_report
        from .support.layers import Layer
        from .support.site import read_draws, read_site, read_site_events
        from .support.styles import Look

        site, model = read_site(job), job.model()
        events, draws, drawn = read_site_events(job, site), read_draws(job, model), None
        with job.progress.stage(0.0, 0.9):
            if draws is None:
                days = simulate_site(site, events, model, job.engine())
            else:
                drawn = simulate_draws(site, events, model, job.engine(), some_draws(draws, job.integer("DRAWS")))
                days = drawn.mean

        annual = annual_table(days)
        for name, table in (("DAILY", daily_table(days)), ("ANNUAL", annual)):
            intervals, labels = drawn.columns(name == "DAILY") if drawn else ({}, {})
            look = Look({**site_labels(name == "DAILY"), **labels})
            job.outputs.add_layer(name, Layer(stamped(table.assign(**intervals), model, job.record, {})), look)
        if job.outputs.wanted("REPORT"):
            job.outputs.add_page("REPORT", site_report(site, days, model, job.record, job.progress.warnings, drawn))
        low, high = drawn.interval("n2o") if drawn and "n2o" in drawn.gases else (None, None)
        return {"N2O_MEAN": float(annual["n2o_kg"].mean()), "N2O_PAR05": low, "N2O_PAR95": high}
