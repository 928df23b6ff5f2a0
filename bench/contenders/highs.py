"""The l1-l1 problem as a linear program, for the HiGHS inside SciPy."""

from typing import Any

import numpy as np
import scipy
from scipy.optimize import linprog

VERSION = f"SciPy {scipy.__version__}"


def l1l1(A: np.ndarray, b: np.ndarray, rho: float) -> dict[str, Any]:
    m, n = A.shape
    costs = np.concatenate([np.full(2 * n, rho), np.ones(2 * m)])
    result = linprog(costs, A_eq=np.hstack([A, -A, np.eye(m), -np.eye(m)]), b_eq=b, method="highs")
    if not result.success:
        raise RuntimeError(result.message)
    return {"x": result.x[:n] - result.x[n : 2 * n], "dual": result.eqlin.marginals, "iterations": result.nit}
