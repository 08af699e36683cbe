"""Oracle for `satellite`: unit vectors and a numeric root finder, with no spherical triangle."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise, product
from typing import Any, NamedTuple

Point = tuple[float, float]
Vector = tuple[float, float, float]

COINCIDENT = 0.001
ANTIPODAL = 179.999
ON_CIRCLE = 1e-7
NORMAL_FORM = 1e-7
ACCURACY = 1e-6
BORDERLINE_DISTANCE = 1e-9
BORDERLINE_GAP = 1e-8
GLANCING_SLIDE = 1.0
LAST_BITS = 1e-13  # floats near 180 are 3e-14 apart, so the edge of normal form is no sharper

INSIDE, ON, OUTSIDE = -1, 0, 1


class Track(NamedTuple):
    distance: float
    azimuth: float
    crossings: tuple[Point, ...]


class Arc(NamedTuple):
    """The points `origin * cos(t) + tangent * sin(t)` for t from 0 to `length` degrees."""

    origin: Vector
    tangent: Vector
    length: float
    azimuth: float

    def at(self, along: float) -> Vector:
        return _turn(self.origin, self.tangent, along)


class Circle(NamedTuple):
    centre: Vector
    angle: float

    def gap(self, vector: Vector) -> float:
        return _separation(vector, self.centre) - self.angle


def solve(
    start: Sequence[float], end: Sequence[float], centre: Sequence[float], angle: float
) -> Track:
    if not (_is_point(start) and _is_point(end) and _is_point(centre) and 0 <= angle <= 180):
        raise ValueError("a point or the angle is out of range")
    distance = _separation(_vector(start), _vector(end))
    arc = _arc(start, end, distance)
    circle = Circle(_vector(centre), angle)
    stations = _stations(arc, circle)
    sides = [_side(circle.gap(arc.at(station))) for station in stations]
    return Track(distance, arc.azimuth, _crossings(arc, circle, stations, sides))


def agree(case: Mapping[str, Any], expected: Track, actual: Any) -> bool:
    try:
        if not (abs(actual.distance - expected.distance) <= ACCURACY and _is_normal(actual)):
            return False
    except (AttributeError, TypeError, ValueError, OverflowError):
        return False
    if _same_heading(expected.azimuth, actual.azimuth) and _all_but_equal(expected, actual):
        return True
    circle = Circle(_vector(case["centre"]), case["angle"])
    return any(
        _same_heading(reading.azimuth, actual.azimuth)
        and _same_crossings(arc, circle, reading, actual)
        for arc, reading in _readings(case, circle, expected)
    )


def _all_but_equal(expected: Track, actual: Track) -> bool:
    """A quick test for crossings that differ by rounding alone, far less than the accuracy."""
    if len(expected.crossings) != len(actual.crossings):
        return False
    return max(map(math.dist, expected.crossings, actual.crossings), default=0) <= ACCURACY / 2


def _is_point(point: Sequence[float]) -> bool:
    return len(point) == 2 and abs(point[0]) <= 90 and abs(point[1]) <= 180


def _vector(point: Sequence[float]) -> Vector:
    latitude, longitude = math.radians(point[0]), math.radians(point[1])
    radius = math.cos(latitude)
    return radius * math.cos(longitude), radius * math.sin(longitude), math.sin(latitude)


def _point(vector: Vector) -> Point:
    x, y, z = vector
    latitude = math.degrees(math.atan2(z, math.hypot(x, y)))
    if 90 - abs(latitude) < NORMAL_FORM:
        return math.copysign(90, latitude), 0.0
    return latitude, _direction(y, x)


def _direction(y: float, x: float) -> float:
    degrees = math.degrees(math.atan2(y, x))
    return 180.0 if degrees + 180 < NORMAL_FORM else degrees


def _dot(u: Vector, v: Vector) -> float:
    return u[0] * v[0] + u[1] * v[1] + u[2] * v[2]


def _cross(u: Vector, v: Vector) -> Vector:
    return u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]


def _turn(u: Vector, v: Vector, degrees: float) -> Vector:
    """`u` turned towards `v`, which is at right angles to it."""
    cos, sin = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    return u[0] * cos + v[0] * sin, u[1] * cos + v[1] * sin, u[2] * cos + v[2] * sin


def _separation(u: Vector, v: Vector) -> float:
    return math.degrees(math.atan2(math.hypot(*_cross(u, v)), _dot(u, v)))


def _arc(start: Sequence[float], end: Sequence[float], distance: float) -> Arc:
    origin = _vector(start)
    # East depends on the longitude alone, which is the specification's rule at the poles.
    east = _vector((0, start[1] + 90))
    north = _cross(origin, east)
    if distance < COINCIDENT:
        return Arc(origin, north, 0.0, 0.0)
    if distance > ANTIPODAL:
        return Arc(origin, north, 180.0, 0.0)
    target = _vector(end)
    eastward, northward = _dot(target, east), _dot(target, north)
    tangent = _turn(north, east, math.degrees(math.atan2(eastward, northward)))
    return Arc(origin, tangent, distance, _direction(eastward, northward))


def _stations(arc: Arc, circle: Circle) -> tuple[float, ...]:
    """How far along the arc each station is."""
    if arc.length == 0:
        return (0.0,)
    nearest = math.atan2(_dot(circle.centre, arc.tangent), _dot(circle.centre, arc.origin))
    turning = math.degrees(nearest) % 180
    return (0.0, turning, arc.length) if 0 < turning < arc.length else (0.0, arc.length)


def _side(gap: float, *, tolerance: float = ON_CIRCLE) -> int:
    if abs(gap) <= tolerance:
        return ON
    return INSIDE if gap < 0 else OUTSIDE


def _crossings(
    arc: Arc, circle: Circle, stations: Sequence[float], sides: Sequence[int]
) -> tuple[Point, ...]:
    found = {stations[end] for end in (0, -1) if sides[end] == ON}
    if not found and ON in sides:
        found.add(stations[1])
    for (low, low_side), (high, high_side) in pairwise(zip(stations, sides, strict=True)):
        if {low_side, high_side} == {INSIDE, OUTSIDE}:
            found.add(_root(arc, circle, low, high))
    return tuple(_point(arc.at(along)) for along in sorted(found))


def _root(arc: Arc, circle: Circle, low: float, high: float) -> float:
    from scipy.optimize import brentq

    return float(brentq(lambda along: circle.gap(arc.at(along)), low, high, xtol=1e-11))


def _is_direction(degrees: float) -> bool:
    return -180 + NORMAL_FORM - LAST_BITS <= degrees <= 180


def _is_normal(track: Track) -> bool:
    return _is_direction(track.azimuth) and all(
        (abs(latitude) <= 90 - NORMAL_FORM + LAST_BITS and _is_direction(longitude))
        or (abs(latitude) == 90 and longitude == 0)
        for latitude, longitude in track.crossings
    )


def _same_heading(first: float, second: float) -> bool:
    return abs(math.remainder(first - second, 360)) <= ACCURACY


def _is_within(reach: float, first: Point, second: Point) -> bool:
    return first == second or _separation(_vector(first), _vector(second)) <= reach


def _same_crossings(arc: Arc, circle: Circle, expected: Track, actual: Track) -> bool:
    return len(expected.crossings) == len(actual.crossings) and all(
        _is_within(ACCURACY, first, second) or _has_slid(arc, circle, first, second)
        for first, second in zip(expected.crossings, actual.crossings, strict=True)
    )


def _has_slid(arc: Arc, circle: Circle, expected: Point, actual: Point) -> bool:
    """Whether the allowance for glancing covers the difference."""
    pole = _cross(arc.origin, arc.tangent)
    return (
        arc.length > 0
        and (179 <= arc.length < 180 or abs(_separation(pole, circle.centre) - 90) >= 89)
        and _is_within(GLANCING_SLIDE, expected, actual)
        and abs(_separation(_vector(actual), pole) - 90) <= ACCURACY
        and abs(circle.gap(_vector(actual))) <= ACCURACY
    )


def _readings(
    case: Mapping[str, Any], circle: Circle, expected: Track
) -> Iterator[tuple[Arc, Track]]:
    """The expected result, then the result of each way that a borderline comparison may go."""
    start, end = case["start"], case["end"]
    distance = _separation(_vector(start), _vector(end))
    arcs = [_arc(start, end, distance)]
    yield arcs[0], expected
    for limit in (COINCIDENT, ANTIPODAL):
        if abs(distance - limit) <= BORDERLINE_DISTANCE:
            arcs = [_arc(start, end, limit + step) for step in (-LAST_BITS, LAST_BITS)]
            arcs = [arc._replace(length=distance) if 0 < arc.length < 180 else arc for arc in arcs]
    for arc in arcs:
        stations = _stations(arc, circle)
        choices = [_possible_sides(circle.gap(arc.at(station))) for station in stations]
        if len(arcs) > 1 or any(len(sides) > 1 for sides in choices):
            for sides in product(*choices):
                yield arc, Track(distance, arc.azimuth, _crossings(arc, circle, stations, sides))


def _possible_sides(gap: float) -> set[int]:
    return {_side(gap, tolerance=ON_CIRCLE + step) for step in (-BORDERLINE_GAP, BORDERLINE_GAP)}
