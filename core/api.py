"""Fluxscape for plain Python: DataFrames in, DataFrames out. These names keep working in later versions."""

from __future__ import annotations

from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from .analysis import site as sites
from .choices import DEFAULT_SAMPLES, DEFAULT_SEED
from .engine.batches import choose_engine
from .errors import FluxscapeError, InputError
from .example import maps
from .example import tables as example
from .inputs.management import read_management
from .inputs.soils import read_soils
from .inputs.weather import read_weather
from .models.posterior import read_posterior
from .models.registry import model_named
from .progress import Progress
from .reports.record import RunRecord, notices_in, stamped
from .upscaling import extrapolation, tables
from .upscaling.constant_draws import calibrated_draws, shipped_draws
from .upscaling.study import read_study

__all__ = [
    "FluxscapeError",
    "InputError",
    "RegionResult",
    "SiteResult",
    "example_tables",
    "extrapolate",
    "simulate_site",
]


@dataclass(frozen=True)
class RegionResult:
    units: pd.DataFrame  # the land units, with the fields of the flux layer
    summary: pd.DataFrame
    classes: pd.DataFrame
    warnings: list[str]


@dataclass(frozen=True)
class SiteResult:
    daily: pd.DataFrame
    annual: pd.DataFrame
    warnings: list[str]


def example_tables() -> dict[str, pd.DataFrame]:
    """The arguments of `extrapolate` for the example region, whose weather is generated."""
    own = (maps.land_units, example.soils, example.management, example.weather, example.correlations)
    return {table.__name__: table() for table in own}


def _record(*given: pd.DataFrame | None) -> RunRecord:
    return RunRecord(notices=sorted({note for table in given if table is not None for note in notices_in(table)}))


def extrapolate(
    land_units: pd.DataFrame,
    soils: pd.DataFrame,
    management: pd.DataFrame,
    weather: pd.DataFrame,
    correlations: pd.DataFrame | None = None,
    *,
    model: str = "dndc",
    scenario: str = "",
    heterogeneity: str = "both",
    samples: int = DEFAULT_SAMPLES,
    precision: float | None = None,
    posterior: pd.DataFrame | None = None,
    draws: int | None = None,
    seed: int = DEFAULT_SEED,
    gwp: str = "ar6",
    tier1_factors: str = "2019",
    engine: str = "auto",
    cache: str | Path | None = None,
    scheduler: str = "",
) -> RegionResult:
    """As the algorithm `extrapolate`, whose parameters these are in lower case."""
    progress, chosen = Progress(), model_named(model, tier1_factors)
    if posterior is None:
        constants = shipped_draws(chosen, draws)
    else:
        constants = calibrated_draws(read_posterior(posterior, chosen, progress), draws)
    settings = extrapolation.Settings(scenario, heterogeneity, samples, precision, seed, gwp, constants)
    study = read_study(land_units, soils, management, weather, correlations, progress)
    with closing(choose_engine(engine, progress, scheduler, cache)) as runner:
        result = extrapolation.extrapolate(study, chosen, runner, settings)
    record = _record(land_units, soils, management, weather)
    units, summary, classes = (
        stamped(table(result), chosen, record, settings.stamp)
        for table in (tables.unit_table, tables.summary_table, tables.class_table)
    )
    own = land_units.drop(columns=[name for name in units if name in land_units])
    return RegionResult(pd.concat([own, units.set_axis(own.index)], axis=1), summary, classes, progress.warnings)


def simulate_site(
    soils: pd.DataFrame,
    management: pd.DataFrame,
    weather: pd.DataFrame,
    latitude: float,
    *,
    soil: str = "",
    land_use: str = "",
    station: str = "",
    events: pd.DataFrame | None = None,
    model: str = "dndc",
    scenario: str = "",
    engine: str = "auto",
) -> SiteResult:
    """As the algorithm `simulatesite`."""
    progress, chosen = Progress(), model_named(model)
    read = read_soils(soils, None, progress), read_management(management, progress), read_weather(weather, progress)
    site = sites.SiteTables(*read, latitude, scenario).site(soil, land_use, station)
    dated = None if events is None else sites.events_of(site, events, progress)
    days = sites.simulate_site(site, dated, chosen, choose_engine(engine, progress))
    record = _record(soils, management, weather)
    daily, annual = (stamped(table(days), chosen, record, {}) for table in (sites.daily_table, sites.annual_table))
    return SiteResult(daily, annual, progress.warnings)
