"""Alternating linearization for the Frobenius estimator (Algorithm 1 of the l1-l1 report), as a baseline.

It minimises f + g, for f = sigma |ST - I|^2 / 2 and g = |T|_1, with the report's schedule for mu. As there,
the Sylvester step leaves the semidefinite constraint out.
"""

from typing import Any

import numpy as np
from scipy.sparse import csc_array

_FIRST_MU, _SMALLEST_MU, _MU_RATIO, _STEPS_PER_MU = 0.1, 1e-6, 0.75, 40


def frobenius(cov: np.ndarray, alpha: float, tol: float, max_iter: int = 5000) -> dict[str, Any]:
    """Stops on the largest violation, as invcov does, for a covariance with a unit diagonal."""
    sigma, square = 1 / alpha, cov @ cov
    values, basis = np.linalg.eigh(square)
    curvatures = sigma * (values[:, None] + values) / 2

    def gradient(T: np.ndarray) -> np.ndarray:
        product = square @ T
        return sigma * ((product + product.T) / 2 - cov)

    Y, multiplier = np.zeros_like(cov), np.zeros_like(cov)
    for iteration in range(max_iter):
        mu = max(_FIRST_MU * _MU_RATIO ** (iteration // _STEPS_PER_MU), _SMALLEST_MU)
        right_side = sigma * cov + multiplier + Y / mu
        X = basis @ (basis.T @ right_side @ basis / (curvatures + 1 / mu)) @ basis.T
        X = (X + X.T) / 2
        if np.abs(X).sum() > np.abs(Y).sum() - (multiplier * (X - Y)).sum() + ((X - Y) ** 2).sum() / (2 * mu):
            X = Y
        slope = gradient(X)
        Y = X - mu * slope
        Y -= np.clip(Y, -mu, mu)
        multiplier = slope - (X - Y) / mu
        slope = gradient(Y)
        if alpha * np.where(Y == 0, np.abs(slope) - 1, np.abs(slope + np.sign(Y))).max() <= tol:
            break
    return {"precision": [csc_array(Y)], "n_iter": iteration + 1}
