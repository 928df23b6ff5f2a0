"""Each l1-l1 solver against HiGHS. The violation is the relative duality gap, recomputed from the data."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from bench import markdown
from bench.context import Context
from bench.process import Outcome
from bench.results import Record, group_by, solved, succeeded
from bench.runners import run_python

TOLERANCE = 1e-8
SOLVERS = ("auto", "bregman_bb", "bregman_nesterov", "linearized_bregman", "dual_admm", "interior_point")
PEERS = ("HiGHS",)


@dataclass(frozen=True)
class Job:
    title: str
    shape: tuple[int, int]
    rho: float
    noise: float = 0
    outliers: float = 0
    target_speedup: float | None = None


JOBS = {
    "l1l1-report": Job("512 x 1024, exact", (512, 1024), 0.01, target_speedup=20),
    "l1l1-outliers": Job("400 x 100, noise and outliers", (400, 100), 2, noise=0.1, outliers=0.1),
    "l1l1-wide-outliers": Job("512 x 1024, noise and outliers", (512, 1024), 5, noise=0.1, outliers=0.05),
}
DEFAULT_JOBS = ["l1l1-report", "l1l1-outliers"]


def run(name: str, context: Context) -> None:
    job = JOBS[name]
    m, n = job.shape
    generator = np.random.default_rng(0)
    A = generator.standard_normal((m, n))
    truth = generator.standard_normal(n) * (generator.random(n) < 0.1)
    b = A @ truth + job.noise * generator.standard_normal(m) + 20 * (generator.random(m) < job.outliers)
    problem = {"A": A, "b": b, "rho": job.rho}

    def record(contender: str, outcome: Outcome) -> None:
        measured = _measure(A, b, job.rho, truth, **outcome.answer) if outcome.ok else {}
        context.record(name, contender, outcome.summary() | measured | {"tol": TOLERANCE})

    for solver in SOLVERS:
        options = {"solver": solver, "tol": TOLERANCE, "n_threads": max(context.threads)}
        record(solver, run_python("bench.contenders.regression:l1l1", problem | options, context.limits()))
    if context.wants_peer("HiGHS"):
        record("HiGHS", run_python("bench.contenders.highs:l1l1", problem, context.limits()))


def _measure(
    A: np.ndarray,
    b: np.ndarray,
    rho: float,
    truth: np.ndarray,
    x: np.ndarray,
    dual: np.ndarray,
    iterations: int,
) -> dict[str, Any]:
    objective = rho * np.abs(x).sum() + np.abs(A @ x - b).sum()
    bound = b @ dual / max(1, np.abs(dual).max(), np.abs(A.T @ dual).max() / rho)
    return {
        "iterations": int(iterations),
        "violation": float(abs(1 - bound / objective)),
        "error": float(np.abs(x - truth).sum() / (1 + np.abs(truth).sum())),
    }


def tables(records: list[Record]) -> str:
    header = ["job", "solver", "time", "iterations", "gap", "error in x", "speed-up", "target", "note"]
    rows = [_row(record, group) for group in group_by("job", records).values() for record in group]
    return markdown.table(header, rows)


def _row(record: Record, group: list[Record]) -> list[Any]:
    job = JOBS[record["job"]]
    peer = next((other for other in group if other["contender"] == "HiGHS" and succeeded(other)), None)
    speedup = peer["seconds"] / record["seconds"] if peer and succeeded(record) else None
    target = None
    if job.target_speedup and record["contender"] == "auto":
        met = None if speedup is None else speedup >= job.target_speedup
        target = markdown.verdict(f"{job.target_speedup:g} times HiGHS", met, solved(record))
    return [
        job.title,
        record["contender"],
        markdown.time_or_status(record),
        record.get("iterations"),
        markdown.violation(record.get("violation")),
        markdown.violation(record.get("error")),
        markdown.number(speedup),
        target,
        record["note"],
    ]
