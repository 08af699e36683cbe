"""The report on a system of hardware and software."""

import math
from collections.abc import Sequence
from functools import partial

from faultlab.reliability.system.budgets import Allocation
from faultlab.reliability.system.components import Component
from faultlab.reliability.system.pairs import Pair
from faultlab.reliability.system.work import BlockLife, System
from faultlab.render.document import (
    Block,
    Detail,
    Document,
    Figure,
    Heading,
    Sheet,
    Table,
    Text,
    key,
)
from faultlab.render.plots import COLOURS, Canvas
from faultlab.render.wording import listed, number, percent

_SOURCES = {"rate": "typed", "lines": "size", "mtbf": "MTBF"}


def system_document(system: System) -> Document:
    """Results first, then the rates that they rest on."""
    blocks: list[Block] = [Text(warning, "warning") for warning in system.warnings]
    if system.blocks:
        blocks += _lives(system.blocks)
    if system.pairs:
        blocks += _pairs(system.pairs, system.hours)
    if system.growth_hours:
        blocks += _growth(system)
    if system.allocations:
        first, *others = map(_allocation, system.allocations)
        blocks += [*first, *(Detail(other, "the other allocations") for other in others)]
    rows = [
        (c.name, c.kind, _SOURCES.get(c.source, c.source), _own(c.own_rate, c.per), c.rate)
        for c in system.components
    ]
    components: list[Block] = [
        Heading("Components"),
        Table(("Component", "Kind", "Source", "Own rate", "Per system hour"), "wllrr", rows),
    ]
    is_much = bool(system.pairs or system.growth_hours or system.allocations)
    blocks += [Detail(components, "the components")] if is_much else components
    sizes = [block for component in system.components for block in _predicted(component)]
    blocks += [Detail(sizes, "the predictions from size")] if is_much or system.blocks else sizes
    curves = [(block.name, *point) for block in system.blocks for point in block.curve]
    return Document(
        f"System {system.file}",
        "Times are in hours of system operation",
        blocks,
        Sheet(("block", "hours", "reliability"), curves),
    )


def _own(rate: float, per: str) -> str:
    return f"{number(rate)}/{per}"


def _chance(chance: float, complement: float) -> str:
    """With enough nines to show three digits of the complement."""
    if chance < 0.9 or not complement:
        return number(chance)
    if complement < 1e-7:
        return f"1 - {number(complement)}"
    return f"{chance:.{2 - math.floor(math.log10(complement))}f}"


def _reasons(results: Sequence[BlockLife | Pair]) -> list[Block]:
    return [Text(f"{r.name} has no mean time: {r.reason}.", "note") for r in results if r.reason]


def _lives(lives: Sequence[BlockLife]) -> list[Block]:
    rows = [
        (b.name, b.type, f"{b.hours:,.6g}", _chance(b.reliability, b.unreliability), b.rate, b.mttf)
        for b in sorted(lives, key=lambda life: not life.top)
    ]
    shown = [life for life in lives if life.hours == lives[0].hours or life.top][: len(COLOURS)]
    return [
        Heading("Reliability without repair"),
        Table(("Block", "Type", "Hours", "Reliability", "Mean rate", "MTTF"), "wlrrrr", rows),
        *_reasons(lives),
        Figure("reliability", "The chance of no failure so far.", partial(_curves, shown)),
    ]


def _curves(lives: Sequence[BlockLife], figure: Canvas) -> None:
    axes = figure.subplots()
    lines = [
        axes.plot(*zip(*life.curve, strict=True), "-" if life.top else "--")[0] for life in lives
    ]
    axes.set(xlabel="Hours of system operation", ylabel="Reliability")
    axes.ticklabel_format(axis="y", useOffset=False)
    figure.legend(lines, [life.name[:24] for life in lives], loc="outside upper center", ncols=3)


def _growth(system: System) -> list[Block]:
    blocks = [
        (p.block, f"{p.growth_hours:,.6g}", _chance(p.reliability, p.unreliability), p.rate)
        for p in system.projections
    ]
    parts = [
        (c.name, f"{hours:,.6g}", "", rate)
        for c in system.components
        if any(rate != c.rate for rate in c.projected)
        for hours, rate in zip(system.growth_hours, c.projected, strict=True)
    ]
    note = "Components with a growth model follow it; the others keep their rates."
    return [
        Heading("After more system test, with repair"),
        Table(("Block or component", "More hours", "Reliability", "Rate"), "wrrr", blocks + parts),
        key(note),
    ]


def _predicted(component: Component) -> list[Block]:
    blocks: list[Block] = []
    if size := component.size:
        modules = listed([f"{name} {lines:,.0f}" for name, lines in size.modules.items()], 12)
        text = f"{component.name}: {size.lines:,.0f} lines by the method {size.method}"
        faults = f" Halstead's estimate of its faults is {number(size.faults)}." * bool(size.faults)
        blocks.append(Text(f"{text}{modules and f' ({modules})'}.{faults}"))
    if found := component.exposure:
        text = (
            f"{component.name}: fault exposure ratio {number(found.ratio)}, from the structure"
            f" factor {number(found.structure)} (95% interval {number(found.structure_low)} to"
            f" {number(found.structure_high)}; skewness {number(found.skewness, digits=2)})."
        )
        rows = [(group.most, percent(group.share), group.mean) for group in found.profile]
        columns = ("A fault's failures per hour, up to", "Share of places", "Mean")
        blocks += [Text(text), Table(columns, "rrr", rows)]
    return blocks


def _pairs(pairs: Sequence[Pair], hours: float) -> list[Block]:
    rows = [
        (p.name, p.type, _chance(p.availability, p.unavailability), p.mtbf, p.mttf, p.mean_outage)
        for p in pairs
    ]
    note = (
        "MTBF: mean time up between outages. MTTF: from a sound start. The chains follow the text"
        " of Friedman 1992, 2.1.2.2, not its diagrams."
    )
    return [
        Heading("Availability with repair"),
        Table(("Pair", "Type", "Availability", "MTBF", "MTTF", "Mean outage"), "wlrrrr", rows),
        *_reasons(pairs),
        *(
            Text(
                f"{p.name} is never repaired, so its availability is the mean over {hours:,.6g}"
                f" hours. Its hardware lasts through them with the chance {p.survival:.6g}, and it"
                f" works at their end with {p.working:.6g}."
            )
            for p in pairs
            if p.survival is not None
        ),
        key(note),
    ]


def _allocation(allocation: Allocation) -> list[Block]:
    budgets = allocation.components
    if budgets[0].copies:
        table = Table(("Component", "Copies"), "wr", [(b.name, b.copies) for b in budgets])
    else:
        rows = [
            (b.name, b.rate, _own(b.own_rate, b.per), "yes" if b.met else "no") for b in budgets
        ]
        table = Table(("Component", "Most per system hour", "Own rate", "Met now"), "wrrl", rows)
    over = "" if allocation.measure == "mttf" else f" over {allocation.hours:,.6g} hours"
    check = (
        f"Recombined, {allocation.block} has {allocation.measure} {allocation.recombined:.8g}"
        f"{over}; the goal is {allocation.goal:.8g}."
    )
    return [Heading(f"Allocation {allocation.name}: {allocation.method}"), table, Text(check)]
