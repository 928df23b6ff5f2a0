"""Reading delimited text."""

from __future__ import annotations

import io
from collections.abc import Callable, Iterator

from ._grid import Grid, grid_from_frame
from ._layout import Layout, find_layout
from ._numbers import detect_decimal
from ._records import Record, split_records

_SAMPLE_CELLS = 20_000
# Rarer spellings are caught afterwards, at the price of reading their column cell by cell.
_COMMON_MISSING = ["", "NA", "NaN", "nan", "N/A", "#N/A", "NULL", "null", ".", "?", "-"]


def line_and_column(line: int, column: int) -> str:
    return f"line {line}, column {column + 1}"


def read_delimited(
    lines: list[str],
    delimiter: str,
    decimal: str | None,
    header: bool | None,
    notes: list[str],
    name_cell: Callable[[int, int], str] = line_and_column,
) -> Grid:
    import pandas as pd

    layout = find_layout(list(split_records(lines, delimiter)), delimiter, header, notes)
    body = layout.body
    decimal = decimal or detect_decimal(_sample_cells(layout, delimiter), delimiter)
    _check_widths(layout, delimiter)
    # From 3.1 on, pandas rounds correctly without being asked, and warns if it is.
    version = tuple(int(part) for part in pd.__version__.split(".")[:2])
    exact_floats = {"float_precision": "round_trip"} if version < (3, 1) else {}
    try:
        frame = pd.read_csv(
            io.BytesIO("\n".join(record.text for record in body).encode()),
            sep=delimiter,
            header=None,
            names=range(max(layout.width, max(record.width for record in body))),
            decimal="," if decimal == "," and delimiter != "," else ".",
            # pandas would take 1.234 for a fraction where the comma is both delimiter and decimal mark.
            dtype=str if decimal == delimiter else None,
            na_values=_COMMON_MISSING,
            keep_default_na=False,
            skipinitialspace=True,
            skip_blank_lines=False,
            low_memory=False,
            **exact_floats,
        )
    except pd.errors.ParserError as error:
        raise ValueError(f"cannot split the rows; check quotation marks and --delimiter ({error})") from None
    if frame.shape[1] > layout.width:
        frame = frame.iloc[:, : layout.width]
    numbers = [record.line for record in body]
    return grid_from_frame(frame, layout.header, decimal, lambda row, column: name_cell(numbers[row], column))


def _sample_cells(layout: Layout, delimiter: str) -> Iterator[tuple[int, str]]:
    step = max(1, len(layout.body) * layout.width // _SAMPLE_CELLS)
    for record in layout.body[::step]:
        for cell in record.fields(delimiter)[:_SAMPLE_CELLS]:
            yield record.line, cell


def _check_widths(layout: Layout, delimiter: str) -> None:
    """pandas would pad a short row, and so hide a lost cell or a truncated file."""
    for record in layout.body:
        if record.width < layout.min_width or (
            record.width > layout.width and _spills(record, layout, delimiter)
        ):
            raise ValueError(
                f"line {record.line} has {record.width} fields where the table has {layout.width}; "
                "correct that line, or check --delimiter"
            )


def _spills(record: Record, layout: Layout, delimiter: str) -> bool:
    return any(field.strip() for field in record.fields(delimiter)[layout.width :])
