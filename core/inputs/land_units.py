"""The land-units table."""

from __future__ import annotations

import dataclasses

import pandas as pd

from ..progress import Progress
from .checking import check_table, row_error
from .columns import Column, TableSpec
from .management import AGE

LAND_UNITS = TableSpec(
    "land units",
    "A row per piece of land. Geometry is optional; it supplies the latitude where that is blank.",
    (
        Column("soil", "Soil code", "code", required=True),
        Column("land_use", "Land-use code", "code", required=True),
        Column("area_ha", "Area", unit="ha", low=0, high=1.5e10, required=True),
        Column("station", "Weather station", "code"),
        Column("latitude", "Latitude", unit="degrees north", low=-90, high=90),
        Column("unit_id", "Unit number", "code"),
        dataclasses.replace(AGE, spread=False),
    ),
)


def read_land_units(raw: pd.DataFrame, progress: Progress) -> pd.DataFrame:
    units = check_table(raw, LAND_UNITS, progress, warn_unused=False)
    if (blank := units["area_ha"].isna()).any():
        raise row_error(LAND_UNITS, int(blank.idxmax()), "area_ha", "is blank")
    return units
