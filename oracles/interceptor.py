"""The Launch Interceptor in exact rational geometry, written from its specification alone.

The track is scaled to whole coordinates. Each condition then compares one extreme of the track,
such as its longest step, with the outer edge of the band. Lengths stay squared, so nothing is
rounded but the angles, which come from exact cross and dot products.
"""

import math
import operator
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from itertools import accumulate
from typing import Any, NamedTuple

Point = tuple[int, int]

# m is greater than t when m * KEPT > t, and less than t when m < t * KEPT.
KEPT = 1 - Fraction("5e-6")
SIZES = ("length1", "length2", "radius1", "radius2", "area1", "area2", "dist")
WHOLE_RANGES = {
    "quads": (1, 3),
    "q_pts": (2, 10**12),
    "n_pts": (3, 10**12),
    **{f"{letter}_pts": (1, 10**12) for letter in "kabcdefg"},
}
# Each quadrant with its borders, as the signs that x and y may not oppose.
CLOSED_QUADRANTS = ((1, 1), (-1, 1), (-1, -1), (1, -1))
CONNECTORS: dict[str, Callable[[bool, bool], bool]] = {
    "and": operator.and_,
    "or": operator.or_,
    "unused": lambda _left, _right: True,
}


class Decision(NamedTuple):
    cmv: tuple[bool, ...]
    pum: tuple[tuple[bool, ...], ...]
    fuv: tuple[bool, ...]
    launch: bool


def decide(
    points: Sequence[Sequence[float]],
    parameters: Mapping[str, float],
    lcm: Sequence[Sequence[str]],
    puv: Sequence[bool],
) -> Decision:
    check_points(points)
    check_parameters(parameters)
    check_logic(lcm, puv)
    cmv = conditions(points, parameters)
    pum = tuple(
        tuple(CONNECTORS[name](left, right) for name, right in zip(row, cmv, strict=True))
        for row, left in zip(lcm, cmv, strict=True)
    )
    locked = {i for i, row in enumerate(pum) if puv[i] and False in row[:i] + row[i + 1 :]}
    return Decision(cmv, pum, tuple(i not in locked for i in range(15)), not locked)


def agree(case: Mapping[str, Any], expected: Any, actual: Any) -> bool:
    """The specification leaves one answer, so all four fields must be equal."""
    return bool(expected == actual)


def check_points(points: Sequence[Sequence[float]]) -> None:
    if not 2 <= len(points) <= 100 or any(len(point) != 2 for point in points):
        raise ValueError("points must be 2 to 100 pairs")
    if not all(value == 0 or 1e-30 <= abs(value) <= 1e12 for point in points for value in point):
        raise ValueError("a coordinate must be 0, or 1e-30 to 1e12 in magnitude")


def check_parameters(parameters: Mapping[str, float]) -> None:
    if set(parameters) != {"epsilon", *SIZES, *WHOLE_RANGES}:
        raise ValueError("parameters must have exactly the 19 specified names")
    if not 0 <= parameters["epsilon"] < math.pi:
        raise ValueError("epsilon must be at least 0 and less than pi")
    for name in SIZES:
        if not 0 <= parameters[name] <= 1e12:
            raise ValueError(f"{name} must be 0 to 1e12")
    for name, (low, high) in WHOLE_RANGES.items():
        if not low <= parameters[name] <= high or parameters[name] % 1:
            raise ValueError(f"{name} must be a whole number, {low} to {high}")


def check_logic(lcm: Sequence[Sequence[str]], puv: Sequence[bool]) -> None:
    rows = [tuple(row) for row in lcm]
    if [len(row) for row in rows] != [15] * 15 or rows != list(zip(*rows, strict=True)):
        raise ValueError("lcm must be a symmetric 15 x 15 matrix")
    if not all(isinstance(name, str) and name in CONNECTORS for row in rows for name in row):
        raise ValueError("an entry of lcm must be 'and', 'or' or 'unused'")
    if [type(flag) for flag in puv] != [bool] * 15:
        raise ValueError("puv must be 15 booleans")


