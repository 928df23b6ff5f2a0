"""The fit whose sizes, where they were left out, a criterion chooses."""

from __future__ import annotations

import dataclasses
from typing import Any

from .._selection.cross_validation import Split, read_splits
from .._settings import Settings
from .._source import Source, constant_columns
from .criteria import Fits, ebic, held_out_loss
from .problem import Problem
from .result import RegressionFit
from .search import Search


@dataclasses.dataclass(frozen=True)
class Choice:
    """Checked arguments. A size of None is to be chosen."""

    n_coef: int | None
    n_edges: int | None
    criterion: str
    cv: Any
    groups: Any
    gamma: float


def choose(problem: Problem, settings: Settings, choice: Choice) -> RegressionFit:
    # A perfect fit at the caller's own n_coef is reported, not repaired.
    may_add_ridge = choice.n_coef is None
    whole = Fits(problem, problem.solver, settings.ridge, may_add_ridge)
    start = problem.checked_start(settings.warm_start)
    given = choice.n_coef, choice.n_edges
    if choice.criterion == "ebic":
        searched = whole
        score = ebic(problem, whole, choice.gamma, (choice.n_coef is None, choice.n_edges is None))
    else:
        folds = [
            (Fits(problem, problem.make_solver(split[0]), settings.ridge, may_add_ridge), split)
            for split in _usable_splits(problem, settings, choice)
        ]
        searched = folds[0][0]
        score = held_out_loss(problem, folds)
    d, m = problem.X.shape[1], problem.Y.shape[1]
    sizes = Search(problem.job, score, given).minimize((d * m, m * (m - 1) // 2))

    problem.job.begin_step("the chosen sizes")
    fit = searched.found[sizes]
    if problem.job.out_of_time():
        fit = dataclasses.replace(fit if searched is whole else whole.solve(sizes, fit), status="time_limit")
    elif searched is not whole or start is not None:
        fit = whole.solve(sizes, start or (None if problem.options.resample else fit))
    return dataclasses.replace(fit, criterion=choice.criterion)


def _usable_splits(problem: Problem, settings: Settings, choice: Choice) -> list[Split]:
    """A fold in which a response happens to be constant has no likelihood, and is left out."""
    source = Source(problem.job, settings, problem.X, None, problem.predictor_names, len(problem.X))
    splits = [
        split
        for split in read_splits(source, choice.cv, choice.groups)
        if not len(constant_columns(problem.Y[split[0]], centered=not problem.options.fit_intercept))
    ]
    if not splits:
        raise ValueError("in every fold of cv some column of Y is constant; use criterion='ebic'")
    n_bytes = 8.0 * problem.X.shape[1] * (2 * len(problem.X) + sum(len(train) for train, _ in splits))
    problem.job.require_memory(n_bytes, "a copy of X for each fold", "use fewer folds, or criterion='ebic'")
    return splits
