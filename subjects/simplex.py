"""Linear programming by the dual or the two-phase primal simplex method."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

MAX_VARIABLES = 8
MAX_CONSTRAINTS = 8
SMALLEST = 1e-6
LARGEST = 1e6
TIGHT = 1e-9
# By Cramer's rule a tableau entry is a ratio of two minors of the input, each below 1,000 bits.
MAX_BITS = 2_000
OPPOSITE = {"<=": ">=", ">=": "<=", "=": "="}
ZERO = Fraction(0)
ONE = Fraction(1)

Row = tuple[Fraction, ...]


class Solution(NamedTuple):
    status: str
    value: float | None
    x: tuple[float, ...] | None
    binding: tuple[int, ...]
    method: str


class Constraint(NamedTuple):
    coefficients: Row
    relation: str
    rhs: Fraction


class Tableau(NamedTuple):
    """One row per constraint, then the objective; the row being optimised is the last.

    The columns are the decision variables, the slack and surplus variables, the artificial
    variables and the right-hand side. `basis` names each constraint's basic variable by its
    column, and `nonbasic` the others. In both, an artificial variable's column is negated.
    """

    rows: tuple[Row, ...]
    basis: tuple[int, ...]
    nonbasic: tuple[int, ...]
    variables: int


def solve(
    objective: Sequence[float], constraints: Sequence[tuple[Sequence[float], str, float]]
) -> Solution:
    """Maximise the objective over x >= 0, subject to the constraints."""
    if not 1 <= len(objective) <= MAX_VARIABLES:
        raise ValueError(f"expected 1 to {MAX_VARIABLES} variables, got {len(objective)}")
    if len(constraints) > MAX_CONSTRAINTS:
        raise ValueError(f"expected at most {MAX_CONSTRAINTS} constraints, got {len(constraints)}")
    costs = tuple(map(exact, objective))
    given = tuple(
        read_constraint(tuple(coefficients), relation, rhs, len(costs))
        for coefficients, relation, rhs in constraints
    )
    dual = all(cost <= 0 for cost in costs)
    method = "dual" if dual else "primal"
    status, tableau = optimise(first_tableau(costs, standard_form(given, dual)))
    if status != "optimal":
        return Solution(status, None, None, (), method)
    x = basic_solution(tableau)
    return Solution(status, float(tableau.rows[-1][-1]), x, binding_constraints(given, x), method)


def exact(number: float) -> Fraction:
    """The decimal that the number prints as."""
    if isinstance(number, bool) or not isinstance(number, int | float):
        raise ValueError(f"expected a number, got {number!r}")
    if number != 0 and not SMALLEST <= abs(number) <= LARGEST:
        raise ValueError(f"expected 0 or a magnitude from {SMALLEST} to {LARGEST}, got {number}")
    return Fraction(number) if isinstance(number, int) else Fraction(str(number))


def read_constraint(
    coefficients: tuple[float, ...], relation: str, rhs: float, variables: int
) -> Constraint:
    if len(coefficients) != variables:
        raise ValueError(f"expected {variables} coefficients, got {len(coefficients)}")
    if relation not in ("<=", ">=", "="):
        raise ValueError(f"expected the relation '<=', '>=' or '=', got {relation!r}")
    return Constraint(tuple(map(exact, coefficients)), relation, exact(rhs))


def standard_form(constraints: tuple[Constraint, ...], dual: bool) -> tuple[Constraint, ...]:
    """Only "<=" for the dual method; no negative right-hand side for the primal one."""
    standard: list[Constraint] = []
    for constraint in constraints:
        if constraint.relation == "<=":
            standard.append(standard_at_most(constraint, dual))
        elif constraint.relation == ">=":
            standard.append(standard_at_least(constraint, dual))
        else:
            standard.extend(standard_equality(constraint, dual))
    return tuple(standard)


def standard_at_most(constraint: Constraint, dual: bool) -> Constraint:
    if dual or constraint.rhs >= 0:
        return constraint
    return negated(constraint)


def standard_at_least(constraint: Constraint, dual: bool) -> Constraint:
    if not dual and constraint.rhs >= 0:
        return constraint
    return negated(constraint)


def standard_equality(constraint: Constraint, dual: bool) -> tuple[Constraint, ...]:
    if dual:
        return constraint._replace(relation="<="), negated(constraint._replace(relation=">="))
    return (constraint if constraint.rhs >= 0 else negated(constraint),)


def negated(constraint: Constraint) -> Constraint:
    coefficients, relation, rhs = constraint
    return Constraint(tuple(-a for a in coefficients), OPPOSITE[relation], -rhs)


def first_tableau(costs: Row, constraints: tuple[Constraint, ...]) -> Tableau:
    """The tableau whose basis holds the slack and artificial variables."""
    variables = len(costs)
    relations = tuple(constraint.relation for constraint in constraints)
    padding = (ZERO,) * (added_columns(relations) + 1)
    slack = variables
    artificial = variables + len(relations) - relations.count("=")
    rows, basis, surplus = [], [], []
    for coefficients, relation, rhs in constraints:
        row = list(coefficients + padding)
        if relation == ">=":
            row[slack] = -ONE
            surplus.append(slack)
            slack += 1
        if relation == "<=":
            row[slack] = ONE
            basis.append(slack)
            slack += 1
        else:
            row[artificial] = ONE
            basis.append(-artificial)
            artificial += 1
        row[-1] = rhs
        rows.append(tuple(row))
    nonbasic = first_nonbasic(tuple(surplus), variables)
    return Tableau((*rows, costs + padding), tuple(basis), nonbasic, variables)


def added_columns(relations: tuple[str, ...]) -> int:
    """How many slack, surplus and artificial variables the constraints need."""
    columns = 0
    for relation in relations:
        if relation == ">=":
            columns += 2
        else:
            columns += 1
    return columns


def first_nonbasic(surplus: tuple[int, ...], variables: int) -> tuple[int, ...]:
    nonbasic = list(surplus)
    nonbasic.extend(range(variables))
    return tuple(nonbasic)


def optimise(tableau: Tableau) -> tuple[str, Tableau]:
    """The status and the final tableau, whose last entry is the maximum if there is one."""
    if any(row[-1] < 0 for row in tableau.rows):
        feasible, tableau = dual_simplex(tableau)
        if not feasible:
            return "infeasible", tableau
        *costs, value = tableau.rows[-1]
        tableau = with_objective(tableau, (*costs, -value))
        return "optimal", tableau
    return two_phase(with_objective(tableau, tuple(-cost for cost in tableau.rows[-1])))


def with_objective(tableau: Tableau, objective: Row) -> Tableau:
    return tableau._replace(rows=(*tableau.rows[:-1], objective))


def dual_simplex(tableau: Tableau) -> tuple[bool, Tableau]:
    """Pivot until no right-hand side is negative; False if that cannot be done."""
    while True:
        row = dual_leaving(tableau)
        if row is None:
            return True, tableau
        column = dual_entering(tableau, row)
        if column is None:
            return False, tableau
        tableau = pivot(tableau, row, column)


def dual_leaving(tableau: Tableau) -> int | None:
    """The row with the most negative right-hand side; Bland's rule where a cycle could start."""
    rows = [i for i in range(len(tableau.basis)) if tableau.rows[i][-1] < 0]
    if any(tableau.rows[-1][j] == 0 for j in tableau.nonbasic):
        return min(rows, key=lambda i: tableau.basis[i], default=None)
    return min(rows, key=lambda i: tableau.rows[i][-1], default=None)


