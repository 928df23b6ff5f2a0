"""The Frobenius estimator's optimality conditions, and its minimum by CVXPY."""

import warnings

import cvxpy as cp
import numpy as np
import pytest

from optimality import assert_well_formed, problem_of, subgradient_gap, weighted_norm


def problem_for(X=None, **options):
    return problem_of("frobenius", X, penalize_diagonal=True, **options)


def objective(problem, T, alpha):
    misfit = problem.S @ T - np.eye(len(T))
    return (misfit**2).sum() / 2 + weighted_norm(T, problem.penalty(alpha))


def violation(problem, T, alpha):
    """With a zero multiplier, which is right where the constraint does not bind."""
    product, deviations = problem.S @ (problem.S @ T - np.eye(len(T))), np.sqrt(np.diag(problem.S))
    gap = subgradient_gap((product + product.T) / 2, T, problem.penalty(alpha))
    return (gap / np.outer(deviations, deviations)).max()


def smallest_eigenvalue(problem, T):
    return np.linalg.eigvalsh(T * np.sqrt(np.outer(np.diag(problem.S), np.diag(problem.S))))[0]


def assert_optimal(fit, X=None, tol=1e-6, **options):
    problem = problem_for(X, **options)
    T = problem.rescale(fit.precision)
    assert_well_formed(fit.precision)
    assert fit.converged and violation(problem, T, fit.alpha) <= tol
    assert smallest_eigenvalue(problem, T) >= -1e-12
    assert fit.objective == pytest.approx(objective(problem, T, fit.alpha), rel=1e-9)


def by_cvxpy(problem, alpha, semidefinite=True):
    S, penalty = problem.S, problem.penalty(alpha)
    T, forced = cp.Variable(S.shape, symmetric=True), np.isinf(penalty)
    cost = cp.sum_squares(S @ T - np.eye(len(S))) / 2
    cost += cp.sum(cp.multiply(np.where(forced, 0, penalty), cp.abs(T)))
    constraints = [T >> 0] * semidefinite + ([T[forced] == 0] if forced.any() else [])
    best = cp.Problem(cp.Minimize(cost), constraints).solve(solver="CLARABEL")
    return T.value, best


def nearly_feasible_point(problem, alpha):
    """CVXPY's minimiser, moved into the feasible set. None if CVXPY fails on the problem's scale."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            T, _ = by_cvxpy(problem, alpha)
    except cp.SolverError:
        return None
    if T is None:
        return None
    T = np.where(np.isinf(problem.weights), 0, T)
    return T - min(smallest_eigenvalue(problem, T), 0) * np.diag(1 / np.diag(problem.S))
