"""Oracle for `tax`: the specification's tables, evaluated in exact fractions."""

from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any, NamedTuple

Amounts = Mapping[str, Fraction]

LIMIT = 1_000_000_000
ACCURACY = 0.0001
ZERO = Fraction(0)
PERCENT = Fraction(1, 100)


class Assessment(NamedTuple):
    sources: float
    offsets: float
    taxable: float
    tax: float
    withheld: float
    due: float


class Bill(NamedTuple):
    federal: Assessment
    state: Assessment


def _earned(given: Amounts) -> Fraction:
    return given["wages"] + given["dividends"] + given["interest"]


def _net(given: Amounts, term: str) -> Fraction:
    return given[f"{term}_gains"] - given[f"{term}_losses"] - given[f"{term}_carryover"]


def _health_costs(given: Amounts) -> Fraction:
    medicine = max(given["medicine"] - _earned(given) * PERCENT / 2, ZERO)
    return min(given["hospital"], Fraction(2_000)) + medicine + given["health_insurance"] / 2


# Rows that are not simply an argument. One that comes out negative counts as zero.
DERIVED: dict[str, Callable[[Amounts], Fraction]] = {
    "taxed_dividends": lambda given: given["dividends"] - 100,
    "gambling_gain": lambda given: given["gambling_winnings"] - given["gambling_losses"],
    "long_gain": lambda given: _net(given, "long") / 2,
    "short_gain": lambda given: _net(given, "short") / 2,
    "long_loss": lambda given: min(-_net(given, "long"), Fraction(3_000)),
    "health": lambda given: _health_costs(given) - _earned(given) * 3 * PERCENT,
    "allowed_charity": lambda given: min(given["charity"], _earned(given) * 25 * PERCENT),
}
SOURCES = (
    "alimony_received",
    "wages",
    "taxed_dividends",
    "interest",
    "gambling_gain",
    "long_gain",
    "short_gain",
)
OFFSETS = (
    "long_loss",
    "health",
    "casualty",
    "allowed_charity",
    "property_tax",
    "alimony_paid",
    "business_expense",
)


class Rules(NamedTuple):
    sources: tuple[str, ...]
    offsets: tuple[str, ...]
    percents: Mapping[int, int]  # by the floor of the bracket
    withheld: str


FEDERAL = Rules(
    sources=(*SOURCES, "state_refund"),
    offsets=(*OFFSETS, "state_income_tax", "state_gas_tax"),
    percents={0: 10, 20_000: 20, 35_000: 30, 45_000: 40, 50_000: 50},
    withheld="federal_withheld",
)
STATE = Rules(
    sources=SOURCES,
    offsets=(*OFFSETS, "federal_gas_tax"),
    percents={0: 2, 20_000: 4, 35_000: 7, 45_000: 12, 50_000: 18},
    withheld="state_withheld",
)


def compute(
    *,
    federal_withheld: float = 0,
    state_withheld: float = 0,
    alimony_received: float = 0,
    state_refund: float = 0,
    wages: float = 0,
    dividends: float = 0,
    interest: float = 0,
    gambling_winnings: float = 0,
    gambling_losses: float = 0,
    long_gains: float = 0,
    long_losses: float = 0,
    long_carryover: float = 0,
    short_gains: float = 0,
    short_losses: float = 0,
    short_carryover: float = 0,
    medicine: float = 0,
    hospital: float = 0,
    health_insurance: float = 0,
    casualty: float = 0,
    charity: float = 0,
    property_tax: float = 0,
    state_income_tax: float = 0,
    state_gas_tax: float = 0,
    federal_gas_tax: float = 0,
    alimony_paid: float = 0,
    business_expense: float = 0,
) -> Bill:
    arguments = dict(locals())
    given = {name: _exact(name, amount) for name, amount in arguments.items()}
    rows = given | {name: max(row(given), ZERO) for name, row in DERIVED.items()}
    return Bill(_assess(rows, FEDERAL), _assess(rows, STATE))


def _exact(name: str, amount: float) -> Fraction:
    if not 0 <= amount <= LIMIT:
        raise ValueError(f"{name} must be between 0 and {LIMIT:,}")
    return Fraction(amount) if amount else ZERO


def _assess(rows: Amounts, rules: Rules) -> Assessment:
    sources = sum((rows[name] for name in rules.sources), ZERO)
    offsets = sum((rows[name] for name in rules.offsets), ZERO)
    tax = _tax(sources - offsets, rules.percents)
    withheld = rows[rules.withheld]
    exact = (sources, offsets, sources - offsets, tax, withheld, tax - withheld)
    return Assessment(*map(float, exact))


def _tax(taxable: Fraction, percents: Mapping[int, int]) -> Fraction:
    """Each rise in the rate is a surcharge on everything above its floor."""
    cents, previous = ZERO, 0
    for floor, percent in percents.items():
        if taxable > floor:
            cents += (taxable - floor) * (percent - previous)
        previous = percent
    return cents * PERCENT


def agree(case: Mapping[str, Any], expected: Bill, actual: Any) -> bool:
    try:
        amounts = zip(
            (*expected.federal, *expected.state), (*actual.federal, *actual.state), strict=True
        )
        return all(abs(first - second) <= ACCURACY for first, second in amounts)
    except (AttributeError, TypeError, ValueError, OverflowError):
        return False
