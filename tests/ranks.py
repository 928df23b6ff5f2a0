"""Starting real MPI ranks on this machine."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

# Shared memory and loopback only.
LOCAL = {
    "MPIR_CVAR_CH4_NETMOD": "ofi",
    "FI_PROVIDER": "tcp",
    "FI_TCP_IFACE": "lo",
    "UCX_TLS": "self,sm",
    "OPENBLAS_NUM_THREADS": "1",
}


def command(n_ranks, *arguments):
    pytest.importorskip("mpi4py")
    mpiexec = shutil.which("mpiexec", path=f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    if mpiexec is None:
        pytest.skip("there is no mpiexec")
    is_mpich = "HYDRA" in subprocess.run([mpiexec, "--version"], capture_output=True, text=True).stdout
    placement = ["-launcher", "fork", "-hosts", "127.0.0.1", "-localhost", "127.0.0.1"]
    placement = placement if is_mpich else ["--oversubscribe", "--mca", "btl", "self,sm"]
    return [mpiexec, *placement, "-n", str(n_ranks), sys.executable, *map(str, arguments)]


def launch(n_ranks, *arguments, seconds=240):
    """A job that outlasts `seconds` is ended by mpiexec, and fails."""
    environment = os.environ | LOCAL | {"MPIEXEC_TIMEOUT": str(seconds)}
    environment.pop("OMP_NUM_THREADS", None)
    return subprocess.run(
        command(n_ranks, *arguments),
        capture_output=True,
        text=True,
        env=environment,
        stdin=subprocess.DEVNULL,
    )
