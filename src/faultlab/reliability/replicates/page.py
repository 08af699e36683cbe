"""The report on replicated debugging: a run's report, and Nagel's and Dunham's analysis."""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import groupby

import numpy as np

from faultlab.reliability.replicates import sections
from faultlab.reliability.replicates.history import Discovery, Failure, Series
from faultlab.reliability.replicates.rates import steps_of
from faultlab.reliability.replicates.work import FREQUENT, InteractionAnalysis, ReplicatedAnalysis
from faultlab.reliability.wording import (
    ALPHA,
    chi_square_clause,
    missing,
    source_notes,
    source_remarks,
)
from faultlab.render import plots
from faultlab.render.document import (
    Block,
    Cell,
    Detail,
    Document,
    Figure,
    Heading,
    Sheet,
    Table,
    Text,
)
from faultlab.render.wording import count, interval, left_out_note, number, provenance
from faultlab.statistics.survival import kaplan_meier

_STATES_SHOWN, _PANELS, _LEAST_PLOTTED = 15, 12, 5
_CONVENTIONS = {
    "dunham": "Dunham's convention: a stage is one repair step, however many faults it removes.",
    "nagel": "Nagel's convention: a stage is the number of faults repaired, and a failure that"
    " exposes several counts once for each.",
}
_FORECAST_KEY = (
    "Mean and least bound: over the replicates, of the isotonic estimate of the rate before the"
    " repair. Regression: the log-linear line through the earlier stages. Subtraction: the first"
    " stage's rate less that of the repaired faults; '-' if nothing remains."
)


def replicated_document(result: ReplicatedAnalysis) -> Document:
    """Faults and stages first, then design states and the checks of the model."""
    lengths = dict(zip(result.replicate_numbers, result.replicate_cases, strict=True))
    blocks = [
        *source_remarks(result.source),
        *source_notes(result.source),
        *_warnings(result),
        *left_out_note(result.left_out),
    ]
    if lengths:
        figures = sections.discovery_figures(result.faults, result.discoveries, lengths)
        blocks += [Heading("Discovery"), *figures]
    if result.faults:
        blocks += _faults(result)
    if result.stages:
        note, by_fault = Text(_CONVENTIONS[result.convention], "note"), result.convention == "nagel"
        stages = sections.stage_blocks(result.stages, result.trend, note, by_fault=by_fault)
        blocks += [sections.trend_alone(stages)] if result.faults else stages
    if result.states is None:
        blocks.append(missing("states, forecasts or correlations", result.unavailable["states"]))
    else:
        blocks += [
            Detail(_states(result), "design states"),
            *_forecasts(result),
            *_dependence(result, lengths),
        ]
    kind = "each fault alone" if result.isolated else "replicated debugging"
    return Document(
        f"{result.source.name}: {kind}",
        _subtitle(result),
        blocks,
        _sheet(result, lengths),
        provenance(result.version, result.digests or {}) if result.version else "",
    )


def interaction_document(result: InteractionAnalysis) -> Document:
    """Two faults alone and together."""
    rows: list[list[Cell]] = [
        [" ".join(v.present), v.failures, v.rate, interval(v.rate_low, v.rate_high, digits=3)]
        for v in result.variants
    ]
    verdict = (
        f"{count(result.only_together, 'case')} fail only with both faults present."
        f" {count(result.masked, 'case')} fail with one fault and pass with both."
    )
    return Document(
        f"{result.source.name}: two faults that interact",
        count(result.cases, "case"),
        [
            *source_notes(result.source),
            Table(["Faults present", "Failures", "Rate", "95% interval"], "lrrr", rows),
            Text(verdict),
        ],
        Sheet(["present", "failures", "rate"], [row[:3] for row in rows]),
    )


def _subtitle(result: ReplicatedAnalysis) -> str:
    parts = [count(result.replicates, "replicate")]
    if settings := result.settings:
        parts[0] = f"{settings.subject}, {parts[0]} of {count(settings.cases, 'case')}"
        parts += [f"method {settings.method}", f"seed {settings.seed}"]
    if not result.isolated:
        parts.append(f"stages by {result.convention.title()}'s convention")
    return ", ".join(parts)


def _warnings(result: ReplicatedAnalysis) -> list[Block]:
    if result.settings is None:
        return []
    recorded = tuple(found for found in result.discoveries if isinstance(found, Discovery))
    lengths = dict(zip(result.replicate_numbers, result.replicate_cases, strict=True))
    return sections.run_warnings(result.settings, recorded, lengths)


def _sheet(result: ReplicatedAnalysis, lengths: dict[int, int]) -> Sheet:
    if lengths:
        return sections.discovery_sheet(
            result.faults, result.discoveries, lengths, isolated=result.isolated
        )
    rows: list[list[Cell]] = [[s.stage, s.failures, s.cases, s.rate] for s in result.stages]
    return Sheet(["stage", "failures", "cases", "rate"], rows)


def _faults(result: ReplicatedAnalysis) -> list[Block]:
    found = sum(fault.found > 0 for fault in result.faults)
    return [
        Heading(f"Faults: {found} of {len(result.faults)} found"),
        sections.fault_table(result.faults),
        _equal_rates(result),
        _precision(result),
    ]


def _equal_rates(result: ReplicatedAnalysis) -> Text:
    every, frequent = result.equal_rates, result.equal_rates_frequent
    if every is None:
        return missing("test of equal rates", result.unavailable["equal_rates"])
    verdict = "The rates differ" if every.p_value < ALPHA else "The rates may all be equal"
    text = f"{verdict}: {chi_square_clause('H', every)}."
    if frequent and frequent.df < every.df:
        text += f" For faults found {FREQUENT} times or more: {chi_square_clause('H', frequent)}."
    return Text(text)


