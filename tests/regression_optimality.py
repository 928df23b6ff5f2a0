"""The conditions that the joint regression and l1-l1 must meet, recomputed from the raw input."""

import numpy as np
import pytest


def assert_stationary(fit, X, Y, intercept=True, tol=1e-6):
    W, T = fit.coef.toarray(), fit.precision.toarray()
    assert (T == T.T).all() and np.linalg.eigvalsh(T / np.sqrt(np.outer(np.diag(T), np.diag(T))))[0] > 0
    R = Y - fit.intercept - X @ W
    Xc, Yc = (X - X.mean(axis=0), Y - Y.mean(axis=0)) if intercept else (X, Y)
    S = R.T @ R / len(R) + fit.ridge * np.diag((Yc**2).mean(axis=0))
    units = np.sqrt(np.outer((Xc**2).mean(axis=0), np.diag(T)))
    assert (np.abs(Xc.T @ R @ T / len(R)) <= 1.1 * tol * units)[W != 0].all()
    assert (np.abs(S - np.linalg.inv(T)) <= 1.1 * tol * np.sqrt(np.outer(np.diag(S), np.diag(S))))[
        T != 0
    ].all()
    assert (np.abs(R.mean(axis=0)) <= 1e-10 * Y.std(axis=0)).all() if intercept else not fit.intercept.any()
    assert fit.objective == pytest.approx((S * T).sum() - np.linalg.slogdet(T)[1], abs=1e-7)
    assert (np.diff(fit.objectives) <= 1e-10).all() and len(fit.objectives) == fit.n_iter + 1


def objective(A, b, rho, x):
    return rho * np.abs(x).sum() + np.abs(A @ x - b).sum()


def gap(A, b, rho, result):
    rounding = 1e-15 * np.abs(A).T @ np.abs(result.dual)
    assert np.abs(result.dual).max() <= 1 + 1e-9
    assert (np.abs(A.T @ result.dual) <= rho * (1 + 1e-7) + rounding).all()
    return 1 - b @ result.dual / objective(A, b, rho, result.x)
