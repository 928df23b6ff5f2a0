"""Describes the machine and the numerical libraries that a result was measured with."""

import os
import platform
import shutil
import subprocess
from pathlib import Path

import numpy as np
import scipy
import threadpoolctl

_R_DESCRIPTION = 'cat(format(getRversion()), "with", basename(La_library()))'


def describe() -> dict[str, str]:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    pools = [pool for pool in threadpoolctl.threadpool_info() if pool["user_api"] == "blas"]
    return {
        "processor": f"{_processor()}, {cores} cores",
        "memory": f"{memory / 1e9:.0f} GB",
        "system": f"{platform.system()} {platform.machine()}",
        "Python": f"{platform.python_version()}, NumPy {np.__version__}, SciPy {scipy.__version__}",
        "BLAS": ", ".join(sorted({f"{pool['internal_api']} {pool['version']}" for pool in pools})),
        "R": _r_description(),
    }


def _processor() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    lines = cpuinfo.read_text().splitlines() if cpuinfo.exists() else []
    names = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return next(names, platform.processor() or "unknown processor")


def _r_description() -> str:
    """Names R's linear algebra, since the reference library would handicap the peers."""
    if shutil.which("Rscript") is None:
        return "not installed"
    reply = subprocess.run(["Rscript", "-e", _R_DESCRIPTION], capture_output=True, text=True, check=False)
    return reply.stdout.strip() or "unknown"
