"""Reading the inputs of sites."""

from __future__ import annotations

import pandas as pd

from ...core.analysis.site import Site, SiteTables, events_of
from ...core.errors import InputError
from ...core.inputs.events import EVENTS
from ...core.inputs.management import MANAGEMENT, read_management
from ...core.inputs.soils import SOILS, read_soils
from ...core.inputs.weather import WEATHER, read_weather
from ...core.models.interface import Model
from ...core.models.posterior import POSTERIOR, read_posterior
from .job import Job


def read_site_tables(job: Job, latitude: float | None = None) -> SiteTables:
    latitude = job.optional_number("LATITUDE") if latitude is None else latitude
    if latitude is None:
        raise InputError("LATITUDE is needed, for the length of the day and the seasons.")
    return SiteTables(
        read_soils(job.table("SOILS", SOILS), None, job.progress),
        read_management(job.table("MANAGEMENT", MANAGEMENT), job.progress),
        read_weather(job.table("WEATHER", WEATHER), job.progress),
        latitude,
        job.text("SCENARIO"),
    )


def read_site(job: Job) -> Site:
    return read_site_tables(job).site(job.text("SOIL"), job.text("LAND_USE"), job.text("STATION"))


def read_sites(job: Job) -> list[Site]:
    """A site per land use listed, or for every simulated one."""
    tables, soil = read_site_tables(job), job.text("SOIL")
    land_uses = job.names("LAND_USE", tables.land_uses) or tables.simulated_land_uses(soil) or [""]
    return [tables.site(soil, land_use, job.text("STATION")) for land_use in land_uses]


def read_site_events(job: Job, site: Site | None) -> pd.DataFrame | None:
    raw = job.optional_table("EVENTS", EVENTS)
    return raw if raw is None or site is None else events_of(site, raw, job.progress)


def read_draws(job: Job, model: Model) -> pd.DataFrame | None:
    raw = job.optional_table("POSTERIOR", POSTERIOR)
    return None if raw is None else read_posterior(raw, model, job.progress)
