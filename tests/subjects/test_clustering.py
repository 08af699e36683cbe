"""The clustering subject against Nagel's published cases and values derived by hand."""

import math

import pytest

from faultlab.subjects import clustering

# Nagel 1984, appendix C: x, y, the neighbour table NBR, and the membership CMEM.
PUBLISHED = [
    (
        [3.058, 2.821, 3.062, 6.193, 6.249],
        [-1.713, -2.054, -3.976, -5.418, -2.694],
        "1 2 2 5  2 2 1 3  3 1 2  4 1 5  5 2 1 4",
        (1, 1, 1, 1, 1),
    ),
    (
        [-8.171, -6.485, -5.041, -5.146, -7.788, 5.409, 3.237, 3.134, 3.851, 6.739],
        [0.564, -2.392, 3.136, -2.099, -0.85, 5.707, 4.787, 2.333, 4.745, 4.83],
        "1 2 3 5  2 2 4 5  3 2 1 8  4 1 2  5 2 1 2  6 2 9 10  7 2 8 9  8 2 3 7  9 2 6 7  10 1 6",
        (1, 1, 1, 1, 1, 2, 2, 2, 2, 2),
    ),
]


def cluster(points=((0, 0),), factor=2, spread=1.5, depth=4):
    return clustering.cluster(points, factor, spread, depth)


def on_a_line(*xs):
    return [(x, 0) for x in xs]


@pytest.mark.parametrize(("x", "y", "table", "membership"), PUBLISHED, ids=["five", "ten"])
def test_reproduces_published_case(x, y, table, membership):
    result = cluster(list(zip(x, y, strict=True)))
    rows = [(node, len(joined), *joined) for node, joined in enumerate(result.neighbours, 1)]
    assert "  ".join(" ".join(map(str, row)) for row in rows) == table
    assert (result.count, result.membership) == (max(membership), membership)


def test_clusters_are_numbered_by_first_appearance():
    assert cluster(on_a_line(0, 10, 1, 12)) == (((3,), (3, 4), (1, 2), (2,)), 2, (1, 2, 1, 2))
    assert cluster(on_a_line(0, 101, 1, 50, 51, 100), depth=1).membership == (1, 2, 1, 3, 3, 2)


def test_one_or_two_points_form_one_cluster():
    assert cluster([(5, 5)]) == (((),), 1, (1,))
    assert cluster(on_a_line(0, 1e12), factor=0, spread=0) == (((2,), (1,)), 1, (1, 1))


def test_tie_goes_to_the_lowest_outside_node():
    square = [(0, 0), (1, 0), (0, 1), (1, 1)]
    assert cluster(square).neighbours == ((2, 3), (1, 4), (1,), (2,))


def test_tie_for_one_node_goes_to_the_branch_found_first():
    # Node 3 joins before node 2, and node 4 is equally far from both.
    points = [(0, 0), (3, 0), (1, 0), (2, 5)]
    assert cluster(points).neighbours == ((3,), (3,), (1, 2, 4), (3,))


def test_any_branch_stands_out_among_coincident_points():
    assert cluster(on_a_line(0, 0, 1e-30)).membership == (1, 1, 2)
    assert cluster(on_a_line(7, 7, 7), factor=0, spread=0).count == 1


@pytest.mark.parametrize(("last", "count"), [(3, 1), (3 + 1e-9, 1), (3 + 3e-9, 2)])
def test_branch_must_pass_the_factor_by_more_than_the_band(last, count):
    assert cluster(on_a_line(0, 1, last)).count == count


@pytest.mark.parametrize(("spread", "count"), [(2.9, 2), (3, 1)])
def test_spread_uses_the_population_deviation_of_both_ends_pooled(spread, count):
    # The branch of length 5 lies between lengths 1 and 3: mean 2, deviation 1.
    assert cluster(on_a_line(0, 1, 6, 9), spread=spread).count == count


@pytest.mark.parametrize(("depth", "membership"), [(2, (1, 2, 2, 2, 3)), (3, (1, 1, 1, 1, 2))])
def test_nearby_ends_at_depth(depth, membership):
    # Lengths 5, 1, 1, 100: the 5 stays only if it sees the 100, three steps away.
    assert cluster(on_a_line(0, 5, 6, 7, 107), depth=depth).membership == membership


def test_cut_branch_still_counts_as_nearby():
    assert cluster(on_a_line(0, 100, 101, 102, 107)).membership == (1, 2, 2, 2, 2)


def test_accepts_every_upper_limit():
    assert cluster(on_a_line(*range(25)), 1000, 1000, 1000.0).membership == (1,) * 25


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"points": []}, "1 to 25"),
        ({"points": on_a_line(*range(26))}, "1 to 25"),
        ({"points": [(1, 2, 3)]}, "two coordinates"),
        *[({"points": [(0, y)]}, "coordinate must") for y in (math.nan, -2e12, 1e-31, 10**400)],
        ({"factor": -1}, "factor"),
        ({"spread": 1001}, "spread"),
        *[({"depth": depth}, "depth") for depth in (0, 1.5, 1001, math.inf)],
    ],
)
def test_rejects_invalid_input(change, message):
    with pytest.raises(ValueError, match=message):
        cluster(**change)
