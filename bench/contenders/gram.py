"""One tile of X'X by NumPy, the yardstick of the scale suite."""

from typing import Any

import numpy as np

VERSION = np.__version__


def tile(left: np.ndarray, right: np.ndarray, out: np.ndarray) -> dict[str, Any]:
    # Writing into `out` keeps page faults out of the yardstick.
    np.matmul(left.T, right, out=out)
    return {}
