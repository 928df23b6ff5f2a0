"""The results file: a description of the run and one flat record per suite, job and contender."""

import json
import math
from collections.abc import Iterable
from pathlib import Path
from typing import Any

Record = dict[str, Any]


def write(file: Path, results: dict[str, Any]) -> None:
    # JSON has no infinity, the violation of an invalid answer; float() reads the text back.
    records = [
        {key: "inf" if value == math.inf else value for key, value in record.items()}
        for record in results["records"]
    ]
    # Replacing the file in one step means that an interrupted run leaves a readable one.
    partial = file.with_name(file.name + ".partial")
    partial.write_text(json.dumps(results | {"records": records}, indent=1) + "\n")
    partial.replace(file)


def read(files: Iterable[Path]) -> tuple[list[dict[str, str]], list[Record]]:
    """The distinct machines, and the records, of which later files replace those of earlier ones."""
    machines, records = [], {}
    for file in files:
        results = json.loads(file.read_text())
        if results["hardware"] not in machines:
            machines.append(results["hardware"])
        records |= {(r["suite"], r["job"], r["contender"]): r for r in results["records"]}
    return machines, list(records.values())


def group_by(field: str, records: Iterable[Record]) -> dict[Any, list[Record]]:
    groups: dict[Any, list[Record]] = {}
    for record in records:
        groups.setdefault(record[field], []).append(record)
    return groups


def invcov_record(records: Iterable[Record], threads: int) -> Record | None:
    return next((r for r in records if r["contender"] == invcov_name(threads)), None)


def invcov_name(threads: int) -> str:
    return f"invcov, {threads} thread{'s' if threads > 1 else ''}"


def succeeded(record: Record | None) -> bool:
    return record is not None and record["status"] == "ok"


def solved(record: Record | None) -> bool:
    """Finished within its tolerance, as recomputed. Only such a time can meet a target."""
    # The margin allows for rounding differences between the solver's check and ours.
    return succeeded(record) and float(record["violation"]) <= 1.1 * record["tol"]
