"""The cells of a table, before anything is known about its variables."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ._numbers import parse_cell

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Grid:
    """The body of a table. `numbers` is NaN where a cell is missing or holds text."""

    numbers: NDArray[np.float64]
    is_text: NDArray[np.bool_]
    header: list[str] | None
    text_at: Callable[[int, int], str]
    locate: Callable[[int, int], str]
    # Set where the rows' labels are not among the cells, as after transposing.
    row_labels: list[str] | None = None

    @cached_property
    def first_column(self) -> int:
        """The first column with any content, since a sheet may have a margin."""
        return int((self.is_text | ~np.isnan(self.numbers)).any(axis=0).argmax())


def numbered_cell(row: int, column: int) -> str:
    return f"row {row + 1}, column {column + 1}"


def grid_from_frame(
    frame: pd.DataFrame, header: list[str] | None, decimal: str | None, locate: Callable[[int, int], str]
) -> Grid:
    """Copy the columns that pandas found numeric, and read the others cell by cell."""
    numeric = np.array([dtype.kind in "fiu" for dtype in frame.dtypes], dtype=bool)
    is_text = np.zeros(frame.shape, dtype=bool)
    numbers = np.full(frame.shape, np.nan)
    numbers[:, numeric] = frame.iloc[:, numeric].to_numpy(dtype=np.float64, na_value=np.nan)
    for column in np.flatnonzero(~numeric).tolist():
        cells = frame.iloc[:, column]
        present = cells.notna().to_numpy()
        codes, distinct = cells[present].astype(str).factorize()
        parsed: list[Any] = [parse_cell(cell, decimal) for cell in distinct.tolist()]
        numbers[present, column] = np.array(parsed, dtype=np.float64)[codes]
        is_text[present, column] = np.array([value is None for value in parsed], dtype=bool)[codes]

    def text_at(row: int, column: int) -> str:
        number = numbers[row, column]
        # Among names, Na and None are not missing values.
        if is_text[row, column] or (not numeric[column] and isinstance(frame.iat[row, column], str)):
            return str(frame.iat[row, column])
        return "" if np.isnan(number) else f"{number:.15g}"

    return Grid(numbers, is_text, header, text_at, locate)
