"""invcov as the papers' experiments call it."""

import warnings
from typing import Any

import numpy as np

import invcov
from bench.contenders.library import VERSION, solve

__all__ = ["VERSION", "from_covariance", "select_each", "solve"]

# The first call loads the BLAS, which takes longer than the smallest problems do.
invcov.glasso(cov=np.eye(2), alpha=1)


def from_covariance(cov: np.ndarray, method: str, alpha: float, **options: Any) -> dict[str, Any]:
    fit = getattr(invcov, method)(cov=cov, alpha=alpha, progress=False, **options)
    return {"precision": [fit.precision], "n_iter": fit.n_iter}


def select_each(samples: np.ndarray, method: str, criterion: str, **options: Any) -> dict[str, Any]:
    """One selection for each data matrix of a stack, and how many of them warned."""
    estimates, n_warned = [], 0
    for X in samples:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            choice = invcov.select(X, method, criterion, random_state=0, progress=False, **options)
        estimates.append(choice.fit.precision)
        n_warned += bool(caught)
    return {"precision": estimates, "n_warned": n_warned}
