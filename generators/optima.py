"""Cases for `optima`.

The usage profile is ours: batches of 1 to 3 polynomials, as in a textbook exercise.

- Two in five have a derivative with four integer roots from -9 to 9, drawn independently, so that
  some repeat. The derivative's leading coefficient is 60 times an integer from 1 to 3, of either
  sign, which makes the polynomial's own coefficients integers.
- One in five is such a polynomial with an integer from -600 to 600 added to `a1`. Its roots are
  irrational as a rule, and some are complex.
- Two in five have integer coefficients from -20 to 20, with `a5` from 1 to 5 of either sign. Few of
  these have four real roots.
- `a0` is an integer from -20 to 20. One polynomial in four is then divided by 10 or by 100.
"""

import math
from collections.abc import Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import product
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from hypothesis.strategies import SearchStrategy

Case = dict[str, Any]
Exact = Fraction | int
# Two roots as (centre, square): centre - sqrt(square) and centre + sqrt(square).
Pair = tuple[Exact, Exact]

ENTRY = "solve"
STEP_BUDGET = 1_000
SMALLEST, LARGEST = 1e-9, 1e9


def usage(rng: np.random.Generator, count: int) -> list[Case]:
    """Small batches of textbook polynomials, as the module describes them."""
    sizes = rng.integers(1, 4, count)
    total = int(sizes.sum())
    sign = rng.choice([-1, 1], total)
    slope = np.zeros((total, 5), np.int64)
    slope[:, 0] = 60 * sign * rng.integers(1, 4, total)
    for root in rng.integers(-9, 10, (4, total, 1)):
        slope = np.roll(slope, 1, axis=1) - root * slope
    kind = rng.choice(3, total, p=[0.4, 0.2, 0.4])
    slope[:, 0] += (kind == 1) * rng.integers(-600, 601, total)
    terms = rng.integers(-20, 21, (total, 6))
    terms[:, 5] = sign * rng.integers(1, 6, total)
    terms[kind < 2, 1:] = slope[kind < 2] // np.arange(1, 6)
    divisors = rng.choice([1, 10, 100], total, p=[0.75, 0.125, 0.125]).tolist()
    rows = [
        row if divisor == 1 else [term / divisor for term in row]
        for row, divisor in zip(terms.tolist(), divisors, strict=True)
    ]
    ends = zip(sizes.tolist(), sizes.cumsum().tolist(), strict=True)
    return [{"polynomials": rows[end - size : end]} for size, end in ends]


PROFILES = {"usage": usage}


def _pair(a: Exact, b: Exact) -> Pair:
    return Fraction(a + b, 2), Fraction(a - b, 2) ** 2


def _patterns(a: int, b: int, c: int, d: int, gap: Fraction) -> dict[str, tuple[Pair, Pair]]:
    """Every arrangement of four roots, made from a < b < c < d and a small gap."""
    return {
        "distinct": (_pair(a, b), _pair(c, d)),
        "irrational": ((a, 2), (d, 3)),
        "evenly spaced": (_pair(a, b), _pair(2 * b - a, 3 * b - 2 * a)),
        "symmetric": (_pair(a, b), _pair(c, b + c - a)),
        "one far off": (_pair(a, b), _pair(c, d + 500)),
        "double lowest": ((a, 0), _pair(b, c)),
        "double between": ((b, 0), _pair(a, d)),
        "double highest": ((d, 0), _pair(a, b)),
        "two doubles": ((a, 0), (d, 0)),
        "triple lowest": ((a, 0), _pair(a, d)),
        "triple highest": ((d, 0), _pair(a, d)),
        "quadruple": ((a, 0), (a, 0)),
        "nearly double": ((b, gap**2), _pair(a, d)),
        "nearly two doubles": ((a, gap**2), (d, gap**2)),
        "nearly triple": ((a, gap**2), _pair(a, d)),
        "nearly quadruple": ((a, gap**2), (a, 4 * gap**2)),
        "barely complex": ((b, -(gap**2)), _pair(a, d)),
        "barely complex twice": ((a, -(gap**2)), (d, -(gap**2))),
        "complex pair": ((b, b - c), _pair(a, d)),
        "complex pair and double": ((b, c - d), (a, 0)),
        "two complex pairs": ((a, b - c), (d, a - c)),
        "repeated complex pair": ((a, b - c), (a, b - c)),
    }


