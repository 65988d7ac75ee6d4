from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import sites
from builders import LOAM, run, study, unit, weather

from fluxscape.core.engine.batches import choose_engine
from fluxscape.core.inputs.systems import presets
from fluxscape.core.models.century import curves
from fluxscape.core.models.century.model import CenturyModel
from fluxscape.core.models.century.pools import metabolic_share
from fluxscape.core.models.column.stocks import stocks
from fluxscape.core.models.interface import Members
from fluxscape.core.progress import Quiet
from fluxscape.core.upscaling.ensemble import requests


def test_the_curves_match_compiled_daycent():
    porosity = 1 - 1.3 / 2.65
    diffusivity = curves.relative_diffusivity(np.array([0.3, 0.6, 0.8]) * porosity, 0.3, porosity)
    assert diffusivity == pytest.approx([0.157066, 0.127182, 0.014895], rel=1e-3)
    assert curves.nitrifier_warmth(25.0) == pytest.approx(0.47830, rel=1e-4)


def test_the_arctangent_is_close():
    values = np.linspace(-100, 100, 20001)
    assert np.abs(curves.arctangent(values) - np.arctan(values)).max() < 0.01


def test_lignin_makes_litter_structural():
    # 12 % lignin and 1 % nitrogen in dry matter of 40 % carbon
    assert metabolic_share(0.12, 40.0) == pytest.approx(0.85 - 0.013 * 12)
    assert metabolic_share(0.3, 200.0) == 0.2


def test_costa_rican_means_under_weather_that_was_not_fitted():
    batch, engine = sites.members(sites.COSTA_RICA, 5), choose_engine("numba", Quiet())
    n2o = sites.simulate(CenturyModel(), engine, batch, pd.DataFrame(index=[0]))["n2o"].to_numpy()
    assert np.abs(np.log(n2o / [site.measured["n2o"] for site in sites.COSTA_RICA])).mean() < np.log(1.5)


def fields_of(system, climate, **soil):
    rows = [{"land_use": "maize", "system": system, "stand_age": 500}]
    region = study(soils=[{**LOAM, **soil}], management=rows, days=weather(**climate))
    result = run(region, CenturyModel(), heterogeneity="none")
    inputs = pd.DataFrame(result.ensemble.fields(requests(result.runs[0].land)[0]))
    return CenturyModel().fields(Members(inputs, {"": region.weather.station("")}), result.ensemble.engine)


@pytest.mark.parametrize(
    ("system", "climate"), [("primary_forest", {"rain_mm": 4000, "temp_c": 26, "swing_c": 1}), ("temperate_forest", {})]
)
def test_the_solved_forest_is_where_a_run_of_2000_years_ends(system, climate):
    """The long run starts with half the slow and passive matter, as a run without the solver might."""
    fields = fields_of(system, climate, soc_pct=1.5)
    solved, site = fields.established()
    member, year = np.arange(1), fields.years.reported
    halved = tuple(replace(pools, slow=pools.slow * 0.5, passive=pools.passive * 0.5) for pools in solved.columns[0])
    state = replace(solved, columns=(halved,))
    for _ in range(2000):
        state, late = fields.advance(state, site, member, year)
    early = fields.advance(solved, site, member, year)[1]
    ours, theirs = (stocks(each, site, fields.day).pools for each in (solved, state))
    for name in ("structural", "active", "slow"):
        assert getattr(ours, name).c == pytest.approx(getattr(theirs, name).c, rel=0.05)
    assert ours.organic(site).c == pytest.approx(theirs.organic(site).c, rel=0.1)
    gases = [(each.soil.n2o_nitrification + each.soil.n2o_denitrification)[0] for each in (early, late)]
    assert gases[0] == pytest.approx(gases[1], rel=0.1)


@pytest.mark.parametrize("climate", [{}, {"rain_mm": 3000, "temp_c": 25, "swing_c": 1}])
@pytest.mark.parametrize("system", ["maize", "grassland", "banana", "natural_pasture"])
def test_the_steady_state_of_farmland_holds(system, climate):
    fields = fields_of(system, climate)
    state, site = fields.at_start_of_year()
    emitted = []
    for _ in range(16):
        state, fluxes = fields.advance(state, site, np.arange(1), fields.years.reported)
        emitted.append((fluxes.soil.n2o_nitrification + fluxes.soil.n2o_denitrification)[0])
    assert emitted[-1] == pytest.approx(emitted[0], rel=0.1)


def test_every_system_runs_and_fertiliser_raises_its_flux():
    rows = [
        {"land_use": f"{name} {rate}", "system": name, "fertilizer_n": rate} for name in presets() for rate in (0, 300)
    ]
    result = run(study([unit(land_use=row["land_use"]) for row in rows], [LOAM], rows), CenturyModel())
    flux = {each.land.key.land_use: each["n2o"].mean for each in result.runs}
    assert all(0 < flux[f"{name} 0"] < flux[f"{name} 300"] < 30 for name in presets())
