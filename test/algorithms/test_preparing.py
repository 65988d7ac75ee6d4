import numpy as np
import pandas as pd
import pytest
from builders import LOAM, SHARED, needs_shared, weather
from in_qgis import opened, polygons, process, rows_of
from osgeo import gdal, osr
from qgis.core import QgsGeometry, QgsPointXY, QgsProcessingException

LAEA, EAST, NORTH = "EPSG:3035", 4_321_000, 3_210_000
NEW = "TEMPORARY_OUTPUT"


def strips(edges_km, rows, height_km=1):
    boxes = [
        (EAST + 1000 * a, NORTH, EAST + 1000 * b, NORTH + 1000 * height_km) for a, b in zip(edges_km, edges_km[1:])
    ]
    return polygons(LAEA, boxes, rows)


def points(places_km, rows):
    return polygons(LAEA, [f"POINT({EAST + 1000 * x} {NORTH + 1000 * y})" for x, y in places_km], rows)


def csv(path, text):
    path.write_text(text)
    return str(path)


def land_units(soil, field, land_use, use_field="code", **more):
    maps = {"SOIL_MAP": soil, "SOIL_FIELD": field, "LAND_USE_MAP": land_use, "LAND_USE_FIELD": use_field}
    return process("landunits", {**maps, "OUTPUT": NEW, **more})["OUTPUT"]


@pytest.fixture
def survey(tmp_path):
    """Series a is the largest of unit 7, but b and c together are larger and in one group."""
    return {
        "INPUT": strips([0, 1, 2], [{"unit": 7.0}, {"unit": 8.0}]),
        "FIELD": "unit",
        "COMPONENTS": csv(tmp_path / "c.csv", "unit,component,share\n7,a,40\n7,b,35\n7,c,25\n8,c,100\n"),
        "LOOKUP": csv(tmp_path / "l.csv", "code;group\na;peat\nb;loam\nc;loam\n"),
        "OUTPUT": NEW,
    }


def test_components_are_grouped_before_the_dominant_one_is_taken(survey):
    rows = rows_of(process("generalizemap", survey)["OUTPUT"])
    assert rows.to_numpy().tolist() == [["loam", pytest.approx(0.6), "7"], ["loam", 1, "8"]]
    assert opened(process("generalizemap", {**survey, "DISSOLVE": True})["OUTPUT"]).featureCount() == 1


def test_components_may_be_fields_of_the_map():
    rows = [{"s1": "a", "p1": 30.0, "s2": "b", "p2": 70.0}, {"s1": "a", "p1": 100.0, "s2": None, "p2": None}]
    fields = {"MAP_COMPONENTS": ["s1", "s2"], "MAP_SHARES": ["p1", "p2"], "KEEP": "all"}
    result = rows_of(process("generalizemap", {"INPUT": strips([0, 1, 2], rows), **fields, "OUTPUT": NEW})["OUTPUT"])
    assert result.to_numpy().tolist() == [["b", 0.7], ["a", 0.3], ["a", 1]]


def test_codes_that_the_lookup_lacks_are_listed_or_become_other(survey, tmp_path):
    survey["LOOKUP"] = csv(tmp_path / "l.csv", "code,group\na,peat\n")
    with pytest.raises(QgsProcessingException, match="lacks 'b', 'c'"):
        process("generalizemap", survey)
    assert set(rows_of(process("generalizemap", {**survey, "UNLISTED": "other"})["OUTPUT"])["code"]) == {"other"}


def test_shares_reach_the_regional_total(survey, tables, tmp_path):
    units = land_units(
        process("generalizemap", {**survey, "KEEP": "all"})["OUTPUT"], "code", strips([0, 2], [{"code": "x"}])
    )
    rows = rows_of(units)
    assert rows[["unit_id", "soil"]].to_numpy().tolist() == [[1, "loam"], [1, "peat"], [2, "loam"]]
    assert rows["area_ha"].tolist() == pytest.approx([60, 40, 100])
    pd.DataFrame([LOAM, {**LOAM, "soil": "peat"}]).to_csv(tables["SOILS"], index=False)
    csv(tmp_path / "MANAGEMENT.csv", "land_use,soil,system,n2o_mean\nx,loam,measured,1\nx,peat,measured,10\n")
    result = process("extrapolate", {**tables, "LAND_UNITS": units, "MODEL": "tier1", "OUTPUT": NEW})
    assert result["N2O_T"] == pytest.approx(0.56)


