"""`fluxscape:fluxhistory`"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from .support import parameters as p
from .support import raster_results
from .support.algorithm import REGION, Algorithm

if TYPE_CHECKING:
    from .support.job import Job


class FluxHistory(Algorithm):
    ID, TITLE, GROUP = "fluxhistory", "Fluxes through a land-use history", REGION
    HELP = (
        "Extrapolates land units that have a column 'map_date', such as those of 'Combine dated rasters into a "
        "land-use history'. Gives t N/yr of N2O and NO for each date and land use, with the part that comes from "
        "young land, and a report that stacks them.\n"
        "All dates share the weather record, the management and the draws, so they differ by land use and age alone. "
        "The rasters have a band per date, in kg N/ha/yr."
    )

    def declare(self) -> list[Any]:
        return [
            *p.region("Scenario of the management table"),
            p.advanced(p.number("YOUNG_YEARS", "Land is young up to this age (years)", 15, 1, 200)),
            p.sink("OUTPUT", "Totals by date and land use", optional=False),
            p.report(),
            *raster_results.declare(),
        ]

    def perform(self, job: Job) -> dict[str, Any]:
        from ..core.inputs.land_units import LAND_UNITS
        from ..core.inputs.management import MANAGEMENT
        from ..core.inputs.soils import CORRELATIONS, SOILS
        from ..core.inputs.weather import WEATHER
        from ..core.reports.flux_history import history_report
        from ..core.reports.headline import headline
        from ..core.upscaling.extrapolation import extrapolate
        from ..core.upscaling.flux_history import HISTORY_LABELS, date_totals, dates_of, history_table
        from ..core.upscaling.study import read_study
        from ..core.upscaling.tables import unit_table
        from .support.layers import Layer
        from .support.region import read_settings, with_stamp
        from .support.styles import Look

        progress, settings, young_years = job.progress, read_settings(job), job.integer("YOUNG_YEARS")
        specs = {"LAND_UNITS": LAND_UNITS, "SOILS": SOILS, "MANAGEMENT": MANAGEMENT, "WEATHER": WEATHER}
        units, soils, management, weather = (job.table(name, spec) for name, spec in specs.items())
        correlations = job.optional_table("CORRELATIONS", CORRELATIONS)
        study = read_study(units, soils, management, weather, correlations, progress, dated=True)
        dates = dates_of(study.units, progress)
        canvas = raster_results.checked_canvas(job, study.units)
        with progress.stage(0.02, 0.85):
            result = extrapolate(study, job.model(), job.engine(), settings)
        with progress.stage(0.85, 0.9):
            history = history_table(result, dates, young_years)
        job.outputs.add_layer("OUTPUT", Layer(with_stamp(history, result, job)), Look(HISTORY_LABELS))
        if canvas:
            canvas.paint(job, study.units["area_ha"], unit_table(result), result.ensemble.model.parameter_set)
        if job.outputs.wanted("REPORT"):
            job.outputs.add_page("REPORT", history_report(history, result, young_years, job.record))
        for _, total in date_totals(history).iterrows():
            progress.info(f"{total['map_date']}. {headline(total, settings.gwp)}")
        return {}
