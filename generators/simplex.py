"""Cases for `simplex`.

The usage profile is ours: textbook problems of 2 to 4 variables and 2 to 5 constraints.

- Half are production plans (profits, mostly `<=`), three in ten are diets (costs, mostly `>=`), and
  the rest mix signs and relations. `KINDS` has the shares.
- Coefficients are integers from 1 to 9. A fifth of those in constraints, and a tenth of those in
  the objective, are 0 instead. One objective in five is in tenths, from 0.1 to 9.9.
- A right-hand side is an integer from 10 to 60 for `<=`, and from 1 to 20 otherwise. One in twenty
  is 0 instead, and one constraint in ten is written with both sides negated.
- In one problem in twenty the last constraint is twice the first.

The partitions start from the six characteristics of Bahr 1980, appendix D.
"""

import math
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from hypothesis.strategies import SearchStrategy

Case = dict[str, Any]
Row = list[Any]  # the coefficients, then the right-hand side

ENTRY = "solve"
# The textbook rule takes 255 pivots on Klee and Minty's cube in 8 variables.
STEP_BUDGET = 1_000

RELATIONS = ("<=", ">=", "=")
MIRROR = {"<=": ">=", ">=": "<=", "=": "="}
# Shares of: all problems; negative objective terms; negative constraint terms; "<="; "=".
KINDS = np.array([[0.5, 0, 0.1, 0.8, 0.07], [0.3, 1, 0.1, 0.15, 0.1], [0.2, 0.4, 0.35, 0.45, 0.2]])


def _case(objective: Sequence[Any], rows: Sequence[Row], relations: Sequence[str]) -> Case:
    constraints = [[row[:-1], relations[i], row[-1]] for i, row in enumerate(rows)]
    return {"objective": list(objective), "constraints": constraints}


def _times(factor: int, row: Row) -> Row:
    return [factor * entry for entry in row]


def usage(rng: np.random.Generator, count: int) -> list[Case]:
    """Small textbook problems, as the module describes them."""
    kinds = rng.choice(KINDS, count, p=KINDS[:, 0])
    _, costly, negative, at_most, equal = kinds.T[:, :, None]
    prices = rng.integers(1, 10, (count, 4)) * (rng.random((count, 4)) >= 0.1)
    prices *= np.where(rng.random((count, 4)) < costly, -1, 1)
    tenths = np.sign(prices) * rng.integers(1, 100, (count, 4)) / 10
    left = rng.integers(1, 10, (count, 5, 4)) * (rng.random((count, 5, 4)) >= 0.2)
    left *= np.where(rng.random((count, 5, 4)) < negative[:, :, None], -1, 1)
    pick = rng.random((count, 5))
    sense = np.select([pick < at_most, pick < at_most + equal], [1, 0], -1)
    rhs = np.where(sense == 1, rng.integers(10, 61, (count, 5)), rng.integers(1, 21, (count, 5)))
    rhs *= rng.random((count, 5)) >= 0.05
    flip = np.where(rng.random((count, 5)) < 0.1, -1, 1)
    tables = (np.dstack([left, rhs]) * flip[:, :, None]).tolist()
    relations = np.array(["=", "<=", ">="])[sense * flip].tolist()
    shapes = rng.integers(2, (5, 6), (count, 2)).tolist()
    cases = []
    for i, (in_tenths, repeats) in enumerate((rng.random((count, 2)) < (0.2, 0.05)).tolist()):
        n, m = shapes[i]
        rows = [[*row[:n], row[-1]] for row in tables[i][:m]]
        if repeats:
            rows[-1], relations[i][m - 1] = _times(2, rows[0]), relations[i][0]
        cases.append(_case((tenths if in_tenths else prices)[i, :n].tolist(), rows, relations[i]))
    return cases


PROFILES = {"usage": usage}