def conditions(points: Sequence[Sequence[float]], given: Mapping[str, float]) -> tuple[bool, ...]:
    track, unit = whole_track(points)
    k, a, b, c, d, e, f, g, q, n = (int(given[f"{letter}_pts"]) for letter in "kabcdefgqn")
    # Squared lengths and areas both grow with the square of the unit.
    limit = {
        name: Fraction(given[name]) ** (1 if name.startswith("area") else 2) * unit**2
        for name in SIZES
    }
    bend = Fraction(math.pi) - Fraction(given["epsilon"])

    def longer(squares: Iterable[Fraction | int], name: str) -> bool:
        return max(squares, default=0) * KEPT**2 > limit[name]

    def larger(areas: Iterable[Fraction], name: str) -> bool:
        return max(areas, default=0) * KEPT > limit[name]

    def bends(*gaps: int) -> bool:
        return min((angle(*t) for t in spaced(track, *gaps)), default=math.inf) < bend * KEPT

    def retreats(gap: int) -> bool:
        return any(later[0] < earlier[0] for earlier, later in spaced(track, gap))

    distances = [distance_squared(*pair) for pair in spaced(track, k)]
    radii = [radius_squared(*triple) for triple in spaced(track, a, b)]
    areas = [area(*triple) for triple in spaced(track, e, f)]
    far, wide, big = longer(distances, "length1"), longer(radii, "radius1"), larger(areas, "area1")
    quadrants = [quadrant(point) for point in track]
    return (
        longer((distance_squared(*pair) for pair in spaced(track, 0)), "length1"),
        longer((radius_squared(*triple) for triple in spaced(track, 0, 0)), "radius1"),
        bends(0, 0),
        larger((area(*triple) for triple in spaced(track, 0, 0)), "area1"),
        any(len(set(quadrants[i : i + q])) > given["quads"] for i in range(len(track) - q + 1)),
        retreats(0),
        longer((stray_squared(track[i : i + n]) for i in range(len(track) - n + 1)), "dist"),
        far,
        wide,
        bends(c, d),
        big,
        retreats(g),
        far and min(distances) < limit["length2"] * KEPT**2,
        wide and not longer([min(radii)], "radius2"),
        big and min(areas) < limit["area2"] * KEPT,
    )


def whole_track(points: Sequence[Sequence[float]]) -> tuple[list[Point], int]:
    """The track times the least unit that makes every coordinate whole, and that unit."""
    ratios = [value.as_integer_ratio() for point in points for value in point]
    unit = math.lcm(*(denominator for _, denominator in ratios))
    values = [numerator * (unit // denominator) for numerator, denominator in ratios]
    return list(zip(values[::2], values[1::2], strict=True)), unit


def spaced(track: Sequence[Point], *gaps: int) -> Iterable[tuple[Point, ...]]:
    """Every choice of points with these numbers of points between them."""
    offsets = accumulate((gap + 1 for gap in gaps), initial=0)
    return zip(*(track[offset:] for offset in offsets), strict=False)


def quadrant(point: Point) -> int:
    x, y = point
    return [x * east >= 0 and y * north >= 0 for east, north in CLOSED_QUADRANTS].index(True)


def distance_squared(p: Point, q: Point) -> int:
    return (p[0] - q[0]) ** 2 + (p[1] - q[1]) ** 2


def shoelace(p: Point, q: Point, r: Point) -> int:
    """Twice the triangle's area."""
    return abs(p[0] * (q[1] - r[1]) + q[0] * (r[1] - p[1]) + r[0] * (p[1] - q[1]))


def area(p: Point, q: Point, r: Point) -> Fraction:
    return Fraction(shoelace(p, q, r), 2)


def angle(p: Point, vertex: Point, r: Point) -> float:
    """The angle at the vertex; infinite, so never small enough, where there is none."""
    if vertex in (p, r):
        return math.inf
    twice_dot = distance_squared(p, vertex) + distance_squared(r, vertex) - distance_squared(p, r)
    return math.atan2(2 * shoelace(p, vertex, r), twice_dot)


def radius_squared(p: Point, q: Point, r: Point) -> Fraction:
    """A circle on one side as diameter if it covers the third point, else the circumcircle."""
    for one, other, third in ((p, q, r), (q, r, p), (r, p, q)):
        diameter = distance_squared(one, other)
        twice_centre = (one[0] + other[0], one[1] + other[1])
        if distance_squared(twice_centre, (2 * third[0], 2 * third[1])) <= diameter:
            return Fraction(diameter, 4)
    # Cramer's rule for the point, relative to p, where two perpendicular bisectors meet.
    u, v = distance_squared(p, q), distance_squared(p, r)
    x = u * (r[1] - p[1]) - v * (q[1] - p[1])
    y = v * (q[0] - p[0]) - u * (r[0] - p[0])
    return Fraction(x * x + y * y, (2 * shoelace(p, q, r)) ** 2)


def stray_squared(run: Sequence[Point]) -> Fraction:
    """The greatest squared distance from the line through the run's ends, or from their point."""
    first, last = run[0], run[-1]
    if first == last:
        return Fraction(max(distance_squared(first, point) for point in run))
    height_times_base = max(shoelace(first, last, point) for point in run)
    return Fraction(height_times_base**2, distance_squared(first, last))
