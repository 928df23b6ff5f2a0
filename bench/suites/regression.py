"""The joint regression on the simulations and the stock data of Chen and Gu, beside the lasso and MRCE."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from bench import markdown, regression_problems
from bench.context import Context
from bench.process import Outcome
from bench.results import Record, group_by, invcov_name, solved, succeeded
from bench.runners import run_python, run_r

TOLERANCE = 1e-6  # the library's default
PEERS = ("lasso", "MRCE")
# Training samples, predictors and responses. As many samples again are held out.
_SIZES = {"small": (500, 2000, 10), "medium": (1250, 5000, 20), "large": (2500, 10000, 30)}


@dataclass(frozen=True)
class Job:
    size: str | None  # None for the stock data
    graph: str = "band"
    peers: tuple[str, ...] = PEERS
    target_seconds: float | None = None
    target_speedup: float | None = None


JOBS = {
    f"regression-{size}-{graph}": Job(size, graph, target_seconds=5 if size == "large" else None)
    for size in _SIZES
    for graph in ("band", "hub", "scale_free")
} | {
    "regression-small-band": Job("small", target_speedup=10),
    "regression-largest-alone": Job("large", peers=(), target_seconds=5),
    "regression-stocks": Job(None, peers=("lasso",)),
}
DEFAULT_JOBS = [name for name in JOBS if "-medium-" not in name and "-large-" not in name]


def run(name: str, context: Context) -> None:
    job = JOBS[name]
    if job.size is None:
        problem = regression_problems.stocks(context.data)
    else:
        problem = regression_problems.simulated(*_SIZES[job.size], job.graph)
    data, threads = {"X": problem.X, "Y": problem.Y}, max(context.threads)

    def record(contender: str, outcome: Outcome) -> None:
        measured = problem.measure(**outcome.answer) if outcome.ok else {}
        context.record(name, contender, outcome.summary() | measured | {"tol": TOLERANCE})

    arguments = data | problem.sizes | {"n_threads": threads}
    outcome = run_python("bench.contenders.regression:joint_regression", arguments, context.limits())
    record(invcov_name(threads), outcome)
    if "lasso" in job.peers and context.wants_peer("lasso"):
        record("lasso", run_python("bench.contenders.lasso:tuned", data, context.limits()))
    if "MRCE" in job.peers and context.wants_peer("MRCE"):
        outcome = run_r("MRCE", data | _mrce_penalties(*problem.X.shape), context.limits())
        if outcome.ok:
            coef, intercept = outcome.answer["coef"][0], outcome.answer["intercept"][0]
            outcome.answer = {"coef": coef, "intercept": intercept.toarray().ravel()}
        record("MRCE", outcome)
    baseline, answer = problem.baseline()
    context.record(name, baseline, {"status": "computed", "note": ""} | problem.measure(**answer))


def _mrce_penalties(n: int, d: int) -> dict[str, float]:
    """Tuning MRCE takes hours, so the smallest size's penalties shrink with the noise level."""
    smallest_n, smallest_d, _ = _SIZES["small"]
    factor = math.sqrt(math.log(d) / n) / math.sqrt(math.log(smallest_d) / smallest_n)
    return {"lam1": 0.05 * factor, "lam2": 0.1 * factor}


def tables(records: list[Record]) -> str:
    header = ["job", "contender", "time", "coefficients", "error in W", "test error", "violation"]
    rows = [_row(record, group) for group in group_by("job", records).values() for record in group]
    return markdown.table([*header, "targets", "note"], rows)


def _row(record: Record, group: list[Record]) -> list[Any]:
    is_ours = record["contender"].startswith("invcov") and succeeded(record)
    return [
        record["job"].removeprefix("regression-"),
        record["contender"],
        markdown.time_or_status(record),
        record.get("n_coef"),
        markdown.number(record.get("error")),
        np.format_float_positional(record["test_error"], 4) if "test_error" in record else None,
        markdown.violation(record.get("violation")),
        "; ".join(_verdicts(record, {other["contender"]: other for other in group})) if is_ours else None,
        record["note"],
    ]


def _verdicts(ours: Record, others: dict[str, Record]) -> list[str]:
    job = JOBS[ours["job"]]

    def within(field: str, factor: float, contender: str) -> bool | None:
        theirs = others.get(contender, {}).get(field)
        return None if theirs is None else ours[field] <= factor * theirs

    targets = {}
    if job.size is not None:
        targets["within 15% of the oracle"] = within("error", 1.15, "oracle")
        if "lasso" in job.peers:
            targets["a third of the lasso's error"] = within("error", 1 / 3, "lasso")
    if job.target_seconds:
        targets[f"under {job.target_seconds:g} s"] = ours["seconds"] < job.target_seconds
    if job.target_speedup:
        targets[f"{job.target_speedup:g} times MRCE"] = within("seconds", 1 / job.target_speedup, "MRCE")
    return [markdown.verdict(target, met, solved(ours)) for target, met in targets.items()]
