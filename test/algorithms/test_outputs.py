import os
import resource
import signal
import subprocess

import pytest
from builders import ROOT
from in_qgis import process, rows_of
from qgis.core import QgsProcessingException


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture
def outputs(region, tmp_path):
    """The files of an earlier run."""
    folder = tmp_path / "out"
    names = {"OUTPUT": "flux.shp", "SUMMARY": "totals.csv", "REPORT": "report.html"}
    paths = {name: str(folder / file) for name, file in names.items()}
    process("extrapolate", {**region, **paths})
    return folder, paths


def test_a_locked_file_leaves_the_whole_earlier_result(region, outputs, monkeypatch):
    (folder, paths), replace = outputs, os.replace
    before = contents(folder)

    def as_on_windows(source, target):
        if str(folder / "totals.csv") in (str(source), str(target)):
            raise PermissionError(13, "The file is being used by another process", str(source))
        replace(source, target)

    monkeypatch.setattr(os, "replace", as_on_windows)
    with pytest.raises(QgsProcessingException, match=r"used by another process.*totals\.csv"):
        process("extrapolate", {**region, **paths, "SCENARIO": "less"})
    assert contents(folder) == before


@pytest.mark.parametrize("suffix", ["gpkg", "csv", "shp"])
def test_a_write_that_runs_out_of_room_leaves_the_earlier_result(tables, tmp_path, suffix):
    """A limit on the size of files fails a write as a full disk does."""
    (folder := tmp_path / "out").mkdir()
    given = {**tables, "LATITUDE": 50, "LAND_USE": "maize", "MODEL": "tier1", "DAILY": str(folder / f"daily.{suffix}")}
    process("simulatesite", given)
    before = contents(folder)

    def little_room():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000))

    script = ["/bin/bash", str(ROOT / "scripts" / "qgis_process.sh")]
    subprocess.run([*script, "--version"], capture_output=True, check=False)  # makes the profile while there is room
    command = [*script, "run", "fluxscape:simulatesite", "--", *(f"{name}={value}" for name, value in given.items())]
    done = subprocess.run(command, preexec_fn=little_room, capture_output=True, text=True, check=False)
    assert done.returncode
    assert f"daily.{suffix}" in done.stderr
    assert contents(folder) == before


def test_a_table_can_be_a_shapefile(region, tmp_path):
    result = process("extrapolate", {**region, "OUTPUT": "memory:", "SUMMARY": str(tmp_path / "totals.shp")})
    assert rows_of(result["SUMMARY"])["n2o_t"].iloc[-1] == pytest.approx(0.1)
