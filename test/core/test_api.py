import pandas as pd
import pytest
from builders import LOAM, MAIZE, unit, weather

from fluxscape.core import api

SOILS, MANAGEMENT = pd.DataFrame([LOAM]), pd.DataFrame([MAIZE])


def test_a_region_keeps_the_callers_index_and_columns():
    units = pd.DataFrame([unit(area_ha=300, owner="a"), unit(area_ha=700, owner="b")], index=["x", "y"])
    result = api.extrapolate(units, SOILS, MANAGEMENT, weather(), model="tier1")
    assert result.units["n2o_t"].to_dict() == pytest.approx({"x": 0.3, "y": 0.7})
    assert result.units["owner"].tolist() == ["a", "b"]
    assert result.summary["n2o_t"].iloc[-1] == result.classes["n2o_t"].item() == pytest.approx(1)


def test_a_site():
    result = api.simulate_site(SOILS, MANAGEMENT, weather(), 50, model="tier1")
    assert result.annual["n2o_kg"].item() == pytest.approx(result.daily["n2o_g"].sum() / 1000) == pytest.approx(1)
    assert "knows no days" in result.warnings[0]


def test_bad_input_is_named():
    with pytest.raises(api.InputError, match="lacks 'peat'"):
        api.extrapolate(pd.DataFrame([unit("peat")]), SOILS, MANAGEMENT, weather())


def test_the_example_says_that_it_is_illustrative():
    assert api.extrapolate(**api.example_tables(), model="tier1").summary["note"].str.startswith("Illustrative").all()
