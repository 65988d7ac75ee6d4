"""Checks a raw table against its declaration and gives every column its type."""

from __future__ import annotations

import difflib
import math
from collections.abc import Sequence
from typing import Any

import pandas as pd

from ..errors import InputError, listed
from ..progress import Progress
from . import cells
from .columns import Column, TableSpec

_SHAPEFILE_NAME_LENGTH = 10
_PROBLEMS_SHOWN = 10


def row_error(spec: TableSpec, row: int, column: str, problem: str) -> InputError:
    """`row` counts the data rows from 0."""
    return InputError(f"Table '{spec.name}', row {row + 1}, column '{column}': {problem}.")


def check_table(raw: pd.DataFrame, spec: TableSpec, progress: Progress, warn_unused: bool = True) -> pd.DataFrame:
    """Every declared column, typed. Blanks are NaN or ''; defaults are left to the table's reader."""
    positions = _find_columns(raw, spec, progress if warn_unused else None)
    if not len(raw):
        raise InputError(f"Table '{spec.name}' has no rows.")
    problems: list[str] = []
    checked = {}
    for column in spec.all_columns():
        progress.check()
        if column.name in positions:
            checked[column.name] = _typed(raw.iloc[:, positions[column.name]].tolist(), column, spec, problems)
        else:
            checked[column.name] = [_read(None, column, None)] * len(raw)
    if problems:
        more = [f"... and {len(problems) - _PROBLEMS_SHOWN} more."] if problems[_PROBLEMS_SHOWN:] else []
        raise InputError("\n".join(problems[:_PROBLEMS_SHOWN] + more))
    return pd.DataFrame(checked)


def _find_columns(raw: pd.DataFrame, spec: TableSpec, progress: Progress | None) -> dict[str, int]:
    names = spec.names
    positions: dict[str, int] = {}
    unused = []
    for position, header in enumerate(raw.columns):
        name = cells.keyword(header)
        if name not in names and len(name) == _SHAPEFILE_NAME_LENGTH:
            name = next((whole for whole in names if whole.startswith(name)), name)
        if name in positions:
            raise InputError(f"Table '{spec.name}' has column '{name}' twice.")
        if name in names:
            positions[name] = position
        elif name not in ("", "fid", "name", "note"):
            close = difflib.get_close_matches(name, names, 1, 0.75)
            unused.append(f"'{header}'" + (f" (is it '{close[0]}'?)" if close else ""))
    missing = [column.name for column in spec.columns if column.required and not _is_given(column, positions)]
    if missing:
        raise InputError(f"Table '{spec.name}' lacks column {listed(missing)}. Its columns are {listed(raw.columns)}.")
    if unused and progress:
        progress.warn(f"Table '{spec.name}': column {', '.join(unused)} is not used.")
    return positions


def _is_given(column: Column, positions: dict[str, int]) -> bool:
    return column.name in positions or (column.spread and f"{column.name}_min" in positions)


def _typed(values: Sequence[Any], column: Column, spec: TableSpec, problems: list[str]) -> list[Any]:
    convention = cells.day_comes_first(values) if column.kind == "date" else cells.has_decimal_commas(values)
    known: dict[Any, Any] = {}
    typed = []
    for row, cell in enumerate(values):
        try:
            if not isinstance(cell, str):
                typed.append(_read(cell, column, convention))
                continue
            if cell not in known:
                known[cell] = _read(cell, column, convention)
            typed.append(known[cell])
        except ValueError as reason:
            problems.append(
                str(row_error(spec, row, column.name, f"'{cells.text(cell)}' {reason}".removeprefix("'' ")))
            )
    return typed


def _read(cell: Any, column: Column, convention: bool | None) -> Any:
    if column.kind in ("number", "integer"):
        in_percent = column.unit == "%" and isinstance(cell, str)
        value = cells.number(cell.strip().removesuffix("%") if in_percent else cell, bool(convention))
        if value < column.low or value > column.high:
            raise ValueError(f"is outside the range {column.low:g} to {column.high:g} {column.unit}".rstrip())
        if column.kind == "integer" and not math.isnan(value) and value != round(value):
            raise ValueError("is not a whole number")
        return value
    if column.kind == "flag":
        return cells.flag(cell)
    if column.required and not cells.text(cell):
        raise ValueError("is blank")
    if column.kind == "date":
        return cells.date(cell, convention)
    if column.kind == "code":
        return cells.code(cell)
    word = cells.keyword(cell)
    if word and word not in column.choices:
        raise ValueError(f"is not one of {listed(column.choices)}")
    return word
