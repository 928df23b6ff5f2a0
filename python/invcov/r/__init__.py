"""The R interface. In R: ``source(reticulate::import("invcov.r")$SCRIPT)``."""

from pathlib import Path

__all__ = ["SCRIPT"]

SCRIPT = str(Path(__file__).with_name("invcov.R"))
