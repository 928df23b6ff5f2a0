"""Positions for the nodes of a graph, in units of about one edge."""

from __future__ import annotations

from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray
from scipy.sparse.csgraph import connected_components, shortest_path

from ._forces import relax

_MAX_STRESS_NODES = 150
_STRESS_STEPS = 60
_PIVOTS = 30
_GAP = 1.0


def layout(n_nodes: int, first: NDArray[Any], second: NDArray[Any]) -> NDArray[np.float64]:
    """Lay out each connected component and pack them, largest first. The result is deterministic."""
    upper = sp.csr_matrix((np.ones(len(first)), (first, second)), shape=(n_nodes, n_nodes))
    graph = upper + upper.T
    _, component = connected_components(graph, directed=False)
    order = np.argsort(component, kind="stable")
    graph = graph[order][:, order]
    bounds = np.concatenate([[0], np.cumsum(np.bincount(component))])

    # Sparse networks repeat a few small shapes thousands of times.
    known: dict[tuple[bytes, bytes], NDArray[np.float64]] = {}
    shapes = []
    for start, end in zip(bounds[:-1].tolist(), bounds[1:].tolist(), strict=True):
        pointers = graph.indptr[start : end + 1] - graph.indptr[start]
        neighbors = graph.indices[graph.indptr[start] : graph.indptr[end]] - start
        key = (pointers.tobytes(), neighbors.tobytes())
        if key not in known:
            part = sp.csr_matrix((np.ones(len(neighbors)), neighbors, pointers), shape=(end - start,) * 2)
            known[key] = _component_layout(part)
        shapes.append(known[key])

    positions = np.empty((n_nodes, 2))
    positions[order] = np.concatenate(_packed(shapes))
    return positions


def _component_layout(graph: sp.csr_matrix) -> NDArray[np.float64]:
    size = graph.shape[0]
    if size <= 2:
        return np.column_stack([np.arange(size, dtype=float), np.zeros(size)])
    rng = np.random.default_rng(0)
    if size <= _MAX_STRESS_NODES:
        distances = shortest_path(graph, unweighted=True)
        # Without the noise, nodes with the same neighbours would stay on top of each other.
        points = _reduce_stress(_scaling(distances) + rng.normal(0, 0.2, (size, 2)), distances)
    else:
        points = relax(graph, _scaling(_pivot_distances(graph)), rng)
    points -= points.mean(axis=0)
    points = points @ np.linalg.svd(points, full_matrices=False)[2].T
    points -= points.min(axis=0)
    # A dense component has a small diameter, but its nodes need room all the same.
    return np.asarray(points * max(1.0, 0.8 * np.sqrt(size) / points.max()))


def _pivot_distances(graph: sp.csr_matrix) -> NDArray[np.float64]:
    """Return the distances to a few nodes, each as far as possible from those before it."""
    columns = []
    nearest = np.full(graph.shape[0], np.inf)
    for _ in range(_PIVOTS):
        columns.append(shortest_path(graph, method="D", unweighted=True, indices=int(nearest.argmax())))
        nearest = np.minimum(nearest, columns[-1])
    return np.column_stack(columns)


def _scaling(distances: NDArray[np.float64]) -> NDArray[np.float64]:
    """Classical multidimensional scaling, from all columns of the distance matrix or from some."""
    centered = distances**2
    centered -= centered.mean(axis=0)
    centered -= centered.mean(axis=1, keepdims=True)
    vectors, values, _ = np.linalg.svd(centered, full_matrices=False)
    return np.asarray(vectors[:, :2] * np.sqrt(values[:2] / 2))


def _reduce_stress(points: NDArray[np.float64], distances: NDArray[np.float64]) -> NDArray[np.float64]:
    """Stress majorisation: make distances on the page match those in the graph, the short ones most."""
    inverse = np.divide(1, distances, out=np.zeros_like(distances), where=distances > 0)
    weights = inverse**2
    solver = np.linalg.inv(np.diag(weights.sum(axis=1)) - weights + 1)
    for _ in range(_STRESS_STEPS):
        plane = points[:, 0] + 1j * points[:, 1]
        pull = inverse / np.maximum(np.abs(plane[:, None] - plane), 1e-9)
        points = solver @ (pull.sum(axis=1, keepdims=True) * points - pull @ points)
    return points


def _packed(shapes: list[NDArray[np.float64]]) -> list[NDArray[np.float64]]:
    """Place the shapes on shelves that fill a square, from the top left."""
    boxes = np.array([shape.max(axis=0) for shape in shapes]) + _GAP
    page_width = max(boxes[:, 0].max(), 1.1 * np.sqrt(boxes.prod(axis=1).sum()))
    placed = list(shapes)
    left = top = shelf_height = filled = column_width = 0.0
    for index in np.lexsort((-boxes[:, 0], -boxes[:, 1])).tolist():
        width, height = boxes[index]
        # Low shapes are stacked beside a tall one, or its shelf would stay mostly empty.
        if filled + height > shelf_height + 1e-9 or left + width > page_width:
            left, filled, column_width = left + column_width, 0.0, 0.0
            if left + width > page_width or shelf_height == 0:
                left, top, shelf_height = 0.0, top + shelf_height, height
        placed[index] = (shapes[index] + (left, top + filled)) * (1, -1)
        filled, column_width = filled + height, max(column_width, width)
    return placed
