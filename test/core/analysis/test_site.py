import numpy as np
import pandas as pd
import pytest
from builders import LOAM, MAIZE, study, weather

from fluxscape.core.analysis import site
from fluxscape.core.engine.batches import choose_engine
from fluxscape.core.errors import InputError
from fluxscape.core.inputs.events import read_events
from fluxscape.core.models.dndc.model import DndcModel
from fluxscape.core.progress import Quiet


def simulate(events=None, management=MAIZE, soils=(LOAM,)):
    region = study(soils=soils, management=[management], days=weather(3))
    chosen = site.SiteTables(region.soils, region.management, region.weather, 50).site()
    dated = events and read_events(
        pd.DataFrame(events, columns=["date", "event", "amount", "form", "crop"]), "maize", Quiet()
    )
    return site.simulate_site(chosen, dated, DndcModel(), choose_engine("numba", Quiet()))


def event(date, kind, amount=None, form=None, crop=None):
    return [f"2004-{date}", kind, amount, form, crop]


@pytest.mark.parametrize("system", ["maize", "grass_legume_pasture", "primary_forest", "banana"])
def test_the_budget_explains_the_change_in_soil_nitrogen(system):
    days = simulate(management={**MAIZE, "system": system, "manure_n": 40})
    change = days.loc["2004-12-31", "soil_n"] - days.loc["2003-12-31", "soil_n"]
    assert site.nitrogen_budget(days).loc[2004].sum() == pytest.approx(change, abs=1e-7)


def test_daily_grams_add_up_to_annual_kilograms():
    days = simulate()
    daily, annual = site.daily_table(days), site.annual_table(days)
    assert len(daily) == 1096
    assert daily["n2o_g"].sum() / 1000 == pytest.approx(annual["n2o_kg"].sum())
    assert np.allclose(daily["n2o_nitrification_g"] + daily["n2o_denitrification_g"], daily["n2o_g"])


def test_events_replace_the_calendar_in_their_year_only():
    days = simulate([event("05-10", "fertilize", 30), event("06-01", "manure", 70), event("07-01", "irrigate", 25)])
    years = site.by_year(days)
    assert years["fertilized_n"].tolist() == pytest.approx([100, 30, 100])
    assert days.loc["2004-05-10", "fertilized_n"] == pytest.approx(30)
    assert (years.loc[2004, "manured_n"], years.loc[2004, "irrigation_mm"], years.loc[2004, "npp_c"]) == (70, 25, 0)


def test_a_sown_crop_grows_until_harvest_with_its_own_traits():
    days = simulate([event("05-01", "sow", crop="soybean"), event("09-01", "harvest")]).loc["2004"]
    assert days["npp_c"].sum() == pytest.approx(days.loc["2004-05-01":"2004-09-01", "npp_c"].sum())
    assert days["legume_n"].sum() > 20
    assert days["harvest_c"].idxmax() == pd.Timestamp("2004-09-01")


def test_fertiliser_form_matters():
    urea, nitrate = (
        simulate([event("06-01", "fertilize", 100, form)]).loc["2004-06"].sum() for form in ("urea", "nitrate")
    )
    assert urea["nh3"] > 10 * nitrate["nh3"]
    assert urea["nitrified_n"] > nitrate["nitrified_n"] + 30


def test_tillage_buries_ammonium_and_so_cuts_ammonia_loss():
    spread, chalk = event("06-01", "fertilize", 100, "ammonium"), [{**LOAM, "ph": 8.2}]
    lost = [
        simulate(events, soils=chalk).loc["2004-06", "nh3"].sum()
        for events in ([spread], [spread, event("06-01", "till", 20)])
    ]
    assert lost[1] < 0.5 * lost[0]


def test_an_ambiguous_site_lists_the_choices():
    with pytest.raises(InputError, match=r"choose one\. It has 'clay', 'loam'"):
        simulate(soils=[LOAM, {**LOAM, "soil": "clay"}])
