"""How well selected estimates recover the truth: Table 2 of MARS, and each estimator with each criterion."""

import dataclasses
import itertools
from typing import Any

import numpy as np

from bench import markdown
from bench.context import Context
from bench.results import Record, succeeded
from bench.runners import run_python

_TABLE_2 = (("dtrace", "cv"), ("glasso", "cv"))
_ALL = tuple(itertools.product(("glasso", "clime", "dtrace", "frobenius"), ("cv", "ebic", "stars")))


@dataclasses.dataclass(frozen=True)
class Job:
    model: str
    p: int
    n: int
    replications: int
    choices: tuple[tuple[str, str], ...]  # Estimators with their criteria.


def _table_2_jobs(prefix: str, replications: int) -> dict[str, Job]:
    return {
        f"{prefix}-mars{k}": Job(f"mars{k}", 1024 if k == 5 else 1000, 400, replications, _TABLE_2)
        for k in range(1, 6)
    }


JOBS = {
    **_table_2_jobs("table2", 2),
    **{f"criteria-{model}": Job(model, 100, 400, 2, _ALL) for model in ("chain", "hub", "random", "grid")},
    **_table_2_jobs("long", 10),
}
DEFAULT_JOBS = [name for name in JOBS if not name.startswith("long")]

_NORMS_COLUMNS = {
    "Frobenius": "frobenius",
    "spectral": "spectral",
    "infinity": "infinity",
    "TP": "true_positive_rate",
    "TN": "true_negative_rate",
    "off-diagonal nonzeros": "off_diagonal",
}
_EDGES_COLUMNS = {"precision": "precision", "recall": "recall", "F1": "f1", "Frobenius": "frobenius"}


def run(name: str, context: Context) -> None:
    from invcov import datasets

    job = JOBS[name]
    truth = datasets.make_precision(job.model, job.p, random_state=0)
    samples = np.stack([datasets.sample(truth, job.n, random_state=k + 1) for k in range(job.replications)])
    limits = context.limits()
    limits = dataclasses.replace(limits, repeats=1, time_limit=limits.time_limit * job.replications)
    for method, criterion in job.choices:
        arguments = {"samples": samples, "method": method, "criterion": criterion}
        outcome = run_python("bench.contenders.papers:select_each", arguments, limits)
        fields = outcome.summary()
        if outcome.ok:
            scores = [_scores(datasets.score(T, truth), truth) for T in outcome.answer["precision"]]
            fields["scores"] = {key: [float(score[key]) for score in scores] for key in scores[0]}
            fields["n_warned"] = outcome.answer["n_warned"]
        context.record(name, f"{method}, {criterion}", fields)


def _scores(scores: Any, truth: Any) -> dict[str, float]:
    """With the paper's counts, which are of entries, and whose true positives include the diagonal."""
    return dataclasses.asdict(scores) | {
        "true_positive_rate": (2 * scores.true_positives + truth.shape[0]) / truth.nnz,
        "off_diagonal": 2 * (scores.true_positives + scores.false_positives),
    }


def tables(records: list[Record]) -> str:
    parts = ["Means over the replications. The time is for one selection."]
    for choices, columns in ((_TABLE_2, _NORMS_COLUMNS), (_ALL, _EDGES_COLUMNS)):
        if rows := [_row(record, columns) for record in records if JOBS[record["job"]].choices == choices]:
            header = ["model", "p", "n", "replications", "estimator", *columns, "warned", "time"]
            parts.append(markdown.table(header, rows))
    return "\n\n".join(parts)


def _row(record: Record, columns: dict[str, str]) -> list[Any]:
    job = JOBS[record["job"]]
    start = [job.model, job.p, job.n, job.replications, record["contender"]]
    if not succeeded(record):
        return [*start, *[None] * (len(columns) + 1), record["status"]]
    means = [float(np.mean(record["scores"][key])) for key in columns.values()]
    cells = [markdown.number(mean) if mean >= 100 else f"{mean:.4f}" for mean in means]
    return [*start, *cells, record["n_warned"], markdown.seconds(record["seconds"] / job.replications)]
