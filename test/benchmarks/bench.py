"""Times whole jobs through qgis_process and prints a table: `make bench`. Run it on an idle machine."""

import os
import platform
import re
import tempfile
import time
from pathlib import Path

from builders import SHARED
from in_qgis import qgis_process


def timed(title, algorithm, **parameters):
    start = time.perf_counter()
    results = qgis_process(f"fluxscape:{algorithm}", **parameters)
    if isinstance(results, str):
        raise SystemExit(results)
    print(f"| {title} | {parameters.get('ENGINE', '')} | {time.perf_counter() - start:.1f} |", flush=True)
    return results


def tables_in(folder):
    return {name: folder / f"{name.lower()}.csv" for name in ("SOILS", "MANAGEMENT", "WEATHER")}


def example(scratch):
    folder = Path(qgis_process("fluxscape:example", OUTPUT=scratch / "example")["OUTPUT"])
    maps = {"SOIL_MAP": folder / "soil_map.gpkg", "LAND_USE_MAP": folder / "land_use_map.gpkg"}
    units = timed(
        "Example: land units",
        "landunits",
        **maps,
        SOIL_FIELD="soil",
        LAND_USE_FIELD="land_use",
        OUTPUT=scratch / "u.gpkg",
    )
    site = {**tables_in(folder), "LATITUDE": 10.4, "SOIL": "FWD", "LAND_USE": "banana"}
    for engine in ("numpy", "numba"):
        common = {"ENGINE": engine, "OUTPUT": scratch / "out.gpkg"}
        timed("Example: flux layer", "extrapolate", LAND_UNITS=units["OUTPUT"], **tables_in(folder), **common)
        timed(
            "Banana: Sobol, 11 inputs, 1,024 base samples",
            "sensitivity",
            **site,
            METHOD="sobol",
            PARAMETERS="soil",
            SAMPLES=1024,
            **common,
        )


def polish_catchment(scratch):
    folder = SHARED / "zglowiaczka"
    maps = {"SOIL_MAP": "soil_map.shp", "LAND_USE_MAP": "land_use_map.gpkg", "STATIONS": "stations.geojson"}
    fields = {"SOIL_FIELD": "Code", "LAND_USE_FIELD": "cover"}
    units = timed(
        "Polish catchment: land units",
        "landunits",
        **{k: folder / v for k, v in maps.items()},
        **fields,
        OUTPUT=scratch / "p.gpkg",
    )
    for engine in ("numpy", "numba"):
        common = {"LAND_UNITS": units["OUTPUT"], **tables_in(folder), "ENGINE": engine, "OUTPUT": scratch / "out.gpkg"}
        timed("Polish catchment: flux layer at 1 % precision", "extrapolate", PRECISION=1, **common)
        timed("Polish catchment: flux layer, 40 members per class", "extrapolate", **common)


if __name__ == "__main__":
    processor = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    print(f"{os.cpu_count()} cores of {processor.group(1) if processor else platform.machine()}\n")
    print("| Job | Engine | Seconds |\n| --- | --- | --- |")
    with tempfile.TemporaryDirectory() as name:
        example(Path(name))
        if SHARED.exists():
            polish_catchment(Path(name))
