"""Telling a table's header and body from the titles and notes around them."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

from ._numbers import clean_text, is_number, is_word, parse_cell
from ._records import Record
from ._variables import LABEL_NAME

_SAMPLE_RECORDS = 20
_SAMPLE_COLUMNS = 200
_MAX_PREAMBLE = 200
_SUMMARY = re.compile(r"(grand )?totals?:?|sum:?|mean:?|average:?", re.IGNORECASE)


@dataclass(frozen=True)
class Layout:
    """Every record of the body has `min_width` fields or more, and nothing beyond `width`."""

    header: list[str] | None
    body: list[Record]
    min_width: int
    width: int


def find_layout(records: list[Record], delimiter: str, header: bool | None, notes: list[str]) -> Layout:
    if not records:
        raise ValueError("the file is empty")
    rows = [record for record in records if not _is_comment(record, delimiter)] or records
    widths = Counter(record.width for record in rows)
    width = max(widths, key=lambda candidate: (widths[candidate] * min(candidate, 2), candidate))
    if width == 1:
        raise ValueError("found only one column; give the character between columns with --delimiter")
    middle = rows[len(rows) // 2 :][:_SAMPLE_RECORDS]
    used = min(width, max(len(_trimmed(record, delimiter)) for record in middle))

    start, end = _preamble_length(rows, delimiter, used), len(rows)
    while start < end - 1 and _is_title(rows[start], rows[start + 1], delimiter, used):
        start += 1
    while start < end - 1 and _is_footer(rows[end - 1], delimiter, used):
        end -= 1
    for skipped, place in ((rows[:start], "above"), (rows[end:], "below")):
        if skipped:
            first, last = skipped[0].line, skipped[-1].line
            lines = f"line {first}" if first == last else f"lines {first} to {last}"
            notes.append(f"skipped {lines} {place} the table: {skipped[0].text[:40].strip(delimiter)!r}")
    rows = rows[start:end]

    names = _commented_header(records, rows[0], delimiter) if header is not False else None
    if names is None and (_starts_with_header(rows, delimiter, used) if header is None else header):
        names, rows = [clean_text(field) for field in rows[0].fields(delimiter)], rows[1:]
    if names is not None:
        rows = _without_further_headers(rows, names, delimiter, notes)
    if not rows:
        raise ValueError("the file has a header but no data")
    if names is None:
        if header is None:
            notes.append(f"read line {rows[0].line} as data; if it holds names, give --header")
        return Layout(None, rows, used, width)

    if len(names) == used - 1:
        # R writes no name above its row names.
        names = ["", *names]
    named = max((index + 1 for index, name in enumerate(names) if name), default=0)
    if len(names) < used or named > width:
        raise ValueError(
            f"the header has {len(names)} fields but the rows below it have {width}; "
            "quote names that contain the delimiter, check --delimiter, or give --no-header"
        )
    return Layout((names + [""] * width)[:width], rows, max(used, named), width)


def _trimmed(record: Record, delimiter: str) -> list[str]:
    fields = record.fields(delimiter)
    while fields and not fields[-1].strip():
        fields.pop()
    return fields


def _is_comment(record: Record, delimiter: str) -> bool:
    """A row may also start with #N/A or the sample name #12, and a header with a cell such as #id."""
    if not record.text.startswith("#"):
        return False
    return record.width == 1 or record.text.startswith(("# ", "##")) or len(_trimmed(record, delimiter)) == 1


def _commented_header(records: list[Record], first: Record, delimiter: str) -> list[str] | None:
    """Return the names in a comment just above the numbers, where numpy.savetxt puts them."""
    position = records.index(first)
    if position == 0 or not records[position - 1].text.startswith("#"):
        return None
    comment = Record(0, records[position - 1].text.lstrip("# "), 0)
    names = [clean_text(field) for field in comment.fields(delimiter)]
    has_numbers = any(map(is_number, first.fields(delimiter)))
    return names if has_numbers and len(names) == first.width else None


def _without_further_headers(
    rows: list[Record], names: list[str], delimiter: str, notes: list[str]
) -> list[Record]:
    """Drop a row of units below the header, and the header's repeats in files that were joined."""
    if len(rows) > 2:
        first, second = (row.fields(delimiter)[:_SAMPLE_COLUMNS] for row in rows[:2])
        above_numbers = [top for top, cell in zip(first, second, strict=False) if is_number(cell)]
        # A single word is more likely a stray one in a sample.
        if sum(map(is_word, above_numbers)) >= 2 and not any(map(is_number, above_numbers)):
            notes.append(f"skipped line {rows[0].line}, which has units or labels in place of numbers")
            rows = rows[1:]
    word = next((name for name in reversed(names) if is_word(name)), None)
    repeats = {
        row.line
        for row in rows
        if word and word in row.text and [clean_text(field) for field in row.fields(delimiter)] == names
    }
    if repeats:
        notes.append(
            f"skipped repeats of the header ({len(repeats)} in all), the first on line {min(repeats)}"
        )
    return [row for row in rows if row.line not in repeats]


