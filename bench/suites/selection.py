"""The whole cost of letting the library choose alpha."""

from dataclasses import dataclass
from typing import Any

from bench import markdown, problems
from bench.context import Context
from bench.results import Record, invcov_name, solved, succeeded
from bench.runners import run_python
from bench.violations import Checker

TOLERANCE = 1e-6  # the library's default
THREADS = 2


@dataclass(frozen=True)
class Job:
    title: str
    method: str
    data: str
    criterion: str
    target_seconds: float


JOBS = {"cv-dtrace-control": Job("D-trace, control, five-fold", "dtrace", "control", "cv", 60)}
DEFAULT_JOBS = list(JOBS)


def run(name: str, context: Context) -> None:
    job = JOBS[name]
    X = problems.load(job.data, context.data)
    options = {"method": job.method, "criterion": job.criterion, "random_state": 0, "n_threads": THREADS}
    outcome = run_python("bench.contenders.library:select", {"X": X} | options, context.limits(THREADS))
    fields = outcome.summary() | {"tol": TOLERANCE}
    if outcome.ok:
        answer = outcome.answer
        fields |= {key: answer[key] for key in ("alpha", "ridge", "n_alphas")}
        fields["edges"] = (answer["precision"][0].nnz - X.shape[1]) // 2
        checker = Checker(X, ridge=answer["ridge"])
        fields["violation"] = checker.violation(job.method, answer, [answer["alpha"]])
    context.record(name, invcov_name(THREADS), fields)


def tables(records: list[Record]) -> str:
    header = ["job", "time", "runs", "peak memory", "alphas tried", "alpha", "ridge", "edges", "violation"]
    return markdown.table([*header, "target", "note"], map(_row, records))


def _row(record: Record) -> list[Any]:
    job = JOBS[record["job"]]
    met = record["seconds"] < job.target_seconds if succeeded(record) else None
    return [
        job.title,
        markdown.time_or_status(record),
        len(record.get("times", ())) or None,
        markdown.memory(record.get("peak_bytes")),
        record.get("n_alphas"),
        markdown.number(record.get("alpha")),
        markdown.number(record.get("ridge")),
        record.get("edges"),
        markdown.violation(record.get("violation")),
        markdown.verdict(f"under {job.target_seconds:g} s", met, solved(record)),
        record["note"],
    ]
