"""Writes a recorded day as LLVM vector instructions, a lane per member.

Explicit vectors do not depend on the compiler's willingness to vectorise a very long loop body.
"""

from __future__ import annotations

import math
from typing import Any

from llvmlite import ir

from .tape import Program

LANES = 8
_FLOATS = ir.VectorType(ir.DoubleType(), LANES)
_INTEGERS = ir.VectorType(ir.IntType(64), LANES)
_MANTISSA_BITS, _EXPONENT_BIAS = 52, 1023


class VectorMath:
    """The tape's operations on vectors. exp and log are series, since a C library call takes one lane at a time."""

    def __init__(self, builder: Any) -> None:
        self.builder = builder
        self.add, self.subtract, self.multiply, self.divide = builder.fadd, builder.fsub, builder.fmul, builder.fdiv

    def minimum(self, first: Any, second: Any) -> Any:
        return self.builder.select(self.builder.fcmp_ordered("<", first, second), first, second)

    def maximum(self, first: Any, second: Any) -> Any:
        return self.builder.select(self.builder.fcmp_ordered(">", first, second), first, second)

    def sqrt(self, value: Any) -> Any:
        module, name = self.builder.module, f"llvm.sqrt.v{LANES}f64"
        function = module.globals.get(name) or ir.Function(module, ir.FunctionType(_FLOATS, [_FLOATS]), name)
        return self.builder.call(function, [value])

    def exp(self, value: Any) -> Any:
        """2^k exp(r) with |r| at most ln(2)/2."""
        value = self.minimum(self.maximum(value, _floats(-708.0)), _floats(709.0))
        rounder = _floats(1.5 * 2**_MANTISSA_BITS)  # adding it leaves the nearest integer in the low bits
        shifted = self.add(self.multiply(value, _floats(1 / math.log(2))), rounder)
        rest = self.subtract(value, self.multiply(self.subtract(shifted, rounder), _floats(math.log(2))))
        exponent = self.builder.add(self.builder.bitcast(shifted, _INTEGERS), _integers(_EXPONENT_BIAS))
        power_of_two = self.builder.bitcast(self.builder.shl(exponent, _integers(_MANTISSA_BITS)), _FLOATS)
        return self.multiply(power_of_two, self._series(rest, [1 / math.factorial(n) for n in range(13)]))

    def log(self, value: Any) -> Any:
        """k ln(2) + 2 atanh((m - 1) / (m + 1)) for a positive value 2^k m, with m between 0.71 and 1.42."""
        builder, mantissa_bits = self.builder, _integers(_MANTISSA_BITS)
        bits = builder.bitcast(value, _INTEGERS)
        exponent = builder.ashr(builder.sub(bits, builder.bitcast(_floats(0.5**0.5), _INTEGERS)), mantissa_bits)
        mantissa = builder.bitcast(builder.sub(bits, builder.shl(exponent, mantissa_bits)), _FLOATS)
        ratio = self.divide(self.subtract(mantissa, _floats(1.0)), self.add(mantissa, _floats(1.0)))
        series = self._series(self.multiply(ratio, ratio), [2 / (2 * n + 1) for n in range(10)])
        whole = self.multiply(builder.sitofp(exponent, _FLOATS), _floats(math.log(2)))
        return self.add(whole, self.multiply(ratio, series))

    def _series(self, value: Any, coefficients: list[float]) -> Any:
        total = _floats(coefficients[-1])
        for coefficient in reversed(coefficients[:-1]):
            total = self.add(self.multiply(total, value), _floats(coefficient))
        return total


def _floats(number: float) -> Any:
    return ir.Constant(_FLOATS, [number] * LANES)


def _integers(number: int) -> Any:
    return ir.Constant(_INTEGERS, [number] * LANES)


def write_day(program: Program, builder: Any, block: Any) -> None:
    """One day on `block`, which points to rows of LANES doubles: the program's inputs, then its fluxes."""
    rows, vectors = builder.bitcast(block, _FLOATS.as_pointer()), VectorMath(builder)
    values: dict[int, Any] = {}

    def row(number: int) -> Any:
        return builder.gep(rows, [ir.Constant(ir.IntType(64), number)])

    def value(number: int) -> Any:
        return values[number] if number in values else builder.load(row(number), align=8)

    for number, (operation, operands) in enumerate(program.instructions, program.input_count):
        values[number] = getattr(vectors, operation)(*(value(operand) for operand in operands))
    results = [(n, value(number)) for n, number in enumerate(program.new_state)]
    results += [(n, value(number)) for n, number in enumerate(program.fluxes, program.input_count)]
    for number, result in results:
        builder.store(result, row(number), align=8)
