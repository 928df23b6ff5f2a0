"""The papers' comparisons of solvers: Table 3 of MARS, and Tables IV.1 and IV.3 of the l1-l1 report."""

import dataclasses
from typing import Any

import numpy as np
import scipy.linalg

from bench import markdown, problems
from bench.context import Context
from bench.process import Limits
from bench.results import Record, group_by, succeeded
from bench.runners import run_python
from bench.violations import Checker

PATH_TOLERANCE = 1e-4
REPORT_TOLERANCE = 1e-9
REPEAT_SECONDS = 1.0  # There are many contenders, so repeats get less than --budget.


@dataclasses.dataclass(frozen=True)
class PathJob:
    model: str
    p: int
    n: int


@dataclasses.dataclass(frozen=True)
class ReportJob:
    method: str
    alpha: float


def _path_jobs(prefix: str, p: int, square_p: int) -> dict[str, PathJob]:
    return {
        f"{prefix}-mars{k}-n{n}": PathJob(f"mars{k}", square_p if k == 5 else p, n)
        for n in (50, 100)
        for k in range(1, 6)
    }


JOBS: dict[str, PathJob | ReportJob] = {
    **_path_jobs("small", 400, 400),
    **_path_jobs("full", 2000, 2025),
    **{f"glasso-rho{rho:g}": ReportJob("glasso", rho) for rho in (0.001, 0.01, 0.1, 1, 10)},
    **{f"frobenius-sigma{sigma:g}": ReportJob("frobenius", 1 / sigma) for sigma in (1000, 100, 10, 1, 0.1)},
}
DEFAULT_JOBS = [
    name for name, job in JOBS.items() if isinstance(job, ReportJob) or (job.p, job.n) == (400, 100)
]

_PATH_CONTENDERS: dict[str, tuple[str, dict[str, Any]]] = {
    "sieved": ("papers:solve", {"method": "dtrace"}),
    "unsieved": ("papers:solve", {"method": "dtrace", "sieve": False}),
    "exact ADMM": ("papers:solve", {"method": "dtrace", "solver": "admm"}),
    "inexact ADMM": ("inexact_admm:dtrace", {}),
}
_REPORT_CONTENDERS: dict[str, dict[str, tuple[str, dict[str, Any]]]] = {
    "glasso": {"invcov": ("papers:from_covariance", {"method": "glasso", "penalize_diagonal": True})},
    "frobenius": {
        "invcov": ("papers:from_covariance", {"method": "frobenius"}),
        "alternating linearization": ("alternating_linearization:frobenius", {}),
    },
}


def run(name: str, context: Context) -> None:
    job = JOBS[name]
    limits = dataclasses.replace(context.limits(), budget=min(context.budget, REPEAT_SECONDS))
    if isinstance(job, PathJob):
        _run_path(name, job, context, limits)
    else:
        _run_report(name, job, context, limits)


def _run_path(name: str, job: PathJob, context: Context, limits: Limits) -> None:
    X, alphas = _path_problem(job)
    for contender, (function, options) in _PATH_CONTENDERS.items():
        arguments = {"X": X, "alphas": alphas, "tol": PATH_TOLERANCE} | options
        outcome = run_python(f"bench.contenders.{function}", arguments, limits)
        fields = outcome.summary() | {"tol": PATH_TOLERANCE, "alphas": alphas}
        if outcome.ok:
            fields["violation"] = Checker(X).violation("dtrace", outcome.answer, alphas)
        context.record(name, contender, fields)


def _path_problem(job: PathJob) -> tuple[np.ndarray, list[float]]:
    """The last ten steps of 0.01 before the estimate has more edges than the truth, as in the paper."""
    import invcov

    data = invcov.datasets.simulate(job.model, job.p, job.n, random_state=0)
    X = problems.standardize_in_place(data.X)
    # Model 4 is dense, so entries that no estimate could find are not counted.
    n_edges = (int((np.abs(data.precision.data) > 1e-3).sum()) - job.p) // 2
    path = invcov.path(X, "dtrace", alphas=np.arange(99, 0, -1) / 100, max_edges=n_edges, tol=PATH_TOLERANCE)
    return X, [float(alpha) for alpha in path.alphas[-10:]]


def _run_report(name: str, job: ReportJob, context: Context, limits: Limits) -> None:
    S = scipy.linalg.toeplitz(0.6 ** np.arange(30))
    for contender, (function, options) in _REPORT_CONTENDERS[job.method].items():
        arguments = {"cov": S, "alpha": job.alpha, "tol": REPORT_TOLERANCE} | options
        outcome = run_python(f"bench.contenders.{function}", arguments, limits)
        fields = outcome.summary() | {"tol": REPORT_TOLERANCE}
        if outcome.ok:
            fields |= _judge(job, S, outcome.answer["precision"][0].toarray())
            fields["iterations"] = outcome.answer["n_iter"]
        context.record(name, contender, fields)


def _judge(job: ReportJob, S: np.ndarray, T: np.ndarray) -> dict[str, float]:
    """The objective in the report's own form, and the violation. Its constraint never binds."""
    if job.method == "glasso":
        objective = np.linalg.slogdet(T)[1] - (S * T).sum() - job.alpha * np.abs(T).sum()
        gradient = S - np.linalg.inv(T)
    else:
        misfit = S @ T - np.eye(len(S))
        objective = np.abs(T).sum() + (misfit**2).sum() / (2 * job.alpha)
        gradient = (S @ misfit + misfit.T @ S) / 2
    gaps = np.where(T == 0, np.abs(gradient) - job.alpha, np.abs(gradient + job.alpha * np.sign(T)))
    return {"objective": float(objective), "violation": float(max(0, gaps.max(), -np.linalg.eigvalsh(T)[0]))}


def tables(records: list[Record]) -> str:
    paths = group_by("job", (record for record in records if isinstance(JOBS[record["job"]], PathJob)))
    reports = [record for record in records if record["job"] not in paths]
    parts = []
    if paths:
        header = ["model", "p", "n", "alphas", *_PATH_CONTENDERS]
        parts += ["A D-trace path: time (violation).", markdown.table(header, map(_path_row, paths.values()))]
    if reports:
        header = ["job", "solver", "objective", "violation", "iterations", "time"]
        parts += ["The report's Model 1.", markdown.table(header, map(_report_row, reports))]
    return "\n\n".join(parts)


def _path_row(records: list[Record]) -> list[Any]:
    cells = {
        record["contender"]: f"{markdown.time_or_status(record)}"
        + (f" ({markdown.violation(record['violation'])})" if succeeded(record) else "")
        for record in records
    }
    alphas = records[0]["alphas"]
    job = dataclasses.astuple(JOBS[records[0]["job"]])
    return [*job, f"{alphas[0]:g} to {alphas[-1]:g}", *map(cells.get, _PATH_CONTENDERS)]


def _report_row(record: Record) -> list[Any]:
    return [
        record["job"],
        record["contender"],
        f"{record['objective']:.8f}" if succeeded(record) else None,
        markdown.violation(record.get("violation")),
        record.get("iterations"),
        markdown.time_or_status(record),
    ]