PARTITIONS = {
    "roots": tuple(_patterns(0, 1, 2, 3, Fraction(1, 10))),
    "position": ("anywhere", "positive", "negative", "one at zero", "sum zero", "far from zero"),
    "scale": ("thousandths", "tenths", "units", "hundreds"),
    "coefficients": ("ordinary", "smallest", "largest"),
    "a5": ("positive", "negative"),
    "a0": ("zero", "nonzero"),
    "batch": ("alone", "first", "after real", "after complex", "last of 100"),
}
EXPONENTS = {"thousandths": -3, "tenths": -1, "units": 0, "hundreds": 2}
REAL, COMPLEX = (7, 60, 0, -25, 0, 3), (0, 1, 0, 0, 0, 1)


def _quintic(first: Pair, second: Pair) -> list[Exact]:
    """a0 to a5 for the derivative with these roots. Its factor 15 keeps decimals finite."""
    (p, q), (r, s) = ((-2 * centre, centre**2 - square) for centre, square in (first, second))
    slope = (q * s, p * s + q * r, q + s + p * r, p + r, 1)
    return [0, *(Fraction(15 * term, power) for power, term in enumerate(slope, 1))]


def _plain(terms: Sequence[Exact]) -> list[float]:
    return [int(term) if term.denominator == 1 else float(term) for term in terms]


def _with_roots(a: Exact, b: Exact, c: Exact, d: Exact) -> list[float]:
    return _plain(_quintic(_pair(a, b), _pair(c, d)))


def _fitted(terms: list[Exact], size: str) -> list[Exact]:
    """The terms times a power of ten: as small or as large as is allowed, or as near to 1."""
    magnitudes = [float(abs(term)) for term in terms if term]
    least = -9 - Decimal(min(magnitudes)).adjusted()
    most = 8 - Decimal(max(magnitudes)).adjusted()
    power = {"smallest": least, "largest": most}.get(size, min(max(0, least), most))
    return [term * Fraction(10) ** power for term in terms]


def _shift(position: str, pairs: Sequence[Pair], rng: np.random.Generator) -> Exact | None:
    """What to add to every root; None if a root is wanted at zero and none is rational."""
    reach = max(math.fabs(centre) + math.sqrt(math.fabs(square)) + 1 for centre, square in pairs)
    if position == "one at zero":
        halves = [(centre, Fraction(str(math.sqrt(abs(sq)))), sq) for centre, sq in pairs]
        roots = [c + sign * half for c, half, sq in halves if half**2 == sq for sign in (-1, 1)]
        return -roots[rng.integers(len(roots))] if roots else None
    shifts: dict[str, Exact] = {
        "anywhere": 0,
        "positive": math.ceil(reach),
        "negative": -math.ceil(reach),
        "sum zero": -Fraction(pairs[0][0] + pairs[1][0], 2),
        "far from zero": int(rng.integers(30, 100) * rng.choice([-1, 1])),
    }
    return shifts[position]


def _polynomial(classes: Mapping[str, str], rng: np.random.Generator) -> list[float] | None:
    """Draws until the coefficients are in range and print exactly, so the roots are as planted."""
    scale = Fraction(10) ** EXPONENTS[classes["scale"]]
    sign = 1 if classes["a5"] == "positive" else -1
    for _ in range(200):
        a, b, c, d = sorted((rng.choice(13, 4, replace=False) - 6).tolist())
        pairs = _patterns(a, b, c, d, Fraction(1, 10 ** int(rng.integers(1, 8))))[classes["roots"]]
        shift = _shift(classes["position"], pairs, rng)
        if shift is None:
            return None
        first, second = (((centre + shift) * scale, square * scale**2) for centre, square in pairs)
        exact = _fitted([sign * term for term in _quintic(first, second)], classes["coefficients"])
        terms = _plain(exact)
        in_range = all(SMALLEST <= abs(term) <= LARGEST for term in terms if term)
        if in_range and [Fraction(str(term)) for term in terms] == exact:
            return [0 if classes["a0"] == "zero" else int(rng.integers(1, 100)), *terms[1:]]
    return None


def build(classes: Mapping[str, str], rng: np.random.Generator) -> Case | None:
    """A batch around one polynomial in these classes."""
    if (classes["roots"], classes["scale"]) == ("one far off", "hundreds"):
        return None  # Its coefficients span more than the range allowed.
    polynomial = _polynomial(classes, rng)
    if polynomial is None:
        return None
    before = {"after real": [REAL], "after complex": [COMPLEX]}.get(classes["batch"], [])
    if classes["batch"] == "last of 100":
        before = [REAL, COMPLEX, COMPLEX] * 33
    after = [REAL, COMPLEX] if classes["batch"] == "first" else []
    return {"polynomials": [*map(list, before), polynomial, *map(list, after)]}


def _nudged(terms: Sequence[float], place: int, direction: float) -> list[float]:
    """The smallest change of one coefficient that stays in range."""
    term = terms[place]
    moved = math.nextafter(term, direction * math.inf) if term else direction * SMALLEST
    return [*terms[:place], moved, *terms[place + 1 :]]


