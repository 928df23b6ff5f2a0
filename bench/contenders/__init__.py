"""Functions that worker.py times. One module per package, so that no process pays for another's imports."""
