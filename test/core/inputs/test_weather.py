import pandas as pd
import pytest
from builders import weather

from fluxscape.core.errors import InputError
from fluxscape.core.inputs.weather import read_weather
from fluxscape.core.progress import Quiet


def prepared(days):
    progress = Quiet()
    return read_weather(days, progress).station(""), " ".join(progress.warnings)


def test_a_short_gap_is_filled_and_reported():
    days = weather()
    days.loc[[99, 103], ["tmin_c", "tmax_c"]] = [[0, 8], [4, 12]]
    station, warnings = prepared(days.drop([100, 101, 102]))
    assert station.days["temp_c"].iloc[99:104].tolist() == pytest.approx([4, 5, 6, 7, 8])
    assert "filled 3 days of temperature" in warnings


def test_a_long_gap_excludes_its_year():
    station, warnings = prepared(weather(3).drop(range(400, 420)))
    assert station.years.tolist() == [2003, 2005]
    assert "excluded 2004" in warnings


def test_row_order_does_not_matter():
    pd.testing.assert_frame_equal(
        prepared(weather().sample(frac=1, random_state=0))[0].days, prepared(weather())[0].days
    )


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda days: days.head(200), "no complete calendar year"),
        (lambda days: days.assign(rain_mm=-5), "'rain_mm': '-5' is outside"),
        (lambda days: days.assign(tmax_c=days["tmax_c"] * 1.8 + 32), "looks like Fahrenheit"),
        (lambda days: pd.concat([days, days.tail(1)]), "2003-12-31 is there twice"),
        (lambda days: days.assign(tmin_c=days["tmax_c"], tmax_c=days["tmin_c"]), "is above tmax_c"),
        (lambda days: days.drop(columns="tmax_c"), "needs values in columns"),
        (lambda days: days.head(2).assign(date=["01/02/2003", "02/03/2003"]), "day-month or month-day"),
    ],
)
def test_bad_weather_is_refused(change, message):
    with pytest.raises(InputError, match=message):
        prepared(change(weather()))


@pytest.mark.parametrize("code", [-99, "-99.9", -9999, 999.9])
def test_a_missing_value_code_is_never_rain(code):
    days = weather().astype({"rain_mm": object})
    blank = prepared(days.assign(rain_mm=days["rain_mm"].mask(days.index == 40)))[0]
    days.loc[40, "rain_mm"] = code
    station, warnings = prepared(days)
    assert station.annual_rain_mm == blank.annual_rain_mm
    assert "read as missing" in warnings


@pytest.mark.parametrize("climate", [{"rain_mm": 450}, {"rain_mm": 2500, "temp_c": 25, "swing_c": 1}])
def test_rain_in_cm_is_named(climate):
    days = weather(2, **climate)
    assert "cm" not in prepared(days)[1]
    assert "looks like cm" in prepared(days.assign(rain_mm=days["rain_mm"] / 10))[1]
