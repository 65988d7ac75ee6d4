import pandas as pd
import pytest
from in_qgis import process, rows_of
from in_rasters import table_file
from qgis.core import QgsProcessingException

from fluxscape.core.example import history_tables


def test_the_examples_weather_comes_from_its_normals_and_gives_them_back(tmp_path):
    normals = history_tables.normals()
    days = process("generateweather", {"NORMALS": table_file(tmp_path / "n.csv", normals), "OUTPUT": "memory:"})[
        "OUTPUT"
    ]
    assert rows_of(days)["rain_mm"].tolist() == history_tables.weather()["rain_mm"].tolist()
    derived = rows_of(process("weathernormals", {"WEATHER": days, "OUTPUT": "memory:"})["OUTPUT"])
    expected, derived = (
        each.drop(columns="note").set_index(["station", "month"]).sort_index() for each in (normals, derived)
    )
    pd.testing.assert_frame_equal(derived[list(expected)], expected, check_dtype=False, rtol=0.01)


def test_a_daily_record_serves_in_place_of_normals(tables):
    days = rows_of(
        process("generateweather", {"WEATHER": tables["WEATHER"], "YEARS": 2, "OUTPUT": "memory:"})["OUTPUT"]
    )
    assert days["rain_mm"].sum() == pytest.approx(2 * pd.read_csv(tables["WEATHER"])["rain_mm"].sum(), rel=0.001)
    assert days["note"].str.contains("generated").all()
    with pytest.raises(QgsProcessingException, match="either NORMALS or WEATHER"):
        process("generateweather", {"OUTPUT": "memory:"})
