"""Shortens a day for one batch: what its members never do, such as tilling a pasture, is not computed.

Only steps that leave every bit of a result as it is are taken, so a member's flux does not depend on its batch.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..values import Array
from .base import Job

_NEUTRAL = {("add", 0.0), ("subtract", 0.0), ("multiply", 1.0)}


@dataclass(frozen=True)
class Folded:
    """Values keep the numbers that they have in the program."""

    fixed: dict[int, Array]  # for the whole run; a single number where the members agree
    instructions: list[tuple[int, str, tuple[int, ...]]]  # result, operation, operands
    new_state: list[int]
    fluxes: list[int]


def _collapsed(values: Array) -> Array:
    first = values.flat[0]
    return np.array(first) if (values == first).all() else values


def _inputs_fixed(job: Job) -> dict[int, Array]:
    program = job.program
    fixed = dict(enumerate(map(_collapsed, job.constants), program.state_count + program.driver_count))
    idle = np.concatenate([~driver.table.any(axis=0) for driver in job.drivers])
    return {**fixed, **{program.state_count + int(at): np.array(0.0) for at in np.flatnonzero(idle)}}


def _shortcut(operation: str, operands: tuple[int, ...], numbers: list[Any]) -> int | None:
    """The operand that equals the result, if one does."""
    first, second = numbers[0], numbers[-1]
    if (operation in ("multiply", "divide") and first == 0) or (operation, second) in _NEUTRAL:
        return operands[0]
    if (operation == "multiply" and second == 0) or (operation != "subtract" and (operation, first) in _NEUTRAL):
        return operands[1]
    return None


def fold(job: Job) -> Folded:
    program, fixed, kept = job.program, _inputs_fixed(job), []
    same_as = list(range(program.input_count + len(program.instructions)))
    for result, (operation, operands) in enumerate(program.instructions, program.input_count):
        operands = tuple(same_as[operand] for operand in operands)
        if all(operand in fixed for operand in operands):
            fixed[result] = _collapsed(np.asarray(getattr(np, operation)(*(fixed[operand] for operand in operands))))
            continue
        numbers = [float(fixed[each]) if each in fixed and not fixed[each].ndim else None for each in operands]
        if (equal := _shortcut(operation, operands, numbers)) is not None:
            same_as[result] = equal
        else:
            kept.append((result, operation, operands))
    new_state, fluxes = ([same_as[number] for number in each] for each in (program.new_state, program.fluxes))
    needed, instructions = {*new_state, *fluxes}, []
    for instruction in reversed(kept):
        if instruction[0] in needed:
            needed.update(instruction[2])
            instructions.append(instruction)
    return Folded(fixed, instructions[::-1], new_state, fluxes)
