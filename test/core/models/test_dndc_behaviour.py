from dataclasses import replace

import kingaroy
import numpy as np
import pandas as pd
import pytest
import sites
from builders import LOAM, needs_shared, run, study, unit, weather

from fluxscape.core.engine.batches import choose_engine
from fluxscape.core.inputs.systems import presets
from fluxscape.core.models.column import ammonia
from fluxscape.core.models.dndc.model import DndcModel
from fluxscape.core.models.interface import Members
from fluxscape.core.progress import Quiet
from fluxscape.core.upscaling.ensemble import requests

DEFAULTS = pd.DataFrame(index=[0])
UNFITTED_WEATHER = 5  # a seed that neither the fit nor the validation uses


def simulated(places, model=None):
    batch = sites.members(places, UNFITTED_WEATHER)
    return sites.simulate(model or DndcModel(), choose_engine("numba", Quiet()), batch, DEFAULTS).loc[0]


def test_ammonia_chemistry_at_25_c():
    assert ammonia.ammonia_share(9.25, 25.0) == pytest.approx(0.5, abs=0.005)
    assert ammonia.henry_ratio(25.0) == pytest.approx(7.2e-4, rel=0.01)


def test_costa_rican_means():
    results = simulated(sites.COSTA_RICA)
    errors = np.abs(np.log(results["n2o"] / [site.measured["n2o"] for site in sites.COSTA_RICA]))
    assert errors.mean() < np.log(1.35)
    assert errors.max() < np.log(2)
    assert np.abs(np.log(results["no"][3:6] / [1, 7, 5])).max() < np.log(2.5)


def test_young_pasture_emits_far_more_than_forest_and_old_pasture_less():
    forest, *pasture = simulated((sites.COSTA_RICA[0], *sites.CHRONOSEQUENCE))["n2o"]
    assert np.mean(pasture[1:10]) > 3 * forest > 3 * pasture[24]


def test_queensland_forests():
    lowland, *tablelands = simulated(sites.QUEENSLAND)["n2o"]
    assert 3 < lowland < 7
    assert 1 < tablelands[-1] == min(tablelands) < max(tablelands) < 4


@needs_shared
def test_kingaroy():
    engine = choose_engine("numba", Quiet())
    days = [kingaroy.simulate(DndcModel(), engine, name, DEFAULTS)[0] for name in kingaroy.TREATMENTS]
    totals = np.array([each.sum() / 1000 for each in days])
    assert np.abs(np.log(totals / [0.47, 0.84, 2.02])).max() < np.log(1.5)
    assert days[2].corr(kingaroy.observed("n240")) ** 2 > 0.3


def test_halving_the_step_changes_little():
    coarse, fine = (simulated(sites.COSTA_RICA + sites.QUEENSLAND, DndcModel(steps))["n2o"] for steps in (2, 4))
    assert 0 < np.abs(fine / coarse - 1).max() < 0.05


def test_poor_drainage_raises_the_flux():
    poor = [replace(site, soil={**site.soil, "drainage": "poor"}) for site in sites.COSTA_RICA]
    assert (simulated(poor)["n2o"] > simulated(sites.COSTA_RICA)["n2o"]).all()


def test_rain_raises_the_flux_of_fertilised_land():
    wet = sites.COSTA_RICA[5:]
    dry = [replace(site, climate="los_diamantes_drier") for site in wet]
    assert (simulated(wet)["n2o"] > 1.15 * simulated(dry)["n2o"]).all()


@pytest.mark.parametrize("climate", [{}, {"rain_mm": 3000, "temp_c": 25, "swing_c": 1}])
@pytest.mark.parametrize(
    "system", ["maize", "winter_wheat", "grassland", "banana", "natural_pasture", "primary_forest"]
)
def test_the_steady_state_holds_through_a_long_run(system, climate):
    region = study(management=[{"land_use": "maize", "system": system, "stand_age": 500}], days=weather(**climate))
    result = run(region, DndcModel(), heterogeneity="none")
    request = requests(result.runs[0].land)[0]
    members = Members(pd.DataFrame(result.ensemble.fields(request)), {"": region.weather.station("")})
    fields = DndcModel().fields(members, result.ensemble.engine)
    state, site = fields.at_start_of_year()
    for _ in range(15):
        state, fluxes = fields.advance(state, site, np.arange(1), fields.years.reported)
    later = fluxes.soil.n2o_nitrification + fluxes.soil.n2o_denitrification
    assert later[0] == pytest.approx(result.runs[0]["n2o"].mean, rel=0.1)


def test_every_system_runs_and_fertiliser_raises_its_flux():
    rows = [
        {"land_use": f"{name} {rate}", "system": name, "fertilizer_n": rate} for name in presets() for rate in (0, 300)
    ]
    result = run(study([unit(land_use=row["land_use"]) for row in rows], [LOAM], rows), DndcModel())
    flux = {each.land.key.land_use: each["n2o"].mean for each in result.runs}
    assert all(0 < flux[f"{name} 0"] < flux[f"{name} 300"] < 30 for name in presets())
