"""The Launch Interceptor: decide from a radar track whether to fire."""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

PI = math.pi
BAND = 5e-6
CONDITIONS = 15
MOST_POINTS = 100
SMALLEST = 1e-30
LARGEST = 1e12
CONNECTORS = frozenset({"and", "or", "unused"})
SIZES = ("length1", "length2", "radius1", "radius2", "area1", "area2", "dist")
GAPS = ("k_pts", "a_pts", "b_pts", "c_pts", "d_pts", "e_pts", "f_pts", "g_pts")

Point = tuple[float, float]
Track = tuple[Point, ...]
Flags = tuple[bool, ...]
Connectors = tuple[tuple[str, ...], ...]


class Parameters(NamedTuple):
    length1: float
    length2: float
    radius1: float
    radius2: float
    area1: float
    area2: float
    dist: float
    epsilon: float
    quads: int
    q_pts: int
    n_pts: int
    k_pts: int
    a_pts: int
    b_pts: int
    c_pts: int
    d_pts: int
    e_pts: int
    f_pts: int
    g_pts: int


class Decision(NamedTuple):
    cmv: Flags
    pum: tuple[Flags, ...]
    fuv: Flags
    launch: bool


def decide(
    points: Sequence[Sequence[float]],
    parameters: Mapping[str, float],
    lcm: Sequence[Sequence[str]],
    puv: Sequence[bool],
) -> Decision:
    """Test the 15 conditions and combine them; raise ValueError for invalid input."""
    track = checked_track(tuple(map(tuple, points)))
    cmv = conditions_met(track, checked_parameters(tuple(parameters.items())))
    pum = unlocking_matrix(cmv, checked_lcm(tuple(map(tuple, lcm))))
    fuv = final_vector(pum, checked_puv(tuple(puv)))
    return Decision(cmv, pum, fuv, all(fuv))


def checked_track(points: tuple[tuple[float, ...], ...]) -> Track:
    if not 2 <= len(points) <= MOST_POINTS:
        raise ValueError(f"a track needs 2 to {MOST_POINTS} points, not {len(points)}")
    for point in points:
        if len(point) != 2:
            raise ValueError(f"a point needs two coordinates, not {point}")
        for value in point:
            if not (SMALLEST <= abs(value) <= LARGEST or value == 0):
                raise ValueError(f"a coordinate must be 0, or 1e-30 to 1e12 in size, not {value}")
    return tuple((float(x), float(y)) for x, y in points)


def checked_parameters(items: tuple[tuple[str, float], ...]) -> Parameters:
    given = dict(items)
    if odd := given.keys() ^ Parameters._fields:
        raise ValueError(f"missing or unknown parameters: {sorted(odd)}")
    if not 0 <= given["epsilon"] < PI:
        raise ValueError(f"epsilon must be at least 0 and less than pi, not {given['epsilon']}")
    sizes = {name: checked_size(name, given[name]) for name in SIZES}
    counts = {name: checked_count(name, given[name], 1, LARGEST) for name in GAPS}
    counts["quads"] = checked_count("quads", given["quads"], 1, 3)
    counts["q_pts"] = checked_count("q_pts", given["q_pts"], 2, LARGEST)
    counts["n_pts"] = checked_count("n_pts", given["n_pts"], 3, LARGEST)
    checked = {**sizes, **counts, "epsilon": given["epsilon"]}
    return Parameters._make(checked[name] for name in Parameters._fields)


def checked_size(name: str, value: float) -> float:
    if not 0 <= value <= LARGEST:
        raise ValueError(f"{name} must be from 0 to 1e12, not {value}")
    return value


def checked_count(name: str, value: float, least: int, most: float) -> int:
    if not least <= value <= most or value % 1:
        raise ValueError(f"{name} must be a whole number from {least} to {most:g}, not {value}")
    return int(value)


def checked_lcm(lcm: Connectors) -> Connectors:
    if len(lcm) != CONDITIONS or set(map(len, lcm)) != {CONDITIONS}:
        raise ValueError("lcm must have 15 rows of 15 entries")
    if not all(map(CONNECTORS.issuperset, lcm)):
        raise ValueError('every entry of lcm must be "and", "or" or "unused"')
    if lcm != tuple(zip(*lcm, strict=True)):
        raise ValueError("lcm must be symmetric")
    return lcm


