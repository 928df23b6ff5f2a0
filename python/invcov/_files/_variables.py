"""Choosing the variables among a table's columns, and naming them."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ._grid import Grid
from ._numbers import clean_text, is_number, resembles_number

LABEL_NAME = re.compile(
    r"(?:.*[ _.-])?id|id[ _.]ref|(?:sample|subject|patient|gene|probe|row|case)"
    r"[ _.]?(?:id|names?|no\.?|number)?"
    r"|names?|index|obs|date|datetime|timestamp|#|unnamed: 0",
    re.IGNORECASE,
)
_DATE = re.compile(r"\d{1,4}([-/.])\w{1,3}\1\d{1,4}\b.*|\d{4}-\d\d|\d\d?:\d\d.*")
_MIN_ROWS_TO_SEE_COUNTING = 8


@dataclass(frozen=True, eq=False)
class Table:
    """The numeric variables of a file.

    Attributes
    ----------
    values : ndarray of shape (n_samples, n_variables)
        NaN marks a missing value.
    names : list of str or None
        Distinct names of the variables, or None if the file has none.
    left_out : list of (str, str)
        The name of each column that is not in `values`, and the reason: "text", "sample names",
        "dates", "constant" or "empty".
    notes : list of str
        What else was assumed or skipped, for showing to the user.
    positions : list of int
        Each variable's place among the file's columns, or rows if transposed, counting from 1.
    samples : list of str or None
        The label of each sample, if the file has sample names or dates.
    """

    values: NDArray[np.float64]
    names: list[str] | None
    left_out: list[tuple[str, str]]
    notes: list[str]
    positions: list[int]
    samples: list[str] | None


def transposed(grid: Grid, notes: list[str]) -> Grid:
    """Swap rows and columns. The first column of labels names the variables; the others are dropped."""
    words, numbers = _counts(grid)
    labels = [j for j in range(len(words)) if words[j] > numbers[j] or _holds_numeric_labels(grid, j)]
    samples = np.setdiff1d(np.flatnonzero(numbers + words), labels)
    if labels[1:]:
        extra = (repr(grid.header[j]) if grid.header else str(j + 1) for j in labels[1:6])
        notes.append(f"skipped columns that are not samples ({len(labels) - 1} in all): {', '.join(extra)}")
    rows = range(len(grid.numbers))
    names = [clean_text(grid.text_at(row, labels[0])) for row in rows] if labels else None
    return Grid(
        grid.numbers[:, samples].T,
        grid.is_text[:, samples].T,
        names,
        lambda row, column: grid.text_at(column, int(samples[row])),
        lambda row, column: grid.locate(column, int(samples[row])),
        [grid.header[j] for j in samples] if grid.header else None,
    )


def select_variables(grid: Grid, notes: list[str], unnamed: str, fewest: int) -> Table:
    """Return the columns that are variables. `unnamed` is the word for one without a name."""
    n_samples, width = grid.numbers.shape
    if n_samples < 2:
        raise ValueError(f"need at least 2 samples, but found {n_samples}; check --transpose and --header")
    header = grid.header or [""] * width
    names = [name or f"{unnamed} {column + 1}" for column, name in enumerate(header)]
    words, numbers = _counts(grid)
    lowest, highest = np.fmin.reduce(grid.numbers), np.fmax.reduce(grid.numbers)

    kept: list[int] = []
    reasons: dict[int, str] = {}
    for column, name in enumerate(names):
        if words[column]:
            reasons[column] = _kind_of_text(grid, column, header[column], int(numbers[column]))
        elif not numbers[column]:
            # Margins and trailing delimiters are not columns to the person who saved the file.
            if header[column] or (grid.header is None and numbers[:column].any() and numbers[column:].any()):
                reasons[column] = "empty"
        elif unnamed == "column" and _holds_numeric_labels(grid, column):
            reasons[column] = "dates" if name.lower().startswith(("date", "time")) else "sample names"
        elif np.isinf(lowest[column]) or np.isinf(highest[column]):
            row = int(np.isinf(grid.numbers[:, column]).argmax())
            raise ValueError(f"{_cell(grid, row, column)} is infinite; correct it or leave it empty")
        elif lowest[column] == highest[column]:
            reasons[column] = "constant"
        else:
            kept.append(column)

    left_out = [(names[column], reason) for column, reason in reasons.items()]
    if len(kept) < fewest:
        others = ", ".join(f"{name[:30]!r} ({reason})" for name, reason in left_out[:3])
        raise ValueError(
            f"need at least {fewest} numeric variable{'s' * (fewest > 1)}, but found {len(kept)}"
            f"{f' after leaving out {others}' if others else ''}; "
            "check --delimiter, --decimal and --transpose"
        )
    values = np.ascontiguousarray(grid.numbers) if len(kept) == width else grid.numbers.take(kept, axis=1)
    blank = np.isnan(values).all(axis=1)
    if blank.any():
        values = values[~blank]
        first = grid.locate(int(blank.argmax()), kept[0])
        notes.append(f"skipped samples without any value ({blank.sum()} in all), the first at {first}")
    kept_names = None if grid.header is None else _distinct([names[column] for column in kept], notes)
    labels = grid.row_labels or _row_labels(grid, reasons)
    samples = None if labels is None else [labels[row] for row in np.flatnonzero(~blank)]
    return Table(values, kept_names, left_out, notes, [column + 1 for column in kept], samples)


def _row_labels(grid: Grid, reasons: dict[int, str]) -> list[str] | None:
    for column, reason in reasons.items():
        if reason in ("sample names", "dates"):
            return [clean_text(grid.text_at(row, column)) for row in range(len(grid.numbers))]
    return None


def _counts(grid: Grid) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    return grid.is_text.sum(axis=0), (~np.isnan(grid.numbers)).sum(axis=0)


def _cell(grid: Grid, row: int, column: int) -> str:
    name = f" (variable {grid.header[column][:40]!r})" if grid.header and grid.header[column] else ""
    return grid.locate(row, column) + name


def _holds_numeric_labels(grid: Grid, column: int) -> bool:
    """Whether the column is a row index or an identifier, although it is made of numbers."""
    if grid.header is None:
        return False
    name, values = grid.header[column], grid.numbers[:, column]
    if column == grid.first_column and not name:
        return bool(np.isfinite(values).any())
    is_label = LABEL_NAME.fullmatch(name) is not None
    if not (is_label or column == grid.first_column) or not np.array_equal(values, np.round(values)):
        return False
    if is_label:
        return name.lower().endswith("id") or len(np.unique(values)) == len(values)
    counts_rows = values[0] in (0, 1) and bool((np.diff(values) == 1).all())
    return counts_rows and len(values) >= _MIN_ROWS_TO_SEE_COUNTING


def _kind_of_text(grid: Grid, column: int, name: str, n_numbers: int) -> str:
    """Say why a column with text is left out, or raise if it is a variable with a bad cell."""
    rows = np.flatnonzero(grid.is_text[:, column])
    cells = [grid.text_at(row, column).strip() for row in rows[:200].tolist()]
    is_label = LABEL_NAME.fullmatch(name) or (
        column == grid.first_column and grid.header is not None and not name
    )
    # Fractions are measurements, whatever their column is called.
    is_label = is_label and not (np.abs(np.modf(grid.numbers[:, column])[0]) > 0).any()
    if not is_label and (n_numbers >= len(rows) or all(map(resembles_number, cells))):
        if is_number(cells[0]):
            remedy = "its decimal mark differs from that in use; correct it, or give --decimal"
        elif grid.header is None and rows[0] == 0:
            remedy = "correct it, or give --header if that row holds names"
        else:
            remedy = "correct it, or write NA if it is missing"
        more = f" (the first of {len(rows)} in this variable)" if len(rows) > 1 else ""
        raise ValueError(
            f"{_cell(grid, int(rows[0]), column)}: {cells[0][:40]!r} is not a number{more}; {remedy}"
        )
    if all(_DATE.fullmatch(cell) for cell in cells):
        return "dates"
    return (
        "sample names"
        if is_label or (column == grid.first_column and len(set(cells)) == len(cells))
        else "text"
    )


def _distinct(names: list[str], notes: list[str]) -> list[str]:
    """Number the repeats of a name, since a graph would merge them."""
    taken = set(names)
    last_suffix: dict[str, int] = {}
    distinct = []
    for name in names:
        if name not in last_suffix:
            last_suffix[name] = 0
            distinct.append(name)
            continue
        while (numbered := f"{name}.{last_suffix[name] + 1}") in taken:
            last_suffix[name] += 1
        taken.add(numbered)
        distinct.append(numbered)
    if renamed := [new for old, new in zip(names, distinct, strict=True) if old != new]:
        notes.append(f"numbered the repeats of a name ({len(renamed)} in all), as in {renamed[0]!r}")
    return distinct
