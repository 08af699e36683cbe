"""A system of hardware and software, from its file to reliability, availability and budgets."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from faultlab.errors import FaultlabError
from faultlab.files import StrPath
from faultlab.reliability.system.blocks import TYPES, read_structure
from faultlab.reliability.system.budgets import Allocation, read_allocation, span
from faultlab.reliability.system.components import Component, Sources, read_component
from faultlab.reliability.system.pairs import NEVER, Pair, read_pair
from faultlab.reliability.system.reader import LARGEST, SMALLEST, Section, read_system
from faultlab.reliability.system.statistics.lives import mean_life
from faultlab.reliability.system.statistics.structure import (
    Alternates,
    Group,
    Mission,
    Modules,
    Rates,
    Structure,
)

MOST_PROJECTIONS = 20


@dataclass(frozen=True)
class BlockLife:
    """A block without repair. `top` says that it is part of no other.

    `reliability` and the mean `rate` are over `hours`; `curve` pairs times with reliabilities.
    Where there is no `mttf`, there is a `reason`.
    """

    name: str
    type: str
    top: bool
    hours: float
    reliability: float
    unreliability: float
    rate: float
    mttf: float | None
    reason: str | None
    curve: tuple[tuple[float, float], ...]


@dataclass(frozen=True)
class Projection:
    """A block that is part of no other, after so many more hours of system test with repair."""

    block: str
    growth_hours: float
    hours: float
    reliability: float
    unreliability: float
    rate: float


@dataclass(frozen=True)
class System:
    """Times are in hours of system operation, and every `rate` is per such hour."""

    file: str
    hours: float
    components: tuple[Component, ...]
    blocks: tuple[BlockLife, ...]
    pairs: tuple[Pair, ...]
    allocations: tuple[Allocation, ...]
    warnings: tuple[str, ...]
    growth_hours: tuple[float, ...] = ()
    projections: tuple[Projection, ...] = ()


def evaluate(file: StrPath, hours: float | None, sources: Sources) -> System:
    """A system file, whose components get their rates from these `sources`."""
    if hours is not None and not SMALLEST <= hours <= LARGEST:
        raise FaultlabError(f"--hours is {hours:g}; expected from {SMALLEST:g} to {LARGEST:g}")
    root = read_system(file)
    root.only("hours", "growth_hours", "components", "blocks", "pairs", "allocations")
    given, sections = root.named("components"), root.named("blocks")
    if not given:
        raise root.error(None, "has no components; add a table [components.NAME] with a rate")
    taken = {name.casefold() for name in given}
    if both := [name for name in sections if name.casefold() in taken]:
        raise sections[both[0]].error(None, "has the name of a component; rename one of them")
    structure = read_structure(sections, given)
    growth = root.numbers("growth_hours", zero=True) if "growth_hours" in root else []
    if len(growth) > MOST_PROJECTIONS:
        raise root.error("growth_hours", f"is past the limit of {MOST_PROJECTIONS} times")
    components = {name: read_component(name, own, sources, growth) for name, own in given.items()}
    rates = {name: component.rate for name, component in components.items()}
    stated = root.number("hours", 1)
    hours = hours or stated
    inner = {part for block in structure.blocks.values() for part in block.parts}
    blocks = [
        _life(structure, name, section, rates, hours, top=name not in inner)
        for name, section in sections.items()
    ]
    return System(
        file=str(file),
        hours=hours,
        components=tuple(components.values()),
        blocks=tuple(sorted(blocks, key=lambda block: not block.top)),
        pairs=tuple(
            read_pair(*item, structure, rates, hours) for item in root.named("pairs").items()
        ),
        allocations=tuple(
            read_allocation(*item, structure, components, hours)
            for item in root.named("allocations").items()
        ),
        warnings=_warnings(structure, components, rates),
        growth_hours=tuple(growth),
        projections=tuple(_projections(structure, blocks, components, growth)),
    )


def _life(
    structure: Structure, name: str, section: Section, rates: Rates, hours: float, *, top: bool
) -> BlockLife:
    hours = span(structure, name, hours)
    times = np.linspace(0, hours, 41)
    mission = isinstance(structure.blocks[name], Mission)
    with section.blamed():
        hazards = structure.hazard(name, rates, times)
        mttf = math.inf if mission else mean_life(structure.life(name, rates))
    hazard, finite = float(hazards[-1]), math.isfinite(mttf)
    return BlockLife(
        name=name,
        type=section.choice("type", TYPES),
        top=top,
        hours=hours,
        reliability=math.exp(-hazard),
        unreliability=-math.expm1(-hazard),
        rate=hazard / hours,
        mttf=mttf if finite else None,
        reason=None if finite else "a mission ends, failed or not" if mission else NEVER,
        curve=tuple(zip(times.tolist(), np.exp(-hazards).tolist(), strict=True)),
    )


def _projections(
    structure: Structure,
    blocks: Sequence[BlockLife],
    components: Mapping[str, Component],
    growth_hours: Sequence[float],
) -> Iterator[Projection]:
    """Each component's own growth, combined as the rates of today are (Friedman 1992, 5.2.1)."""
    for top in (block for block in blocks if block.top):
        for index, more in enumerate(growth_hours):
            rates = {name: component.projected[index] for name, component in components.items()}
            hazard = float(structure.hazard(top.name, rates, np.array([top.hours]))[0])
            chances = math.exp(-hazard), -math.expm1(-hazard)
            yield Projection(top.name, more, top.hours, *chances, hazard / top.hours)


def _warnings(
    structure: Structure, components: Mapping[str, Component], rates: Rates
) -> tuple[str, ...]:
    warnings = [f"{c.name}: {c.warning}." for c in components.values() if c.warning]
    for name, block in structure.blocks.items():
        redundant = isinstance(block, Alternates) or (
            isinstance(block, Group) and block.k != len(block.parts)
        )
        if redundant and any(components[c].kind == "software" for c in structure.shares(name)):
            warnings.append(
                f"{name}: its software is taken to fail independently. Copies and versions of a"
                " program tend to fail on the same inputs, so the figure is optimistic."
            )
        if isinstance(block, Modules):
            per_transfer = structure.life(name, rates).rates[0] * block.hours_per_transfer
            if per_transfer > 0.01:
                warnings.append(
                    f"{name}: it fails {per_transfer:.2g} times per transfer, but a constant rate"
                    " is a good approximation only if failures are far rarer than transfers."
                )
    return tuple(warnings)