def checked_puv(puv: Flags) -> Flags:
    if len(puv) != CONDITIONS or set(map(type, puv)) != {bool}:
        raise ValueError("puv must be 15 values, each True or False")
    return puv


def conditions_met(track: Track, p: Parameters) -> Flags:
    return (
        condition_1(track, p),
        condition_2(track, p),
        condition_3(track, p),
        condition_4(track, p),
        condition_5(track, p),
        condition_6(track),
        condition_7(track, p),
        condition_8(track, p),
        condition_9(track, p),
        condition_10(track, p),
        condition_11(track, p),
        condition_12(track, p),
        condition_13(track, p),
        condition_14(track, p),
        condition_15(track, p),
    )


def unlocking_matrix(cmv: Flags, lcm: Connectors) -> tuple[Flags, ...]:
    return tuple(unlocking_row(met, cmv, row) for met, row in zip(cmv, lcm, strict=True))


def unlocking_row(met: bool, cmv: Flags, row: tuple[str, ...]) -> Flags:
    entries = [
        connector == "unused" or ((met and cmv[j]) if connector == "and" else (met or cmv[j]))
        for j, connector in enumerate(row)
    ]
    return tuple(entries)


def final_vector(pum: tuple[Flags, ...], puv: Flags) -> Flags:
    """A row unlocks if it does not count, or is true everywhere off the diagonal."""
    return tuple(not puv[i] or all(row[:i] + row[i + 1 :]) for i, row in enumerate(pum))


def condition_1(track: Track, p: Parameters) -> bool:
    """Two consecutive points are more than length1 apart."""
    lengths = (math.dist(a, b) for a, b in pairs(track, 0))
    return any(exceeds(length, p.length1) for length in lengths)


def condition_2(track: Track, p: Parameters) -> bool:
    """Three consecutive points do not fit in a circle of radius1."""
    radii = (enclosing_radius(a, b, c) for a, b, c in triples(track, 0, 0))
    return any(exceeds(radius, p.radius1) for radius in radii)


def condition_3(track: Track, p: Parameters) -> bool:
    """Three consecutive points turn by more than epsilon."""
    chosen = triples(track, 0, 0)
    corners = ((a, b, c) for a, b, c in chosen if a != b and c != b)
    angles = (angle(a, b, c) for a, b, c in corners)
    return any(exceeds(PI - p.epsilon, opening) for opening in angles)


def condition_4(track: Track, p: Parameters) -> bool:
    """Three consecutive points span more than area1."""
    areas = (area(a, b, c) for a, b, c in triples(track, 0, 0))
    return any(exceeds(size, p.area1) for size in areas)


def condition_5(track: Track, p: Parameters) -> bool:
    """Some q_pts consecutive points lie in more than `quads` quadrants."""
    window: list[int] = []
    for point in track:
        window.append(quadrant(point))
        if len(window) > p.q_pts:
            del window[0]
        if len(window) == p.q_pts and len(set(window)) > p.quads:
            return True
    return False


def condition_6(track: Track) -> bool:
    """The track moves left from one point to the next."""
    return any(later[0] < earlier[0] for earlier, later in pairs(track, 0))


def condition_7(track: Track, p: Parameters) -> bool:
    """Among n_pts consecutive points, one is more than dist off the line through the ends."""
    starts = range(len(track) - p.n_pts + 1)
    runs = (track[start : start + p.n_pts] for start in starts)
    offsets = (max(line_distance(point, run[0], run[-1]) for point in run[1:-1]) for run in runs)
    return any(exceeds(offset, p.dist) for offset in offsets)


def condition_8(track: Track, p: Parameters) -> bool:
    """Two points with gap k_pts are more than length1 apart."""
    lengths = (math.dist(a, b) for a, b in pairs(track, p.k_pts))
    return any(exceeds(length, p.length1) for length in lengths)


def condition_9(track: Track, p: Parameters) -> bool:
    """Three points with gaps a_pts and b_pts do not fit in a circle of radius1."""
    radii = (enclosing_radius(a, b, c) for a, b, c in triples(track, p.a_pts, p.b_pts))
    return any(exceeds(radius, p.radius1) for radius in radii)


def condition_10(track: Track, p: Parameters) -> bool:
    """Three points with gaps c_pts and d_pts turn by more than epsilon."""
    chosen = triples(track, p.c_pts, p.d_pts)
    corners = ((a, b, c) for a, b, c in chosen if a != b and c != b)
    angles = (angle(a, b, c) for a, b, c in corners)
    return any(exceeds(PI - p.epsilon, opening) for opening in angles)


