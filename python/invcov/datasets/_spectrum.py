"""The ends of the spectrum of a sparse symmetric matrix."""

from __future__ import annotations

from typing import Any

import numpy as np

_DENSE_SIZE = 300
_MAX_STEPS = 300
_STEPS_PER_CHECK = 10


def extreme_eigenvalues(operator: Any) -> tuple[float, float]:
    """Return the smallest and largest eigenvalue of a symmetric matrix or linear operator.

    ARPACK stalls on banded matrices, whose extreme eigenvalues cluster, because it waits for the
    eigenvectors. Plain Lanczos values are within about 1e-4 of the spectrum's width even there.
    """
    size = operator.shape[0]
    if size <= _DENSE_SIZE:
        values = np.linalg.eigvalsh(operator @ np.eye(size))
        return float(values[0]), float(values[-1])

    current = np.random.default_rng(0).standard_normal(size)
    current /= np.linalg.norm(current)
    previous = np.zeros(size)
    diagonal: list[float] = []
    couplings = [0.0]
    ends = np.full(2, np.inf)
    for step in range(1, _MAX_STEPS + 1):
        following = operator @ current - couplings[-1] * previous
        diagonal.append(float(current @ following))
        following -= diagonal[-1] * current
        length = float(np.linalg.norm(following))
        exhausted = length <= 1e-12 * (abs(diagonal[-1]) + couplings[-1])
        if exhausted or step % _STEPS_PER_CHECK == 0:
            tridiagonal = np.diag(diagonal) + np.diag(couplings[1:], k=-1)
            earlier, ends = ends, np.linalg.eigvalsh(tridiagonal)[[0, -1]]
            if exhausted or np.abs(ends - earlier).max() <= 1e-12 * np.abs(ends).max():
                break
        couplings.append(length)
        previous, current = current, following / length
    return float(ends[0]), float(ends[1])
