"""The satellite subject against values derived by hand from satellite.md."""

import math

import pytest

from faultlab.subjects import satellite

# Napier's rule with legs of 45 and 45 gives a hypotenuse of 60 and this angle.
OCTANT_ANGLE = math.degrees(math.atan(math.sqrt(2)))

COURSES = {
    "east": ((0, 0), (0, 90), 90, 90),
    "west": ((0, 30), (0, 10), 20, -90),
    "south": ((40, 0), (10, 0), 30, 180),
    "a hair west of south": ((0, 0), (-60, -1e-8), 60, 180),
    "oblique": ((0, 0), (45, 45), 60, 90 - OCTANT_ANGLE),
    "across the date line": ((0, 170), (0, -170), 20, 90),
    "over the north pole": ((60, 0), (50, 180), 70, 0),
    "over the south pole": ((-60, 90), (-60, -90), 60, 180),
    "from the north pole": ((90, 10), (0, 40), 90, 150),
    "from the south pole": ((-90, 10), (0, 40), 90, 30),
    "to a pole": ((10, 20), (-90, -75), 100, 180),
    "one point under two names": ((20, 180), (20, -180), 0, 0),
    "just coincident": ((0, 0), (0, 0.0009), 0.0009, 0),
    "just apart": ((0, 0), (0, 0.0011), 0.0011, 90),
    "just short of antipodal": ((0, 0), (0, 179.9989), 179.9989, 90),
    "just antipodal": ((0, 0), (0, 179.9991), 179.9991, 0),
}

CROSSINGS = {
    "in and out": ((0, 0), (0, 90), (0, 40), 10, [(0, 30), (0, 50)]),
    "nearest first": ((0, 90), (0, 0), (0, 40), 10, [(0, 50), (0, 30)]),
    "out and in": ((0, -30), (0, 30), (0, 180), 170, [(0, -10), (0, 10)]),
    "centre off the track": ((0, -60), (0, 60), (45, 0), 60, [(0, -45), (0, 45)]),
    "entering": ((0, 0), (0, 40), (0, 50), 20, [(0, 30)]),
    "leaving": ((0, 0), (0, 40), (0, 0), 10, [(0, 10)]),
    "wholly inside": ((0, 0), (0, 10), (0, 5), 20, []),
    "circle past the end": ((0, 0), (0, 20), (0, 90), 10, []),
    "tangent": ((0, 0), (0, 90), (10, 40), 10, [(0, 40)]),
    "tangent within tolerance": ((0, 0), (0, 90), (10, 40), 10 + 5e-8, [(0, 40)]),
    "just short of a tangent": ((0, 0), (0, 90), (10, 40), 10 - 2e-7, []),
    "tangent from inside": ((0, 0), (0, 90), (10, -140), 170, [(0, 40)]),
    "tangent at the start": ((0, 40), (0, 90), (10, 40), 10, [(0, 40)]),
    "start on the circle": ((0, 30), (0, 90), (0, 40), 10, [(0, 30), (0, 50)]),
    "end on the circle": ((0, 0), (0, 30), (0, 40), 10, [(0, 30)]),
    "arc along the circle": ((0, 10), (0, 50), (90, 0), 90, [(0, 10), (0, 50)]),
    "angle 0": ((0, 0), (0, 90), (0, 40), 0, [(0, 40)]),
    "angle 180": ((0, 0), (0, 90), (0, -140), 180, [(0, 40)]),
    "at a pole": ((60, 30), (60, -150), (0, 30), 90, [(90, 0)]),
    "from a pole": ((-90, 10), (0, 40), (0, 40), 30, [(-30, 40)]),
    "on the date line": ((0, -170), (0, 170), (0, -160), 20, [(0, 180)]),
    "east of the date line": ((0, 170), (0, -150), (0, -150), 20, [(0, -170)]),
    "west of the date line": ((0, -170), (0, 150), (0, 150), 20, [(0, 170)]),
    "coincident on the circle": ((0, 30), (0, 30), (0, 40), 10, [(0, 30)]),
    "coincident off the circle": ((0, 35), (0, 35), (0, 40), 10, []),
    "antipodal goes north": ((0, 0), (0, 180), (90, 0), 30, [(60, 0), (60, 180)]),
    "antipodal ends at the antipode": ((0, 0), (0, 179.9995), (0, 0), 180, [(0, 180)]),
}


@pytest.mark.parametrize("name", COURSES)
def test_distance_and_azimuth(name):
    start, end, distance, azimuth = COURSES[name]
    track = satellite.solve(start, end, (0, 0), 0)
    assert (track.distance, track.azimuth) == pytest.approx((distance, azimuth), abs=1e-9)


@pytest.mark.parametrize("name", CROSSINGS)
def test_crossings(name):
    *arguments, expected = CROSSINGS[name]
    crossings = satellite.solve(*arguments).crossings
    assert list(crossings) == [pytest.approx(point, abs=1e-9) for point in expected]


@pytest.mark.parametrize("name", ["start", "end", "centre"])
@pytest.mark.parametrize(
    "point", [[], [0], [0, 0, 0], [90.1, 0], [-90.1, 0], [0, 180.1], [0, -180.1], [math.nan, 0]]
)
def test_bad_point_is_rejected_by_name(name, point):
    case = {"start": [0, 0], "end": [0, 90], "centre": [0, 40], "angle": 10, name: point}
    with pytest.raises(ValueError, match=f"{name} must be"):
        satellite.solve(**case)


@pytest.mark.parametrize("angle", [-0.1, 180.1, math.nan, math.inf])
def test_angle_out_of_range_is_rejected(angle):
    with pytest.raises(ValueError, match="angle must be"):
        satellite.solve((0, 0), (0, 90), (0, 40), angle)
