"""An allocation: a block's goal, shared out among its components."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from faultlab.reliability.system.components import Component
from faultlab.reliability.system.reader import LARGEST, Section
from faultlab.reliability.system.statistics import allocation
from faultlab.reliability.system.statistics.allocation import Goal
from faultlab.reliability.system.statistics.structure import (
    Mission,
    Rates,
    Structure,
)

_GOALS = ("reliability", "rate", "mttf")
# Each method, and the tables by component that it takes.
_METHODS = {
    "achievable": (),
    "equal": (),
    "proportional": (),
    "importance": ("items", "importance"),
    "weighted": ("weights",),
    "constrained": ("costs",),
    "reallocation": (),
    "dynamic": ("floors", "complexity"),
}


@dataclass(frozen=True)
class Budget:
    """The most that a component may fail, per system hour and in its own unit."""

    name: str
    rate: float
    own_rate: float
    per: str
    copies: int | None
    met: bool


@dataclass(frozen=True)
class Allocation:
    """`measure` names what `goal` is; `recombined` is the same figure under the budgets."""

    name: str
    method: str
    block: str
    hours: float
    measure: str
    goal: float
    recombined: float
    components: tuple[Budget, ...]


def span(structure: Structure, name: str, hours: float) -> float:
    """A mission has its own length."""
    block = structure.blocks[name]
    return block.hours if isinstance(block, Mission) else hours


def _goal(section: Section, structure: Structure, hours: float) -> tuple[str, float, Goal]:
    block = section.name("block", structure.blocks)
    hours = span(structure, block, hours)
    if len(measures := [key for key in _GOALS if key in section]) != 1:
        raise section.error(None, f"needs exactly one goal: {', '.join(_GOALS)}")
    measure, value = measures[0], section.number(measures[0])
    if measure == "reliability" and value >= 1:
        raise section.error(measure, f"is {value:g}; expected a chance below 1, such as 0.99")
    if measure == "mttf" and isinstance(structure.blocks[block], Mission):
        raise section.error(measure, "a mission has none; give a reliability or a rate")
    rate = {"reliability": -math.log(value) / hours, "rate": value, "mttf": 1 / value}[measure]
    if measure != "mttf" and not structure.constant(block) and rate * hours > 500:
        raise section.error(measure, f"allows certain failure in {hours:g} hours; use mttf instead")
    return measure, value, Goal(structure, block, hours, rate, by_mttf=measure == "mttf")


def read_allocation(
    name: str,
    section: Section,
    structure: Structure,
    components: Mapping[str, Component],
    hours: float,
) -> Allocation:
    method = section.choice("method", _METHODS)
    section.only("method", "block", *_GOALS, *_METHODS[method])
    measure, value, goal = _goal(section, structure, hours)
    current = {part: components[part].rate for part in goal.active}
    if not current:
        raise section.error("block", "uses no component")
    if method in ("importance", "constrained", "dynamic") and not structure.plain_series(
        goal.block
    ):
        message = f"'{method}' needs a series, without copies or failing transfers"
        raise section.error("block", f"{message}; choose another method")
    if method in ("importance", "constrained") and goal.by_mttf:
        raise section.error("mttf", f"'{method}' needs a reliability or a rate as its goal")
    if method == "achievable" and (
        other := [c for c in current if components[c].source != "lines"]
    ):
        message = f"'achievable' needs rates predicted from lines, and '{other[0]}' has none"
        raise section.error("method", f"{message}; use 'reallocation'")
    tables = [_by_component(section, key, current) for key in _METHODS[method]]
    with section.blamed():
        rates, copies, achieved = _share_out(method, goal, current, tables)
    recombined = {"reliability": math.exp(-achieved * goal.hours), "rate": achieved}
    budgets = (
        Budget(c, rates[c], rates[c] / components[c].factor, components[c].per, copies.get(c), met)
        for c in current
        for met in [current[c] <= rates[c]]
    )
    result = (
        recombined[measure] if measure in recombined else 1 / achieved if achieved else math.inf
    )
    return Allocation(name, method, goal.block, goal.hours, measure, value, result, tuple(budgets))


def _by_component(section: Section, key: str, names: Rates) -> Rates:
    """Floors default to 0; weights and costs are required; the rest default to 1."""
    table = section.table(key)
    for given in table.values:
        table.name(given, names, given)
    default = {"floors": 0, "weights": None, "costs": None}.get(key, 1)
    most = 1 if key == "importance" else LARGEST
    return {name: table.number(name, default, zero=key == "floors", most=most) for name in names}


def _share_out(
    method: str, goal: Goal, current: Rates, tables: list[Rates]
) -> tuple[Rates, dict[str, int], float]:
    """The rates, any copies, and the block's mean rate with them."""
    if method == "importance":
        rates, hazard = allocation.by_importance(goal, *tables)
        return rates, {}, hazard / goal.hours
    if method == "constrained":
        copies, hazard = allocation.by_cost(goal, current, *tables)
        return current, copies, hazard / goal.hours
    if method == "dynamic":
        rates = allocation.least_effort(goal, current, *tables)
    else:
        weights = {
            "equal": dict.fromkeys(current, 1.0),
            "proportional": {name: 1 / hours for name, hours in goal.active.items()},
        }
        rates = allocation.in_proportion(
            goal, tables[0] if tables else weights.get(method, current)
        )
    return rates, {}, goal.measure(rates)
