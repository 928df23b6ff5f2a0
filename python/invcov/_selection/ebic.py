"""The extended Bayesian information criterion of Foygel and Drton (2010)."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from .. import _core
from .._errors import NoSolutionError
from .._fit import Fit
from .._session import Session
from .criterion import Criterion, Point, judged_matrix

# Networks of this size cost little to try, however few their variables.
_FEW_EDGES = 500


class Ebic(Criterion):
    """``deviance + edges (log n + 4 gamma log p)``."""

    def __init__(self, session: Session, gamma: float) -> None:
        super().__init__(session)
        source = session.source
        if source.n_samples is None:
            raise ValueError("criterion='ebic' needs n_samples along with cov")
        self._n_samples = source.n_samples
        self._edge_cost = math.log(source.n_samples) + 4 * gamma * math.log(source.size)
        self._has_failed = False
        self._best: tuple[float, Fit] | None = None

    @property
    def ran_out_of_solutions(self) -> bool:
        return self._has_failed

    def evaluate(self, alpha: float) -> Point:
        self.session.source.job.begin_step(f"alpha={alpha:.4g}")
        try:
            fit = self.session.solve(alpha)
        except NoSolutionError:
            self._has_failed = True
            return Point(alpha)
        if not fit.converged:
            return Point(alpha)
        score = self._n_samples * self._deviance(fit) + self._edge_cost * fit.n_edges
        if self._best is None or score < self._best[0]:
            self._best = score, fit
        return Point(alpha, score, fit.n_edges)

    def is_past_choice(self, points: Sequence[Point]) -> bool:
        """An edge enters at zero: it costs at once, and pays as alpha falls further.

        So the score can rise and then fall far lower. The search goes on while the rise for each new edge
        is shrinking, unless the network has grown by several edges for each variable.
        """
        if not self.has_turned(points):
            return False
        best, size = points[self.choose(points)], self.session.source.size
        # Among strongly correlated variables the graphical lasso admits most edges long before any pays.
        is_early = best.n_edges < size / 2 and points[-1].alpha > best.alpha / 4
        is_small = points[-1].n_edges < max(4 * size, _FEW_EDGES)
        if is_early and is_small and self.session.problem.method.has_likelihood:
            return False
        if points[-1].n_edges >= 1.5 * best.n_edges + 4 * size:
            return True
        first, middle, last = points[-3:]
        return _rise_per_edge(middle, last) >= _rise_per_edge(first, middle)

    def fit_at(self, alpha: float) -> Fit:
        return self._best[1] if self._best and self._best[1].alpha == alpha else self.session.solve(alpha)

    def _deviance(self, fit: Fit) -> float:
        """Per sample, up to a constant."""
        control, covariance = self.session.source.job.control(timed=False), self.session.covariance
        estimate = judged_matrix(fit)
        products = covariance.products(control, estimate)
        if self.session.problem.method.has_likelihood:
            log_determinant = _core.log_determinant(control, estimate)
            return math.inf if log_determinant is None else float(products.diagonal().sum() - log_determinant)
        # Without definiteness there is no likelihood, but each column still regresses one variable on the
        # others. Their deviances count every edge twice, hence the half.
        diagonal, quadratic_forms = estimate.diagonal(), products.multiply(estimate).sum(axis=0)
        variances = (covariance.diagonal() - self.session.ridge) * covariance.units() ** 2
        unexplained = (
            np.divide(quadratic_forms, diagonal**2, out=variances.copy(), where=diagonal > 0) / variances
        )
        return float(np.log(unexplained).sum() / 2) if (unexplained > 0).all() else math.inf


def _rise_per_edge(sparser: Point, denser: Point) -> float:
    return (denser.score - sparser.score) / max(denser.n_edges - sparser.n_edges, 1)
