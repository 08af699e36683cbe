import math
from fractions import Fraction
from itertools import combinations_with_replacement

import pytest

from faultlab.subjects import optima


def with_stationary_points(*roots):
    """The polynomial whose derivative is 60 times the product of (z - root)."""
    derivative = [Fraction(60)]
    for root in roots:
        pairs = zip([0, *derivative], [*derivative, 0], strict=True)
        derivative = [lower - Fraction(str(root)) * same for lower, same in pairs]
    return [0, *(float(term / power) for power, term in enumerate(derivative, start=1))]


def close_to(roots):
    return pytest.approx(roots, rel=0, abs=1e-7 * max(map(abs, roots)))


def test_the_specifications_example():
    answers = optima.solve([(7, 60, 0, -25, 0, 3), (0, 1, 0, 0, 0, 1), (0, 0, 0, 40, -45, 12)])
    assert answers == (close_to((-2, -1, 1, 2)), None, close_to((0, 0, 1, 2)))


def test_every_pattern_of_repeated_small_roots_is_recovered():
    for roots in combinations_with_replacement((-3, -1, 0, 0.1, 1, 2), 4):
        assert optima.solve([with_stationary_points(*roots)]) == (close_to(roots),)


@pytest.mark.parametrize(
    "roots",
    [(1, 1.000001, 2, 3), (0.999, 1, 1.001, 1.002), (-1, -0.99999, 1, 1.00001), (0, 0.001, 1, 1e6)],
)
def test_nearly_repeated_roots_keep_the_stated_accuracy(roots):
    assert optima.solve([with_stationary_points(*roots)]) == (close_to(roots),)


def test_the_smallest_change_turns_a_double_root_complex():
    # The derivative is 15 (z^2 - 1)^2 + (a1 - 15).
    above, at, below = optima.solve(
        [(0, a1, 0, -10, 0, 3) for a1 in (math.nextafter(15, 16), 15, math.nextafter(15, 14))]
    )
    assert above is None
    assert at == close_to((-1, -1, 1, 1))
    assert below == close_to((-1, -1, 1, 1))


@pytest.mark.parametrize(
    "polynomial",
    [
        pytest.param((0, -5, 0, 0, 0, 1), id="z^4 - 1"),
        pytest.param((0, 15, 0, 10, 0, 3), id="(z^2 + 1)^2"),
        pytest.param((0, 0, 0, 5, 0, 3), id="z^2 (z^2 + 1)"),
        pytest.param((0, 375, 0, -30, 0, 3), id="z^4 - 6 z^2 + 25"),
    ],
)
def test_a_derivative_with_complex_roots_gives_none(polynomial):
    assert optima.solve([polynomial]) == (None,)


def test_the_constant_and_the_overall_sign_do_not_matter():
    assert optima.solve([(1e9, -60, 0, 25, 0, -3)]) == (close_to((-2, -1, 1, 2)),)


@pytest.mark.parametrize("count", [0, 100])
def test_a_batch_gets_one_answer_per_polynomial(count):
    assert optima.solve([(0, 0, 0, 0, 0, 1e-9)] * count) == ((0, 0, 0, 0),) * count


@pytest.mark.parametrize(
    ("polynomials", "message"),
    [
        ([(0, 0, 0, 0, 0, 1)] * 101, "at most 100"),
        ([(0, 0, 0, 0, 1)], "6 coefficients"),
        ([(0, 0, 0, 0, 0, 1), (1, 1, 1, 1, 1, -0.0)], "a5 is 0"),
        ([(math.nan, 0, 0, 0, 0, 1)], "magnitude"),
        ([(0, 10**9 + 1, 0, 0, 0, 1)], "magnitude"),
        ([(0, 0, 0, 0, 0, 9e-10)], "magnitude"),
        ([(0, 0, 0, 0, 0, True)], "a number"),
        ([(None, 0, 0, 0, 0, 1)], "a number"),
    ],
)
def test_input_outside_the_domain_is_rejected(polynomials, message):
    with pytest.raises(ValueError, match=message):
        optima.solve(polynomials)
