import numpy as np
import pytest
from in_qgis import polygons, process, rows_of
from qgis.core import QgsProcessingException

LAEA = "EPSG:3035"  # equal-area, so a square kilometre on the map is 100 ha on the ellipsoid


def box(west, south, east, north):
    return 4_321_000 + west, 3_210_000 + south, 4_321_000 + east, 3_210_000 + north


def coded(crs, shapes, codes):
    return polygons(crs, shapes, [{"code": code} for code in codes])


def overlay(soil, land_use, **more):
    maps = {"SOIL_MAP": soil, "SOIL_FIELD": "code", "LAND_USE_MAP": land_use, "LAND_USE_FIELD": "code"}
    result = process("landunits", {**maps, "OUTPUT": "TEMPORARY_OUTPUT", **more})
    return result, rows_of(result["OUTPUT"])


def band_ha(south, north, degrees):
    """The area between two parallels of WGS 84, in closed form."""
    e, sine = 0.0818191908426, np.sin(np.radians([south, north]))
    zone = sine / (1 - (e * sine) ** 2) + np.arctanh(e * sine) / e
    return 6378137.0**2 * (1 - e**2) / 2 * np.radians(degrees) * (zone[1] - zone[0]) / 1e4


@pytest.mark.parametrize("swap", [False, True])
def test_areas_are_ellipsoidal_in_degrees_and_web_mercator(swap):
    maps = [coded("EPSG:4326", [(10, 60, 11, 61)], ["a"]), coded("EPSG:3857", [(1e6, 8e6, 1.4e6, 9e6)], ["b"])]
    _, units = overlay(*maps[:: -1 if swap else 1])
    assert units["area_ha"].item() == pytest.approx(band_ha(60, 61, 1), rel=1e-6)
    assert units["latitude"].item() == pytest.approx(60.5, abs=0.01)


def test_the_ledger_accounts_for_overlaps_blanks_slivers_and_uncovered_land():
    soil = coded(LAEA, [box(0, 0, 1000, 1000), box(0, 0, 500, 200), box(1000, 0, 2000, 1000)], [7.0, 8.0, None])
    land_use = coded(LAEA, [box(0, 0, 1000, 999.99), box(0, 999.99, 1000, 1500)], ["007", "b"])
    result, units = overlay(soil, land_use, SLIVER_M2=20)
    assert units[["soil", "land_use"]].to_numpy().tolist() == [["7", "007"], ["8", "007"]]
    assert units["area_ha"].tolist() == pytest.approx([89.999, 10], rel=1e-6)
    expected = {
        "SOIL": 210,
        "SOIL_OVERLAP": 10,
        "SOIL_UNCODED": 100,
        "LAND_USE_ONLY": 50,
        "COVERED": 99.999,
        "DROPPED": 0.001,
    }
    assert {name: result[f"{name}_HA"] for name in expected} == pytest.approx(expected, rel=1e-4)


def test_a_bow_tie_is_repaired_and_a_touching_edge_gives_no_unit():
    w, s, e, n = box(0, 0, 1000, 1000)
    soil = coded(LAEA, [f"POLYGON(({w} {s},{e} {n},{e} {s},{w} {n},{w} {s}))"], ["a"])
    _, units = overlay(soil, coded(LAEA, [box(0, 0, 1000, 1000), box(1000, 0, 2000, 1000)], ["b", "c"]))
    assert units["area_ha"].tolist() == pytest.approx([50])


def test_the_nearest_station_is_nearest_on_the_ground():
    land = coded("EPSG:4326", [(9.99, 69.99, 10.01, 70.01)], ["a"])
    stations = coded("EPSG:4326", ["POINT(11 70)", "POINT(10 70.5)"], [1, 2])
    assert overlay(land, land, STATIONS=stations, STATION_FIELD="code")[1]["station"].item() == "1"


@pytest.mark.parametrize(
    ("crs", "shape", "more", "message"),
    [
        ("", box(0, 0, 9, 9), {}, "land-use map has no CRS"),
        ("EPSG:4326", box(0, 0, 9, 9), {}, "coordinates that do not fit its CRS"),
        (LAEA, box(50, 50, 90, 90), {}, "share no piece"),
        (LAEA, box(0, 0, 9, 9), {"SOIL_FIELD": "type"}, "no field 'type'"),
    ],
)
def test_bad_maps_are_refused(crs, shape, more, message):
    with pytest.raises(QgsProcessingException, match=message):
        overlay(coded(LAEA, [box(0, 0, 9, 9)], ["a"]), coded(crs, [shape], ["b"]), **more)