def dual_entering(tableau: Tableau, row: int) -> int | None:
    """The first column with the least ratio of cost to negative entry."""
    entering = None
    least: Fraction | float = math.inf
    for column in sorted(map(abs, tableau.nonbasic)):
        if tableau.rows[row][column] < 0:
            ratio = abs(tableau.rows[-1][column] / tableau.rows[row][column])
            if ratio < least:
                entering, least = column, ratio
    return entering


def two_phase(tableau: Tableau) -> tuple[str, Tableau]:
    if any(variable < 0 for variable in tableau.basis):
        tableau = minimise_artificials(tableau)
        if needs_artificial(tableau):
            return "infeasible", tableau
        tableau = without_artificials(tableau)
    return primal_simplex(tableau)


def minimise_artificials(tableau: Tableau) -> Tableau:
    """Phase one: optimise an extra objective row, the sum of the artificial variables."""
    total = (ZERO,) * len(tableau.rows[-1])
    for i, variable in enumerate(tableau.basis):
        if variable < 0:
            total = tuple(t - a if a else t for t, a in zip(total, tableau.rows[i], strict=True))
    total = tuple(ZERO if -j in tableau.basis else t for j, t in enumerate(total))
    _, tableau = primal_simplex(tableau._replace(rows=(*tableau.rows, total)))
    return tableau._replace(rows=tableau.rows[:-1])


