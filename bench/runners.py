"""Hands a problem to a Python or R contender in its own process, and fetches the answer."""

import pickle
import shutil
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse

from bench.process import Limits, Outcome, supervise

_R_FOLDER = Path(__file__).parent / "r"


def run_python(function: str, arguments: dict[str, Any], limits: Limits) -> Outcome:
    """Times `module:function` on the arguments. It returns its answer as a dict that can be pickled."""
    with tempfile.TemporaryDirectory(prefix="invcov-bench-") as name:
        folder = Path(name)
        # Arrays travel as .npy files, which load without a second copy that would count as peak memory.
        arrays = {key for key, value in arguments.items() if isinstance(value, np.ndarray)}
        for key in arrays:
            np.save(folder / f"{key}.npy", arguments[key])
        others = {key: value for key, value in arguments.items() if key not in arrays}
        (folder / "arguments.pickle").write_bytes(pickle.dumps(others))

        command = [sys.executable, "-m", "bench.worker", function, *_worker_arguments(folder, limits)]
        outcome = supervise(command, folder, limits)
        if outcome.ok:
            outcome.answer = pickle.loads((folder / "answer.pickle").read_bytes())
        return outcome


def run_r(package: str, arguments: dict[str, Any], limits: Limits) -> Outcome:
    """Times r/<package>.R on numeric arguments. Each entry of its answer is a list of sparse matrices."""
    rscript = shutil.which("Rscript")
    if rscript is None:
        return Outcome("missing", "R is not installed")
    with tempfile.TemporaryDirectory(prefix="invcov-bench-") as name:
        folder = Path(name)
        for key, value in arguments.items():
            _write_for_r(folder / f"{key}.in", np.asarray(value, dtype=np.float64))

        scripts = [str(_R_FOLDER / "worker.R"), str(_R_FOLDER / f"{package}.R")]
        outcome = supervise([rscript, *scripts, *_worker_arguments(folder, limits)], folder, limits)
        if outcome.ok:
            for file in sorted(folder.glob("*.out")):
                outcome.answer.setdefault(file.name.split(".")[0], []).append(_read_from_r(file))
        return outcome


def _worker_arguments(folder: Path, limits: Limits) -> list[str]:
    return [str(folder), str(limits.repeats), str(limits.budget)]


def _write_for_r(file: Path, array: np.ndarray) -> None:
    """Doubles: the number of dimensions, the dimensions, then the entries by column."""
    np.concatenate([[array.ndim], array.shape, array.ravel(order="F")]).tofile(file)


def _read_from_r(file: Path) -> scipy.sparse.csc_array:
    """Doubles: the shape, then the rows, columns (both from 1) and values of the nonzeros."""
    numbers = np.fromfile(file)
    rows, columns, values = numbers[2:].reshape(3, -1)
    positions = rows.astype(np.int64) - 1, columns.astype(np.int64) - 1
    return scipy.sparse.csc_array((values, positions), shape=(int(numbers[0]), int(numbers[1])))
