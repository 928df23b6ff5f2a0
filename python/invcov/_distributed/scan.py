"""Solving on rank 0, with the scans of all pairs shared by all ranks."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TypeVar

from .. import _core
from .._engine import Engine, Solution
from .._job import Job
from .ranks import Ranks

Value = TypeVar("Value")


class ScanEngine(Engine):
    def __init__(self, job: Job, ranks: Ranks, covariance: _core.Covariance, options: _core.Options) -> None:
        self._ranks = ranks
        self._covariance = covariance
        self._team = _core.Team(ranks.channel(ranks.size))
        super().__init__(job, options.make_solver(self._team.with_shared_scan(covariance)))

    def solve(self, alpha: float) -> Solution:
        return self._lead(f"alpha={alpha:.12g}", partial(super().solve, alpha))

    def grid(self, options: _core.PathOptions) -> list[float]:
        return self._lead("the grid of alphas", partial(super().grid, options))

    def _lead(self, step: str, work: Callable[[], Value]) -> Value:
        def lead_or_serve() -> list[Value]:
            if self._ranks.rank > 0:
                self._team.serve_scans(self.job.control(), self._covariance)
                return []
            value = work()
            self._team.dismiss_scanners()
            return [value]

        return self._ranks.together(step, lead_or_serve)[0][0]
