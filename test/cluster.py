"""A real Dask scheduler and workers on loopback."""

import json
import os
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager

from builders import ROOT


def installed_copy(folder):
    """What pip installs of the package, in a folder where `import qgis` fails."""
    package = folder / "fluxscape"
    for name in ("core", "resources"):
        shutil.copytree(ROOT / name, package / name, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy(ROOT / "__init__.py", package)
    (folder / "qgis.py").write_text("raise ImportError('a worker has no QGIS')")
    return folder


class Cluster:
    def __init__(self, folder):
        self.folder, self.processes = folder, []
        self._start(
            "scheduler", "--port", "0", "--dashboard-address", "127.0.0.1:0", "--scheduler-file", "address.json"
        )
        self.address = _soon(lambda: json.loads((folder / "address.json").read_text())["address"])

    def _start(self, command, *arguments, path=None):
        environment = {**os.environ, **({"PYTHONPATH": str(path)} if path else {})}
        call = [sys.executable, "-m", "dask", command, "--host", "127.0.0.1", "--no-dashboard", *arguments]
        with open(self.folder / "log.txt", "a") as log:
            self.processes.append(subprocess.Popen(call, cwd=self.folder, env=environment, stdout=log, stderr=log))
        return self.processes[-1]

    def add_workers(self, count, path):
        """Returns once they have joined."""
        options = ("--nthreads", "1", "--no-nanny", "--dashboard-address", "127.0.0.1:0")
        wanted = self.workers() + count
        started = [self._start("worker", self.address, *options, path=path) for _ in range(count)]
        _soon(lambda: self.workers() >= wanted)
        return started

    def kill(self, process):
        left = self.workers() - 1
        process.kill()
        _soon(lambda: self.workers() <= left)

    def workers(self):
        from distributed import Client

        with Client(self.address, set_as_default=False) as client:
            return len(client.nthreads())


def _soon(answer):
    for _ in range(600):
        try:
            if found := answer():
                return found
        except (OSError, ValueError):
            pass
        time.sleep(0.1)
    raise TimeoutError("the cluster did not get there")


@contextmanager
def cluster(folder):
    running = Cluster(folder)
    try:
        yield running
    finally:
        for process in running.processes:
            process.kill()
            process.wait()