# A class says what is planted in the problem; chance may add more ties or redundancy. An open
# region holds a ray along which the objective does not rise. "Just" means two opposed constraints
# that touch, or miss by a hair.
PARTITIONS = {
    "direction": ("<=", ">=", "=", "mixed"),
    "unboundedness": ("capped", "open region", "rising ray"),
    "redundancy": ("none", "repeated", "multiple", "sum", "zero row"),
    "infeasibility": ("feasible", "just feasible", "just infeasible", "infeasible"),
    "rhs": ("positive", "negative", "both signs", "some zero"),
    "objective": ("positive", "both signs", "negative", "zero or negative", "zero"),
    "variables": ("one", "two", "several", "eight"),
    "constraints": ("fewest", "several", "eight"),
    "ties": ("none", "common point", "parallel objective", "small coefficients"),
    "numbers": ("integers", "decimals", "tiny", "huge", "mixed scales"),
}
VARIABLES = {"one": (1, 1), "two": (2, 2), "several": (3, 7), "eight": (8, 8)}
CONSTRAINTS = {"fewest": (1, 1), "several": (4, 7), "eight": (8, 8)}
EXPONENTS = {"decimals": (-2, -1), "tiny": (-5, -5), "huge": (3, 3), "mixed scales": (-5, 3)}
OBJECTIVE_SIGNS = {"positive": [1], "both signs": [1, -1], "negative": [-1], "zero": [0]}
OBJECTIVE_SIGNS["zero or negative"] = [0, -1]
RHS_SIGNS = {"positive": {1}, "negative": {-1}, "both signs": {1, -1}, "some zero": {0}}
HAIR = Decimal("1e-11")
ATTEMPTS = 400


def build(classes: Mapping[str, str], rng: np.random.Generator) -> Case | None:
    """A problem in these classes, grown around a feasible point and, if need be, a ray."""
    if _contradictory(classes):
        return None
    attempts = (_attempt(classes, rng) for _ in range(ATTEMPTS))
    return next(filter(None, attempts), None)


def _contradictory(classes: Mapping[str, str]) -> bool:
    objective, region = classes["objective"], classes["unboundedness"]
    form = classes["direction"], classes["rhs"]
    holds_origin = form in (("<=", "positive"), (">=", "negative"))
    shuns_origin = form in (("<=", "negative"), (">=", "positive"))
    single, parallel = classes["variables"] == "one", classes["ties"] == "parallel objective"
    return (
        (region == "rising ray" and 1 not in OBJECTIVE_SIGNS[objective])
        or (region == "open region" and objective == "positive")
        or (single and len(OBJECTIVE_SIGNS[objective]) > 1)
        or (single and region != "capped" and classes["direction"] == "=")
        or (single and region != "capped" and classes["infeasibility"] != "feasible")
        or (holds_origin and classes["infeasibility"] != "feasible")
        or (holds_origin and single and region != "capped" and classes["ties"] == "common point")
        or (shuns_origin and region == "capped" and objective == "positive")
        or (shuns_origin and classes["redundancy"] == "zero row")
        or (shuns_origin and classes["infeasibility"].startswith("just"))
        or (form[0] == "=" and form[1] != "some zero" and classes["redundancy"] == "zero row")
        or (parallel and (objective == "zero" or region == "rising ray"))
        or (parallel and (form[0], region, objective) == ("=", "open region", "negative"))
        or (classes["numbers"] == "integers" and classes["infeasibility"] == "just infeasible")
    )


def _attempt(classes: Mapping[str, str], rng: np.random.Generator) -> Case | None:
    """One try. Until the end, rows are equalities or read `<=`."""
    n = int(rng.integers(*VARIABLES[classes["variables"]], endpoint=True))
    top = 2 if classes["ties"] == "small coefficients" else 9
    signs = OBJECTIVE_SIGNS[classes["objective"]]
    signs = [*signs, *rng.choice(signs, n - len(signs)).tolist()]
    objective = (rng.permutation(signs) * rng.integers(1, top + 1, n)).tolist()
    added = (classes["redundancy"] != "none") + (classes["infeasibility"] != "feasible")
    total = int(rng.integers(*CONSTRAINTS[classes["constraints"]], endpoint=True))
    needs_two = bool({"mixed", "sum"} & set(classes.values())) or not sum(RHS_SIGNS[classes["rhs"]])
    count = max(total - added, 1 + needs_two + classes["infeasibility"].startswith("just"))
    share = {"=": 1, "mixed": 0.3}.get(classes["direction"], 0)
    equal = (rng.random(count) < share).tolist()
    ray = np.zeros(n, int)
    ray[rng.integers(0, n, 2)] = classes["unboundedness"] != "capped"
    if (ray @ objective > 0) != (classes["unboundedness"] == "rising ray"):
        return None
    rows = _feasible_rows(classes, objective, ray, equal, top, rng)
    if not rows:
        return None
    if classes["infeasibility"] != "feasible":
        rows.append(_opposed(classes["infeasibility"], rows, ray, rng))
        equal.append(share == 1)
        if 0 < abs(rows[-1][-1]) < 0.5:
            return None
    if classes["redundancy"] != "none":
        total_row = [a + b for a, b in zip(rows[0], rows[count - 1], strict=True)]
        choices = {"repeated": rows[0], "multiple": _times(3, rows[0]), "sum": total_row}
        kind = classes["redundancy"]
        rows.append(choices.get(kind, [0] * n + [0 if share == 1 else int(rng.integers(3))]))
        equal.append(share == 1 or (kind in choices and equal[0] and equal[count - 1]))
    return _written(classes, objective, rows, equal, rng)


