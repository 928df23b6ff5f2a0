"""Reading tables as people save them, and writing networks for other programs."""

from ._networks import write_edges_csv, write_graphml
from ._read import read_table
from ._variables import Table

__all__ = ["Table", "read_table", "write_edges_csv", "write_graphml"]
