"""The index of Kiese et al. (2005): the relative change of the output over that of one input."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...errors import InputError
from ...values import Array
from .factors import Factor, known_inputs
from .indices import varies
from .response import Plot, Response

# The paper's changes up and down. Growth stands in for its stand biomass, which here is a result, not an input.
KIESE_CHANGES = {
    "growth_rate": 0.2,
    "temp_shift_c": 0.2,
    "ph": 0.2,
    "clay_pct": 0.2,
    "shoot_cn": 0.3,
    "rain_factor": 0.4,
    "soc_pct": 0.5,
    "free_fixation": 0.5,
    "radiation_factor": 0.5,
}
_OTHER_CHANGE = 0.2


def _ends(name: str, plot: Plot, base: float, response: Response) -> Array:
    """An input lowered and raised. Temperature changes by a share of its annual mean in C."""
    column, change = known_inputs(response.model)[name], KIESE_CHANGES.get(name, _OTHER_CHANGE) * np.array([-1, 1])
    if np.isnan(base):
        raise InputError(f"Parameter '{name}' is blank here, so it has no value to change. Give it a range.")
    ends = change * abs(plot.place.weather.mean_temp_c) if name == "temp_shift_c" else base * (1 + change)
    return np.clip(np.round(ends) if column.kind == "integer" else ends, column.low, column.high)


def kiese_index(outputs: Array, inputs: Array) -> tuple[float, str]:
    """The index, and a note where it is not the paper's."""
    if not varies(inputs):
        return 0.0, "is zero here, so a relative change does not move it"
    if not varies(outputs):
        return 0.0, ""
    if inputs[0] > 0 and outputs[0] > 0:
        return float(np.diff(outputs)[0] / outputs[0] / (np.diff(inputs)[0] / inputs[0])), ""
    index = np.diff(outputs)[0] / np.abs(outputs).mean() / (np.diff(inputs)[0] / np.abs(inputs).mean())
    return float(index), "starts from a value or flux that is not positive, so its changes are relative to the middle"


def one_at_a_time(
    plots: Sequence[Plot], factors: Sequence[Factor | str], response: Response, constant: float = 0.0
) -> pd.DataFrame:
    """A row per input. A name alone gets a relative change. `constant` is the flux of land that is not simulated."""
    names = [factor if isinstance(factor, str) else factor.name for factor in factors]
    response.announce(plots, 2 * len(names))
    defaults = {name: column.default for name, column in known_inputs(response.model).items()}
    changes, moved = [], []
    for plot in plots:
        base = {**defaults, **response.constants, **plot.means}
        ends = [
            _ends(each, plot, base[each], response) if isinstance(each, str) else np.array([each.low, each.high])
            for each in factors
        ]
        changes.append({name: np.full(2 * len(names), base[name], float) for name in names})
        for at, name in enumerate(names):
            changes[-1][name][2 * at : 2 * at + 2] = ends[at]
        moved.append(
            [each + plot.place.weather.mean_temp_c * (name == "temp_shift_c") for name, each in zip(names, ends)]
        )
    outputs = constant + response(plots, changes).reshape(-1, 2)
    inputs = np.average(moved, axis=0, weights=[plot.weight + 1e-300 for plot in plots])
    indices, notes = zip(*map(kiese_index, outputs, inputs))
    ends_by_name = {"min": inputs[:, 0], "max": inputs[:, 1], "at_min": outputs[:, 0], "at_max": outputs[:, 1]}
    return pd.DataFrame(
        {"parameter": names, "index": indices, "low": indices, "high": indices, **ends_by_name, "remark": notes}
    )
