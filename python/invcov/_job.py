"""One call of a public function: its threads, deadline and progress bar."""

from __future__ import annotations

import math
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from . import _core
from ._blas import single_threaded_blas
from ._distributed.ranks import Ranks
from ._settings import Settings

_QUIET_SECONDS = 2.0


class Job:
    """Hands the core what is left of the call's resources, and shows what the core reports."""

    def __init__(self, settings: Settings, ranks: Ranks | None = None) -> None:
        self.settings = settings
        self.ranks = ranks
        now = time.monotonic()
        self._deadline = now + (settings.time_limit or math.inf)
        is_watched = (sys.stderr is not None and sys.stderr.isatty()) or "ipykernel" in sys.modules
        by_default = now + _QUIET_SECONDS if is_watched else math.inf
        self._show_from = {True: now, False: math.inf, None: by_default}[settings.progress]
        if ranks is not None and ranks.rank > 0:
            self._show_from = math.inf
        self._bar: Any = None
        self._step = ""
        self._span = (0.0, 1.0)

    def control(self, *, timed: bool = True) -> _core.Control:
        """For one call of the core. Work that has no best iterate to return is not `timed`."""
        return _core.Control(
            self.settings.n_threads or 0,
            max(self.seconds_left(), 0.0) if timed else math.inf,
            self.memory_limit,
            self._report if self._show_from < math.inf or self.ranks else None,
        )

    @property
    def memory_limit(self) -> float:
        return self.settings.memory_limit or _core.machine_memory()

    def seconds_left(self) -> float:
        """By this process's clock."""
        return self._deadline - time.monotonic()

    def out_of_time(self) -> bool:
        """All ranks must ask together, and get the same answer."""
        is_late = self.seconds_left() < 0
        return is_late if self.ranks is None else any(self.ranks.exchange("a look at the clock", is_late))

    def require_memory(self, n_bytes: float, what: str, remedy: str) -> None:
        """Raise MemoryError, with the size and the remedy, if the work cannot fit."""
        _core.require_memory(self.control(), n_bytes, what, remedy)

    def begin_step(self, description: str, index: int = 0, count: int = 1) -> None:
        """Say that the work from here on is number `index` of `count` steps."""
        self._step = f"{description}: "
        self._span = (index / count, 1 / count)
        self._report("starting", 0.0)

    @contextmanager
    def part(self, first: int, count: int, total: int) -> Iterator[None]:
        """The work inside is items `first` to `first + count` of the `total` of the current step."""
        start, length = self._span
        self._span = (start + length * first / total, length * count / total)
        try:
            yield
        finally:
            self._span = (start, length)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()

    def _report(self, stage: str, fraction: float) -> None:
        if self.ranks is not None:
            self.ranks.poll()
        if time.monotonic() < self._show_from:
            return
        if self._bar is None:
            from tqdm import tqdm

            layout = "{percentage:3.0f}%|{bar:20}| {elapsed} {desc}"
            self._bar = tqdm(total=1.0, bar_format=layout, leave=False, miniters=0)
        self._bar.set_description_str(self._step + stage, refresh=False)
        self._bar.n = min(self._span[0] + self._span[1] * fraction, 1.0)
        self._bar.update(0)


@contextmanager
def running(settings: Settings | None = None, ranks: Ranks | None = None) -> Iterator[Job]:
    """Everything that calls the core runs inside this."""
    job = Job(settings or Settings(), ranks)
    try:
        with single_threaded_blas():
            yield job
    finally:
        job.close()
