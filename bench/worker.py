"""The child process of a Python contender. process.py describes the events that it writes."""

import gc
import importlib
import pickle
import resource
import sys
import time
from pathlib import Path

import numpy as np


def peak_bytes() -> int:
    status = Path("/proc/self/status")
    # On Linux getrusage starts from the parent's peak, which would hide a small child.
    if status.exists():
        return 1024 * int(status.read_text().partition("VmHWM:")[2].split()[0])
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def report(folder: Path, event: str) -> None:
    with (folder / "events").open("a") as events:
        print(" ".join(event.split()), file=events)


def measure(function: str, folder: Path, repeats: int, budget: float) -> None:
    module_name, function_name = function.split(":")
    module = importlib.import_module(module_name)
    solve = getattr(module, function_name)
    report(folder, f"version {getattr(module, 'VERSION', '')}")
    arguments = pickle.loads((folder / "arguments.pickle").read_bytes())
    arguments |= {file.stem: np.load(file) for file in folder.glob("*.npy")}

    spent = 0.0
    for run in range(repeats):
        gc.collect()
        report(folder, "start")
        started = time.perf_counter()
        answer = solve(**arguments)
        seconds = time.perf_counter() - started
        report(folder, f"finish {seconds} {peak_bytes()}")
        if run == 0:
            (folder / "answer.pickle").write_bytes(pickle.dumps(answer))
        del answer
        spent += seconds
        if spent + seconds > budget:
            break


def main() -> None:
    function, folder, repeats, budget = sys.argv[1:]
    try:
        measure(function, Path(folder), int(repeats), float(budget))
    except ModuleNotFoundError as error:
        report(Path(folder), f"missing {error}")
    except Exception as error:
        report(Path(folder), f"failed {type(error).__name__}: {error}")


if __name__ == "__main__":
    main()