def _precision(result: ReplicatedAnalysis) -> Text:
    plan = result.precision
    text = (
        f"To know a rate within {100 * plan.relative:g}%, with 95% confidence, takes"
        f" {plan.failures:,} discoveries"
    )
    needs = [(need.replicates, need.id) for need in plan.faults if need.replicates]
    if needs and (most := max(needs, key=lambda need: need[0]))[0] > plan.failures:
        return Text(f"{text}: about {most[0]:,} replicates for the rarest found, fault {most[1]}.")
    return Text(f"{text}.")


def _named(repaired: Sequence[str]) -> str:
    """A subject's name need not stand before each of its faults."""
    subjects = {fault.rpartition("/")[0] for fault in repaired}
    short = [fault.rpartition("/")[2] or fault for fault in repaired]
    return " ".join(short if len(subjects) == 1 else repaired) or "none"


def _states(result: ReplicatedAnalysis) -> list[Block]:
    states = result.states or ()
    busiest = sorted(states, key=lambda state: -state.visits)[:_STATES_SHOWN]
    rows: list[list[Cell]] = [
        [
            *(_named(state.repaired), state.visits, state.failures, state.cases, state.life),
            interval(state.rate_low, state.rate_high),
        ]
        for state in sorted(busiest, key=lambda state: len(state.repaired))
    ]
    columns = ["Repaired", "Visits", "Failures", "Cases", "Mean life", "Rate, 95% interval"]
    shown = f", the {len(rows)} most visited shown" * (len(rows) < len(states))
    return [
        Heading(f"Design states: {result.state_count:,} seen{shown}"),
        Table(columns, "wrrrrr", rows),
    ]


def _forecasts(result: ReplicatedAnalysis) -> list[Block]:
    if result.forecasts is None:
        return [missing("forecasts", result.unavailable["forecasts"])]
    busiest = sorted(result.forecasts, key=lambda f: -f.visits)[:_STATES_SHOWN]
    rows: list[list[Cell]] = [
        [_named(f.repaired), f.bound_mean, f.bound_min, f.regression, f.subtraction, f.rate]
        for f in sorted(busiest, key=lambda f: len(f.repaired))
    ]
    columns = ["Repaired", "Mean bound", "Least bound", "Regression", "Subtraction", "Measured"]
    heading, table = Heading("Forecasts of the next rate"), Table(columns, "wrrrrr", rows)
    return [Detail([heading, table, Text(_FORECAST_KEY, "note")], "forecasts")]


def _dependence(result: ReplicatedAnalysis, lengths: dict[int, int]) -> list[Block]:
    figures = _exponentiality(result, lengths)
    blocks: list[Block] = [Heading("Exponentiality"), *figures] if figures else []
    if result.correlations is None:
        return [*blocks, missing("correlations", result.unavailable["correlations"])]
    rows: list[list[Cell]] = [
        [c.stage, c.pairs, *(None if r is None else f"{r:.3f}" for r in (c.total, c.adjacent))]
        for c in result.correlations
    ]
    columns = ["Repair steps", "Replicates", "With all before", "With the last"]
    heading = Heading("Correlation of a stage's life with earlier lives")
    return [*blocks, Detail([heading, Table(columns, "rrrr", rows)], "correlations")]


def _exponentiality(result: ReplicatedAnalysis, lengths: dict[int, int]) -> list[Block]:
    """Minus the log of each stage's survivor function (Nagel 1984, 4.7)."""
    own = {
        replicate: tuple(Failure(replicate, d.case, d.faults) for d in found)
        for replicate, found in groupby(result.discoveries, key=lambda d: d.replicate)
    }
    lives = defaultdict(list)
    for replicate, length in lengths.items():
        series = Series(length, own.get(replicate, ()))
        for stage, step in enumerate(steps_of(series, by_fault=result.convention == "nagel")):
            lives[stage].append((step.cases, bool(step.faults)))
    panels = []
    for stage, sample in sorted(lives.items()):
        cases, failed = zip(*sample, strict=True)
        survival = kaplan_meier(cases, failed)
        if sum(failed) >= _LEAST_PLOTTED and (alive := survival.undiscovered > 0).any():
            points = survival.times[alive], -np.log(survival.undiscovered[alive])
            panels.append((stage, *points, sum(failed) / sum(cases)))
    panels = panels[:_PANELS]
    if not panels:
        return []
    columns = min(len(panels), 3)
    rows = math.ceil(len(panels) / columns)

    def draw(canvas: plots.Canvas) -> None:
        grid = canvas.subplots(rows, columns, squeeze=False).flatten()
        for axes, (stage, x, y, rate) in zip(grid, panels, strict=False):
            axes.plot(x, y, "o", color=plots.BLUE, markersize=3)
            axes.plot([0, x[-1]], [0, -math.log1p(-rate) * x[-1]], "--", color=plots.RED)
            axes.set_title(f"Stage {stage}, rate {number(rate, digits=2)}", fontsize=10)
            axes.locator_params(nbins=4, axis="x", integer=True)
            axes.tick_params(labelsize=9)
        for spare in grid[len(panels) :]:
            spare.set_visible(False)
        canvas.supxlabel("Cases since the last repair", fontsize=11)
        canvas.supylabel("-ln(share surviving)", fontsize=11)

    caption = (
        "Cases to the next failure in each stage. If one rate holds in all replicates,"
        " the points follow the dashed line; a mixture of design states bends them."
    )
    return [Figure("exponentiality", caption, draw, (7.0, 1.0 + 1.7 * rows))]
