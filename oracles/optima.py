"""Oracle for `optima`: an exact Sturm count of the real roots, then Brent's method to find them.

Polynomials are lists of coefficients, highest power first. The root finder sees exact signs, so
repeated and nearly repeated roots come out as accurately as simple ones.
"""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import Any

MOST = 100
SMALLEST, LARGEST = 1e-9, 1e9
TOLERANCE = 2e-7

Answer = tuple[float, ...] | None


def solve(polynomials: Sequence[Sequence[float]]) -> tuple[Answer, ...]:
    """For each quintic, the four real roots of its derivative in ascending order, or None."""
    _validate(polynomials)
    return tuple(_answer(polynomial) for polynomial in polynomials)


def _validate(polynomials: Any) -> None:
    if not (_is_sequence(polynomials) and len(polynomials) <= MOST):
        raise ValueError(f"expected 0 to {MOST} polynomials")
    for polynomial in polynomials:
        if not (_is_sequence(polynomial) and len(polynomial) == 6):
            raise ValueError("expected six coefficients")
        for number in polynomial:
            if isinstance(number, bool) or not isinstance(number, int | float):
                raise ValueError(f"expected a number, not {number!r}")
            if number != 0 and not SMALLEST <= abs(number) <= LARGEST:
                raise ValueError(f"expected 0 or a magnitude from {SMALLEST} to {LARGEST}")
        if polynomial[5] == 0:
            raise ValueError("expected a5 other than 0")


def _is_sequence(value: Any) -> bool:
    return isinstance(value, list | tuple)


def _answer(polynomial: Sequence[float]) -> Answer:
    exact = [Fraction(str(number)) for number in reversed(polynomial)]
    scale = math.lcm(*(number.denominator for number in exact)) * (1 if exact[0] > 0 else -1)
    quartic = _derivative([int(number * scale) for number in exact])
    if _count_real_roots(quartic) < 4:
        return None
    a, b, c = quartic[:3]
    # The squares of the roots add up to (b^2 - 2ac) / a^2, so no real root exceeds its square root.
    return tuple(_roots(quartic, 2 * math.sqrt((b * b - 2 * a * c) / (a * a))))


def _derivative(polynomial: list[int]) -> list[int]:
    degree = len(polynomial) - 1
    return [(degree - place) * term for place, term in enumerate(polynomial[:-1])]


def _remainder(dividend: list[int], divisor: list[int]) -> list[int]:
    """A positive multiple of the remainder, which keeps Sturm's signs and needs no fractions."""
    lead = divisor[0]
    while len(dividend) >= len(divisor) or (dividend and dividend[0] == 0):
        factor = dividend[0] if lead > 0 else -dividend[0]
        padded = divisor + [0] * len(dividend)
        dividend = [abs(lead) * a - factor * b for a, b in zip(dividend, padded, strict=False)][1:]
    return dividend


def _count_real_roots(polynomial: list[int]) -> int:
    """The number of real roots, with multiplicity.

    Sturm's chain counts the distinct ones. It ends in the greatest common divisor of the
    polynomial and its derivative, which has each repeated root once less.
    """
    if len(polynomial) == 1:
        return 0
    chain = [polynomial, _derivative(polynomial)]
    while rest := _remainder(chain[-2], chain[-1]):
        chain.append([-term for term in rest])
    far_right = [link[0] > 0 for link in chain]
    far_left = [(link[0] > 0) == (len(link) % 2 == 1) for link in chain]
    return _changes(far_left) - _changes(far_right) + _count_real_roots(chain[-1])


def _changes(signs: list[bool]) -> int:
    return sum(a != b for a, b in pairwise(signs))


def _evaluate(z: float, polynomial: list[int]) -> float:
    """The exact value at `z` over the leading coefficient, rounded once."""
    numerator, denominator = z.as_integer_ratio()
    total, scale = polynomial[0], 1
    for term in polynomial[1:]:
        scale *= denominator
        total = total * numerator + term * scale
    return total / (scale * polynomial[0])


def _roots(polynomial: list[int], bound: float) -> list[float]:
    """The roots, all real and within `bound`. Those of the derivative separate them (Rolle)."""
    from scipy.optimize import brentq

    degree = len(polynomial) - 1
    if degree == 1:
        return [-polynomial[1] / polynomial[0]]
    edges = [-bound, *_roots(_derivative(polynomial), bound), bound]
    roots = []
    for rank, (low, high) in enumerate(pairwise(edges)):
        sign_at_low = (-1) ** (degree - rank)
        # An edge with the wrong sign is a repeated root, or within rounding of one.
        if sign_at_low * _evaluate(low, polynomial) <= 0:
            roots.append(low)
        elif sign_at_low * _evaluate(high, polynomial) >= 0:
            roots.append(high)
        else:
            step = math.ulp(bound)
            roots.append(brentq(_evaluate, low, high, args=(polynomial,), xtol=step, maxiter=1000))
    return roots


def agree(case: Mapping[str, Any], expected: Sequence[Answer], actual: Any) -> bool:
    """Whether every answer matches, root by root, to within 2e-7 of its largest correct root."""
    return (
        _is_sequence(actual)
        and len(actual) == len(expected)
        and all(map(_same_answer, expected, actual))
    )


def _same_answer(expected: Answer, actual: Any) -> bool:
    if expected is None or actual is None:
        return expected is actual
    if not (_is_sequence(actual) and len(actual) == 4):
        return False
    margin = TOLERANCE * max(map(abs, expected))
    return all(
        isinstance(found, float | int | Fraction) and root - margin <= found <= root + margin
        for root, found in zip(expected, actual, strict=True)
    ) and all(a <= b for a, b in pairwise(actual))