def special_cases() -> list[Case]:
    """Each arrangement of roots, the smallest changes to repeated ones, limits and rejections."""
    arrangements = _patterns(-3, -1, 2, 5, Fraction(1, 1000)).values()
    singles: list[Sequence[Any]] = [_plain(_quintic(*pairs)) for pairs in arrangements]
    repeated = [(1, 1, 2, 3), (-1, -1, 1, 1), (1, 1, 1, -3), (2, 2, 2, 2), (0, 0, 1, 2)]
    repeated += [(0, 0, -1, 1), (0, 0, 0, 1), (0, 0, 0, -1), (0, 0, 0, 0)]
    for roots in repeated:
        terms = _with_roots(*roots)
        singles += [terms, _nudged(terms, 1, 1), _nudged(terms, 1, -1)]
    # Roots that sum to zero, or make another term of the quartic or its resolvent vanish.
    balanced = [(-3, 0, 1, 2), (-6, 1, 2, 3), (-1, 0, 1, 2), (1, 2, 3, 6), (-6, -2, 1, 3)]
    singles += [_with_roots(*roots) for roots in (*balanced, (-2, 0, 3, 6), (99, 100, 101, 102))]
    singles += [
        _with_roots(Fraction(1, 10**4), Fraction(1, 100), 100, 10**4),
        _with_roots(*[Fraction(1, 10)] * 4),
        (0, 0, 0, 0, 1e9, 1e-9),
        (0, 0, 0, 0, 1e-9, 1e9),
        (0, 1e-9, 0, -1e9, 0, 1e-9),
        (0, 1e-9, 0, -2, 0, 1e9),
        (0, 1e9, 0, -2, 0, 1e-9),
        (0, 1e9, 0, 0, 0, -1e-9),
        (-0.0, -0.0, -0.0, -0.0, -0.0, -1),
    ]
    edges = (1e-9, -1e-9, 1.1e-9, 999_999_999, 1e9, -(10**9), 0, -0.0)
    beyond = (math.nextafter(1e-9, 0), math.nextafter(1e9, math.inf), -(10**9) - 1, 10**400)
    for value in (*edges, *beyond, True, "1", None):
        singles += [(*REAL[:place], value, *REAL[place + 1 :]) for place in (0, 3, 5)]
    singles += [(), REAL[:5], REAL[1:], (*REAL, 1), (0,) * 6]
    batches: list[Sequence[Sequence[Any]]] = [[polynomial] for polynomial in singles]
    batches += [[], [REAL, COMPLEX, (0, 0, 0, 40, -45, 12)], [COMPLEX, REAL], [REAL, REAL]]
    batches += [[REAL, (1, 1, 1, 1, 1, 0)], [COMPLEX, REAL[:5]]]
    batches += [[COMPLEX] * (size - 1) + [REAL] for size in (99, 100, 101)]
    batches.append([(0, *terms, 1) for terms in product((-1, 0, 1), repeat=4)])
    return [{"polynomials": [list(polynomial) for polynomial in batch]} for batch in batches]


def strategy() -> "SearchStrategy[Case]":
    """Batches rich in repeated and nearly repeated roots and in extreme magnitudes."""
    from hypothesis import strategies as st

    @st.composite
    def planted(draw: st.DrawFn) -> list[float]:
        roots = draw(st.tuples(*[st.integers(-3, 3)] * 4))
        unit = Fraction(10) ** draw(st.integers(-3, 2))
        gap = Fraction(draw(st.integers(-1, 1)), 10 ** draw(st.integers(1, 14)))
        centre, square = _pair(roots[0] * unit, roots[1] * unit)
        exact = _quintic((centre, square + gap * unit**2), _pair(roots[2] * unit, roots[3] * unit))
        terms = _plain(_fitted(exact, "ordinary"))
        direction = draw(st.integers(-1, 1))
        return _nudged(terms, draw(st.integers(1, 5)), direction) if direction else terms

    magnitude = st.sampled_from([1, 2, 0.1, SMALLEST, LARGEST]) | st.floats(SMALLEST, LARGEST)
    nonzero = st.builds(math.copysign, magnitude, st.sampled_from([1, -1]))
    free = st.tuples(*[st.just(0) | nonzero] * 5, nonzero).map(list)
    special = special_cases()
    return st.one_of(
        st.fixed_dictionaries({"polynomials": st.lists(planted(), min_size=1, max_size=1)}),
        st.fixed_dictionaries({"polynomials": st.lists(planted() | free, min_size=1, max_size=3)}),
        st.integers(0, len(special) - 1).map(special.__getitem__),
    )
