"""Clustering with SciPy's graph routines, written from the specification alone.

Steps between branches are shortest paths in the tree's line graph, and all branches are judged at
once, as rows of a matrix.
"""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

BAND = 1e-9


class Clusters(NamedTuple):
    neighbours: tuple[tuple[int, ...], ...]
    count: int  # type: ignore[assignment]  # The specified name hides tuple.count.
    membership: tuple[int, ...]


def cluster(
    points: Sequence[Sequence[float]], factor: float, spread: float, depth: float
) -> Clusters:
    from scipy.sparse.csgraph import connected_components

    check(points, factor, spread, depth)
    x, y = np.array(points, dtype=float).T
    dx, dy = x[:, None] - x, y[:, None] - y
    squares = dx * dx + dy * dy
    tree = spanning_tree(squares)
    neighbours = tuple(tuple((np.flatnonzero(row) + 1).tolist()) for row in tree)

    forest = np.triu(tree)
    if len(points) > 2:  # In a smaller tree no branch has another nearby.
        lengths = np.sqrt(squares[forest])
        cut = too_long(lengths, steps_apart(np.argwhere(forest)), factor, spread, depth)
        forest[np.nonzero(forest)] = ~cut
    labels = connected_components(forest.astype(float), directed=False)[1].tolist()
    order = list(dict.fromkeys(labels))
    return Clusters(neighbours, len(order), tuple(order.index(label) + 1 for label in labels))


def agree(case: Mapping[str, Any], expected: Any, actual: Any) -> bool:
    """The tie rules leave one answer, so all three fields must be equal."""
    return bool(expected == actual)


def check(points: Sequence[Sequence[float]], factor: float, spread: float, depth: float) -> None:
    if not 1 <= len(points) <= 25 or any(len(point) != 2 for point in points):
        raise ValueError("points must be 1 to 25 pairs")
    if not all(value == 0 or 1e-30 <= abs(value) <= 1e12 for point in points for value in point):
        raise ValueError("a coordinate must be 0, or 1e-30 to 1e12 in magnitude")
    if not (0 <= factor <= 1000 and 0 <= spread <= 1000):
        raise ValueError("factor and spread must be 0 to 1000")
    if not 1 <= depth <= 1000 or depth % 1:
        raise ValueError("depth must be a whole number, 1 to 1000")


def spanning_tree(squares: Floats) -> Flags:
    """The tree as a symmetric adjacency matrix.

    Without equal lengths there is one minimal tree, and SciPy finds it. With them SciPy's choice
    is arbitrary, so the specified one is found by brute force.
    """
    from scipy.sparse.csgraph import minimum_spanning_tree

    pairs = np.triu_indices(len(squares), 1)
    distinct, ranks = np.unique(squares[pairs], return_inverse=True)
    weights = np.zeros_like(squares)
    if len(distinct) == len(ranks):
        weights[pairs] = ranks + 1  # SciPy would take a length near 0 for a missing branch.
        weights = minimum_spanning_tree(weights).toarray()
    else:
        joined, outside = [0], list(range(1, len(squares)))
        while outside:
            # The first minimum has the lowest outside node, then the earliest to have joined.
            row, column = divmod(int(squares[np.ix_(outside, joined)].argmin()), len(joined))
            weights[outside[row], joined[column]] = 1
            joined.append(outside.pop(row))
    return weights + weights.T > 0


def steps_apart(branches: NDArray[np.intp]) -> Floats:
    """Steps from each branch, given by its two nodes, to each other."""
    from scipy.sparse.csgraph import floyd_warshall

    touching = (branches[:, None, :, None] == branches[None, :, None, :]).any(axis=(2, 3))
    return floyd_warshall(touching.astype(float))


def too_long(lengths: Floats, steps: Floats, factor: float, spread: float, depth: float) -> Flags:
    nearby = (steps >= 1) & (steps <= depth)
    rows = np.broadcast_to(lengths, nearby.shape)
    mean, deviation = rows.mean(axis=1, where=nearby), rows.std(axis=1, where=nearby)
    threshold: Floats = np.maximum(factor * mean, mean + spread * deviation)
    return lengths * (1 - BAND) > threshold
