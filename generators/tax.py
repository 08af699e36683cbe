"""Cases for `tax`. An argument that is 0 is left out.

Bahr 1980 gives no usage distribution, so `usage` is wholly our own: a model-written picture of
households around 1980, fitted to no statistics. A household's means are log-normal with a median of
24,000 dollars, wide enough to reach every bracket. Each item of `HOUSEHOLD` is then present on its
own with the stated probability, and log-normal about the stated share of the means, to the cent.
"""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from hypothesis.strategies import SearchStrategy

Case = dict[str, Any]
Range = tuple[float, float]

ENTRY = "compute"
STEP_BUDGET = 1_000

LIMIT = 1_000_000_000
CENT = 0.01
BRACKET_EDGES = (0, 20_000, 35_000, 45_000, 50_000)

MEDIAN_MEANS = 24_000
MEANS_SPREAD = 0.65
# Probability of being present, median share of the means, standard deviation of the logarithm.
HOUSEHOLD = {
    "federal_withheld": (0.85, 0.12, 0.4),
    "state_withheld": (0.75, 0.025, 0.4),
    "alimony_received": (0.04, 0.15, 0.6),
    "state_refund": (0.30, 0.006, 0.8),
    "wages": (0.92, 1.0, 0.15),
    "dividends": (0.25, 0.012, 1.5),
    "interest": (0.60, 0.015, 1.3),
    "gambling_winnings": (0.06, 0.02, 1.2),
    "gambling_losses": (0.08, 0.015, 1.2),
    "long_gains": (0.15, 0.08, 1.2),
    "long_losses": (0.10, 0.05, 1.2),
    "long_carryover": (0.04, 0.05, 1.0),
    "short_gains": (0.10, 0.03, 1.2),
    "short_losses": (0.08, 0.03, 1.2),
    "short_carryover": (0.03, 0.02, 1.0),
    "medicine": (0.60, 0.006, 0.9),
    "hospital": (0.25, 0.035, 1.1),
    "health_insurance": (0.55, 0.02, 0.6),
    "casualty": (0.05, 0.03, 1.0),
    "charity": (0.65, 0.025, 1.2),
    "property_tax": (0.60, 0.03, 0.5),
    "state_income_tax": (0.70, 0.025, 0.5),
    "state_gas_tax": (0.70, 0.004, 0.5),
    "federal_gas_tax": (0.70, 0.002, 0.5),
    "alimony_paid": (0.04, 0.12, 0.6),
    "business_expense": (0.20, 0.03, 1.0),
}
ARGUMENTS = tuple(HOUSEHOLD)


def usage(rng: np.random.Generator, count: int) -> list[Case]:
    chances, shares, spreads = np.array(list(HOUSEHOLD.values())).T
    shape = (count, len(ARGUMENTS))
    means = MEDIAN_MEANS * rng.lognormal(0, MEANS_SPREAD, (count, 1))
    amounts = means * shares * np.exp(spreads * rng.standard_normal(shape))
    rows = np.where(rng.random(shape) < chances, amounts.round(2), 0).tolist()
    return [
        {name: amount for name, amount in zip(ARGUMENTS, row, strict=True) if amount}
        for row in rows
    ]


PROFILES = {"usage": usage}

WAGES: dict[str, Range] = {
    "none": (0, 0),
    "low": (1_000, 15_000),
    "middle": (15_000, 60_000),
    "high": (60_000, 1_000_000),
}
# An amount against its threshold: a multiple of the threshold, and cents on top.
LEVELS: dict[str, tuple[Range, int]] = {
    "none": ((0, 0), 0),
    "below": ((0.1, 0.9), 0),
    "a cent below": ((1, 1), -1),
    "at": ((1, 1), 0),
    "a cent above": ((1, 1), 1),
    "above": ((1.1, 4), 0),
}
# Gains less losses and carryover.
NETS: dict[str, Range] = {
    "gain": (1, 20_000),
    "even": (0, 0),
    "small loss": (-2_999, -1),
    "loss a cent below 3,000": (-3_000 + CENT, -3_000 + CENT),
    "loss of 3,000": (-3_000, -3_000),
    "loss a cent above 3,000": (-3_000 - CENT, -3_000 - CENT),
    "large loss": (-20_000, -3_001),
}
# The share of the losses that is carried over.
CARRYOVERS: dict[str, Range] = {"none": (0, 0), "some": (0.1, 0.9), "all": (1, 1)}
TAXABLES: dict[str, Range] = {
    "negative": (-20_000, -1),
    "first bracket": (1, 19_999),
    "second bracket": (20_001, 34_999),
    "third bracket": (35_001, 44_999),
    "fourth bracket": (45_001, 49_999),
    "top bracket": (50_001, 200_000),
} | {
    f"{side} {edge:,}": (edge + step, edge + step)
    for edge in BRACKET_EDGES
    for side, step in (("a dollar below", -1), ("at", 0), ("a dollar above", 1))
}
# Withholding from nothing to more than any rate, as a share of taxable income.
WITHHOLDINGS: dict[str, Range] = {
    "none": (0, 0),
    "too little": (0.001, 0.019),
    "too much": (0.6, 1),
}
PLAIN_ITEMS = (
    "interest",
    "state_refund",
    "casualty",
    "property_tax",
    "state_income_tax",
    "state_gas_tax",
    "federal_gas_tax",
    "alimony_paid",
)

