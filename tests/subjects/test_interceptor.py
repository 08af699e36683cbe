"""The interceptor subject against values derived by hand from its specification."""

import math

import pytest

from faultlab.subjects import interceptor

ONES = "length1 length2 radius1 radius2 area1 area2 dist epsilon quads"
PARAMETERS = (
    dict.fromkeys(ONES.split(), 1)
    | {f"{letter}_pts": 1 for letter in "kabcdefg"}
    | {"q_pts": 2, "n_pts": 3}
)
UNUSED = [["unused"] * 15] * 15
ORIGIN = (0, 0)
RIGHT = [ORIGIN, (3, 0), (3, 4)]  # enclosing radius 2.5, area 6
ACUTE = [ORIGIN, (3, 4), (6, 0)]  # enclosing radius 5 * 5 * 6 / (4 * 12) = 3.125
OBTUSE = [ORIGIN, (4, 1), (8, 0)]  # enclosing radius 4, though the corners' circle has 8.5
# With gaps 1 and 2 the only triple is RIGHT; with 2 and 1 it is collinear and goes straight on.
SPACED = [ORIGIN, ORIGIN, (3, 0), (1.5, 2), ORIGIN, (3, 4)]


def decide(points=RIGHT, lcm=UNUSED, puv=(True,) * 15, **parameters):
    return interceptor.decide(points, PARAMETERS | parameters, lcm, puv)


def holding(decision):
    return {number for number, met in enumerate(decision.cmv, 1) if met}


def connect(i, j, connector):
    return [[connector if {r, c} == {i, j} else "unused" for c in range(15)] for r in range(15)]


def test_reproduces_the_example_of_the_specification():
    sizes = {"length1": 4, "radius1": 2.5, "area1": 8, "dist": 2, "length2": 5}
    decision = decide([*RIGHT, (-1, 4)], [["or"] * 15] * 15, [False, True] + [False] * 13, **sizes)
    assert holding(decision) == {2, 3, 5, 6, 7, 8, 12}
    assert decision.launch is True


@pytest.mark.parametrize(
    ("number", "points", "others", "name", "meets", "misses"),
    [
        (1, [ORIGIN, (3, 4)], {}, "length1", 4.99997, 4.99998),
        (2, RIGHT, {}, "radius1", 2.49, 2.5),
        (2, ACUTE, {}, "radius1", 3.12, 3.125),
        (2, OBTUSE, {}, "radius1", 3.99, 4),
        (2, [ORIGIN, (6, 8), (3, 4)], {}, "radius1", 4.99, 5),
        (3, RIGHT, {}, "epsilon", 1.57078, math.pi / 2),
        (4, RIGHT, {}, "area1", 5.99, 6),
        (4, RIGHT[::-1], {}, "area1", 5.99, 6),
        (5, [(1, 1), (-1, 1), (-1, 1), (1, -1)], {"quads": 2}, "q_pts", 4, 3),
        (5, [(1, 1), (-1, 1)], {}, "q_pts", 2, 3),
        (7, [ORIGIN, (9, 2), (1, 0)], {}, "dist", 1.99, 2),
        (7, [ORIGIN, (3, 4), ORIGIN], {}, "dist", 4.99, 5),
        (7, [ORIGIN, *RIGHT], {"dist": 2}, "n_pts", 3, 5),
        (8, RIGHT, {}, "length1", 4.99, 5),
        (9, SPACED, {"b_pts": 2}, "radius1", 2.49, 2.5),
        (10, SPACED, {"d_pts": 2}, "epsilon", 1.57, math.pi / 2),
        (11, SPACED, {"f_pts": 2}, "area1", 5.99, 6),
        (12, [(1, 0), (2, 0), (1, 0), ORIGIN], {}, "g_pts", 2, 3),
        (13, RIGHT, {}, "length2", 5.01, 5),
        (13, RIGHT, {"length2": 6}, "length1", 4.99, 5),
        (14, SPACED, {"b_pts": 2}, "radius2", 2.5, 2.49),
        (14, SPACED, {"b_pts": 2, "radius2": 3}, "radius1", 2.49, 2.5),
        (15, SPACED, {"f_pts": 2}, "area2", 6.01, 6),
        (15, SPACED, {"f_pts": 2, "area2": 7}, "area1", 5.99, 6),
    ],
)
def test_condition_flips_at_its_threshold(number, points, others, name, meets, misses):
    assert number in holding(decide(points, **others, **{name: meets}))
    assert number not in holding(decide(points, **others, **{name: misses}))