def _feasible_rows(
    classes: Mapping[str, str],
    objective: Row,
    ray: Any,
    equal: list[bool],
    top: int,
    rng: np.random.Generator,
) -> list[Row]:
    """Rows that hold at one point and along `ray`, or none if this point allows too few."""
    n, pool = len(objective), 128
    point = rng.integers(1, 4, n) * (rng.random(n) < rng.random() ** 0.5)
    side = {"<=": 1, ">=": -1}.get(classes["direction"], 0)
    side *= {"positive": 1, "negative": -1}.get(classes["rhs"], 0)
    rows = []
    for index, is_equality in enumerate(equal):
        left = rng.integers(-top, top + 1, (pool, n)) * (rng.random((pool, n)) < 0.75)
        if index == 0 and classes["ties"] == "parallel objective":
            left[:] = objective
        elif index == 0 and max(objective) > 0 and classes["unboundedness"] != "rising ray":
            left = objective + abs(left)  # A row that is nowhere less than the objective caps it.
        pinched = index == len(equal) - 1 and classes["infeasibility"].startswith("just")
        loose = not (is_equality or pinched or classes["ties"] == "common point")
        rhs = left @ point + loose * rng.integers(1, top + 1, pool)
        fits = left.any(axis=1) & (left @ ray == 0 if is_equality or pinched else left @ ray <= 0)
        if classes["rhs"] != "some zero":
            fits &= rhs * side > 0 if side else rhs != 0
        elif index == 1 and (fits & (rhs == 0)).any():
            fits &= rhs == 0
        if not fits.any():
            return []
        rows.append([*left[fits][0].tolist(), int(rhs[fits][0])])
    return rows


def _opposed(kind: str, rows: list[Row], ray: Any, rng: np.random.Generator) -> Row:
    """A row that touches the last one, misses it by a hair, or rules out every point."""
    if kind != "infeasible":
        *left, rhs = _times(-1, rows[-1])
        return [*left, rhs if kind == "just feasible" else rhs - HAIR]
    chosen = [row for row in rows if not ray @ row[:-1] and rng.random() < 0.5]
    spare = [*(rng.integers(0, 3, len(ray)) * (ray == 0)), 0]
    *left, rhs = (spare - np.sum(chosen, axis=0, dtype=int)).tolist()
    return [*left, rhs - int(rng.integers(1, 9 + abs(rhs)))]


def _written(
    classes: Mapping[str, str],
    objective: Row,
    rows: list[Row],
    equal: list[bool],
    rng: np.random.Generator,
) -> Case | None:
    """The rows turned, shuffled and scaled as the classes ask, or None if they cannot be."""
    direction, wanted = classes["direction"], RHS_SIGNS[classes["rhs"]]
    written, relations = [], []
    for index in rng.permutation(len(rows)):
        row, relation = rows[index], "=" if equal[index] else "<="
        free = row[-1] * sum(wanted) < 0 if sum(wanted) else rng.random() < 0.5
        turn = {"<=": False, ">=": True}.get(direction, free)
        written.append(_times(-1, row) if turn else row)
        relations.append(MIRROR[relation] if turn else relation)
    signs = {(row[-1] > 0) - (row[-1] < 0) for row in written}
    if signs != wanted if sum(wanted) else not wanted <= signs:
        return None
    if direction == "mixed" and len(set(relations)) == 1:
        return None
    if classes["numbers"] != "integers":
        powers = rng.integers(*EXPONENTS[classes["numbers"]], len(rows[0]), endpoint=True).tolist()
        objective, *written = (_scaled(row, powers) for row in (objective, *written))
    return _case(objective, written, relations)


