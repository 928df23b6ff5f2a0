"""Sparse regression with absolute errors."""

from __future__ import annotations

import dataclasses
from typing import Any

import numpy as np
import scipy.sparse

from . import _core
from ._arguments import as_choice, as_number
from ._errors import ConvergenceWarning, Name, named_errors, warn
from ._job import running
from ._matrices import Array, as_dense
from ._regression.result import read_columns
from ._settings import check_settings, takes_settings
from ._storage import Stored

_SHARED = ("max_iter", "time_limit", "memory_limit", "n_threads", "progress")
_REMEDIES = {
    "max_iter": "it reached max_iter; raise that, or use solver='interior_point'",
    "time_limit": "it reached time_limit; raise that",
    "stalled": "rounding errors stop its progress; raise rho or tol",
}


@dataclasses.dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class L1L1Result(Stored, kind="l1l1"):
    """A solution of ``min rho |x|_1 + |Ax - b|_1``, with its proof.

    Attributes
    ----------
    x : ndarray of shape (n,)
    dual : ndarray of shape (m,)
        A ``y`` with ``|y|_inf <= 1`` and ``|A'y|_inf <= rho``. No objective is below ``b'y``.
    rho, objective : float
    residual : float
        The relative duality gap, ``(objective - b'y) / objective``.
    converged : bool
        Whether `residual` is within the tolerance.
    status : {'converged', 'max_iter', 'time_limit', 'stalled'}
        Why the solver stopped.
    n_iter : int
        For Bregman iteration, the inner steps.
    solver : str
        The one that ran last; never ``'auto'``.
    names : list or None
        The names of the columns of ``A``.
    """

    x: Array
    dual: Array
    rho: float
    objective: float
    residual: float
    status: str
    n_iter: int
    solver: str
    names: list[Name] | None = None

    @property
    def converged(self) -> bool:
        """Whether the relative duality gap is within the tolerance."""
        return self.status == "converged"

    def __repr__(self) -> str:
        parts = [self.solver, f"{np.count_nonzero(self.x)} of {len(self.x)} nonzero", f"rho={self.rho:.4g}"]
        parts += [f"objective={self.objective:.6g}"]
        parts += ["converged" if self.converged else f"NOT converged ({self.status})"]
        return f"{type(self).__name__}({', '.join(parts)}, residual={self.residual:.1e})"


@takes_settings(_SHARED)
def l1l1(
    A: Any, b: Any, rho: float, *, solver: str = "auto", tol: float = 1e-6, **options: Any
) -> L1L1Result:
    """Minimise ``rho |x|_1 + |Ax - b|_1``: a sparse fit that outliers in ``b`` do not disturb.

    Parameters
    ----------
    A : array_like, DataFrame or sparse matrix of shape (m, n)
        A sparse matrix is made dense.
    b : array_like of shape (m,)
    rho : float
        The penalty, which must be positive.
    solver : str, default 'auto'
        ``'bregman_bb'``, ``'bregman_nesterov'``, ``'linearized_bregman'``, ``'dual_admm'`` or
        ``'interior_point'``. ``'auto'`` tries the first, which is quickest on a sparse exact fit,
        and turns to interior points if that does not finish soon.
    tol : float, default 1e-6
        Bound on the relative duality gap.
    {options}

    Returns
    -------
    L1L1Result

    References
    ----------
    Chen. l1-l1 minimization & sparse inverse. Course report, Peking University, section I.
    """
    settings = check_settings({"tol": tol, **options}, ["tol", *_SHARED], "l1l1")
    rho = as_number("rho", rho, positive=True)
    solvers = _core.L1L1Solver.__members__
    chosen = solvers[as_choice("solver", solver, solvers)]
    with running(settings) as job:
        if scipy.sparse.issparse(A):
            job.require_memory(32.0 * np.prod(A.shape, dtype=float), "a dense copy of A", "use a smaller A")
        matrix, names = as_dense("A", A)
        target, _ = read_columns("b", np.atleast_1d(b) if np.isscalar(b) else b)
        with named_errors(names):
            found = _core.l1l1(
                job.control(), matrix, target, rho, chosen, settings.tol, settings.max_iter or 0
            )
    result = L1L1Result(
        x=found.x,
        dual=found.dual,
        rho=rho,
        objective=found.objective,
        residual=found.residual,
        status=found.status.name,
        n_iter=found.iterations,
        solver=found.solver.name,
        names=names,
    )
    if not result.converged:
        gap = f"a relative duality gap of {result.residual:.2g}, above tol={settings.tol:g}"
        warn(f"l1l1 stopped with {gap}: {_REMEDIES[result.status]}", ConvergenceWarning)
    return result
