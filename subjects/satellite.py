"""A satellite's ground track: its length, its azimuth and where it meets a circle.

The rules are in satellite.md. Points are in degrees. Every other angle is in radians until it is
put into the result, and a position is an angle along the track's great circle from the start.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

Point = tuple[float, float]

TOLERANCE_DEGREES = 1e-7
TOLERANCE = math.radians(TOLERANCE_DEGREES)
COINCIDENT = math.radians(0.001)
ANTIPODAL = math.radians(179.999)

INSIDE, ON, OUTSIDE = -1, 0, 1


class Track(NamedTuple):
    distance: float
    azimuth: float
    crossings: tuple[Point, ...]


def solve(
    start: Sequence[float], end: Sequence[float], centre: Sequence[float], angle: float
) -> Track:
    """Measure the arc from start to end, and cross it with the circle of `angle` about centre."""
    start = checked_point("start", start)
    end = checked_point("end", end)
    centre = checked_point("centre", centre)
    if not 0 <= angle <= 180:
        raise ValueError("angle must be between 0 and 180")
    distance, heading = course(start, end)
    azimuth = normal_azimuth(math.degrees(heading))
    crossings = find_crossings(start, heading, arc_length(distance), centre, math.radians(angle))
    return Track(math.degrees(distance), azimuth, crossings)


def checked_point(name: str, point: Sequence[float]) -> Point:
    if len(point) != 2:
        raise ValueError(f"{name} must be a latitude and a longitude")
    latitude, longitude = point
    if not -90 <= latitude <= 90:
        raise ValueError(f"the latitude of {name} must be between -90 and 90")
    if not -180 <= longitude <= 180:
        raise ValueError(f"the longitude of {name} must be between -180 and 180")
    return float(latitude), float(longitude)


def course(start: Point, end: Point) -> tuple[float, float]:
    """The distance from start to end, and the heading at start."""
    east, north, up = polar_triangle(start, end)
    distance = central_angle(east, north, up)
    heading = 0.0
    if has_direction(distance):
        heading = initial_heading(start, end, east, north)
    return distance, heading


def polar_triangle(origin: Point, target: Point) -> tuple[float, float, float]:
    """Solve the triangle that two points make with the north pole.

    With d the distance and b the bearing of target, the sine, five-part and cosine rules give
    east = sin d sin b, north = sin d cos b and up = cos d.
    """
    first, second = math.radians(origin[0]), math.radians(target[0])
    span = math.radians(target[1] - origin[1])
    sin_first, cos_first = math.sin(first), math.cos(first)
    sin_second, cos_second = math.sin(second), math.cos(second)
    cos_span = math.cos(span)
    east = cos_second * math.sin(span)
    north = cos_first * sin_second - sin_first * cos_second * cos_span
    up = sin_first * sin_second + cos_first * cos_second * cos_span
    return east, north, up


def central_angle(east: float, north: float, up: float) -> float:
    """The distance in a solved polar triangle."""
    sine = math.hypot(east, north)
    return math.atan2(sine, up)


def has_direction(distance: float) -> bool:
    """Whether two points this far apart lie on just one great circle."""
    if distance < COINCIDENT:
        return False
    return distance <= ANTIPODAL


def initial_heading(start: Point, end: Point, east: float, north: float) -> float:
    """The heading at start, clockwise from north."""
    size = math.atan2(abs(east), north)
    sign = heading_sign(start, end)
    return sign * size


def heading_sign(start: Point, end: Point) -> int:
    """-1 if the shorter way from start to end leads west, else 1."""
    span = math.remainder(end[1] - start[1], 360)
    return -1 if span < 0 else 1


def arc_length(distance: float) -> float:
    """How far the arc runs: not at all between coincident points, half way round if antipodal."""
    if distance < COINCIDENT:
        return 0.0
    return math.pi if distance > ANTIPODAL else distance


def find_crossings(
    start: Point, heading: float, length: float, centre: Point, radius: float
) -> tuple[Point, ...]:
    """The points at which an arc meets a circle, in order."""
    reach, bearing = range_and_bearing(start, centre)
    along, across = perpendicular(reach, bearing - heading)
    positions = crossing_positions(length, reach, along, across, radius)
    return points_at(start, heading, positions)


def range_and_bearing(start: Point, centre: Point) -> tuple[float, float]:
    east, north, up = polar_triangle(start, centre)
    reach = central_angle(east, north, up)
    return reach, math.atan2(east, north)


def perpendicular(reach: float, turn: float) -> tuple[float, float]:
    """Drop a perpendicular onto the track from a point `reach` away, `turn` off the heading.

    Returns the position of its foot and its length, by Napier's rules for a right triangle.
    """
    sin_reach, cos_reach = math.sin(reach), math.cos(reach)
    ahead, aside = sin_reach * math.cos(turn), sin_reach * math.sin(turn)
    along = math.atan2(ahead, cos_reach)
    across = math.atan2(abs(aside), math.hypot(ahead, cos_reach))
    return along, across


def hypotenuse(leg: float, across: float) -> float:
    """The long side of a right spherical triangle."""
    cos_across = math.cos(across)
    sine = math.hypot(math.sin(across), cos_across * math.sin(leg))
    return math.atan2(sine, cos_across * math.cos(leg))


def crossing_positions(
    length: float, reach: float, along: float, across: float, radius: float
) -> tuple[float, ...]:
    """The position of each crossing: the start, those between the ends, and the end."""
    first = side(reach, radius)
    last = side(hypotenuse(length - along, across), radius)
    at_start = (0.0,) if first == ON else ()
    at_end = (length,) if last == ON and length > 0 else ()
    return at_start + inner_positions(first, last, length, along, across, radius) + at_end


def side(reach: float, radius: float) -> int:
    """Which side of the circle a point is on, given its distance from the centre."""
    gap = reach - radius
    if abs(gap) <= TOLERANCE:
        return ON
    return OUTSIDE if gap > 0 else INSIDE


def inner_positions(
    first: int, last: int, length: float, along: float, across: float, radius: float
) -> tuple[float, ...]:
    """The crossings strictly between the ends, which lie on the sides `first` and `last`."""
    turning = turning_point(length, along, across)
    if turning is None:
        return passage(first, last, along, across, radius)
    position, reach = turning
    middle = side(reach, radius)
    if middle == ON and ON not in (first, last):
        return (position,)
    before = passage(first, middle, along, across, radius)
    after = passage(middle, last, along, across, radius)
    return before + after


def turning_point(length: float, along: float, across: float) -> tuple[float, float] | None:
    """The position of the arc's turning point and its distance from the centre, if it has one."""
    if 0 < along < length:
        return along, across
    opposite = along + math.pi
    if 0 < opposite < length:
        return opposite, math.pi - across
    return None