def _scaled(row: Row, powers: Sequence[int]) -> Row:
    """Each entry times a power of ten, in decimal, so that ties and redundancy stay exact."""
    return [float(Decimal(str(a)).scaleb(k)) for a, k in zip(row, powers, strict=False)]


# Problems on which the textbook rule cycles, as (objective, rows that read "<="): Beale's,
# Chvatal's, Kuhn's (scaled to decimals), and Hall and McKinnon's, which is unbounded.
CYCLING: list[tuple[Row, list[Row]]] = [
    ([0.75, -150, 0.02, -6], [[0.25, -60, -0.04, 9, 0], [0.5, -90, -0.02, 3, 0], [0, 0, 1, 0, 1]]),
    ([10, -57, -9, -24], [[0.5, -5.5, -2.5, 9, 0], [0.5, -1.5, -0.5, 1, 0], [1, 0, 0, 0, 1]]),
    ([2, 3, -1, -12], [[-2, -9, 1, 9, 0], [0.3, 0.9, -0.3, -1.8, 0], [2, 3, -1, -12, 2]]),
    ([2.3, 2.15, -13.55, -0.4], [[0.4, 0.2, -1.4, -0.2, 0], [-7.8, -1.4, 7.8, 0.4, 0]]),
]
BAD_NUMBERS = (math.nextafter(1e-6, 0), math.nextafter(1e6, math.inf), -1e-7, -1_000_001, 10**400)
NOT_NUMBERS = (True, "1", None)


def _three_ways(objective: Row, rows: list[Row]) -> list[Case]:
    """A problem posed to each loop: as it is, as its dual, and with its objective as phase one."""
    *columns, rhs = map(list, zip(*rows, strict=True))
    dual = [[*column, cost] for column, cost in zip(columns, objective, strict=True)]
    return [
        _case(objective, rows, ["<="] * 8),
        _case(_times(-1, rhs), dual, [">="] * 8),
        _case([1] * len(objective), [*rows[:7], [*objective, 1]], ["<="] * len(rows[:7]) + ["="]),
    ]


def _cube(n: int) -> tuple[Row, list[Row]]:
    """Klee and Minty's cube, on which the textbook rule visits every vertex."""
    rows = [[2 ** (i - j + 1) if j < i else int(i == j) for j in range(n)] for i in range(n)]
    return [2 ** (n - 1 - j) for j in range(n)], [[*r, 5 ** (i + 1)] for i, r in enumerate(rows)]


