"""Lends SciPy's BLAS to the core, and holds it at one thread while OpenMP splits the work."""

from __future__ import annotations

import functools
import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from . import _core

_lock = threading.Lock()
_holders = 0
_limiter: Any = None


@functools.cache
def _load() -> Any:
    from scipy.linalg import cython_blas, cython_lapack
    from threadpoolctl import ThreadpoolController

    capsules = [
        cython_blas.__pyx_capi__["dgemm"],
        cython_blas.__pyx_capi__["sgemm"],
        cython_lapack.__pyx_capi__["dsyevd"],
    ]
    # A capsule's name is its C signature. With 64-bit integers the core falls back on Eigen.
    if all("void (char *, char *, int *," in repr(capsule) for capsule in capsules):
        _core.use_blas(*capsules)
    return ThreadpoolController().select(user_api="blas")


@contextmanager
def single_threaded_blas() -> Iterator[None]:
    """The first of several overlapping holders sets the limit, and the last lifts it."""
    global _holders, _limiter
    with _lock:
        if _holders == 0:
            _limiter = _load().limit(limits=1)
        _holders += 1
    try:
        yield
    finally:
        with _lock:
            _holders = max(_holders - 1, 0)
            if _holders == 0:
                _limiter.restore_original_limits()


def _forget_other_threads() -> None:
    global _lock, _holders
    if _holders:
        _limiter.restore_original_limits()
    _lock, _holders = threading.Lock(), 0


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget_other_threads)
