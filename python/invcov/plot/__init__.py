"""Pictures of fits, paths and selections. Drawing needs the ``plot`` extra."""

from ._curves import path, selection
from ._matrix import matrix
from ._network import network

__all__ = ["matrix", "network", "path", "selection"]