def special_cases() -> list[Case]:
    """Cycling, degenerate and redundant problems, each limit, and each rejection."""
    cases = [case for problem in (*CYCLING, _cube(3), _cube(8)) for case in _three_ways(*problem)]
    cases.append(_case([3, 5], [[1, 0, 4], [0, 2, 12], [3, 2, 18]], ["<="] * 3))
    cases += [_case(objective, [], []) for objective in ([1], [0], [-1], [-1, 0, 2], [-0.0, -2])]
    awkward: list[tuple[list[Row], str]] = [
        ([[1, 0, 0.1], [0, 1, 0.2], [1, 1, 0.3]], "= = ="),
        ([[1, 0, 0.1], [0, 1, 0.2], [1, 1, 0.1 + 0.2]], "= = ="),
        ([[1, 1, 2], [1, 1, 2], [-2, -2, -4], [0, 1, 1]], "= = = <="),
        ([[-1, -1, 0], [1, 2, 4]], "= <="),
        ([[1, -1, 0], [-1, 1, 0], [1, 1, 4]], "= = <="),
        ([[1, 0, 1], [0, 1, 1], [1, 1, 2], [1, 1, 2]], "<= <= <= >="),
        ([[1, -1, -1], [-1, 1, -1]], "<= <="),
        ([[1, -1, 1], [1, 0, 2]], "<= >="),
        ([[1e-6, -1e6, 0], [0, 1e-6, 1e6], [1e-6, 0, 1e6]], "= <= >="),
        *(([[0, 0, b], [1, 1, 3]], f"{relation} <=") for b in (-1, 0, 1) for relation in RELATIONS),
        *(([[a, a, b]], relation) for a in (-1, 1) for b in (-2, 0, 2) for relation in RELATIONS),
    ]
    awkward += [([[1, 1, 1], [1, 1, 1 + gap]], "<= >=") for gap in (-1e-12, 0, 1e-12)]
    awkward += [([[1, 1, 1], [1, 1, 1 + gap]], "= <=") for gap in (5e-10, 2e-9, 8e-9, 1e-4)]
    cases += [_case(c, rows, text.split()) for rows, text in awkward for c in ([2, 1], [-2, -1])]
    cases.append(_case([0, 0], [[1, 1, 2], [1, -1, 1]], [">=", "="]))
    for n, m in ((0, 0), (0, 1), (1, 8), (7, 7), (8, 1), (8, 8), (8, 9), (9, 8)):
        rows = [[1 + (i == j) for j in range(n)] + [9] for i in range(m)]
        cases += [_case([1] * n, rows, ["<="] * m), _case([-1] * n, rows, [">="] * m)]
    for v in (1e-6, -1e-6, 1.1e-6, 999_999, 1e6, -1_000_000, -0.0, *BAD_NUMBERS, *NOT_NUMBERS):
        places = ((v, 1, 1), (1, v, 1), (1, 1, v))
        cases += [_case([1, c], [[1, a, b]], ["<="]) for c, a, b in places]
    malformed: list[Any] = [[[1, 1], text, 1] for text in ("<", ">", "==", "=<", " <=", "", None)]
    malformed += [[[1], "<=", 1], [[1, 1, 1], "<=", 1], [[1, 1], "<="], [[1, 1], "<=", 1, 1], []]
    return cases + [{"objective": [1, 1], "constraints": [[[1, 1], "<=", 2], c]} for c in malformed]


PALETTES: tuple[Row, ...] = (
    [0, 1, -1, 1],
    [0, 1, 2, 3, -1, -2, 0, 4, 6],
    [0, 0.1, 0.2, 0.3, -0.1, -0.3, 0.7, 1, 1.5],
    [0, 1, -1, 1 + 1e-12, 1 - 1e-12, 1 / 3, 3, 1e-6, -1e-6, 1e6, -1e6],
)


def strategy() -> "SearchStrategy[Case]":
    """Problems from few distinct numbers, so full of ties; cycling ones reordered; partitions."""
    from hypothesis import strategies as st

    @st.composite
    def tied(draw: st.DrawFn) -> Case:
        n, m = draw(st.integers(1, 8)), draw(st.integers(0, 8))
        palette = draw(st.sampled_from(PALETTES))
        # One draw of bytes costs far less than a draw per number, and still shrinks to zeros.
        size = (m + 1) * (n + 2)
        data = draw(st.binary(min_size=size, max_size=size))
        lines = [data[start : start + n + 2] for start in range(0, size, n + 2)]
        objective, *rows = ([palette[code % len(palette)] for code in line[1:]] for line in lines)
        relations = [("<=", "<=", ">=", "=")[line[0] % 4] for line in lines[1:]]
        for i in range(1, m):
            if lines[i + 1][0] >= 200:
                rows[i] = rows[lines[i + 1][1] % i]
        if draw(st.booleans()):
            objective = [-abs(cost) for cost in objective]
        return _case(objective[:n], rows, relations)

    @st.composite
    def cycling(draw: st.DrawFn) -> Case:
        objective, rows = draw(st.sampled_from(CYCLING))
        order = draw(st.permutations(range(4)))
        rows = [[*(row[j] for j in order), row[-1]] for row in draw(st.permutations(rows))]
        return _three_ways([objective[j] for j in order], rows)[draw(st.integers(0, 2))]

    def planted(seed: int) -> Case:
        rng = np.random.default_rng(seed)
        while True:
            classes = {name: kinds[rng.integers(len(kinds))] for name, kinds in PARTITIONS.items()}
            if not _contradictory(classes) and (case := _attempt(classes, rng)):
                return case

    special = special_cases()
    edge = st.integers(0, len(special) - 1).map(special.__getitem__)
    return st.one_of(tied(), st.integers(0, 2**32).map(planted), cycling(), edge)