def condition_11(track: Track, p: Parameters) -> bool:
    """Three points with gaps e_pts and f_pts span more than area1."""
    areas = (area(a, b, c) for a, b, c in triples(track, p.e_pts, p.f_pts))
    return any(exceeds(size, p.area1) for size in areas)


def condition_12(track: Track, p: Parameters) -> bool:
    """The track moves left across a gap of g_pts."""
    return any(later[0] < earlier[0] for earlier, later in pairs(track, p.g_pts))


def condition_13(track: Track, p: Parameters) -> bool:
    """Of the pairs with gap k_pts, one is longer than length1 and one shorter than length2."""
    chosen = pairs(track, p.k_pts)
    large = any(exceeds(math.dist(a, b), p.length1) for a, b in chosen)
    return large and any(exceeds(p.length2, math.dist(a, b)) for a, b in chosen)


def condition_14(track: Track, p: Parameters) -> bool:
    """Of the triples with gaps a_pts and b_pts, one overflows radius1 and one fits radius2."""
    chosen = triples(track, p.a_pts, p.b_pts)
    large = any(exceeds(enclosing_radius(a, b, c), p.radius1) for a, b, c in chosen)
    return large and any(not exceeds(enclosing_radius(a, b, c), p.radius2) for a, b, c in chosen)


def condition_15(track: Track, p: Parameters) -> bool:
    """Of the triples with gaps e_pts and f_pts, one spans more than area1, one less than area2."""
    chosen = triples(track, p.e_pts, p.f_pts)
    large = any(exceeds(area(a, b, c), p.area1) for a, b, c in chosen)
    return large and any(exceeds(p.area2, area(a, b, c)) for a, b, c in chosen)


def pairs(track: Track, gap: int) -> tuple[tuple[Point, Point], ...]:
    """Every two points with `gap` points between them."""
    return tuple(zip(track, track[gap + 1 :], strict=False))


def triples(track: Track, gap1: int, gap2: int) -> tuple[tuple[Point, Point, Point], ...]:
    """Every three points with `gap1` and then `gap2` points between them."""
    return tuple(zip(track, track[gap1 + 1 :], track[gap1 + gap2 + 2 :], strict=False))


def exceeds(first: float, second: float) -> bool:
    """Whether `first` is greater than `second` by more than the band of equality."""
    return first - second > BAND * first


def quadrant(point: Point) -> int:
    x, y = point
    if y >= 0:
        return 1 if x >= 0 else 2
    return 3 if x <= 0 else 4


def area(a: Point, b: Point, c: Point) -> float:
    parallelogram = abs(cross(a, b, c))
    return parallelogram / 2


def angle(first: Point, vertex: Point, last: Point) -> float:
    """The angle at `vertex`, from 0 to pi."""
    along = dot(vertex, first, last)
    return math.atan2(abs(cross(vertex, first, last)), along)


def enclosing_radius(a: Point, b: Point, c: Point) -> float:
    """The radius of the smallest circle that holds all three points."""
    short, middle, long = sorted((math.dist(a, b), math.dist(b, c), math.dist(c, a)))
    acute = short**2 + middle**2 > long**2
    if not acute:
        return long / 2
    return short * middle * long / (2 * abs(cross(a, b, c)))


def line_distance(point: Point, first: Point, last: Point) -> float:
    """How far `point` is from the line through `first` and `last`, or from both if they meet."""
    base = math.dist(first, last)
    if base == 0:
        return math.dist(point, first)
    return abs(cross(first, last, point)) / base


def dot(origin: Point, a: Point, b: Point) -> float:
    """The dot product of the vectors from `origin` to `a` and to `b`."""
    x, y = origin
    return (a[0] - x) * (b[0] - x) + (a[1] - y) * (b[1] - y)


def cross(origin: Point, a: Point, b: Point) -> float:
    """The cross product of the vectors from `origin` to `a` and to `b`."""
    x, y = origin
    left = (a[0] - x) * (b[1] - y)
    right = (a[1] - y) * (b[0] - x)
    # In a thin triangle the two terms cancel and would leave mostly rounding error.
    if abs(left - right) < 1e-6 * abs(left):
        ox, oy, ax, ay, bx, by = map(Fraction, (*origin, *a, *b))
        return float((ax - ox) * (by - oy) - (ay - oy) * (bx - ox))
    return left - right
