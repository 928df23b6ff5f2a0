"""What a session solves with, and what it gets back."""

from __future__ import annotations

import dataclasses

from scipy.sparse import csc_array

from . import _core
from ._job import Job
from ._storage import Stored


@dataclasses.dataclass(frozen=True, eq=False, kw_only=True)
class Solution(Stored, kind="solution"):
    """A result of the core, in a form that can be sent to other ranks and saved."""

    alpha: float
    objective: float
    residual: float
    status: str
    n_iter: int
    precision: csc_array | None = None
    columns: csc_array | None = None
    dual: csc_array | None = None

    @classmethod
    def of(cls, result: _core.Result) -> Solution:
        return cls(
            alpha=result.alpha,
            objective=result.objective,
            residual=result.residual,
            status=result.status.name,
            n_iter=result.iterations,
            precision=result.precision,
            columns=result.columns,
            dual=result.dual,
        )

    def as_start(self) -> _core.Result:
        result = _core.Result()
        result.precision, result.columns, result.dual = self.precision, self.columns, self.dual
        result.alpha = self.alpha
        return result


class Engine:
    """The core's solver, in this process alone. Subclasses spread its work."""

    def __init__(self, job: Job, solver: _core.Solver) -> None:
        self.job = job
        self.solver = solver

    def solve(self, alpha: float) -> Solution:
        return Solution.of(self.solver.solve(self.job.control(), alpha))

    def start_from(self, start: _core.Result) -> None:
        self.solver.start_from(start)

    def grid(self, options: _core.PathOptions) -> list[float]:
        return self.solver.grid(self.job.control(), options)
