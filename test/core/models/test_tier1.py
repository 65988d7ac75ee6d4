"""Expected values are worked out from IPCC Vol. 4, Tables 11.1 and 11.3."""

import pytest
from builders import MAIZE, run, study, weather

from fluxscape.core.models.tier1 import Tier1Model
from fluxscape.core.upscaling.tables import summary_table


def total(factors, management=MAIZE, days=None, **settings):
    return summary_table(run(study(management=[management], days=days), Tier1Model(factors), **settings)).iloc[-1]


@pytest.mark.parametrize(
    ("factors", "rain_mm", "direct", "indirect"),
    [
        ("2006", 800, (1.0, 0.3, 3.0), 0.1 + 0.225),
        ("2019", 800, (1.0, 0.2, 1.8), 0.11 + 0.264),
        ("2019_climate", 1500, (1.6, 1.3, 1.9), 0.154 + 0.264),
        ("2019_climate", 300, (0.5, 0.0, 1.1), 0.055),
    ],
)
def test_100_kg_of_fertiliser_on_1000_ha(factors, rain_mm, direct, indirect):
    row = total(factors, days=weather(rain_mm=rain_mm))
    assert tuple(row[["n2o_t", "n2o_low_t", "n2o_high_t", "ind_mean_t"]]) == pytest.approx((*direct, indirect))
    assert row[["no_t", "no_mean"]].isna().all()


def test_excreta_manure_and_residues():
    grazed = {"land_use": "maize", "system": "natural_pasture", "manure_n": 50, "residue_n": 20}
    assert total("2006", grazed)["n2o_t"] == pytest.approx(0.02 * 81 + 0.01 * 70)


@pytest.mark.parametrize(("settings", "gwp"), [({}, 273), ({"gwp": "ar5"}, 265), ({"gwp": "ar4"}, 298)])
def test_co2_equivalents_count_the_molecule(settings, gwp):
    assert total("2019", **settings)["co2e_t"] == pytest.approx(44 / 28 * gwp)
