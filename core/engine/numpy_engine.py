"""Runs a recorded day as NumPy calls on arrays of members."""

from __future__ import annotations

import math
import operator
from functools import lru_cache
from typing import Any, Callable

import numpy as np

from .base import Engine, Job
from .tape import Program

# A NumPy call costs about as much as this many operations on plain floats.
_FEW_MEMBERS = 5
_ON_FLOATS: dict[str, Callable[[float, float], float]] = {
    "add": operator.add,
    "subtract": operator.sub,
    "multiply": operator.mul,
    "divide": operator.truediv,
    "minimum": lambda a, b: a if a < b else b,
    "maximum": lambda a, b: a if a > b else b,
    "sqrt": lambda a, _: math.sqrt(a),
    "exp": lambda a, _: math.exp(a),
    "log": lambda a, _: math.log(a),
}


class NumpyEngine(Engine):
    name = "numpy"

    def execute(self, job: Job) -> None:
        members = job.state.shape[1]
        if members > _FEW_MEMBERS:
            self._on_arrays(job)
        else:
            for member in range(members):
                self._on_floats(job, member)

    def _on_arrays(self, job: Job) -> None:
        program, members = job.program, job.state.shape[1]
        rows = _scratch_rows(program)
        scratch = list(np.empty((max(rows) + 1, members)))
        today = [np.empty((driver.table.shape[1], members)) for driver in job.drivers]
        values = [*job.state, *(row for block in today for row in block), *job.constants, *(scratch[r] for r in rows)]
        calls: list[tuple[Any, Any, Any, Any]] = [
            (getattr(np, operation), values[operands[0]], values[operands[1]] if operands[1:] else None, result)
            for (operation, operands), result in zip(program.instructions, values[program.input_count :])
        ]
        new_state = [values[number] for number in program.new_state]
        fluxes = [values[number] for number in program.fluxes]
        for day in range(job.days):
            self.progress.check()
            for driver, block in zip(job.drivers, today):
                block[:] = driver.table[driver.first_row + day].T
            for function, first, second, result in calls:
                if second is None:
                    function(first, out=result)
                else:
                    function(first, second, out=result)
            for total, flux in zip(job.fluxes[day % len(job.fluxes)], fluxes):
                total += flux
            job.state[:] = new_state

    def _on_floats(self, job: Job, member: int) -> None:
        program = job.program
        calls = [(_ON_FLOATS[operation], operands[0], operands[-1]) for operation, operands in program.instructions]
        state, constants = job.state[:, member].tolist(), job.constants[:, member].tolist()
        drivers = np.hstack([driver.table[driver.first_row[member] :][: job.days] for driver in job.drivers])
        for day, today in enumerate(drivers.tolist()):
            self.progress.check()
            values = state + today + constants
            keep = values.append
            for function, first, second in calls:
                keep(function(values[first], values[second]))
            job.fluxes[day % len(job.fluxes), :, member] += [values[number] for number in program.fluxes]
            state = [values[number] for number in program.new_state]
        job.state[:, member] = state


@lru_cache(maxsize=32)
def _scratch_rows(program: Program) -> list[int]:
    """The scratch row for each instruction's result. Rows are reused, so that they stay in the cache."""
    last_use = {operand: at for at, (_, operands) in enumerate(program.instructions) for operand in operands}
    last_use.update(dict.fromkeys(program.new_state + program.fluxes, -1))
    rows: list[int] = []
    free: list[int] = []
    count = 0
    for at, (_, operands) in enumerate(program.instructions):
        for operand in set(operands):
            if operand >= program.input_count and last_use[operand] == at:
                free.append(rows[operand - program.input_count])
        if not free:
            free.append(count)
            count += 1
        rows.append(free.pop())
    return rows
