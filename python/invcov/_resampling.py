"""Fitting the same problem to folds and subsamples of its rows."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np
import scipy.sparse
from numpy.typing import NDArray
from scipy.sparse import csc_array

from ._arguments import as_generator
from ._errors import NoSolutionError
from ._fingerprint import digest
from ._fit import Fit
from ._session import Session
from ._source import Source

Rows = NDArray[np.intp]
Value = TypeVar("Value")


class Resamples:
    """A session for each set of rows, warm-started from one alpha to the next."""

    def __init__(self, whole: Session, rows: Sequence[Rows]) -> None:
        self._whole = whole
        self._rows = rows
        self._digests = [digest(some.astype(np.int64)) for some in rows]
        self._sessions: dict[int, Session] = {}
        self._last_fits: dict[int, Fit] = {}
        self.ran_out_of_solutions = False
        source = whole.source
        depth = source.size if source.needs_matrix else min(source.size, 2 * (source.n_samples or 0))
        bytes_each = 16.0 * source.size * (depth + (source.n_samples or 0) + 100)
        self._n_kept = int(source.job.memory_limit / 4 / bytes_each)

    def __len__(self) -> int:
        return len(self._rows)

    def session(self, k: int) -> Session:
        """Sessions are kept while they fit in a quarter of the memory. The others are rebuilt."""
        if k in self._sessions:
            return self._sessions[k]
        session = Session(
            self._whole.problem.on(self._whole.source.resample(self._rows[k]), self._digests[k]),
            self._whole.ridge,
        )
        if k in self._last_fits:
            session.start_from(self._last_fits[k])
        if len(self._sessions) < self._n_kept:
            self._sessions[k] = session
        return session

    def evaluate(
        self, alpha: float, measure: Callable[[int, Fit], Value], *, need_all: bool = False
    ) -> list[Value | None]:
        """``measure(k, fit)`` for each resample, or None where it has no converged solution.

        With `need_all`, the first None ends the work, and the rest are None too.
        """
        ranks = self._whole.source.job.ranks
        # A resample stays with its rank, which has its warm start.
        mine = range(len(self)) if ranks is None else range(ranks.rank, len(self), ranks.size)

        def evaluate_mine() -> dict[int, tuple[Value | None, bool]]:
            outcomes = {}
            for k in mine:
                outcomes[k] = self._outcome(k, alpha, measure)
                if need_all and outcomes[k][0] is None:
                    break
            return outcomes

        step = f"alpha={alpha:.12g} on the folds or subsamples {digest(self._digests)}"
        shares = [evaluate_mine()] if ranks is None else ranks.together(step, evaluate_mine)
        values: list[Value | None] = [None] * len(self)
        for k in range(len(self)):
            values[k], has_no_solution = shares[k % len(shares)][k]
            self.ran_out_of_solutions |= has_no_solution
            if need_all and values[k] is None:
                break
        return values

    def _outcome(
        self, k: int, alpha: float, measure: Callable[[int, Fit], Value]
    ) -> tuple[Value | None, bool]:
        """The measure if there is a converged solution, and whether there is proof that none exists."""
        self._whole.source.job.begin_step(f"alpha={alpha:.4g}, resample {k + 1} of {len(self)}", k, len(self))
        try:
            fit = self.session(k).solve(alpha)
        except NoSolutionError:
            return None, True
        self._last_fits[k] = fit
        return (measure(k, fit) if fit.converged else None), False


def subsample_rows(source: Source, count: int) -> list[Rows]:
    """Subsamples without replacement, of size ``min(10 sqrt(n), 0.8 n)``."""
    n = len(source.require_data("subsampling"))
    size = int(min(10 * math.sqrt(n), 0.8 * n))
    if size < 2:
        raise ValueError(f"subsampling needs at least 3 samples, but X has {n}")
    generator = as_generator(source.settings.random_state)
    return [np.sort(generator.choice(n, size, replace=False)) for _ in range(count)]


def edge_frequency(estimates: Sequence[csc_array]) -> csc_array:
    """For each pair, the part of the estimates in which it is nonzero."""
    counts = scipy.sparse.triu(sum((estimate != 0).astype(np.float64) for estimate in estimates), 1)
    frequency = csc_array(counts + counts.T).sorted_indices()
    frequency.data /= len(estimates)
    return frequency
