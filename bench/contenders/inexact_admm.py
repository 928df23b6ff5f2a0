"""The inexact ADMM for D-trace of Li, Jiang and Sun (2023, Algorithm 5), as a baseline.

With S = AA' it solves the dual: minimise |Y|^2 / 2 subject to (YA' + AY') / 2 + Z = I, where Z is zero on the
diagonal and within alpha off it. The estimate is the multiplier of that constraint.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.sparse import csc_array
from scipy.sparse.linalg import LinearOperator, cg

_STEP = 1.618
_SIGMA = 0.5
_CHECK_EVERY = 5


def dtrace(X: np.ndarray, alphas: Sequence[float], tol: float, max_iter: int = 5000) -> dict[str, Any]:
    """A warm-started path. It stops on the largest violation, as invcov does."""
    A = (X - X.mean(axis=0)).T / np.sqrt(len(X))
    identity = np.eye(len(A))
    multiplier = identity / (A**2).sum(axis=1)
    Y = multiplier @ A
    Z = identity - _adjoint(A, Y)
    estimates = []
    for alpha in alphas:
        bound = alpha * (1 - identity)
        for iteration in range(max_iter):
            Y = _minimize_in_y(A, Y, multiplier / _SIGMA + identity - Z)
            slack = identity - _adjoint(A, Y)
            unclipped = multiplier / _SIGMA + slack
            Z = np.clip(unclipped, -bound, bound)
            multiplier += _STEP * _SIGMA * (slack - Z)
            estimate = _SIGMA * (unclipped - Z)
            if iteration % _CHECK_EVERY == 0 and _violation(A, estimate, bound) <= tol:
                break
        estimates.append(csc_array(estimate))
    return {"precision": estimates}


def _adjoint(A: np.ndarray, Y: np.ndarray) -> np.ndarray:
    product = Y @ A.T
    return (product + product.T) / 2


def _minimize_in_y(A: np.ndarray, start: np.ndarray, target: np.ndarray) -> np.ndarray:
    """Conjugate gradients on Y + sigma (YA' + AY') A / 2 = sigma target A, for one more digit."""
    gram = A.T @ A

    def apply(flat: np.ndarray) -> np.ndarray:
        Y = flat.reshape(A.shape)
        return (Y + _SIGMA / 2 * (Y @ gram + A @ (Y.T @ A))).ravel()

    residual = (_SIGMA * target @ A).ravel() - apply(start.ravel())
    correction, _ = cg(LinearOperator((A.size, A.size), apply, dtype=float), residual, rtol=0.1)
    return start + correction.reshape(A.shape)


def _violation(A: np.ndarray, T: np.ndarray, bound: np.ndarray) -> float:
    gradient = _adjoint(A, T @ A) - np.eye(len(T))
    return float(np.where(T == 0, np.abs(gradient) - bound, np.abs(gradient + bound * np.sign(T))).max())