def passage(
    before: int, after: int, along: float, across: float, radius: float
) -> tuple[float, ...]:
    """The crossing, if any, between neighbouring stations on the sides `before` and `after`."""
    if before == after or ON in (before, after):
        return ()
    half = half_chord(across, radius)
    entering = before == OUTSIDE
    return (along - half if entering else along + half,)


def half_chord(across: float, radius: float) -> float:
    """Half of the stretch of great circle that lies inside the circle.

    This is cos radius = cos across cos half, in the half-angle form that keeps its digits near a
    tangent.
    """
    mean, spread = (radius + across) / 2, (radius - across) / 2
    sines = math.sin(mean) * math.sin(spread)
    cosines = math.cos(mean) * math.cos(spread)
    return 2 * math.atan(math.sqrt(sines / cosines))


def points_at(start: Point, heading: float, positions: tuple[float, ...]) -> tuple[Point, ...]:
    points = []
    for position in positions:
        latitude, longitude = travel(start, heading, position)
        points.append(normal_point(latitude, longitude))
    return tuple(points)


def travel(start: Point, heading: float, position: float) -> Point:
    """The point at a position. Its longitude may be anything from -360 to 360."""
    origin = math.radians(start[0])
    sin_origin, cos_origin = math.sin(origin), math.cos(origin)
    sin_way, cos_way = math.sin(position), math.cos(position)
    northward = sin_way * math.cos(heading)
    # With p the latitude and s the change of longitude: sin p, cos p sin s and cos p cos s.
    height = sin_origin * cos_way + cos_origin * northward
    eastward = sin_way * math.sin(heading)
    outward = cos_origin * cos_way - sin_origin * northward
    latitude = math.atan2(height, math.hypot(eastward, outward))
    span = math.atan2(eastward, outward)
    return math.degrees(latitude), start[1] + math.degrees(span)


def normal_point(latitude: float, longitude: float) -> Point:
    if abs(latitude) > 90 - TOLERANCE_DEGREES:
        return math.copysign(90.0, latitude), 0.0
    longitude = wrap_longitude(longitude)
    if abs(longitude + 180) < TOLERANCE_DEGREES:
        longitude = 180.0
    return latitude, longitude


def wrap_longitude(longitude: float) -> float:
    """The same meridian, from -180 to 180."""
    if longitude > 180:
        return longitude - 360
    if longitude < -180:
        return longitude + 360
    return longitude


def normal_azimuth(azimuth: float) -> float:
    return 180.0 if azimuth < TOLERANCE_DEGREES - 180 else azimuth
