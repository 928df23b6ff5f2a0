"""What each rank may use of a machine that it shares with others."""

from __future__ import annotations

import os

from .. import _core
from .._settings import Settings
from .ranks import Ranks, load_mpi


def with_fair_share(settings: Settings, ranks: Ranks) -> Settings:
    """Fill in the threads and the memory that the user left open."""
    host = load_mpi().Get_processor_name()
    cores = os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else set(range(os.cpu_count() or 1))
    neighbours = [theirs for name, theirs in ranks.exchange("counting cores", (host, cores)) if name == host]
    if settings.n_threads is None and not os.environ.get("OMP_NUM_THREADS"):
        # Ranks that the launcher bound to cores of their own do not compete.
        rivals = sum(not cores.isdisjoint(theirs) for theirs in neighbours)
        settings = settings.replace(n_threads=max(len(cores) // rivals, 1))
    return settings.replace(memory_limit=settings.memory_limit or _core.machine_memory() / len(neighbours))
