"""The ends of the spectrum of a symmetric matrix, from its products with vectors."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np

from ._matrices import Array

_DENSE_SIZE = 300
_STEPS_PER_CHECK = 10


def smallest_eigenvalue(multiply: Callable[[Array], Array], size: int, tol: float = 1e-7) -> float:
    """To about `tol` of the spectrum's width at worst, and usually to rounding."""
    return extreme_eigenvalues(multiply, size, max_steps=round(tol**-0.5))[0]


def extreme_eigenvalues(
    multiply: Callable[[Array], Array], size: int, max_steps: int = 300
) -> tuple[float, float]:
    """The smallest and largest eigenvalue of the symmetric matrix that `multiply` applies to a vector.

    ARPACK stalls on banded matrices, whose extreme eigenvalues cluster, because it waits for the
    eigenvectors. Plain Lanczos values are within about ``max_steps**-2`` of the spectrum's width
    even there.
    """
    from scipy.linalg import eigvalsh_tridiagonal

    if size <= _DENSE_SIZE:
        values = np.linalg.eigvalsh([multiply(column) for column in np.eye(size)])
        return float(values[0]), float(values[-1])

    current = np.random.default_rng(0).standard_normal(size)
    current /= np.linalg.norm(current)
    previous = np.zeros(size)
    diagonal: list[float] = []
    couplings = [0.0]
    ends, next_check = np.full(2, np.inf), _STEPS_PER_CHECK
    for step in range(1, max_steps + 1):
        following = multiply(current) - couplings[-1] * previous
        diagonal.append(float(current @ following))
        following -= diagonal[-1] * current
        length = float(np.linalg.norm(following))
        exhausted = length <= 1e-12 * (abs(diagonal[-1]) + couplings[-1])
        if exhausted or step in (next_check, max_steps):
            next_check += max(_STEPS_PER_CHECK, step // 10)
            ranked = partial(eigvalsh_tridiagonal, diagonal, couplings[1:], "i")
            found = [ranked((k, k))[0] for k in (0, step - 1)] if step > 1 else diagonal * 2
            earlier, ends = ends, np.array(found)
            if exhausted or np.abs(ends - earlier).max() <= 1e-12 * np.abs(ends).max():
                break
        couplings.append(length)
        previous, current = current, following / length
    return float(ends[0]), float(ends[1])