def test_first_gap_comes_before_the_second():
    assert {10, 11} <= holding(decide(SPACED, d_pts=2, f_pts=2))
    assert not {10, 11} & holding(decide(SPACED, c_pts=2, e_pts=2))


def test_two_points_meet_no_condition_that_needs_more():
    assert holding(decide([(9, 9), (-9, -9)], length2=99, radius2=99, area2=99)) == {1, 5, 6}


@pytest.mark.parametrize(
    ("points", "met"),
    [
        ([ORIGIN, ORIGIN, (1, 0)], False),
        ([(1, 0), ORIGIN, ORIGIN], False),
        ([(1, 0), ORIGIN, (1, 0)], True),
    ],
)
def test_angle_needs_two_legs(points, met):
    assert decide(points).cmv[2] is met


@pytest.mark.parametrize(
    ("on_axis", "inside"),
    [(ORIGIN, (1, 1)), ((1, 0), (1, 1)), ((0, 1), (1, 1)), ((-1, 0), (-1, 1)), ((0, -1), (-1, -1))],
)
def test_axis_belongs_to_the_lowest_quadrant(on_axis, inside):
    assert 5 not in holding(decide([on_axis, inside]))


def test_thin_triangle_keeps_its_area():
    # The cross product is (n + 1)(n - 1) - n * n = -1, which doubles round to 0.
    n = 10**9
    assert 4 in holding(decide([ORIGIN, (n + 1, n), (n, n - 1)], area1=0.49))
    assert 4 not in holding(decide([ORIGIN, (n, n), (3, 3)], area1=0))


@pytest.mark.parametrize(
    ("i", "j", "connector", "entry"),
    [(0, 1, "and", True), (0, 5, "and", False), (0, 5, "or", True), (4, 5, "or", False)],
)
def test_connector_decides_both_rows(i, j, connector, entry):
    # RIGHT meets conditions 1 and 2, but neither 5 nor 6.
    decision = decide(lcm=connect(i, j, connector))
    assert decision.pum[i][j] is decision.pum[j][i] is decision.launch is entry
    assert decision.fuv == tuple(entry or row not in (i, j) for row in range(15))


def test_diagonal_and_rows_that_do_not_count_never_stop_a_launch():
    decision = decide(lcm=connect(5, 5, "and"))
    assert (decision.pum[5][5], decision.launch) == (False, True)
    assert decide(lcm=connect(4, 5, "or"), puv=[i not in (4, 5) for i in range(15)]).launch


def test_accepts_every_upper_limit():
    assert holding(decide([(1e12, -1e12)] * 100, length1=1e12, k_pts=1e12, quads=3.0)) == set()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        *[({"points": [ORIGIN] * count}, "2 to 100") for count in (1, 101)],
        ({"points": [ORIGIN, (1,)]}, "two coordinates"),
        *[({"points": [ORIGIN, (x, 0)]}, "coordinate must") for x in (math.nan, -2e12, 1e-31)],
        ({"length3": 1}, "length3"),
        *[({"area2": area}, "area2") for area in (-1, math.nan, 2e12)],
        *[({"epsilon": epsilon}, "epsilon") for epsilon in (-0.1, math.pi)],
        *[({"quads": quads}, "quads") for quads in (0, 1.5, 4)],
        ({"q_pts": 1}, "q_pts"),
        ({"n_pts": 2}, "n_pts"),
        ({"g_pts": 0}, "g_pts"),
        ({"lcm": UNUSED[1:]}, "15 rows"),
        ({"lcm": [*UNUSED[1:], ["unused"]]}, "15 rows"),
        ({"lcm": connect(0, 1, "AND")}, "every entry"),
        ({"lcm": [["or"] * 15, *UNUSED[1:]]}, "symmetric"),
        *[({"puv": puv}, "puv") for puv in ([True] * 14, [1] * 15)],
    ],
)
def test_rejects_invalid_input(change, message):
    with pytest.raises(ValueError, match=message):
        decide(**change)
