"""Cases for clustering, written from its specification alone.

The usage profile is the shotgun pattern of Nagel 1984, 3.6.4. There are 1 to 5 shots. Each has a
centre, a radius from 1 to 5, and 1 to 5 points, whose distance from the centre and direction are
uniform, as are all those numbers. `factor` is 2, `spread` 1.5 and `depth` 4.

A centre is uniform in region A with probability 0.75, and else in region B. The figure that shows
the regions is lost from our copy, so they are our own choice: A is the square within 10 of the
origin in x and y, which holds both published cases, and B is the frame around it, out to 20.
Points are listed shot by shot, which is also our choice.

A partition case lays out a shape, then sets `factor` and `spread` so that one long branch stands
at a chosen margin from its threshold.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import accumulate, permutations, product
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from hypothesis.strategies import SearchStrategy

Case = dict[str, Any]
Layout = Sequence[complex]

ENTRY = "cluster"
STEP_BUDGET = 5_000

# Regions A and B, as the lower left corners of the 10 x 10 tiles that make them up.
TILES = [complex(x, y) for x, y in product((-20, -10, 0, 10), repeat=2)]
TILE_SHARES = [0.75 / 4 if {t.real, t.imag} <= {-10, 0} else 0.25 / 12 for t in TILES]


def usage(rng: np.random.Generator, count: int) -> list[Case]:
    shots = rng.integers(1, 6, count)
    total = int(shots.sum())
    centres = rng.choice(TILES, total, p=TILE_SHARES) + rng.uniform(0, 10, (total, 2)) @ [1, 1j]
    pellets = rng.integers(1, 6, total)
    distances = rng.uniform(0, rng.uniform(1, 5, total).repeat(pellets))
    hits = centres.repeat(pellets) + distances * np.exp(2j * np.pi * rng.random(len(distances)))
    points = np.column_stack([hits.real, hits.imag]).tolist()
    ends = pellets.cumsum()[shots.cumsum() - 1].tolist()
    return [
        {"points": points[start:end], "factor": 2, "spread": 1.5, "depth": 4}
        for start, end in zip([0, *ends], ends, strict=False)
    ]


PROFILES = {"usage": usage}


def chain(steps: Sequence[float]) -> list[complex]:
    return [complex(x) for x in accumulate(steps, initial=0)]


def scatter(rng: np.random.Generator, size: int, reach: int) -> list[complex]:
    return [complex(x, y) for x, y in rng.integers(-reach, reach + 1, (size, 2))]


def clumps(rng: np.random.Generator, size: int, reach: int) -> list[complex]:
    centres = scatter(rng, 3, 200)
    return [centres[3 * i // size] + p for i, p in enumerate(scatter(rng, size, reach))]


def star(rng: np.random.Generator, size: int) -> list[complex]:
    """Five arms, the most that a node can have without ties."""
    reaches = rng.uniform(9, 10, (size, 5)).cumsum(axis=0)
    return [0, *(reaches * np.exp(2j * np.pi * np.arange(5) / 5)).ravel().tolist()][:size]


SHAPES: dict[str, Callable[[np.random.Generator, int], Layout]] = {
    "scattered": lambda rng, size: scatter(rng, size, 500),
    "clumps": lambda rng, size: clumps(rng, size, 9),
    "outlier": lambda rng, size: [*scatter(rng, size - 1, 20), 150 + 90j],
    "star": star,
    "even line": lambda rng, size: chain([1] * (size - 1)),
    "uneven line": lambda rng, size: chain(rng.choice([1, 2, 3, 8, 20], size - 1).tolist()),
    "widening line": lambda rng, size: chain([1.5**i for i in range(size - 1)]),
    "lattice": lambda rng, size: [complex(*divmod(i, math.isqrt(size))) for i in range(size)],
    "some coincide": lambda rng, size: scatter(rng, size, 2),
    "coincident clumps": lambda rng, size: clumps(rng, size, 0),
    "all coincide": lambda rng, size: [0] * size,
}
SIZES = {"1": (1, 1), "2": (2, 2), "3": (3, 3), "few": (4, 8), "many": (9, 24), "25": (25, 25)}
DEPTHS = {"1": 1, "2": 2, "3": 3, "4": 4, "whole tree": 24, "1000": 1000}
# A length over its threshold. The edges lie 1e-10 off the band's, too far for rounding to decide.
MARGINS = {
    "far below": 0.9, "just below band": 1 - 1.1e-9, "equal": 1.0, "high in band": 1 + 0.9e-9,
    "just above band": 1 + 1.1e-9, "far above": 1.1,
}  # fmt: skip
# The rules that are not aimed at the branch have these fixed values.
RULES: dict[str, dict[str, float]] = {
    "factor decides": {"spread": 0}, "spread decides": {"factor": 0}, "both decide": {},
    "usual": {"factor": 2, "spread": 1.5}, "both 0": {"factor": 0, "spread": 0},
    "factor 1000": {"factor": 1000}, "spread 1000": {"spread": 1000},
}  # fmt: skip
# A multiplier and a shift.
FRAMES: dict[str, tuple[complex, complex]] = {
    "plain": (1, 0), "upright": (1j, 0), "slanted": (3 + 4j, 0), "negative": (-1, -600 - 600j),
    "tenths": (0.1, 0), "tiny": (2**-80, 0), "huge": (2**24, 0), "remote": (1, 1e11 - 1e11j),
}  # fmt: skip
PARTITIONS = {
    "size": tuple(SIZES),
    "shape": tuple(SHAPES),
    "order": ("as laid out", "reversed", "shuffled"),
    "frame": tuple(FRAMES),
    "depth": tuple(DEPTHS),
    "rule": tuple(RULES),
    "branch": ("longest", "second longest"),
    "margin": tuple(MARGINS),
}


def build(classes: Mapping[str, str], rng: np.random.Generator) -> Case | None:
    size = int(rng.integers(*SIZES[classes["size"]], endpoint=True))
    multiplier, shift = FRAMES[classes["frame"]]
    layout = [point * multiplier + shift for point in SHAPES[classes["shape"]](rng, size)]
    if classes["order"] == "reversed":
        layout.reverse()
    if classes["order"] == "shuffled":
        rng.shuffle(layout)
    rank, ratio = PARTITIONS["branch"].index(classes["branch"]), MARGINS[classes["margin"]]
    return aimed_case(layout, DEPTHS[classes["depth"]], rank, ratio) | RULES[classes["rule"]]


def aimed_case(layout: Layout, depth: int, rank: int, ratio: float) -> Case:
    """A case whose longest branch but `rank` is `ratio` times both thresholds, if it can be."""
    case = plain_case(layout, depth=depth)
    lengths = branch_lengths(layout)
    if len(lengths) < 2:
        return case
    branch = sorted(lengths, key=lengths.__getitem__, reverse=True)[rank % len(lengths)]
    reached = set(branch)
    for _ in range(min(depth, len(lengths))):
        nearby = [other for other in lengths if reached.intersection(other)]
        reached.update(*nearby)
    around = [lengths[other] for other in nearby if other != branch]
    mean, deviation = float(np.mean(around)), float(np.std(around))
    threshold = lengths[branch] / ratio
    case["factor"] = min(threshold / mean, 1000) if mean else 2
    case["spread"] = min(max((threshold - mean) / deviation, 0), 1000) if deviation else 1.5
    return case


def branch_lengths(layout: Layout) -> dict[tuple[int, int], float]:
    """The specified tree: ties go to the lowest outside node, then the earliest to have joined."""
    gaps = np.subtract.outer(np.array(layout), np.array(layout))
    squares = gaps.real * gaps.real + gaps.imag * gaps.imag
    joined, outside, lengths = [0], list(range(1, len(layout))), {}
    while outside:
        row, column = divmod(int(squares[outside][:, joined].argmin()), len(joined))
        branch = (joined[column], outside.pop(row))
        lengths[branch] = math.sqrt(squares[branch])
        joined.append(branch[1])
    return lengths


def plain_case(layout: Layout, *, factor: float = 2, spread: float = 1.5, depth: float = 4) -> Case:
    points = [[point.real, point.imag] for point in layout]
    return {"points": points, "factor": factor, "spread": spread, "depth": depth}


def special_cases() -> list[Case]:
    return [*tie_cases(), *cut_cases(), *limit_cases()]


def tie_cases() -> Iterator[Case]:
    """Equally short branches and coincident points, in every order."""
    square, kite = (0, 1, 1 + 1j, 1j), (0, 2, 1 + 5j, -2)
    for layout in (square, kite, (0, 0, 5), (0, 0, 5, 5), (0, 0, 0), (0, 1e-30, 1e12)):
        yield from map(plain_case, dict.fromkeys(permutations(layout)))
    yield plain_case([0, 1, 1j, -1, -1j])
    yield plain_case([0, 2, 1 + 2**-40 + 5j])
    yield plain_case([complex(-0.0, -0.0), 0, 1])
    # Integers whose squared lengths differ, but tie in double precision.
    yield plain_case([]) | {"points": [[0, 0], [10**9, 1], [10**9, 0]]}


def cut_cases() -> Iterator[Case]:
    """Each rule at every margin, and a rival branch just within and beyond `depth`."""
    lines = ([9, 1, 2, 3], [1, 2, 9, 3, 1], [3, 1, 2, 9], [1, 9], [0, 0, 9, 1])
    for layout, ratio in product(map(chain, lines), MARGINS.values()):
        case = aimed_case(layout, 2, 0, ratio)
        yield from (case | RULES[rule] for rule in ("factor decides", "spread decides"))
    for depth, beyond in product((1, 2, 3, 4, 23), (0, 1)):
        line = chain([10, *[1] * (depth + beyond - 1), 80])
        yield from (plain_case(layout, depth=depth) for layout in (line, line[::-1]))
    # Several cuts, cuts side by side, and a branch that is long at one end only.
    for steps in (
        [1, 9] * 12,
        [1, 1, 1, 50, 9, 1, 1],
        [1, 1, 1, 6, 5, 5, 5],
        [0, 1e-30],
        [0, 1, 0],
    ):
        yield plain_case(chain(steps))
        yield plain_case(chain(steps), factor=0, spread=0, depth=1)


def limit_cases() -> Iterator[Case]:
    """Each stated limit from both sides, and each other cause of rejection."""
    for size in (0, 1, 2, 3, 24, 25, 26):
        yield plain_case([complex(i, i * i % 7) for i in range(size)])
    edges = (1e-30, math.nextafter(1e-30, 0), 1e12, math.nextafter(1e12, math.inf))
    for edge, direction in product(edges, (1, -1, 1j, -1j)):
        yield plain_case([0, 1 + 1j, edge * direction])
    weights = (-1e-9, 0, 1, 1000, math.nextafter(1000, math.inf))
    values = {"factor": weights, "spread": weights, "depth": (-1, 0, 1, 1.5, 4.0, 1000, 1001)}
    for (name, choices), layout in product(values.items(), map(chain, ([], [1, 2000, 2]))):
        yield from (plain_case(layout) | {name: value} for value in choices)
    for length in (0, 1, 3):
        yield plain_case([]) | {"points": [[0, 0], [1] * length]}


def strategy() -> "SearchStrategy[Case]":
    from hypothesis import strategies as st

    def layouts(values: "SearchStrategy[float]") -> "SearchStrategy[list[complex]]":
        return st.lists(st.builds(complex, values, values), min_size=1, max_size=25)

    def laid_out(classes: Mapping[str, str], seed: int) -> Case:
        return build(classes, np.random.default_rng(seed)) or plain_case([])

    hard = st.one_of(
        layouts(st.integers(-3, 3)),
        layouts(st.sampled_from([0, 0.1, 0.2, 0.3, 1, 1 + 2**-52, 9, 1e-30, -1e12, 10**12 - 1])),
        layouts(st.floats(-1e6, 1e6).map(lambda value: round(value, 20))),
        st.lists(st.sampled_from([0, 1, 2, 3, 9]), max_size=24).map(chain),
    )
    depths, weights = st.integers(1, 6), st.sampled_from([0, 0.5, 1, 1.5, 2, 3, 1000])
    ratios = st.sampled_from(list(MARGINS.values()))
    classes = st.fixed_dictionaries({name: st.sampled_from(c) for name, c in PARTITIONS.items()})
    return st.one_of(
        st.builds(plain_case, hard, factor=weights, spread=weights, depth=depths),
        st.builds(aimed_case, hard, depths, st.integers(0, 3), ratios),
        st.builds(laid_out, classes, st.integers(0, 2**32)),
        st.sampled_from(list(limit_cases())),
    )
