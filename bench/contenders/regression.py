"""invcov's joint regression and l1-l1 solvers, through the public interface."""

from typing import Any

import numpy as np

import invcov

VERSION = getattr(invcov, "__version__", "")


def joint_regression(X: np.ndarray, Y: np.ndarray, **options: Any) -> dict[str, Any]:
    fit = invcov.joint_regression(X, Y, progress=False, **options)
    return {"coef": fit.coef, "intercept": fit.intercept, "precision": fit.precision}


def l1l1(A: np.ndarray, b: np.ndarray, rho: float, **options: Any) -> dict[str, Any]:
    result = invcov.l1l1(A, b, rho, progress=False, **options)
    return {"x": result.x, "dual": result.dual, "iterations": result.n_iter}
