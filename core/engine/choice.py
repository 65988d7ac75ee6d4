"""Chooses where and how members run."""

from __future__ import annotations

from pathlib import Path

from ..choices import ENGINES
from ..errors import FluxscapeError, InputError, listed
from ..progress import Progress
from .base import Engine
from .cache import Cache
from .numpy_engine import NumpyEngine


def local_engine(name: str, progress: Progress, threads: int | None = None) -> Engine:
    if name != "numpy":
        try:
            from .numba_engine import NumbaEngine
        except Exception as error:  # a broken installation can raise anything
            if name == "numba":
                raise FluxscapeError(f"The numba engine cannot start ({error}). Choose the numpy engine.") from error
            progress.info(
                "Numba is not available. Large runs are several times faster with it: run 'pip install numba' in "
                "the Python that QGIS uses (on Windows, in the OSGeo4W Shell), and start QGIS again."
            )
        else:
            return NumbaEngine(progress, threads, may_fall_back=name == "auto")
    return NumpyEngine(progress)


def choose_engine(name: str, progress: Progress, scheduler: str = "", cache: str | Path | None = None) -> Engine:
    """Only a `scheduler` address opens a connection, which `close` ends."""
    if name not in ENGINES:
        raise InputError(f"Engine '{name}' is not one of {listed(ENGINES)}.")
    kept = Cache(cache, progress) if cache else None
    if scheduler:
        from .dask_engine import DaskEngine

        engine: Engine = DaskEngine(scheduler, name, progress)
    else:
        engine = local_engine(name, progress)
    engine.cache = kept
    progress.info(f"Engine: {engine.name}")
    return engine
