"""Sizes at which S does not fit in memory, timed in Gram units: the cost of looking at S once."""

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from bench import markdown, problems
from bench.context import Context
from bench.process import Limits
from bench.results import Record, group_by, invcov_name, invcov_record, solved, succeeded
from bench.runners import run_python
from bench.violations import Checker

N_SAMPLES = 200
TOLERANCE = 1e-6  # the library's default
N_CHECKED = 512
GRAM_TILE = 3000
TARGET_THREAD_GAIN = 1.7
TARGET_PATH_COST = 2
TARGET_PROJECTED_HOURS = 11


@dataclass(frozen=True)
class Job:
    label: str
    method: str
    alpha: float
    p: int
    n_alphas: int = 1
    n_columns: int | None = None
    target_units: float | None = None
    target_bytes: float | None = None


JOBS = {
    "glasso-10k": Job("glasso", "glasso", 0.45, 10_000),
    "glasso-30k": Job("glasso", "glasso", 0.45, 30_000),
    "glasso-100k": Job("glasso", "glasso", 0.45, 100_000, target_units=1.5, target_bytes=1.5e9),
    "dtrace-10k": Job("D-trace", "dtrace", 0.35, 10_000),
    "dtrace-30k": Job("D-trace", "dtrace", 0.35, 30_000),
    "dtrace-100k": Job("D-trace", "dtrace", 0.35, 100_000, target_units=3, target_bytes=1.5e9),
    "dtrace-path-100k": Job("D-trace path", "dtrace", 0.35, 100_000, n_alphas=10, target_bytes=1.5e9),
    "clime-10k": Job("CLIME", "clime", 0.25, 10_000),
    "clime-30k": Job("CLIME", "clime", 0.25, 30_000),
    "clime-100k": Job("CLIME", "clime", 0.25, 100_000, target_units=10, target_bytes=1.5e9),
    "clime-1m": Job("CLIME, 2,000 columns", "clime", 0.25, 1_000_000, n_columns=2000, target_bytes=8e9),
}
DEFAULT_JOBS = list(JOBS)


def run(name: str, context: Context) -> None:
    job = JOBS[name]
    unit = gram_unit(job.p)
    X = problems.chain(job.p, N_SAMPLES)
    alphas = _alphas(job, X)
    arguments = {"X": X, "method": job.method, "alphas": alphas}
    rng = np.random.default_rng(0)
    sample = np.sort(rng.choice(job.p, job.n_columns or N_CHECKED, replace=False))
    if job.n_columns:
        arguments["columns"] = sample
        checked = np.sort(rng.choice(job.n_columns, N_CHECKED, replace=False))
        sample = sample[checked]

    first_solution = None
    for threads in context.threads:
        # These jobs are long by design, so the limit also grows with their size.
        time_limit = max(context.limits().time_limit, 60 * unit * (job.n_columns or job.p) / job.p)
        limits = context.limits(threads, time_limit)
        outcome = run_python("bench.contenders.library:solve", arguments | {"n_threads": threads}, limits)
        fields = outcome.summary() | {"gram_unit": unit, "tol": TOLERANCE, "alphas": alphas}
        if outcome.ok:
            answer = outcome.answer
            solution = answer["columns" if job.method == "clime" else "precision"][-1]
            if job.n_columns:
                answer = {field: [answer[field][0][:, checked]] for field in ("columns", "dual")}
            fields["violation"] = Checker(X, sample).violation(job.method, answer, alphas)
            fields["nonzeros"] = solution.nnz
            if first_solution is None:
                first_solution = solution
            else:
                fields["thread_difference"] = float(abs(solution - first_solution).max())
        context.record(name, invcov_name(threads), fields)


def gram_unit(p: int) -> float:
    """Seconds that NumPy needs on two threads for the upper triangle of X'X, scaled up from a tile."""
    return _tile_seconds() * p * (p + 1) / 2 / GRAM_TILE**2


