"""Finding the pair of sizes with the lowest score, one size at a time."""

from __future__ import annotations

import math
from collections.abc import Callable

from .._errors import NoSolutionError
from .._job import Job
from .criteria import Sizes

_PATIENCE = 3
_ROUNDS = 2
# Sizes are found to one part in this many.
_RESOLUTION = 100
# A larger model has to win by more than rounding.
_LEAST_GAIN = 1e-7


class Search:
    """Starts with 0 for the sizes to choose, and stops early only when time runs out."""

    def __init__(
        self, job: Job, score: Callable[[Sizes], float], given: tuple[int | None, int | None]
    ) -> None:
        self._job = job
        self._score = score
        self._free_axes = [axis for axis, size in enumerate(given) if size is None]
        self.best: Sizes = (given[0] or 0, given[1] or 0)
        self._scores = {self.best: score(self.best)}

    def minimize(self, limits: Sizes) -> Sizes:
        for _ in range(_ROUNDS if len(self._free_axes) == 2 else 1):
            for axis in self._free_axes:
                start = self.best[axis]
                self._walk(axis, limits[axis])
                if self.best[axis] == start:
                    self._walk(axis, 0)
                self._refine(axis)
        return self.best

    def _walk(self, axis: int, end: int) -> None:
        """Towards `end`, in strides that double while the score falls. Far too large fits are the slowest."""
        size, misses = self.best[axis], 0
        stride = max(size // 32, 1)
        while size != end and misses < _PATIENCE:
            size = min(size + stride, end) if end > size else max(size - stride, end)
            misses = 0 if self._improves(axis, size) else misses + 1
            stride = max(stride // 2, 1) if misses else 2 * stride

    def _refine(self, axis: int) -> None:
        """Halves the wider gap beside the best size, until both are small."""
        while not self._job.out_of_time():
            best = self.best[axis]
            tried = [sizes[axis] for sizes in self._scores if sizes[1 - axis] == self.best[1 - axis]]
            below = max((size for size in tried if size < best), default=best)
            above = min((size for size in tried if size > best), default=best)
            far = below if best - below >= above - best else above
            if abs(far - best) <= max(best // _RESOLUTION, 1):
                return
            self._improves(axis, (best + far) // 2)

    def _improves(self, axis: int, size: int) -> bool:
        sizes = (size, self.best[1]) if axis == 0 else (self.best[0], size)
        if sizes in self._scores or self._job.out_of_time():
            return False
        self._job.begin_step(f"n_coef={sizes[0]}, n_edges={sizes[1]}")
        try:
            self._scores[sizes] = self._score(sizes)
        except NoSolutionError:
            self._scores[sizes] = math.inf
        margin = _LEAST_GAIN if size > self.best[axis] else -_LEAST_GAIN
        is_better = self._scores[sizes] + margin < self._scores[self.best]
        if is_better:
            self.best = sizes
        return is_better