def _preamble_length(rows: list[Record], delimiter: str, used: int) -> int:
    """Count the narrow rows, such as an instrument's settings, that come before a full row of names."""
    for index, row in enumerate(rows[:_MAX_PREAMBLE]):
        fields = _trimmed(row, delimiter)
        if len(fields) >= used:
            names = fields[1:_SAMPLE_COLUMNS]
            return index if any(map(is_word, names)) and not any(map(is_number, names)) else 0
    return 0


def _is_title(record: Record, following: Record, delimiter: str, used: int) -> bool:
    fields = _trimmed(record, delimiter)
    filled = [field for field in fields if field.strip()]
    if not filled or not is_word(filled[0]):
        return False
    if len(filled) == 1 and (used > 2 or record.width > 1):
        return len(fields) < used or not any(map(is_number, following.fields(delimiter)))
    if len(fields) < used - 1 and (len(fields) <= 2 or len(fields) < used / 2):
        return True
    # Anything else is a title only if it is ill-fitting and a header is still to come.
    below = _trimmed(following, delimiter)
    fits = len(fields) == used and len(filled) > used / 2
    return not fits and len(filled) != len(below) and not any(map(is_number, below[:_SAMPLE_COLUMNS]))


def _is_footer(record: Record, delimiter: str, used: int) -> bool:
    filled = [field for field in record.fields(delimiter) if field.strip()]
    if not filled or _SUMMARY.fullmatch(filled[0].strip()):
        return True
    if record.width == 1 or delimiter == " ":
        return record.width < used and is_word(filled[0]) and not all(map(is_number, filled[1:] or ["-"]))
    return len(filled) < max(2, used - 1) and is_word(filled[0]) and not any(map(is_number, filled))


def _starts_with_header(rows: list[Record], delimiter: str, used: int) -> bool:
    first, *below = (row.fields(delimiter)[:_SAMPLE_COLUMNS] for row in rows[:_SAMPLE_RECORDS])
    if not any(map(is_number, first)) and any(map(is_word, first[1:])):
        return True
    if rows[0].width == used - 1 and len(set(first)) == len(first):
        return True

    columns = [[row[index] for row in below if index < len(row)] for index in range(len(first))]
    numeric = [sum(map(is_number, cells)) > sum(map(is_word, cells)) for cells in columns]
    tops = [cell for cell, is_numeric in zip(first, numeric, strict=True) if is_numeric]
    words = [cell for cell in tops if is_word(cell)]
    if 2 * len(words) > len(tops) or LABEL_NAME.fullmatch(first[0].strip()):
        return True

    # What remains is a first row of numbers, which may be years, wavelengths or gene identifiers.
    values = [parse_cell(cell, ".") for cell in tops if is_number(cell)]
    labels = [value for value in values if value is not None]
    distinct = len(labels) >= 2 and len(set(labels)) == len(labels)
    corner_is_blank = not first[0].strip() and bool(below) and all(cell.strip() for cell in columns[0])
    whole = all(cell.strip().isdigit() for cell in tops if is_number(cell))
    if distinct and corner_is_blank and (not numeric[0] or (whole and _is_index(columns[0]))):
        return True
    cells = [cell for column, keep in zip(columns, numeric, strict=True) if keep for cell in column]
    whole_below = sum(cell.strip().lstrip("-").isdigit() for cell in cells) > len(cells) / 4
    counting = distinct and whole and labels[0] in (0, 1) and all(b - a == 1 for a, b in pairwise(labels))
    if counting and not words and (not whole_below or len(labels) >= 10):
        return True
    rising = len(labels) >= 8 and all(a < b for a, b in pairwise(labels))
    if words or rising or (distinct and whole and not whole_below):
        example = f"numbers beside {words[0][:40]!r}" if words else "numbers unlike those below it"
        raise ValueError(
            f"line {rows[0].line} has {example}; give --header if it holds names or --no-header if data"
        )
    return False


def _is_index(cells: list[str]) -> bool:
    return all(cell.strip().isdigit() for cell in cells) and len(set(cells)) == len(cells)
