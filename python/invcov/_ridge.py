"""The ridge that the library adds when it chooses alpha and the plain problem runs out of solutions."""

from __future__ import annotations

import math
from collections.abc import Iterable

import numpy as np

from ._session import Session
from ._spectrum import smallest_eigenvalue


def may_choose_ridge(session: Session) -> bool:
    return session.source.settings.ridge is None and session.ridge == 0


def automatic_ridge(whole: Session, resamples: Iterable[Session] = ()) -> float:
    """``sqrt(log p / n)`` times the median variance, beyond what makes every S semidefinite.

    Cai, Liu and Luo (2011) suggest a perturbation of that order, which is the noise in S itself.
    """
    source = whole.source
    noise = math.sqrt(math.log(source.size + 1) / source.n_samples) if source.n_samples else 0.1
    ridge = min(noise, 1.0) * float(np.median(whole.covariance.diagonal()))
    if source.data is not None and not source.needs_matrix and not source.settings.cov_threshold:
        return ridge
    lowest = smallest_eigenvalue(whole.covariance.multiply, source.size)
    for session in resamples:
        lowest = min(lowest, smallest_eigenvalue(session.covariance.multiply, source.size))
    return ridge - min(lowest, 0.0)
