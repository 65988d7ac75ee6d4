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
        "table gives kg/ha/yr, and the report adds plots and the soil's nitrogen budget."
    )

    def declare(self) -> list[Any]:
        return [
            *p.site(),
            p.sink("DAILY", "Daily results", optional=False),
            p.sink("ANNUAL", "Annual results"),
            p.report(),
            *p.numbers(N2O_MEAN="Mean flux (kg N2O-N/ha/yr)"),
        ]

    def perform(self, job: Job) -> dict[str, Any]:
        from ..core.analysis.site import annual_table, daily_table, simulate_site
        from ..core.models.results import site_labels
        from ..core.reports.record import stamped
        from ..core.reports.site import site_report
        from .support.layers import Layer
        from .support.site import read_site, read_site_events
        from .support.styles import Look

        site, model = read_site(job), job.model()
        events = read_site_events(job, site)
        with job.progress.stage(0.0, 0.9):
            days = simulate_site(site, events, model, job.engine())

        annual = annual_table(days)
        for name, table in (("DAILY", daily_table(days)), ("ANNUAL", annual)):
            job.outputs.add_layer(
                name, Layer(stamped(table, model, job.record, {})), Look(site_labels(name == "DAILY"))
            )
        if job.outputs.wanted("REPORT"):
            job.outputs.add_page("REPORT", site_report(site, days, model, job.record, job.progress.warnings))
        return {"N2O_MEAN": float(annual["n2o_kg"].mean())}
