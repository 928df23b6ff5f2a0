"""Making sure that all ranks, and all runs that share a checkpoint, solve the same problem."""

from __future__ import annotations

import dataclasses
import secrets
from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

from ._checkpoint import Checkpoint, claim
from ._distributed.grid import GridSource
from ._fingerprint import column_digests, differences, digest
from ._session import Problem
from ._settings import SHARED
from ._source import Source

# Options that do not change the answer, and those that count in their checked form.
_OF_THIS_RUN = ("comm", "grid", "checkpoint", "n_threads", "progress", "time_limit", "memory_limit", "names")
_CHECKED = ("cov", "weights", "warm_start", "columns", "random_state")


def agreed(problem: Problem, request: Mapping[str, Any]) -> Problem:
    """The problem with its checkpoint, and with a seed that all ranks and all resumed runs share."""
    source = problem.source
    ranks, folder = source.job.ranks, source.settings.checkpoint
    if ranks is None and folder is None:
        return problem
    fingerprint, seed = _fingerprint(problem, request), secrets.randbits(53)
    if ranks is not None:
        everyone = ranks.exchange("comparing the input", (fingerprint, seed))
        for rank, (theirs, _) in enumerate(everyone):
            if changed := differences(everyone[0][0], theirs):
                raise ValueError(
                    f"all ranks of comm need the same input, but rank {rank} differs in {changed}"
                )
        seed = everyone[0][1]
    if folder is not None:
        start = partial(claim, folder, fingerprint, seed)
        seed = start() if ranks is None else ranks.from_first("opening the checkpoint", start)
        problem = dataclasses.replace(problem, checkpoint=Checkpoint(folder, digest(fingerprint)))
    if source.settings.random_state is None:
        source = dataclasses.replace(
            source, settings=source.settings.replace(random_state=np.random.default_rng(seed))
        )
    return dataclasses.replace(problem, source=source)


def _fingerprint(problem: Problem, request: Mapping[str, Any]) -> dict[str, Any]:
    """What decides the answer, by name. Defaults are left out, so that a new option spoils no checkpoint."""
    settings, start = problem.source.settings, problem.start
    options = {name: getattr(settings, name) for name in SHARED if name not in _OF_THIS_RUN + _CHECKED}
    options = {name: value for name, value in options.items() if value != SHARED[name].default}
    options |= {name: value for name, value in settings.own.items() if name not in _CHECKED}
    checked = {
        "weights": problem.weights is not None and digest(problem.weights),
        "columns": problem.columns is not None and digest(problem.columns),
        "warm_start": start is not None and digest(start.precision, start.columns, start.dual),
        "random_state": settings.random_state is not None
        and digest(settings.random_state.bit_generator.state),
    }
    options |= {name: value for name, value in checked.items() if value}
    options |= {name: value for name, value in request.items() if value is not None}
    return {"method": problem.method.name, **_input(problem.source), **options}


def _input(source: Source) -> dict[str, str]:
    if isinstance(source, GridSource):
        return {"X": digest(source.digests())}
    if source.data is not None:
        return {"X": digest(column_digests(source.data))}
    return {"cov": digest(column_digests(source.cov) if isinstance(source.cov, np.ndarray) else source.cov)}