PARTITIONS = {
    "wages": tuple(WAGES),
    "dividends": tuple(LEVELS),
    "gambling": ("none", "gains only", "losses only", "gain", "even", "small loss", "large loss"),
    "long": ("none", "gains only", "losses only", *NETS),
    "long_carryover": tuple(CARRYOVERS),
    "short": ("none", "gains only", "losses only", "gain", "even", "small loss", "large loss"),
    "short_carryover": tuple(CARRYOVERS),
    "hospital": tuple(LEVELS),
    "medicine": tuple(LEVELS),
    "health_insurance": ("none", "small", "brings costs to 3%", "large"),
    "charity": tuple(LEVELS),
    **dict.fromkeys(PLAIN_ITEMS, ("none", "some")),
    "taxable": tuple(TAXABLES),
    "taxable for": ("federal", "state"),
    "federal_withheld": tuple(WITHHOLDINGS),
    "state_withheld": tuple(WITHHOLDINGS),
}


def build(classes: Mapping[str, str], rng: np.random.Generator) -> Case | None:
    """Classes set most items; alimony received and business expense then set `taxable`."""
    case = dict.fromkeys(ARGUMENTS, 0.0)
    case |= {name: _dollars((50, 3_000), rng) for name in PLAIN_ITEMS if classes[name] == "some"}
    case["wages"] = _dollars(WAGES[classes["wages"]], rng)
    case["dividends"] = _against(100, classes["dividends"], rng)
    case["gambling_winnings"], case["gambling_losses"] = _gains_and_losses(classes["gambling"], rng)
    for term in ("long", "short"):
        case[f"{term}_gains"], losses = _gains_and_losses(classes[term], rng)
        carried = round(losses * rng.uniform(*CARRYOVERS[classes[f"{term}_carryover"]]), 2)
        case[f"{term}_losses"], case[f"{term}_carryover"] = losses - carried, carried
    earned = _earned(case)
    case["charity"] = _against(earned / 4, classes["charity"], rng)
    case["hospital"] = _against(2_000, classes["hospital"], rng)
    case["medicine"] = _against(earned / 200, classes["medicine"], rng)
    case["health_insurance"] = _insurance(case, classes["health_insurance"], rng)
    taxable = _dollars(TAXABLES[classes["taxable"]], rng)
    for name in ("federal_withheld", "state_withheld"):
        case[name] = round(max(taxable, 1_000) * rng.uniform(*WITHHOLDINGS[classes[name]]), 2)
    return _steer(case, taxable, classes["taxable for"])


def _dollars(span: Range, rng: np.random.Generator) -> float:
    low, high = span
    return low if low == high else round(float(rng.uniform(low, high)))


def _against(threshold: float, level: str, rng: np.random.Generator) -> float:
    span, cents = LEVELS[level]
    if threshold == 0 and level == "above":
        return _dollars((1, 1_000), rng)
    return max(threshold * float(rng.uniform(*span)) + cents * CENT, 0)


def _gains_and_losses(kind: str, rng: np.random.Generator) -> tuple[float, float]:
    amount = _dollars((100, 10_000), rng)
    one_sided = {"none": (0, 0), "gains only": (amount, 0), "losses only": (0, amount)}
    if kind in one_sided:
        return one_sided[kind]
    net = _dollars(NETS[kind], rng)
    return amount + max(net, 0), amount + max(-net, 0)


def _insurance(case: Mapping[str, float], kind: str, rng: np.random.Generator) -> float:
    if kind == "brings costs to 3%":
        return max(-2 * _health_excess(case), 0)
    if kind == "large":
        return round(0.06 * _earned(case)) + _dollars((100, 3_000), rng)
    return _dollars((10, 300), rng) if kind == "small" else 0


def _earned(case: Mapping[str, float]) -> float:
    return case["wages"] + case["dividends"] + case["interest"]


def _health_excess(case: Mapping[str, float]) -> float:
    medicine = max(case["medicine"] - _earned(case) / 200, 0)
    costs = min(case["hospital"], 2_000) + medicine + case["health_insurance"] / 2
    return costs - 0.03 * _earned(case)


