"""Runs a recorded day as NumPy calls on arrays of members."""

from __future__ import annotations

import math
import operator
from typing import Any, Callable

import numpy as np

from ..values import Array
from .base import Engine, Job
from .folding import Folded, fold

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
        folded, members = fold(job), job.state.shape[1]
        today = [np.empty((driver.table.shape[1], members)) for driver in job.drivers]
        tomorrow = np.empty_like(job.state)
        values = {**dict(enumerate([*job.state, *(row for block in today for row in block)])), **folded.fixed}
        in_place = {number: row for number, row in zip(folded.new_state, tomorrow) if number not in values}
        values.update({**_scratch(folded, members), **in_place})
        calls: list[tuple[Any, Any, Any, Any]] = [
            (getattr(np, operation), values[operands[0]], values[operands[1]] if operands[1:] else None, values[result])
            for result, operation, operands in folded.instructions
        ]
        copies = [
            (row, values[number])
            for number, row in zip(folded.new_state, tomorrow)
            if not np.may_share_memory(row, values[number])
        ]
        fluxes = [values[number] for number in folded.fluxes]
        columns = [np.ascontiguousarray(driver.table.T) for driver in job.drivers]
        for day in range(job.days):
            self.progress.check()
            for driver, table, block in zip(job.drivers, columns, today):
                table.take(driver.first_row + day, axis=1, out=block, mode="clip")
            for function, first, second, result in calls:
                if second is None:
                    function(first, result)
                else:
                    function(first, second, out=result)
            for total, flux in zip(job.fluxes[day % len(job.fluxes)], fluxes):
                total += flux
            for row, value in copies:
                row[:] = value
            job.state[:] = tomorrow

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


def _scratch(folded: Folded, members: int) -> dict[int, Array]:
    """An array for each instruction's result. They are reused, so that they stay in the processor's cache."""
    last_use = {operand: result for result, _, operands in folded.instructions for operand in operands}
    last_use.update(dict.fromkeys(folded.new_state + folded.fluxes, -1))
    arrays: dict[int, Array] = {}
    free: list[Array] = []
    for result, _, operands in folded.instructions:
        free += [arrays[operand] for operand in set(operands) if operand in arrays and last_use[operand] == result]
        arrays[result] = free.pop() if free else _aligned(members)
    return arrays


def _aligned(size: int) -> Array:
    """Starts on a cache line, which no vector instruction then has to straddle."""
    room = np.empty(size + 8)
    start = -room.ctypes.data // 8 % 8
    return room[start : start + size]
