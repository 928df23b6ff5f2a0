"""Scores for a pair of sizes, (n_coef, n_edges). Lower is better."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from .. import _core
from .._errors import NoSolutionError
from .._selection.cross_validation import Split
from .problem import Problem
from .result import RegressionFit

Sizes = tuple[int, int]
# Keeps the precision finite when a few coefficients fit a response exactly.
_RESCUING_RIDGE = 1e-6


class Fits:
    """The fits of one set of rows. Each starts from the one whose sizes are nearest."""

    def __init__(
        self, problem: Problem, solver: _core.RegressionSolver, ridge: float | None, may_add_ridge: bool
    ) -> None:
        self._problem = problem
        self._solver = solver
        self._ridge = ridge or 0.0
        self._may_add_ridge = may_add_ridge and ridge is None
        self.found: dict[Sizes, RegressionFit] = {}

    def solve(self, sizes: Sizes, start: RegressionFit | None) -> RegressionFit:
        try:
            return self._problem.solve(self._solver, sizes, self._ridge, start)
        except NoSolutionError:
            if not self._may_add_ridge:
                raise
        return self._problem.solve(self._solver, sizes, _RESCUING_RIDGE, start)

    def add(self, sizes: Sizes) -> RegressionFit:
        start = None
        # Resampling takes a fixed number of steps, so its result would depend on the fits before.
        if self.found and not self._problem.options.resample:
            start = self.found[min(self.found, key=lambda other: math.dist(other, sizes))]
        self.found[sizes] = self.solve(sizes, start)
        return self.found[sizes]


def ebic(problem: Problem, whole: Fits, gamma: float, chosen: tuple[bool, bool]) -> Callable[[Sizes], float]:
    """The deviance, plus ``log n + 2 gamma log(d m)`` a coefficient and ``log n + 4 gamma log m`` an edge."""
    (n, d), m = problem.X.shape, problem.Y.shape[1]
    coef_cost, edge_cost = math.log(n) + 2 * gamma * math.log(d * m), math.log(n) + 4 * gamma * math.log(m)

    def score(sizes: Sizes) -> float:
        fit = whole.add(sizes)
        # The deviance falls without bound as the terms chosen for one response approach the samples,
        # and even before that each gains more by chance than large-sample theory allows for.
        terms = chosen[0] * np.diff(fit.coef.indptr) + chosen[1] * (np.diff(fit.precision.indptr) - 1)
        if 2 * terms.max() > n:
            return math.inf
        cost = coef_cost * fit.n_coef + edge_cost * fit.n_edges
        return float(n * fit.objective + cost * n / (n - terms.max()))

    return score


def held_out_loss(problem: Problem, folds: list[tuple[Fits, Split]]) -> Callable[[Sizes], float]:
    """The objective on the test rows, averaged over the folds."""

    def loss(fit: RegressionFit, split: Split) -> float:
        used, test = np.unique(fit.coef.indices), split[1]
        residuals = problem.Y[test] - fit.intercept - problem.X[np.ix_(test, used)] @ fit.coef[used]
        log_determinant = _core.log_determinant(problem.job.control(timed=False), fit.precision)
        if log_determinant is None:
            return math.inf
        return float(((residuals @ fit.precision) * residuals).sum() / len(test) - log_determinant)

    return lambda sizes: float(np.mean([loss(fits.add(sizes), split) for fits, split in folds]))
