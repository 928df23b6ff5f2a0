"""A force-directed layout whose steps cost about as much as the graph has nodes and edges."""

from __future__ import annotations

import numpy as np
import scipy.fft
import scipy.sparse as sp
from numpy.typing import NDArray
from scipy.spatial import cKDTree

_MESH = 64
_NEIGHBORS = 6


def relax(graph: sp.csr_matrix, start: NDArray[np.float64], rng: np.random.Generator) -> NDArray[np.float64]:
    """Let edges pull and all nodes push each other. Points are complex numbers meanwhile."""
    size = len(start)
    edges = graph.tocoo()
    degree = np.diff(graph.indptr)
    # Otherwise a dense cluster would collapse into a dot.
    stiffness = 2 / np.sqrt(degree[edges.row] * degree[edges.col])
    points = start[:, 0] + 1j * start[:, 1]
    points *= np.sqrt(size) / points.std()
    points += rng.normal(0, 0.5, size) + 1j * rng.normal(0, 0.5, size)
    kernel = _mesh_kernel()

    for step in np.geomspace(np.sqrt(size) / 4, 0.1, 150 if size <= 10_000 else 50):
        along = points[edges.col] - points[edges.row]
        pull = stiffness * along * np.abs(along)
        force = np.bincount(edges.row, pull.real, size) + 1j * np.bincount(edges.row, pull.imag, size)
        # Gravity keeps long chains from squeezing the rest of the picture.
        force += _far_push(points, kernel) + _near_push(points) - 0.1 * (points - points.mean())
        points += force * np.minimum(1, step / np.maximum(np.abs(force), 1e-12))
    return np.column_stack([points.real / 4, points.imag / 4])


def _mesh_kernel() -> NDArray[np.complex128]:
    offsets = np.fft.fftfreq(2 * _MESH, 1 / (2 * _MESH))
    apart = offsets[:, None] + 1j * offsets
    return np.asarray(scipy.fft.fft2(apart / np.maximum(np.abs(apart) ** 2, 1)))


def _far_push(points: NDArray[np.complex128], kernel: NDArray[np.complex128]) -> NDArray[np.complex128]:
    """Sum the repulsion of all nodes as a convolution on a mesh, with bilinear weights."""
    spacing = max(np.ptp(points.real), np.ptp(points.imag)) / (_MESH - 2)
    dx, x = np.modf((points.real - points.real.min()) / spacing)
    dy, y = np.modf((points.imag - points.imag.min()) / spacing)
    cells = (x * _MESH + y).astype(np.intp) + np.array([[0], [1], [_MESH], [_MESH + 1]])
    shares = np.array([(1 - dx) * (1 - dy), (1 - dx) * dy, dx * (1 - dy), dx * dy])
    density = np.bincount(cells.ravel(), shares.ravel(), _MESH**2).reshape(_MESH, _MESH)
    field = scipy.fft.ifft2(scipy.fft.fft2(density, kernel.shape) * kernel)[:_MESH, :_MESH].ravel()
    return np.asarray((field[cells] * shares).sum(axis=0) / spacing)


def _near_push(points: NDArray[np.complex128]) -> NDArray[np.complex128]:
    """Add the repulsion between close nodes, which the mesh cannot resolve."""
    plane = np.column_stack([points.real, points.imag])
    _, nearest = cKDTree(plane).query(plane, _NEIGHBORS + 1)
    apart = points[:, None] - points[nearest[:, 1:]]
    return np.asarray(2 * (apart / np.maximum(np.abs(apart) ** 2, 1e-9)).sum(axis=1))