def _taxable(case: Mapping[str, float], government: str) -> float:
    long, short = (
        case[f"{term}_gains"] - case[f"{term}_losses"] - case[f"{term}_carryover"]
        for term in ("long", "short")
    )
    total = case["alimony_received"] + _earned(case) - min(case["dividends"], 100)
    total += max(case["gambling_winnings"] - case["gambling_losses"], 0)
    total += (long / 2 if long > 0 else max(long, -3_000)) + max(short, 0) / 2
    total -= max(_health_excess(case), 0) + min(case["charity"], _earned(case) / 4)
    total -= case["casualty"] + case["property_tax"] + case["alimony_paid"]
    total -= case["business_expense"]
    if government == "state":
        return total - case["federal_gas_tax"]
    return total + case["state_refund"] - case["state_income_tax"] - case["state_gas_tax"]


def _steer(amounts: Mapping[str, float], taxable: float, government: str) -> Case:
    """Reach `taxable` through an item that no threshold depends on."""
    case = {name: round(amounts.get(name, 0), 4) for name in ARGUMENTS}
    shortfall = taxable - _taxable(case, government)
    case["alimony_received" if shortfall > 0 else "business_expense"] += abs(shortfall)
    return {name: round(amount, 6) for name, amount in case.items() if round(amount, 6)}


# An argument, the amount at which a rule turns, and what else that takes beside wages of 40,000.
THRESHOLDS: tuple[tuple[str, float, Case], ...] = (
    ("dividends", 100, {}),
    ("gambling_losses", 500, {"gambling_winnings": 500}),
    ("long_losses", 900, {"long_gains": 900}),
    ("long_carryover", 300, {"long_gains": 900, "long_losses": 600}),
    ("long_losses", 3_000, {}),
    ("long_carryover", 3_000, {}),
    ("long_carryover", 1_900, {"long_gains": 900, "long_losses": 2_000}),
    ("short_losses", 900, {"short_gains": 900}),
    ("short_carryover", 300, {"short_gains": 900, "short_losses": 600}),
    ("hospital", 1_200, {}),
    ("hospital", 2_000, {}),
    ("medicine", 200, {"hospital": 1_500}),
    ("medicine", 1_400, {}),
    ("medicine", 250, {"hospital": 1_800, "dividends": 6_000, "interest": 4_000}),
    ("health_insurance", 2_400, {}),
    ("charity", 10_000, {}),
    ("charity", 12_500, {"dividends": 6_000, "interest": 4_000, "alimony_received": 8_000}),
    ("business_expense", 40_000, {}),
    ("federal_withheld", 6_500, {}),
    ("state_withheld", 1_350, {}),
)


def special_cases() -> list[Case]:
    everything = {name: 110 + 170 * place for place, name in enumerate(ARGUMENTS)}
    cases: list[Case] = [{}, everything, everything | {"wages": 70_000}]
    cases += [dict.fromkeys(ARGUMENTS, amount) for amount in (CENT, 1_000, LIMIT)]
    cases += [{"wages": 30_000, name: 1_234.56} for name in ARGUMENTS]
    cases += [{name: amount} for name in ARGUMENTS for amount in (-CENT, LIMIT, LIMIT + CENT)]
    cases += [{"wages": amount} for amount in (CENT, LIMIT - CENT)]
    cases += [{"wages": wages} for wages in (17_085, 17_233, 27_000, 40_000, 47_000, 90_000)]
    for step in (-CENT, 0, CENT):
        cases += [{"wages": edge + step} for edge in BRACKET_EDGES[1:]]
        cases += [
            {"wages": 40_000, **others, name: threshold + step}
            for name, threshold, others in THRESHOLDS
        ]
    return cases


def strategy() -> "SearchStrategy[Case]":
    from hypothesis import strategies as st

    steps = st.sampled_from((0, -CENT, CENT, -1, 1))
    notable = st.sampled_from((100, 2_000, 3_000, *BRACKET_EDGES[1:]))
    amounts = st.one_of(
        st.integers(0, 5_000),
        st.integers(0, 10_000_000).map(lambda cents: cents / 100),
        st.builds(lambda amount, step: amount + step, notable, steps),
    )
    names = st.sampled_from(ARGUMENTS)

    def items(values: "SearchStrategy[float]") -> "SearchStrategy[Case]":
        return st.lists(st.tuples(names, values), max_size=16).map(dict)

    households = st.builds(lambda wages, rest: {"wages": wages} | rest, amounts, items(amounts))
    at_edge = st.builds(
        lambda case, edge, step, government: _steer(case, edge + step, government),
        households,
        st.sampled_from(BRACKET_EDGES),
        steps,
        st.sampled_from(("federal", "state")),
    )
    at_threshold = st.builds(
        lambda case, rule, step: case | {"wages": 40_000, **rule[2], rule[0]: rule[1] + step},
        items(amounts),
        st.sampled_from(THRESHOLDS),
        steps,
    )
    refused = st.sampled_from((-CENT, -1, LIMIT + CENT))
    rejected = st.builds(lambda case, name, bad: case | {name: bad}, households, names, refused)
    kinds = (households,) * 8 + (at_edge, at_threshold) * 4 + (items(st.floats(0, LIMIT)),) * 3
    return st.sampled_from((*kinds, rejected)).flatmap(lambda kind: kind)
