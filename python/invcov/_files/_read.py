"""From a file of any supported format to a `Table`."""

from __future__ import annotations

import gzip
import os
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ._binary import read_npy, read_parquet, read_xlsx
from ._decoding import decode_lines
from ._delimited import read_delimited
from ._records import choose_delimiter
from ._variables import Table, select_variables, transposed

_SIGNATURES = {b"\x93NUMPY": ".npy", b"PAR1\x15": "Parquet", b"PK\x03\x04": ".xlsx"}
_OLD_OFFICE_SIGNATURE = b"\xd0\xcf\x11\xe0"
_FLAGS_OF_FORMAT = {
    "text": {"--encoding", "--delimiter", "--decimal", "--header/--no-header"},
    ".xlsx": {"--sheet", "--decimal", "--header/--no-header"},
    "Parquet": {"--decimal"},
    ".npy": set(),
}


def read_table(
    path: str | os.PathLike[str],
    *,
    transpose: bool = False,
    sheet: str | int | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    header: bool | None = None,
    fewest_variables: int = 2,
) -> Table:
    """Read the numeric variables of a delimited text, .npy, .xlsx or Parquet file, gzipped or not.

    The format is recognised from the content. Options left at None are detected.

    Parameters
    ----------
    path : str or path-like
        The file.
    transpose : bool, default False
        Whether the variables are in the rows. The first column of labels then names them.
    sheet : str or int, optional
        The name of a sheet, or its number counting from 1.
    encoding : str, optional
        The encoding of a text file.
    delimiter : str, optional
        One character, ``"tab"``, or ``"space"`` for any run of blanks.
    decimal : {".", ","}, optional
        The decimal mark.
    header : bool, optional
        Whether the first row of the table in the file holds names.
    fewest_variables : int, default 2
        A file with fewer numeric variables is refused.

    Returns
    -------
    Table

    Raises
    ------
    ValueError
        If the file is unreadable, malformed or ambiguous. The message is one line that names the
        file, the cause and the command-line flag that settles it.
    """
    notes: list[str] = []
    with naming_file(path):
        if decimal not in (None, ".", ","):
            raise ValueError(f"--decimal must be '.' or ',', not {decimal!r}")
        data = read_bytes(Path(path))
        kind = next((kind for signature, kind in _SIGNATURES.items() if data.startswith(signature)), "text")
        given = {
            "--sheet": sheet,
            "--encoding": encoding,
            "--delimiter": delimiter,
            "--decimal": decimal,
            "--header/--no-header": header,
        }
        for flag, value in given.items():
            if value is not None and flag not in _FLAGS_OF_FORMAT[kind]:
                raise ValueError(f"{flag} does not apply to {kind} files")

        if kind == ".npy":
            grid = read_npy(data)
        elif kind == "Parquet":
            grid = read_parquet(data, decimal)
        elif kind == ".xlsx":
            grid = read_xlsx(data, sheet, decimal, header, notes)
        else:
            lines = decode_lines(data, encoding, notes)
            del data
            grid = read_delimited(lines, choose_delimiter(lines, delimiter, decimal), decimal, header, notes)
        if transpose:
            return select_variables(transposed(grid, notes), notes, "row", fewest_variables)
        return select_variables(grid, notes, "column", fewest_variables)


class UnreadableFile(ValueError):
    """Its message is one line, which starts with the file's name."""


@contextmanager
def naming_file(path: str | os.PathLike[str]) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise UnreadableFile(" ".join(f"{os.fspath(path)}: {error}".splitlines())) from None


def read_bytes(path: Path) -> bytes:
    try:
        data = path.read_bytes()
    except OSError as error:
        raise ValueError(f"cannot be opened ({error.strerror})") from None
    if data.startswith(b"\x1f\x8b"):
        try:
            data = gzip.decompress(data)
        except (OSError, EOFError, zlib.error) as error:
            raise ValueError(f"the gzip file is damaged or incomplete ({error})") from None
    if data.startswith(_OLD_OFFICE_SIGNATURE):
        raise ValueError("this is an old .xls or a password-protected workbook; save it as .xlsx or CSV")
    if data.startswith(b"PK\x03\x04") and b"xl/workbook" not in data:
        raise ValueError("this is an archive but not a whole .xlsx workbook; unpack it, or save it as CSV")
    return data
