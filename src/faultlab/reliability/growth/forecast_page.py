"""The forecasts in the report on growth models."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from faultlab.reliability.growth.statistics.assessment import ModelFit
from faultlab.reliability.growth.statistics.outlook import Mission
from faultlab.reliability.growth.statistics.targets import Target
from faultlab.reliability.growth.wording import fixed, interval_of, level_of
from faultlab.reliability.growth.work import Fit
from faultlab.render.document import Block, Cell, Heading, Table, Text
from faultlab.render.wording import joined, number, percent


def answer(result: Fit, ranked: list[ModelFit]) -> list[Block]:
    """What the best model says, a line for each question."""
    best, level = ranked[0], level_of(result)

    def figure(name: str, unit: str = "") -> str:
        ends = interval_of(best, name, 2)
        return number(getattr(best, name)) + unit + f" ({level} {ends})" * bool(ends)

    per = re.sub(r"s\b", "", f" per {result.source.unit}", count=1) if result.source.unit else ""
    lines = [f"Best model: {best.name}.", f"Current rate: {figure('current_rate', per)}."]
    if best.faults_left is not None:
        lines.append(f"Faults left: {figure('faults_left')}.")
    lines += [*_target(best, result.source.unit), *_mission(best, level)] or _outlook(result, best)
    blocks: list[Block] = [Text("\n".join(lines))]
    if spent := [model.name for model in ranked if model.faults_left == 0]:
        text = f"0 faults left, as {joined(spent)} would have it, is an estimate and no proof."
        blocks.append(Text(text, "warning"))
    return blocks


def _outlook(result: Fit, best: ModelFit) -> list[str]:
    if (ahead := best.forecast) is None:
        return []
    counts = ahead.failures, ahead.failures_low, ahead.failures_high
    mean, low, high = (values[-1] - result.failures for values in counts)
    until = (ahead.dates and ahead.dates[-1]) or number(ahead.times[-1])
    return [
        f"If testing goes on to {until}, {best.name} expects {number(mean)} more"
        f" failures ({level_of(result)} {low:,.0f} to {high:,.0f})."
    ]


def _target(best: ModelFit, unit: str | None) -> Iterator[str]:
    if (target := best.target) is None:
        return
    if not target.time:
        when = "never" if target.time is None else "already"
        yield f"A rate of {target.rate:g} is {when} reached."
        return
    date = f", until {target.date}" * bool(target.date)
    yield (
        f"To reach a rate of {target.rate:g}: {number(target.time)} more {unit or 'time'}{date},"
        f" and {number(target.failures)} more failures."
    )
    if target.calendar_time is not None:
        limits = ", then ".join(target.limited_by)
        yield f"Calendar time: {number(target.calendar_time)}, limited by {limits}."


def _mission(best: ModelFit, level: str) -> Iterator[str]:
    if now := best.present:
        chance, ends = _chances(now)
        yield f"Chance of no failure in a mission of {now.length:,.10g}: {chance} ({level} {ends})."
    if later := best.projected:
        chance, ends = _chances(later)
        yield f"After {later.after:,.10g} more testing: {chance} ({level} {ends})."


def overview_table(ranked: list[ModelFit]) -> Table:
    """How far the models agree, the best first."""
    targets = [model.target for model in ranked]
    columns: dict[str, Sequence[Cell]] = {
        "AIC behind": [fixed((model.aic or 0.0) - (ranked[0].aic or 0.0)) for model in ranked],
        "Current rate": [model.current_rate for model in ranked],
        "Faults left": list(map(_faults_left, ranked)),
        "To target": [_time_to(target) if target else None for target in targets],
        "Mission": [_chances(m.present)[0] if m.present else None for m in ranked],
    }
    return replace(_by_model(ranked, columns), minor=["Faults left"])


def _faults_left(model: ModelFit) -> Cell:
    return "endless" if model.faults_left is None else model.faults_left


def _time_to(target: Target) -> Cell:
    return "never" if target.time is None else target.time


def forecast_blocks(result: Fit, ranked: list[ModelFit]) -> list[Block]:
    rows = [
        (
            model.name,
            model.current_rate,
            interval_of(model, "current_rate", 2),
            _faults_left(model),
            interval_of(model, "faults_left", 2),
        )
        for model in ranked
    ]
    best, level = ranked[0], level_of(result)
    blocks: list[Block] = [
        *map(Text, _outlook(result, best) if best.target or best.present else ()),
        Table(("Model", "Current rate", level, "Faults left", level), "lrrrr", rows),
    ]
    waits: dict[str, Sequence[Cell]] = {
        "Median wait for a failure": [model.median_wait for model in ranked],
        "Ends on": [model.median_date for model in ranked],
        "Recalibrated": [model.recalibrated_median_wait for model in ranked],
    }
    blocks.append(_by_model(ranked, waits))
    if any(model.median_wait is None for model in ranked):
        blocks.append(Text("'-': more likely than not, no further failure comes.", "note"))
    return blocks + _targets(ranked) + _missions(ranked, level)


def _by_model(models: Sequence[ModelFit], columns: Mapping[str, Sequence[Cell]]) -> Table:
    """After the first, a column with nothing in it is left out."""
    first = next(iter(columns))
    kept = {name: cells for name, cells in columns.items() if name == first or set(cells) != {None}}
    align = "l" + "".join("w" if name == "Limited by" else "r" for name in kept)
    rows = zip((model.name for model in models), *kept.values(), strict=True)
    return Table(("Model", *kept), align, list(rows))


def _targets(ranked: list[ModelFit]) -> list[Block]:
    targets = [model.target for model in ranked if model.target]
    if not targets:
        return []
    columns: dict[str, Sequence[Cell]] = {
        "More time": list(map(_time_to, targets)),
        "Reached on": [target.date for target in targets],
        "More failures": [target.failures for target in targets],
        "Calendar time": [target.calendar_time for target in targets],
        "Limited by": [", then ".join(target.limited_by) or None for target in targets],
    }
    return [Heading(f"To reach a rate of {targets[0].rate:g}"), _by_model(ranked, columns)]


def _missions(ranked: list[ModelFit], level: str) -> list[Block]:
    if (present := ranked[0].present) is None:
        return []
    now, later = ["Now", level], []
    if projected := ranked[0].projected:
        later = [f"After {projected.after:,.10g}", level]
    rows = [(model.name, *_chances(model.present), *_chances(model.projected)) for model in ranked]
    return [
        Heading(f"Chance of no failure in a mission of {present.length:,.10g}"),
        Table(("Model", *now, *later), "l" + "r" * len(now + later), rows),
        Text("The code is frozen for the mission, at the rate that testing has reached.", "note"),
    ]


def _chances(mission: Mission | None) -> tuple[str, ...]:
    if mission is None:
        return ()
    low, high = (percent(end) for end in (mission.reliability_low, mission.reliability_high))
    return percent(mission.reliability, decimals=2), f"{low} to {high}"
