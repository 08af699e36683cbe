"""Cluster points by cutting the long branches of their minimal spanning tree."""

import math
from collections.abc import Sequence
from typing import NamedTuple

BAND = 1e-9
MOST_POINTS = 25
SMALLEST = 1e-30
LARGEST = 1e12
LARGEST_SETTING = 1000

Point = tuple[float, float]


class Branch(NamedTuple):
    """Joins node `new` to node `old`, which was in the tree before. Nodes count from 0 here."""

    old: int
    new: int
    length: float


Tree = tuple[Branch, ...]


class Clusters(NamedTuple):
    neighbours: tuple[tuple[int, ...], ...]
    count: int  # type: ignore[assignment]  # hides the method tuple.count
    membership: tuple[int, ...]


def cluster(
    points: Sequence[Sequence[float]], factor: float, spread: float, depth: int
) -> Clusters:
    """Find the tree and the clusters of `points`; raise ValueError for invalid input."""
    nodes = checked_points(tuple(map(tuple, points)))
    check_settings(factor, spread, depth)
    tree = spanning_tree(nodes)
    membership = number_pieces(len(nodes), uncut_branches(tree, factor, spread, int(depth)))
    return Clusters(neighbours(len(nodes), tree), max(membership), membership)


def checked_points(points: tuple[tuple[float, ...], ...]) -> tuple[Point, ...]:
    if not 1 <= len(points) <= MOST_POINTS:
        raise ValueError(f"there must be 1 to {MOST_POINTS} points, not {len(points)}")
    for point in points:
        if len(point) != 2:
            raise ValueError(f"a point needs two coordinates, not {point}")
        for value in point:
            if not (SMALLEST <= abs(value) <= LARGEST or value == 0):
                raise ValueError(f"a coordinate must be 0, or 1e-30 to 1e12 in size, not {value}")
    return tuple((float(x), float(y)) for x, y in points)


def check_settings(factor: float, spread: float, depth: int) -> None:
    for name, value in (("factor", factor), ("spread", spread)):
        if not 0 <= value <= LARGEST_SETTING:
            raise ValueError(f"{name} must be from 0 to {LARGEST_SETTING}, not {value}")
    if not 1 <= depth <= LARGEST_SETTING or depth % 1:
        raise ValueError(f"depth must be a whole number from 1 to {LARGEST_SETTING}, not {depth}")


def spanning_tree(nodes: tuple[Point, ...]) -> Tree:
    """The branches in the order in which they join the tree (Nagel 1984, appendix B)."""
    # For each node outside the tree: its squared distance from the tree, and from which node.
    squares = {node: squared_distance(nodes[0], nodes[node]) for node in range(1, len(nodes))}
    nearest = dict.fromkeys(squares, 0)
    tree = []
    while squares:
        new = min(squares, key=squares.__getitem__)
        tree.append(Branch(nearest[new], new, math.sqrt(squares.pop(new))))
        for node in squares:
            square = squared_distance(nodes[new], nodes[node])
            if square < squares[node]:
                squares[node], nearest[node] = square, new
    return tuple(tree)


def squared_distance(a: Point, b: Point) -> float:
    dx, dy = a[0] - b[0], a[1] - b[1]
    return dx * dx + dy * dy


def neighbours(size: int, tree: Tree) -> tuple[tuple[int, ...], ...]:
    joined: list[list[int]] = [[] for _ in range(size)]
    for old, new, _ in tree:
        joined[old].append(new + 1)
        joined[new].append(old + 1)
    return tuple(tuple(sorted(numbers)) for numbers in joined)


def uncut_branches(tree: Tree, factor: float, spread: float, depth: int) -> Tree:
    return tuple(b for i, b in enumerate(tree) if not is_cut(tree, i, factor, spread, depth))


def is_cut(tree: Tree, index: int, factor: float, spread: float, depth: int) -> bool:
    """Whether branch `index` is much longer than the branches near it."""
    ends = (tree[index].old, tree[index].new)
    behind, ahead = (branches_beyond(tree, index, end, depth) for end in ends)
    return stands_out(tree, index, behind + ahead, factor, spread)


def branches_beyond(tree: Tree, index: int, end: int, depth: int) -> tuple[int, ...]:
    """The indices of the branches within `depth` steps of branch `index`, past its node `end`."""
    if depth == 0:
        return ()
    found: tuple[int, ...] = ()
    for other, (old, new, _) in enumerate(tree):
        if end in (old, new) and other != index:
            far_end = new if end == old else old
            found += (other, *branches_beyond(tree, other, far_end, depth - 1))
    return found


def stands_out(
    tree: Tree, index: int, nearby: tuple[int, ...], factor: float, spread: float
) -> bool:
    """Whether branch `index` passes both thresholds that the `nearby` branches set."""
    if not nearby:
        return False
    mean = sum(tree[i].length for i in nearby) / len(nearby)
    threshold = max(factor * mean, mean + spread * deviation(tree, nearby, mean))
    length = tree[index].length
    return length - threshold > BAND * length


def deviation(tree: Tree, nearby: tuple[int, ...], mean: float) -> float:
    squares = [(tree[i].length - mean) ** 2 for i in nearby]
    return math.sqrt(sum(squares) / len(squares))


def number_pieces(size: int, branches: Tree) -> tuple[int, ...]:
    """Each node's cluster. The branches come in tree order, so `old` is always settled first."""
    roots = list(range(size))
    for old, new, _ in branches:
        roots[new] = roots[old]
    in_order = list(dict.fromkeys(roots))
    return tuple(in_order.index(root) + 1 for root in roots)
