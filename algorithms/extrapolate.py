"""`fluxscape:extrapolate`"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from .support import parameters as p
from .support import raster_results
from .support.algorithm import REGION, Algorithm

if TYPE_CHECKING:
    from .support.job import Job


_GAS_MAPS = {  # the title of each, and the gas that the model must give
    "NO_MAP": ("NO flux", "no"),
    "CH4_MAP": ("CH4 flux, negative for uptake", "ch4"),
    "CO2_MAP": ("Gross soil respiration", "co2"),
    "CO2E_MAP": ("N2O, CH4 and gross soil respiration as CO2 equivalents", "co2"),
}


class Extrapolate(Algorithm):
    ID, TITLE, GROUP = "extrapolate", "Extrapolate fluxes to a region", REGION
    HELP = (
        "Groups land units into classes, samples each class's soil and management, runs the model for every member "
        "and weights the class means by area.\n"
        "The flux layer gives kg N/ha/yr of N2O and NO with their spread among fields and their Monte Carlo error. "
        "The summary gives t N/yr by land use. Masked land has no estimate and is drawn in grey.\n"
        "With a precision, members go to the classes that matter most until the 95 % Monte Carlo interval of the "
        "N2O total is within that percentage of it.\n"
        "Parameter uncertainty comes from the posterior of the default constants, or from your own, which also moves "
        "the estimate. The SG model adds CH4 and CO2 in kg C/ha/yr; its CO2 is gross soil respiration."
    )

    def declare(self) -> list[Any]:
        return [
            *p.region("Scenario"),
            p.number("PRECISION", "Precision of the N2O total (%), in place of members per class", None, 0.05, 100.0),
            *p.posterior("Draws of the constants; if blank, 400 of your posterior or else 60 shipped ones"),
            p.sink("OUTPUT", "N2O flux", optional=False),
            p.sink("SUMMARY", "Totals by land use"),
            p.report(),
            p.sink("ERROR_MAP", "Aggregation error", by_default=False),
            *(p.advanced(p.sink(name, label, by_default=False)) for name, (label, _) in _GAS_MAPS.items()),
            p.sink("CLASSES", "Results by class", by_default=False),
            p.sink("CONCENTRATION", "Concentration of the total", by_default=False),
            p.sink("MEMBERS", "Members' inputs and fluxes", by_default=False),
            *raster_results.declare(),
            *p.numbers(
                N2O_T="Regional total (t N2O-N/yr)",
                N2O_T_SE="Its Monte Carlo standard error (t N2O-N/yr)",
                N2O_T_PAR05="Its 5th percentile over draws of the constants (t N2O-N/yr)",
                N2O_T_PAR95="Its 95th percentile over draws of the constants (t N2O-N/yr)",
                NO_T="Regional total (t NO-N/yr)",
                NO_T_SE="Its Monte Carlo standard error (t NO-N/yr)",
                CO2E_T="The N2O as CO2 equivalents (t/yr)",
                MEMBERS_RUN="Members simulated",
            ),
        ]

    def perform(self, job: Job) -> dict[str, Any]:
        from ..core.errors import InputError
        from ..core.models.gases import ALL_GASES
        from ..core.models.tier1 import Tier1Model
        from ..core.reports import regional
        from ..core.reports.headline import headline
        from ..core.upscaling import tables
        from ..core.upscaling.extrapolation import extrapolate, with_model
        from ..core.upscaling.labels import RESULT_LABELS
        from .support.geometry import outlines
        from .support.layers import Layer, or_none
        from .support.region import add_map, read_draws, read_region, read_settings, with_stamp
        from .support.styles import Look

        progress, outputs = job.progress, job.outputs
        model = job.model()
        for name, (_, gas) in _GAS_MAPS.items():
            if outputs.wanted(name) and gas not in model.gases:
                raise InputError(f"{name} cannot be made: the {model.title} gives no {gas.upper()}.")
        draws = read_draws(job, model, or_shipped=True)
        settings = read_settings(job, precision_pct=job.optional_number("PRECISION"), draws=draws)
        region = read_region(job)
        canvas = raster_results.checked_canvas(job, region.study.units)
        with progress.stage(0.02, 0.9):
            result = extrapolate(region.study, model, job.engine(), settings)

        units, summary = tables.unit_table(result), tables.summary_table(result)
        stamped = with_stamp(units, result, job)
        maps = {
            "OUTPUT": ("n2o_mean", ALL_GASES["n2o"].flux_unit),
            "ERROR_MAP": ("n2o_aggerr", regional.ERROR_UNIT),
            **{name: (f"{gas}_mean", ALL_GASES[gas].flux_unit) for name, (_, gas) in _GAS_MAPS.items()},
            "CO2E_MAP": ("all_co2e", regional.CO2E_UNIT),
        }
        for name, (column, unit) in maps.items():
            add_map(job, name, region, stamped, Look(RESULT_LABELS, column), unit, diverging=name == "ERROR_MAP")
        for name, table in (
            ("SUMMARY", tables.summary_table),
            ("CLASSES", tables.class_table),
            ("CONCENTRATION", tables.concentration_table),
            ("MEMBERS", tables.member_table),
        ):
            if outputs.wanted(name):
                outputs.add_layer(name, Layer(with_stamp(table(result), result, job)), Look(RESULT_LABELS))
        if canvas:
            canvas.paint(job, region.study.units["area_ha"], units, model.parameter_set)
        if outputs.wanted("REPORT"):
            with progress.stage(0.9, 0.95):
                tier1 = with_model(result, Tier1Model(job.choice("TIER1_FACTORS")))
            outputs.add_page(
                "REPORT", regional.regional_report(result, tier1, outlines(region.layer, progress), job.record)
            )

        total = summary.iloc[-1]
        progress.info(headline(total, settings.gwp))
        totals = {
            name.upper(): or_none(total[name])
            for name in ("n2o_t", "n2o_t_se", "n2o_t_par05", "n2o_t_par95", "no_t", "no_t_se", "co2e_t")
        }
        return {**totals, "MEMBERS_RUN": result.members_run}
