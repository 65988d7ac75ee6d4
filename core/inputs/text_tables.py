"""Reads a delimited text file into a table of text, however it was saved."""

from __future__ import annotations

import codecs
import csv
import io
from collections.abc import Collection
from pathlib import Path

import pandas as pd

from ..errors import InputError
from ..progress import Progress
from . import cells

_HEADER_WITHIN_LINES = 30


def read_text_table(path: str | Path, expected: Collection[str], progress: Progress) -> pd.DataFrame:
    """The header is the early line, and the delimiter the one, that shows most of the `expected` column names."""
    path = Path(path)
    try:
        lines = io.StringIO(_decoded(path.read_bytes(), path.name, progress), newline=None).readlines()
        start, delimiter = _find_header(lines, expected)
        reader = csv.reader(lines[start:], delimiter=delimiter, skipinitialspace=True, strict=True)
        rows = [(start + reader.line_num, row) for row in reader if any(cell.strip() for cell in row)]
    except (OSError, UnicodeError, csv.Error) as error:
        raise InputError(f"File '{path.name}' cannot be read as a table: {error}.") from error
    if not rows:
        raise InputError(f"File '{path.name}' is empty.")
    header = rows[0][1]
    while not header[-1].strip():
        header.pop()
    for line, row in rows[1:]:
        if any(cell.strip() for cell in row[len(header) :]):
            raise InputError(
                f"File '{path.name}', line {line}: {len(row)} values under {len(header)} headers. "
                f"A value that holds '{delimiter}' needs quotes."
            )
    return pd.DataFrame([(row + [""] * len(header))[: len(header)] for _, row in rows[1:]], columns=header)


def _decoded(data: bytes, name: str, progress: Progress) -> str:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        content = data.decode("utf-32")
    elif data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        content = data.decode("utf-16")
    elif b"\0" in data[:2]:
        content = data.decode("utf-16-be" if data[0] == 0 else "utf-16-le")
    else:
        try:
            content = data.decode("utf-8-sig")
        except UnicodeDecodeError:
            progress.warn(f"File '{name}' is not UTF-8 and was read as Windows-1252. Check its accented names.")
            content = data.decode("cp1252", errors="replace")
    return content.rstrip("\x1a\0")


def _find_header(lines: list[str], expected: Collection[str]) -> tuple[int, str]:
    best, score = (0, ","), (0, 0)
    for start, line in enumerate(lines[:_HEADER_WITHIN_LINES]):
        for delimiter in ",;\t|":
            names = [cells.keyword(name.strip().strip('"')) for name in line.split(delimiter)]
            found = sum(name in expected for name in names)
            if found and (found, len(names)) > score:
                best, score = (start, delimiter), (found, len(names))
    return best