def needs_artificial(tableau: Tableau) -> bool:
    """Whether phase one has left an artificial variable above zero."""
    count = len(tableau.basis)
    return any(tableau.basis[i] < 0 and tableau.rows[i][-1] != 0 for i in range(count))


def without_artificials(tableau: Tableau) -> Tableau:
    """Pivot the artificial variables out for good; one stays, at zero, in a redundant row."""
    for row, variable in enumerate(tableau.basis):
        if variable < 0:
            columns = [j for j in tableau.nonbasic if j >= 0 and tableau.rows[row][j] != 0]
            if columns:
                tableau = pivot(tableau, row, columns[0])
    return tableau._replace(nonbasic=tuple(j for j in tableau.nonbasic if j >= 0))


def primal_simplex(tableau: Tableau) -> tuple[str, Tableau]:
    """Pivot until no entry of the objective row is negative."""
    while True:
        column = primal_entering(tableau)
        if column is None:
            return "optimal", tableau
        row = primal_leaving(tableau, column)
        if row is None:
            return "unbounded", tableau
        tableau = pivot(tableau, row, column)


def primal_entering(tableau: Tableau) -> int | None:
    """The column with the most negative cost; Bland's rule where a cycle could start."""
    costs = tableau.rows[-1]
    columns = [j for j in sorted(map(abs, tableau.nonbasic)) if costs[j] < 0]
    if any(tableau.rows[i][-1] == 0 for i in range(len(tableau.basis))):
        return min(columns, default=None)
    return min(columns, key=lambda j: costs[j], default=None)


def primal_leaving(tableau: Tableau, column: int) -> int | None:
    """The row with the least ratio of right-hand side to positive entry; ties by Bland's rule."""
    leaving = None
    least = None
    for row, variable in enumerate(tableau.basis):
        entry = tableau.rows[row][column]
        if entry <= 0:
            continue
        rank = (tableau.rows[row][-1] / entry, abs(variable))
        if least is not None and rank > least:
            continue
        leaving, least = row, rank
    return leaving


def pivot(tableau: Tableau, row: int, column: int) -> Tableau:
    """Make the column's variable the basic variable of the row."""
    assert max(map(int.bit_length, tableau.rows[row][column].as_integer_ratio())) <= MAX_BITS
    unit = scaled(tableau.rows[row], column)
    rows = tuple(
        unit if i == row else eliminated(other, unit, column)
        for i, other in enumerate(tableau.rows)
    )
    basis, nonbasic = exchanged(tableau.basis, tableau.nonbasic, row, column)
    return Tableau(rows, basis, nonbasic, tableau.variables)


def scaled(row: Row, column: int) -> Row:
    """The multiple of the row that has 1 in the column."""
    entries = list(row)
    divisor = entries[column]
    for j, entry in enumerate(row):
        if entry:
            entries[j] /= divisor
    return tuple(entries)


def eliminated(row: Row, unit: Row, column: int) -> Row:
    """The row less the multiple of the unit row that leaves 0 in the column."""
    if not row[column]:
        return row
    entries = list(row)
    factor = entries[column]
    for j, entry in enumerate(unit):
        if entry:
            entries[j] -= factor * entry
    return tuple(entries)


def exchanged(
    basis: tuple[int, ...], nonbasic: tuple[int, ...], row: int, column: int
) -> tuple[tuple[int, ...], tuple[int, ...]]:
    """The basic and nonbasic variables after a pivot."""
    inside, outside = list(basis), list(nonbasic)
    place = 0
    while abs(outside[place]) != column:
        place += 1
    inside[row], outside[place] = outside[place], inside[row]
    return tuple(inside), tuple(outside)


def basic_solution(tableau: Tableau) -> tuple[float, ...]:
    values = {variable: tableau.rows[i][-1] for i, variable in enumerate(tableau.basis)}
    return tuple(float(values.get(j, ZERO)) for j in range(tableau.variables))


def binding_constraints(
    constraints: tuple[Constraint, ...], x: tuple[float, ...]
) -> tuple[int, ...]:
    binding = []
    for number, (coefficients, _, rhs) in enumerate(constraints, start=1):
        total = 0.0
        size = abs(float(rhs))
        for coefficient, amount in zip(coefficients, x, strict=True):
            term = float(coefficient) * amount
            total += term
            size += abs(term)
        if abs(total - float(rhs)) <= TIGHT * size:
            binding.append(number)
    return tuple(binding)