def test_thiessen_zones_meet_halfway_and_cut_the_land_units():
    land = strips([0, 10], [{"code": "x"}])
    stations = points([(1, 0.5), (5, 0.5), (90, 0.5)], [{"station": name} for name in "abc"])
    zones = process("climatezones", {"STATIONS": stations, "BOUNDARY": land, "OUTPUT": NEW})["OUTPUT"]
    for layer in (zones, land_units(land, "code", land, STATIONS=zones)):
        assert rows_of(layer).set_index("station")["area_ha"].to_dict() == pytest.approx({"a": 300, "b": 700}, rel=1e-4)


def test_thiessen_zones_hold_the_places_nearest_on_the_ground():
    rng = np.random.default_rng(0)
    sites, places = (rng.uniform((0, 60), (20, 70), (count, 2)) for count in (12, 60))
    stations = polygons("EPSG:4326", [f"POINT({x} {y})" for x, y in sites], [{"station": at} for at in range(12)])
    zones = process("climatezones", {"STATIONS": stations, "MARGIN_KM": 500, "OUTPUT": NEW})["OUTPUT"]
    (x, y), (sx, sy) = np.radians(places.T[:, :, None]), np.radians(sites.T)
    nearest = (np.sin((y - sy) / 2) ** 2 + np.cos(y) * np.cos(sy) * np.sin((x - sx) / 2) ** 2).argmin(axis=1)
    for place, expected in zip(places, nearest):
        point = QgsGeometry.fromPointXY(QgsPointXY(*place))
        assert [each["station"] for each in zones.getFeatures() if each.geometry().contains(point)] == [str(expected)]


@pytest.mark.parametrize(("weight", "west_ha"), [(10, 200), (0, 500)])
def test_cost_zones_meet_at_the_step_in_rainfall(tmp_path, weight, west_ha):
    values = np.tile(np.where(np.arange(100) < 20, 3000, 1000), (11, 1)).astype(np.int16)
    values[0] = -9999
    raster, crs = (
        gdal.GetDriverByName("GTiff").Create(str(tmp_path / "r.tif"), 100, 11, 1, gdal.GDT_Int16),
        osr.SpatialReference(),
    )
    crs.ImportFromEPSG(3035)
    raster.SetProjection(crs.ExportToWkt())
    raster.SetGeoTransform((EAST, 100, 0, NORTH + 1100, 0, -100))
    raster.GetRasterBand(1).SetNoDataValue(-9999)
    raster.WriteRaster(0, 0, 100, 11, values.tobytes())
    del raster
    stations = points([(0.95, 0.55), (9.05, 0.55)], [{"station": "wet"}, {"station": "dry"}])
    inputs = {"STATIONS": stations, "RASTER": str(tmp_path / "r.tif"), "GRADIENT_WEIGHT": weight, "OUTPUT": NEW}
    areas = rows_of(process("climatezones", inputs)["OUTPUT"]).set_index("station")["area_ha"].to_dict()
    assert areas == pytest.approx({"wet": west_ha, "dry": 1000 - west_ha}, rel=1e-5)


