"""What the search needs from a criterion."""

from __future__ import annotations

import abc
import dataclasses
import math
from collections.abc import Sequence

import numpy as np
from scipy.sparse import csc_array

from .._fit import Fit
from .._resampling import Resamples
from .._session import Session


@dataclasses.dataclass(frozen=True)
class Point:
    """One alpha's score. It is infinite, and the edges are NaN, where there was no converged solution."""

    alpha: float
    score: float = math.inf
    n_edges: float = math.nan
    fold_scores: tuple[float, ...] = ()

    @property
    def is_solved(self) -> bool:
        return not math.isnan(self.n_edges)


def judged_matrix(fit: Fit) -> csc_array:
    """CLIME is judged before symmetrising, which undoes the cancellations among collinear variables."""
    return fit.precision if fit.columns is None else fit.columns


class Criterion(abc.ABC):
    """By default the lowest score wins. Points always come largest alpha first."""

    resamples: Resamples | None = None

    def __init__(self, session: Session) -> None:
        self.session = session

    @abc.abstractmethod
    def evaluate(self, alpha: float) -> Point: ...

    @property
    def ran_out_of_solutions(self) -> bool:
        return self.resamples is not None and self.resamples.ran_out_of_solutions

    def fit_at(self, alpha: float) -> Fit:
        return self.session.solve(alpha)

    def choose(self, points: Sequence[Point]) -> int:
        """Of scores that differ by rounding only, the largest alpha's."""
        scores = np.array([point.score for point in points])
        lowest = scores.min()
        return int(np.argmax(scores <= lowest + 1e-12 * abs(lowest))) if np.isfinite(lowest) else 0

    def is_past_choice(self, points: Sequence[Point]) -> bool:
        """Whether the search may stop."""
        return self.has_turned(points)

    def has_turned(self, points: Sequence[Point]) -> bool:
        """The first edges can cost more than they gain, so a rise counts only once the network has grown."""
        index = self.choose(points)
        best, last, worse = points[index], points[-1], len(points) - 1 - index
        size = self.session.source.size
        has_grown = last.n_edges >= min(1.5 * best.n_edges + size / 2, size * (size - 1) / 2)
        is_rising = worse >= 2 and last.score > points[-2].score
        is_far = has_grown or (worse >= 6 and last.alpha < best.alpha / 4)
        return is_rising and is_far and not self._shuts_out_variables(last.alpha)

    def _shuts_out_variables(self, alpha: float) -> bool:
        """In mixed units the graphical lasso's score has a dip at each scale, down to the smallest variance.

        Wide data are not followed that far, as their networks become dense long before.
        """
        source = self.session.source
        if not self.session.problem.method.has_likelihood or source.size >= (source.n_samples or 0):
            return False
        return bool(alpha > self.session.covariance.diagonal().min())

    def is_acceptable(self, point: Point) -> bool:
        return point.score < math.inf

    def neighbours(self, index: int) -> tuple[int, ...]:
        """The points between which and the chosen one a better alpha may lie."""
        return (index - 1, index + 1)
