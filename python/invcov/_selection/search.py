"""A grid of alphas that extends until it is past the choice, and then refines itself around it."""

from __future__ import annotations

import math
from collections.abc import Sequence

from .._fit import Fit
from .criterion import Criterion, Point

# Steps are in log alpha.
_FIRST_STEP, _SHORTEST_STEP, _LONGEST_STEP = 0.06, 0.02, 0.3
_RESOLUTION = 0.025
_SMALLEST_RATIO = 1e-4
_WIDE_VARIANCE_RATIO = 100
_MOST_REFINEMENTS = 4
_MOST_STEPS_UP = 12
# A choice with this part of max_edges is not refined towards that limit.
_NEARLY_FULL = 0.75


class Search:
    """`points` holds what was evaluated, largest alpha first, and `limit` what ended the way down."""

    def __init__(self, criterion: Criterion, max_edges: int | None) -> None:
        self.criterion = criterion
        self.points: list[Point] = []
        self.limit: str | None = None
        self._max_edges = math.inf if max_edges is None else max_edges
        self._source = criterion.session.source
        self._secured: Fit | None = None

    @property
    def index(self) -> int:
        return self.criterion.choose(self.points)

    @property
    def is_cut_short(self) -> bool:
        """Whether a smaller alpha might have been chosen, had it been within reach."""
        return not any(point.is_solved for point in self.points[self.index + 1 :])

    def chosen_fit(self) -> Fit:
        """The fit to all the data at the chosen alpha."""
        alpha = self.points[self.index].alpha
        if self._secured is not None and self._secured.alpha == alpha:
            return self._secured
        return self.criterion.fit_at(alpha)

    def run_on(self, alphas: Sequence[float]) -> None:
        """Evaluate a given grid."""
        self.limit = "the end of the given alphas"
        for k, alpha in enumerate(alphas):
            if not self._add(alpha):
                self.points += [Point(rest) for rest in alphas[k + 1 :]]
                break

    def run_from(self, largest: float) -> None:
        self._start(largest)
        if largest > 0 and self.points[0].is_solved:
            # The graphical lasso's alpha is a covariance, so the smallest variables feel it longest.
            is_in_units = self.criterion.session.problem.method.has_likelihood
            self._descend(_SMALLEST_RATIO * largest / (self._variance_ratio() if is_in_units else 1))

    def refine(self) -> None:
        for _ in range(_MOST_REFINEMENTS):
            chosen = self.points[self.index]
            if self.is_cut_short and chosen.n_edges >= _NEARLY_FULL * self._max_edges:
                return
            around = [
                self.points[k].alpha
                for k in self.criterion.neighbours(self.index)
                if 0 <= k < len(self.points)
            ]
            for other in around:
                if abs(math.log(other / chosen.alpha)) > _RESOLUTION and not self._source.job.out_of_time():
                    self._add(math.sqrt(other * chosen.alpha))

    def _add(self, alpha: float) -> bool:
        """Evaluate one alpha. Returns False if smaller ones are out of reach."""
        try:
            point = self.criterion.evaluate(alpha)
        except MemoryError as error:
            if not self.points:
                raise
            point, self.limit = Point(alpha), f"the limit on memory ({error})"
        else:
            if point.n_edges > self._max_edges and self.points:
                point, self.limit = Point(alpha), f"max_edges={self._max_edges}"
            elif not point.is_solved:
                self.limit = self._why_unsolved()
        self.points = sorted([*self.points, point], key=lambda known: -known.alpha)
        if self._source.settings.time_limit and point.is_solved and self.points[self.index] is point:
            return self._secure_choice()
        return point.is_solved

    def _secure_choice(self) -> bool:
        """Fit each new choice at once, as no time is left after a search that reaches `time_limit`.

        A choice that cannot be fitted in time is withdrawn in favour of the one before it.
        """
        fit = self.chosen_fit()
        if fit.status == "time_limit" and self._secured is not None:
            self.points[self.index], self.limit = Point(fit.alpha), "time_limit"
            return False
        self._secured = fit
        return True

    def _why_unsolved(self) -> str:
        if self._source.job.out_of_time():
            return "time_limit"
        if self.criterion.ran_out_of_solutions:
            return "the end of solutions, which a ridge would move"
        return "a fit that did not converge within max_iter and tol"

    def _variance_ratio(self) -> float:
        """The largest variance over the smallest, on the scale that is solved."""
        variances = self.criterion.session.covariance.diagonal()
        return float(variances.max() / variances.min())

    def _start(self, alpha: float) -> None:
        """Resamples have larger correlations than the whole data, so they may need a larger first alpha."""
        is_by_columns = self.criterion.session.problem.method.is_by_columns
        for _ in range(_MOST_STEPS_UP):
            self._add(alpha)
            if self.criterion.is_acceptable(self.points[0]) or alpha == 0 or self._source.job.out_of_time():
                return
            alpha = alpha + 0.15 * (1 - alpha) if is_by_columns else 1.15 * alpha

    def _descend(self, smallest: float) -> None:
        """Steps aim to double the edges, since those can explode within a few percent of alpha."""
        step, cushion = _FIRST_STEP, 1 + self._source.size / 10
        while self.points[-1].is_solved and not self.criterion.is_past_choice(self.points):
            last = self.points[-1]
            if last.alpha <= smallest:
                self.limit = "the smallest alpha that is tried" + (
                    "; the variances differ widely, so give standardize=True"
                    if self._variance_ratio() > _WIDE_VARIANCE_RATIO
                    else ", where the penalty hardly acts"
                )
                return
            if self._add(last.alpha * math.exp(-step)):
                growth = math.log((self.points[-1].n_edges + cushion) / (last.n_edges + cushion))
                step = min(max(step * math.log(2) / max(growth, 0.35), _SHORTEST_STEP), _LONGEST_STEP)