def test_starter_tables_have_a_row_per_code_and_keep_their_value_lists(tmp_path):
    units = csv(tmp_path / "u.csv", "soil,land_use,area_ha\n007,Maize,1\nNA,Maize,2\nNA,town,5\n")
    outputs = {"SOILS": str(tmp_path / "s.gpkg"), "MANAGEMENT": str(tmp_path / "m.gpkg")}
    process("startertables", {"LAND_UNITS": units, **outputs})
    assert rows_of(outputs["SOILS"])[["soil", "area_ha"]].to_numpy().tolist() == [["NA", 7], ["007", 1]]
    assert rows_of(outputs["MANAGEMENT"])[["land_use", "system"]].to_numpy().tolist() == [
        ["town", ""],
        ["Maize", "maize"],
    ]
    for name, field, entry in (("SOILS", "drainage", "very_poor"), ("MANAGEMENT", "system", "none")):
        layer = opened(outputs[name])
        assert {entry: entry} in layer.editorWidgetSetup(layer.fields().indexOf(field)).config()["map"]


def test_profiles_take_their_class_from_the_map(tmp_path):
    horizons = csv(
        tmp_path / "h.csv", "pedon,top,bottom,clay,oc,ph\n1,0,30,10,1,5\n2,0,30,20,1,6\n3,0,30,60,4,7\n4,0,30,9,1,7\n"
    )
    sites = points([(0.2, 0.5), (0.7, 0.5), (1.5, 0.5), (9, 9)], [{"pedon": code} for code in (1, 2, 3, 4)])
    soil_map = strips([0, 1, 2, 3], [{"soil": code} for code in "abc"])
    soils = rows_of(
        process("soilstatistics", {"PROFILES": horizons, "SITES": sites, "SOIL_MAP": soil_map, "OUTPUT": NEW})["OUTPUT"]
    )
    assert soils[["soil", "masked", "n_profiles"]].to_numpy().tolist() == [["a", 0, 2], ["b", 0, 1], ["c", 1, 0]]
    assert soils["clay_pct"][:2].tolist() == [15, 60]


def test_importing_does_not_overwrite_its_input(tmp_path):
    path = csv(tmp_path / "w.csv", weather().to_csv(index=False))
    with pytest.raises(QgsProcessingException, match="would overwrite"):
        process("importweather", {"INPUT": path, "OUTPUT": path})


@needs_shared
def test_polish_raw_weather_and_uruguayan_profiles_reach_extrapolate(tmp_path):
    raw = {"INPUT": str(SHARED / "zglowiaczka" / "raw_weather"), "LIST_CRS": LAEA, "FILL_FROM": "ID12"}
    years = {"FIRST_YEAR": 2021, "LAST_YEAR": 2022, "REPORT": str(tmp_path / "w.html")}
    imported = process("importweather", {**raw, **years, "OUTPUT": NEW, "POINTS": NEW})
    published = pd.read_csv(SHARED / "zglowiaczka" / "weather.csv").query("station == 'ID2' and date >= '2021'")
    names = ["rain_mm", "tmin_c", "tmax_c"]
    np.testing.assert_allclose(
        rows_of(imported["OUTPUT"]).query("station == 'ID2'")[names].astype(float), published[names]
    )
    assert rows_of(imported["POINTS"])["station"].tolist() == ["ID1", "ID12", "ID2", "ID9"]

    profiles = {"PROFILES": str(SHARED / "uruguay-profiles" / "sislac_uruguay.csv"), "CLASS_FIELD": "orden"}
    soils = process(
        "soilstatistics", {**profiles, "OUTPUT": NEW, "CORRELATIONS": NEW, "REPORT": str(tmp_path / "s.html")}
    )
    land = polygons("EPSG:4326", [(18.5, 52.5, 18.6, 52.6)], [{"code": "S/D"}])
    units = land_units(land, "code", land, STATIONS=imported["POINTS"])
    management = process("startertables", {"LAND_UNITS": units, "SYSTEM": "maize", "SOILS": NEW, "MANAGEMENT": NEW})
    tables = {"SOILS": soils["OUTPUT"], "CORRELATIONS": soils["CORRELATIONS"], "WEATHER": imported["OUTPUT"]}
    run = {"LAND_UNITS": units, "MANAGEMENT": management["MANAGEMENT"], "MODEL": "tier1", "OUTPUT": NEW}
    assert process("extrapolate", {**tables, **run})["N2O_T"] > 0
