"""One method on one covariance, solved for any number of alphas."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
import scipy.sparse
from scipy.sparse import csc_array

from . import _core
from ._errors import named_errors
from ._fit import Fit
from ._matrices import as_square
from ._methods import Method, column_numbers
from ._source import Source


@dataclasses.dataclass(frozen=True)
class Problem:
    """A method with its checked input."""

    method: Method
    source: Source
    weights: csc_array | None
    columns: list[int] | None
    start: _core.Result | None

    @classmethod
    def read(cls, method: Method, source: Source) -> Problem:
        settings = source.settings
        columns = settings.own.get("columns")
        if columns is not None:
            columns = column_numbers(columns, source.size, source.names)
            for name in ("refit", "positive_definite", "n_subsamples"):
                if getattr(settings, name):
                    raise ValueError(
                        f"{name} needs the whole estimate, so it cannot be combined with columns"
                    )
        if settings.n_subsamples:
            source.require_data("n_subsamples")
        return cls(
            method,
            source,
            _listed_weights(source),
            columns,
            _start(method, source, settings.warm_start, columns),
        )

    def on(self, source: Source) -> Problem:
        """The same problem on a resample."""
        return dataclasses.replace(self, source=source, start=None)


class Session:
    """Each solve starts from the one before, and reuses its scans."""

    def __init__(self, problem: Problem, ridge: float) -> None:
        self.problem = problem
        self.source = problem.source
        self.ridge = ridge
        self.covariance = self.source.covariance(ridge)

    def solve(self, alpha: float) -> Fit:
        with named_errors(self.source.names):
            return self._as_fit(self._solver.solve(self.source.job.control(), alpha))

    def start_from(self, fit: Fit) -> None:
        with named_errors(self.source.names):
            self._solver.start_from(_as_result(fit))

    def refit(self, fit: Fit) -> Fit:
        """The estimate without a penalty on the support of `fit`."""
        with named_errors(self.source.names):
            result = self._make_solver(fit.precision).solve(self.source.job.control(), 0.0)
        return dataclasses.replace(self._as_fit(result), alpha=fit.alpha, dual=None, refitted=True)

    def grid(
        self,
        alphas: Sequence[float] = (),
        n_alphas: int = 1,
        min_ratio: float = 0.0,
        max_edges: int | None = None,
    ) -> tuple[list[float], int | None]:
        """The alphas of a path, largest first, and the most edges that it keeps."""
        options = _core.PathOptions(list(alphas), n_alphas, min_ratio, -1 if max_edges is None else max_edges)
        with named_errors(self.source.names):
            limit = self._solver.edge_limit(options)
            return self._solver.grid(self.source.job.control(), options), (limit if limit >= 0 else None)

    @cached_property
    def _solver(self) -> _core.Solver:
        solver = self._make_solver(None)
        if self.problem.start is not None:
            solver.start_from(self.problem.start)
        return solver

    def _make_solver(self, support: csc_array | None) -> _core.Solver:
        method, settings = self.problem.method, self.source.settings
        options = method.options()
        options.tol = settings.tol
        options.max_iter = settings.max_iter or 0
        options.weights = self.problem.weights
        options.support = support
        fields = {
            **settings.own,
            "columns": self.problem.columns,
            "solver": method.solvers[str(settings.solver)],
        }
        for name, value in fields.items():
            if value is not None:
                setattr(options, name, value)
        return options.make_solver(self.covariance)

    def _as_fit(self, result: _core.Result) -> Fit:
        return Fit(
            precision=result.precision,
            alpha=result.alpha,
            ridge=self.ridge,
            objective=result.objective,
            residual=result.residual,
            status=result.status.name,
            n_iter=result.iterations,
            method=self.problem.method.name,
            solver=str(self.source.settings.solver),
            names=self.source.names,
            n_samples=self.source.n_samples,
            columns=result.columns,
            dual=result.dual,
            column_numbers=self.problem.columns,
        )


def _listed_weights(source: Source) -> csc_array | None:
    """The weights that differ from 1, with their zeros stored."""
    if source.settings.weights is None:
        return None
    weights = as_square("weights", source.settings.weights, source.size, source.names)
    if scipy.sparse.issparse(weights):
        return weights
    pattern = csc_array(weights != 1)
    values = weights[pattern.indices, np.repeat(np.arange(source.size), np.diff(pattern.indptr))]
    return csc_array((values, pattern.indices, pattern.indptr), shape=pattern.shape)


def _as_result(fit: Fit) -> _core.Result:
    result = _core.Result()
    result.precision, result.alpha = fit.precision, fit.alpha
    if fit.dual is not None:
        result.columns, result.dual = fit.columns, fit.dual
    return result


def _start(method: Method, source: Source, start: Any, columns: list[int] | None) -> _core.Result | None:
    if start is None:
        return None
    if isinstance(start, bool):
        raise TypeError("warm_start must be an earlier Fit or a precision matrix, not True or False")
    if method.is_by_columns and not (isinstance(start, Fit) and start.dual is not None):
        raise TypeError("warm_start for clime must be an earlier CLIME Fit, which has the dual")
    if not isinstance(start, Fit):
        matrix = csc_array(as_square("warm_start", start, source.size, source.names))
        result = _core.Result()
        result.precision = csc_array((matrix + matrix.T) / 2).sorted_indices()
        return result
    if start.n_variables != source.size or (start.names and source.names and start.names != source.names):
        raise ValueError("warm_start was fitted to other variables, or to these in another order")
    if start.column_numbers != columns:
        raise ValueError("warm_start was solved for other columns")
    return _as_result(start)
