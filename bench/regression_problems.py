"""Training and test data for the joint regression, and how an answer is judged."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from scipy.sparse import csc_array

from bench.problems import read_arrays

_TRAINING_DAYS = 1000
_STOCK_EDGES = 100


@dataclass(frozen=True)
class Problem:
    X: np.ndarray
    Y: np.ndarray
    X_test: np.ndarray
    Y_test: np.ndarray
    sizes: dict[str, int]  # What the joint regression is told.
    coef: np.ndarray | None = None
    precision: np.ndarray | None = None

    def baseline(self) -> tuple[str, dict[str, Any]]:
        """Generalised least squares told the true support and precision, or without a truth, the mean."""
        if self.coef is None:
            nothing = csc_array((self.X.shape[1], self.Y.shape[1]))
            return "mean", {"coef": nothing, "intercept": self.Y.mean(axis=0)}
        rows, columns = np.nonzero(self.coef)
        chosen = self.X[:, rows]
        hessian = (chosen.T @ chosen) * self.precision[np.ix_(columns, columns)]
        values = np.linalg.solve(hessian, (chosen * (self.Y @ self.precision)[:, columns]).sum(axis=0))
        coef = csc_array((values, (rows, columns)), shape=self.coef.shape)
        return "oracle", {"coef": coef, "intercept": np.zeros(self.Y.shape[1])}

    def measure(
        self, coef: csc_array, intercept: np.ndarray, precision: csc_array | None = None
    ) -> dict[str, Any]:
        dense = coef.toarray()
        test_error = np.mean((self.Y_test - intercept - self.X_test @ dense) ** 2)
        fields: dict[str, Any] = {"n_coef": int(np.count_nonzero(dense)), "test_error": float(test_error)}
        if self.coef is not None:
            fields["error"] = float(np.linalg.norm(dense - self.coef))
        if precision is not None:
            fields["violation"] = self._violation(dense, intercept, precision.toarray())
        return fields

    def _violation(self, W: np.ndarray, intercept: np.ndarray, T: np.ndarray) -> float:
        """The largest gradient on the two supports, free of units."""
        R = self.Y - intercept - self.X @ W
        S = R.T @ R / len(R)
        in_coef = self.X.T @ (R @ T) / len(R) / np.outer(self.X.std(axis=0), np.sqrt(np.diag(T)))
        in_precision = (S - np.linalg.inv(T)) / np.sqrt(np.outer(np.diag(S), np.diag(S)))
        return float(np.abs(np.concatenate([in_coef[W != 0], in_precision[T != 0]])).max())


def simulated(n: int, d: int, m: int, graph: str) -> Problem:
    """Ten coefficients a response. The joint regression is told the true numbers of nonzeros."""
    from invcov.datasets import make_regression

    truth = make_regression(2 * n, d, m, model=graph, random_state=0)
    X, Y = truth.X, truth.Y
    sizes = {"n_coef": truth.coef.nnz, "n_edges": (truth.precision.nnz - m) // 2}
    return Problem(X[:n], Y[:n], X[n:], Y[n:], sizes, truth.coef.toarray(), truth.precision.toarray())


def stocks(folder: Path | None) -> Problem:
    """Each day's log returns from those of the day before, in the training days' standard deviations."""
    returns = np.diff(np.log(read_arrays(folder, "stocks.npz")["prices"]), axis=0)
    returns /= returns[: _TRAINING_DAYS + 1].std(axis=0)
    X, Y, cut = returns[:-1], returns[1:], _TRAINING_DAYS
    return Problem(X[:cut], Y[:cut], X[cut:], Y[cut:], {"n_edges": _STOCK_EDGES})
