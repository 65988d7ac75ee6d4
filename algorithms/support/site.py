"""Reading one site's inputs."""

from __future__ import annotations

from ...core.analysis.site import Site, choose_site
from ...core.errors import InputError
from ...core.inputs.management import MANAGEMENT, read_management
from ...core.inputs.soils import SOILS, read_soils
from ...core.inputs.weather import WEATHER, read_weather
from .job import Job


def read_site(job: Job) -> Site:
    latitude = job.optional_number("LATITUDE")
    if latitude is None:
        raise InputError("LATITUDE is needed, for the length of the day and the seasons.")
    return choose_site(
        read_soils(job.table("SOILS", SOILS), None, job.progress),
        read_management(job.table("MANAGEMENT", MANAGEMENT), job.progress),
        read_weather(job.table("WEATHER", WEATHER), job.progress),
        latitude,
        *(job.text(name) for name in ("SOIL", "LAND_USE", "STATION", "SCENARIO")),
    )
