"""Markdown tables and the number formats used in them. None prints as an empty cell."""

from collections.abc import Iterable, Sequence
from typing import Any


def table(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    def line(cells: Sequence[Any]) -> str:
        texts = ("" if cell is None else str(cell).replace("|", "\\|") for cell in cells)
        return f"| {' | '.join(texts)} |"

    return "\n".join([line(header), "|" + "---|" * len(header), *map(line, rows)])


def number(value: float | None, unit: str = "") -> str | None:
    """Three significant digits, without an exponent for large values."""
    if value is None:
        return None
    return (f"{value:,.0f}" if value >= 100 else f"{value:.3g}") + unit


def seconds(value: float | None) -> str | None:
    return number(value, " s")


def memory(n_bytes: float | None) -> str | None:
    if n_bytes is None:
        return None
    return number(n_bytes / 1e9, " GB") if n_bytes >= 1e9 else number(n_bytes / 1e6, " MB")


def violation(value: float | str | None) -> str | None:
    return None if value is None else f"{float(value):.1e}"


def time_or_status(record: dict[str, Any] | None) -> str | None:
    if record is None:
        return None
    return seconds(record["seconds"]) if record["status"] == "ok" else record["status"]


def verdict(target: str, met: bool | None, solved: bool = True) -> str:
    if met is not None and not solved:
        return f"{target}: **answer outside the tolerance**"
    return f"{target}: " + {True: "met", False: "**missed**", None: "not measured"}[met]
