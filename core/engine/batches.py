"""Chooses an engine and runs any number of members through a model, a batch at a time."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ..choices import ENGINES
from ..errors import FluxscapeError, InputError, listed
from ..models.interface import Members, Model
from ..progress import Progress
from .base import Engine
from .numpy_engine import NumpyEngine


def choose_engine(name: str, progress: Progress) -> Engine:
    if name not in ENGINES:
        raise InputError(f"Engine '{name}' is not one of {listed(ENGINES)}.")
    if name != "numpy":
        try:
            from .numba_engine import NumbaEngine
        except Exception as error:  # a broken installation can raise anything
            if name == "numba":
                raise FluxscapeError(f"The numba engine cannot start ({error}). Choose the numpy engine.") from error
            progress.info("Numba is not available. Large runs are faster once it is installed in this Python.")
        else:
            progress.info("Engine: numba")
            return NumbaEngine(progress)
    progress.info("Engine: numpy")
    return NumpyEngine(progress)


def run_members(model: Model, members: Members, engine: Engine) -> pd.DataFrame:
    """The model's annual results, a row per member in the members' order."""
    inputs = members.inputs.reset_index(drop=True)
    plan = model.plan(inputs)
    batches = []
    for _, group in plan.sort_values("cost", kind="stable").groupby("group"):
        batches += np.array_split(group.index.to_numpy(), -(-len(group) // engine.batch_size))
    edges = np.cumsum([0.0] + [plan["cost"].iloc[rows].sum() for rows in batches]) / plan["cost"].sum()
    parts = []
    for rows, start, end in zip(batches, edges, edges[1:]):
        with engine.progress.stage(start, end):
            batch = Members(inputs.iloc[rows].reset_index(drop=True), members.weather)
            parts.append(model.annual(batch, engine).set_axis(rows))
    results = pd.concat(parts).sort_index()
    if not np.isfinite(results.to_numpy()).all():
        raise FluxscapeError(f"The {model.title} gave a result that is not a number. Please report this.")
    return results


def run_daily(model: Model, members: Members, events: pd.DataFrame | None, engine: Engine) -> pd.DataFrame:
    """The model's daily results, for members that share a place, a calendar and patches."""
    return model.daily(members, events, engine)
