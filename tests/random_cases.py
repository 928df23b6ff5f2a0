"""Awkward problems drawn from a seed, and the endings that each may have.

``python tests/random_cases.py FIRST COUNT`` runs many of them and counts the endings.
"""

import collections
import sys
import time
import warnings
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

import invcov
from optimality import (
    assert_optimal,
    assert_proves_no_solution,
    assert_well_formed,
    problem_of,
    sample_covariance,
)

SOLVERS = [
    ("glasso", {}),
    ("glasso", {"penalize_diagonal": True}),
    ("clime", {}),
    ("clime", {"solver": "admm"}),
    ("dtrace", {}),
    ("dtrace", {"sieve": False}),
]


class Case(NamedTuple):
    method: str
    X: np.ndarray | None
    alpha: float
    options: dict

    def solve(self, **changes):
        return getattr(invcov, self.method)(self.X, self.alpha, **{**self.options, **changes})


def draw_data(rng):
    """Any shape and rank, with ties, duplicates and scales from 1e-8 to 1e8."""
    n, p = rng.integers(2, rng.choice([8, 30, 120])), rng.integers(1, rng.choice([5, 14, 36]))
    X = rng.standard_normal((n, p))
    structure = rng.integers(6)
    if structure == 1:
        X = X.cumsum(axis=1)
    elif structure == 2:
        rank = rng.integers(1, p + 1)
        X = X[:, :rank] @ rng.standard_normal((rank, p)) + rng.choice([0, 0.01, 0.3]) * X
    elif structure == 3:
        X = rng.integers(0, rng.integers(2, 4), (n, p)).astype(float)
    elif structure == 4:
        X[:, rng.integers(p, size=2)] = rng.choice([-1, 1, 2]) * X[:, rng.integers(p, size=2)]
    if rng.random() < 0.3:
        X = X * 10 ** rng.uniform(-1, 1, p) * (10 ** rng.uniform(-7, 7, p) if rng.random() < 0.3 else 1)
    elif rng.random() < 0.5:
        X = X * 10 ** rng.uniform(-8, 8)
    return X


def draw_weights(rng, p):
    upper = np.triu(rng.choice([0, 0.3, 1, 2.5, np.inf], (p, p), p=[0.05, 0.15, 0.55, 0.15, 0.1]), 1)
    return upper + upper.T + np.eye(p)


def draw_covariance(rng, X):
    """Sometimes thresholded, and so indefinite."""
    S = sample_covariance(X)
    if rng.random() < 0.3:
        S = np.where(np.abs(S) >= 0.3 * np.sqrt(np.outer(np.diag(S), np.diag(S))), S, 0)
    return sp.csc_array(S) if rng.random() < 0.5 else S


def draw_case(seed):
    rng = np.random.default_rng(seed)
    method, options = SOLVERS[seed % len(SOLVERS)]
    X = draw_data(rng)
    options = {**options, "standardize": bool(rng.random() < 0.3), "n_threads": int(rng.integers(1, 3))}
    variance = 1.0 if options["standardize"] else float(np.median(X.var(axis=0)))
    if rng.random() < 0.3:
        options["ridge"] = variance * 10 ** rng.uniform(-3, 0)
    if rng.random() < 0.3:
        options["weights"] = draw_weights(rng, X.shape[1])
    if rng.random() < 0.3:
        X, options["cov"] = None, draw_covariance(rng, X)
    alpha = 0.0 if rng.random() < 0.03 else 10 ** rng.uniform(-2.5, 0.1)
    return Case(method, X, alpha * variance ** (method in ("glasso", "frobenius")), options)


def check_ending(case):
    """Solves the case, checks that its ending is a true one, and names it."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            fit = case.solve()
        except invcov.NoSolutionError as error:
            assert_proves_no_solution(error, case.method, case.alpha, case.X, **case.options)
            return "no solution"
        except ValueError as error:
            assert_refusal_is_true(error, case)
            return "refused"
    assert any(w.category is invcov.ConvergenceWarning for w in caught) != fit.converged
    assert not np.isnan([fit.objective, fit.residual]).any()
    assert_well_formed(fit.precision)
    if not fit.converged:
        return "warned"
    # The recomputation has rounding errors of its own.
    assert_optimal(fit, case.X, tol=2e-6, **case.options)
    return "optimal"


def assert_refusal_is_true(error, case):
    S = problem_of(case.method, case.X, **{**case.options, "standardize": False, "ridge": 0}).S
    if "indefinite" in str(error):
        assert np.linalg.eigvalsh(S / np.sqrt(np.outer(np.diag(S), np.diag(S))))[0] < 0
    else:
        assert "constant" in str(error), error
        assert np.diag(S).min() <= 1e-28 * (1 if case.X is None else np.abs(case.X).max() ** 2)


def main(first, count):
    endings = collections.Counter()
    for seed in range(first, first + count):
        case, start = draw_case(seed), time.perf_counter()
        try:
            ending = check_ending(case)
        except Exception as error:
            ending = "FAILED"
            print(seed, case.method, ending, repr(error)[:200], flush=True)
        if (seconds := time.perf_counter() - start) > 5:
            print(seed, case.method, f"took {seconds:.0f} s", flush=True)
        endings[case.method, ending] += 1
    for (method, ending), number in sorted(endings.items()):
        print(f"{method:18}{ending:14}{number}")
    return any(ending == "FAILED" for _, ending in endings)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
