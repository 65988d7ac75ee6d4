"""Generated daily weather from monthly normals."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.signal import lfilter

_WET_PERSISTENCE = 0.3  # lag-one correlation of wet days
_RAIN_SHAPE = 0.7  # of the gamma distribution of a wet day's rain; below 1 it gives storms
_TEMPERATURE_PERSISTENCE = 0.6


@dataclass(frozen=True)
class Normals:
    """Twelve values each, January first."""

    rain_mm: Sequence[float]
    rain_days: Sequence[float]
    temp_c: Sequence[float]
    daily_range_c: float = 8.5
    daily_sd_c: float = 1.0


def generate_weather(normals: Normals, first_year: int, years: int, seed: int) -> pd.DataFrame:
    """A weather table: a Markov chain of wet days with gamma amounts, scaled to the normal annual rain."""
    random = np.random.default_rng(seed)
    dates = pd.date_range(f"{first_year}-01-01", f"{first_year + years - 1}-12-31")
    month = dates.month.to_numpy() - 1
    rain_days = np.asarray(normals.rain_days, float)[month]
    chances = (1 - _WET_PERSISTENCE) * np.minimum(rain_days / dates.days_in_month.to_numpy(), 1.0)
    wet = np.zeros(len(dates), bool)
    for day, draw in enumerate(random.random(len(dates))):
        wet[day] = draw < chances[day] + _WET_PERSISTENCE * wet[day - 1]
    wet_day_mm = np.asarray(normals.rain_mm)[month] / np.maximum(rain_days, 1e-9)
    rain = wet * random.gamma(_RAIN_SHAPE, wet_day_mm / _RAIN_SHAPE)
    rain *= sum(normals.rain_mm) * years / max(rain.sum(), 1e-9)

    shocks = random.normal(0, normals.daily_sd_c * np.sqrt(1 - _TEMPERATURE_PERSISTENCE**2), len(dates))
    seasonal = np.interp(dates.dayofyear, np.arange(12) * 30.44 + 15.7, normals.temp_c, period=365.25)
    temp = seasonal + lfilter([1.0], [1.0, -_TEMPERATURE_PERSISTENCE], shocks)
    half_range = normals.daily_range_c / 2 * (1 - 0.3 * (wet - wet.mean()))  # cloud narrows the range
    columns = {"rain_mm": rain, "tmin_c": temp - half_range, "tmax_c": temp + half_range}
    return pd.DataFrame({"date": dates.strftime("%Y-%m-%d"), **{k: v.round(1) for k, v in columns.items()}})