@cache
def _tile_seconds() -> float:
    left, right = np.random.default_rng(0).standard_normal((2, N_SAMPLES, GRAM_TILE))
    arguments = {"left": left, "right": right, "out": np.zeros((GRAM_TILE, GRAM_TILE))}
    outcome = run_python("bench.contenders.gram:tile", arguments, Limits(time_limit=60, repeats=21))
    if not outcome.ok:
        raise RuntimeError(f"could not measure the Gram unit: {outcome.note}")
    return outcome.seconds


def _alphas(job: Job, X: np.ndarray) -> list[float]:
    if job.n_alphas == 1:
        return [job.alpha]
    # The first edge enters at the largest correlation, which in a chain is between neighbours.
    largest = np.abs(np.einsum("ij,ij->j", X[:, 1:], X[:, :-1])).max() / len(X)
    return np.linspace(largest, job.alpha, job.n_alphas).tolist()


def tables(records: list[Record]) -> str:
    by_job = group_by("job", records)
    header = ["job", "p", "Gram unit", "2 threads", "units", "1 thread", "gain", "runs", "peak memory"]
    header += ["violation", "difference between threads"]
    measured = markdown.table(header, [_row(JOBS[name], group) for name, group in by_job.items()])
    rows = [[name, *target] for name in by_job for target in _targets(name, by_job)]
    targets = markdown.table(["job", "reached", "target"], rows) if rows else ""
    notes = [f"- {r['job']}, {r['contender']}: {r['status']}, {r['note']}" for r in records if r["note"]]
    caption = f"chain(p, {N_SAMPLES}). Violations are recomputed on {N_CHECKED} random rows or columns."
    return "\n\n".join(filter(None, [caption, measured, targets, "\n".join(notes)]))


def _row(job: Job, records: list[Record]) -> list[Any]:
    two, one = invcov_record(records, 2), invcov_record(records, 1)
    finished = [record for record in records if succeeded(record)]

    def largest(field: str) -> float | None:
        return max((float(record[field]) for record in finished if field in record), default=None)

    return [
        f"{job.label}, {job.alpha:g}",
        f"{job.p:,}",
        markdown.seconds((two or records[0])["gram_unit"]),
        markdown.time_or_status(two),
        markdown.number(two["seconds"] / two["gram_unit"]) if succeeded(two) else None,
        markdown.time_or_status(one),
        markdown.number(_time_ratio(one, two), "x"),
        ", ".join(str(len(record["times"])) for record in finished),
        markdown.memory(largest("peak_bytes")),
        markdown.violation(largest("violation")),
        markdown.violation(largest("thread_difference")),
    ]


def _targets(name: str, by_job: dict[str, list[Record]]) -> list[tuple[str | None, str]]:
    """What was reached, and the verdict, for each target of the job."""
    job, two = JOBS[name], invcov_record(by_job[name], 2)
    if not succeeded(two):
        return []
    targets = []

    def at_most(value: float | None, bound: float, unit: str) -> None:
        met = None if value is None else value <= bound
        targets.append(
            (markdown.number(value, unit), markdown.verdict(f"at most {bound:g}", met, solved(two)))
        )

    if job.target_units:
        at_most(two["seconds"] / two["gram_unit"], job.target_units, " Gram units")
        gain = _time_ratio(invcov_record(by_job[name], 1), two)
        met = None if gain is None else gain >= TARGET_THREAD_GAIN
        verdict = markdown.verdict(f"at least {TARGET_THREAD_GAIN}", met)
        targets.append((markdown.number(gain, "x from a second thread"), verdict))
    if job.n_alphas > 1:
        single = invcov_record(by_job.get(name.replace("-path", ""), []), 2)
        at_most(_time_ratio(two, single), TARGET_PATH_COST, "x the time of its last alpha alone")
    if job.n_columns:
        hours = two["seconds"] * job.p / job.n_columns / 3600
        at_most(hours, TARGET_PROJECTED_HOURS, " hours for all columns (a projection, not a measurement)")
    if job.target_bytes:
        at_most(two["peak_bytes"] / 1e9, job.target_bytes / 1e9, " GB")
    return targets


def _time_ratio(numerator: Record | None, denominator: Record | None) -> float | None:
    if succeeded(numerator) and succeeded(denominator):
        return numerator["seconds"] / denominator["seconds"]
    return None
