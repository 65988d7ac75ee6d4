import numpy as np
import pytest

from fluxscape.core.processes import heat, hydraulics
from fluxscape.core.processes.atmosphere import extraterrestrial_radiation_mj
from fluxscape.core.processes.grazing import graze
from fluxscape.core.processes.plants import Matter, turnover, weather_litterfall
from fluxscape.core.processes.profile import MIDDLE_MM


def test_saxton_rawls_matches_ptfkit():
    wilting, capacity, porosity = hydraulics.saxton_rawls(0.4, 0.2, 2.5)
    assert (wilting, capacity, porosity) == pytest.approx((0.137024, 0.279610, 0.459478), abs=1e-6)
    assert hydraulics.saturated_conductivity_mm(porosity, capacity, wilting) / 24 == pytest.approx(15.4757, rel=1e-4)


def test_hodnett_tomasella_matches_ptfkit():
    expected = (0.287554, 1.389633, 0.509555, 0.239925)
    assert hydraulics.hodnett_tomasella(30, 50, 1.5, 1.2, 10, 5.5) == pytest.approx(expected, abs=1e-6)


def test_radiation_matches_fao_56_example_8():
    assert extraterrestrial_radiation_mj(-20, 246) == pytest.approx(32.2, abs=0.05)


def test_the_annual_temperature_wave_is_damped_as_theory_says():
    temp, history = (0.0,) * 5, []
    for day in range(365 * 3):
        temp = heat.conduct(temp, np.sin(2 * np.pi * day / 365), 0.0)
        history.append(temp)
    damping_depth = np.sqrt(heat.THERMAL_DIFFUSIVITY_MM2 * 365 / np.pi)
    amplitudes = np.ptp(history[-365:], axis=0) / 2
    assert amplitudes[:3] == pytest.approx(np.exp(-np.array(MIDDLE_MM[:3]) / damping_depth), rel=0.05)


def test_snow_is_stored_in_frost_and_melts_in_warmth():
    assert heat.snow_day(5.0, 10.0, -4.0) == (15.0, 0.0)
    assert heat.snow_day(5.0, 10.0, 10.0) == (0.0, 15.0)


def test_old_tissue_dies_exponentially():
    alive = Matter(100.0, 4.0)
    for _ in range(300):
        alive, _ = turnover(alive, Matter(), 0.00211)
    assert alive.c == pytest.approx(100 * np.exp(-0.00211 * 300))


def test_two_animal_units_return_the_excreta_of_plant_table_2_4():
    day = graze(Matter(5000.0, 200.0), 2.0)
    assert 365.25 * (day.dung.n + day.urine_n) == pytest.approx(80, abs=1.5)


def test_litterfall_follows_kiese():
    assert weather_litterfall(0.5, 20.0) == pytest.approx(0.0015)
    assert weather_litterfall(1.0, 101.0) == pytest.approx(0.005)
