"""Tables and plots of replicated discoveries, shared by fresh runs and the reports on data."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from faultlab.reliability.replicates.history import Discovery, Failure, RunSettings
from faultlab.reliability.replicates.rates import FaultRate, StageRate
from faultlab.render import plots
from faultlab.render.document import Block, Cell, Detail, Figure, Heading, Sheet, Table, Text
from faultlab.render.wording import MISSING, count, interval, number
from faultlab.statistics.rates import Trend
from faultlab.statistics.survival import kaplan_meier

_MOST_PANELS = 60


def fault_table(faults: Sequence[FaultRate]) -> Table:
    """One row for each fault, the most frequent first. Empty columns are left out."""
    rows: list[list[Cell]] = [
        [
            *(fault.id, fault.title, fault.found, fault.median_case, fault.rate),
            interval(fault.rate_low, fault.rate_high).replace(" to ", ".."),
            "\n".join(fault.published) or MISSING,
        ]
        for fault in _by_rate(faults)
    ]
    columns = ["Fault", "Title", "Found", "Median case", "Rate", "95% interval", "Published"]
    kept = [n for n in range(len(columns)) if any(r[n] not in ("", None, MISSING) for r in rows)]
    return Table(
        [columns[n] for n in kept],
        "".join("ltrrrrl"[n] for n in kept),
        [[row[n] for n in kept] for row in rows],
        minor=("Published", "95% interval", "Median case"),
        keeps="ends",
    )


def _by_rate(faults: Sequence[FaultRate]) -> list[FaultRate]:
    return sorted(faults, key=lambda fault: -(fault.rate or 0))


def stage_blocks(
    stages: Sequence[StageRate], trend: Trend | None, *notes: Block, by_fault: bool = False
) -> list[Block]:
    """The stages' plot and table, and their trend in words. `by_fault` is as in `stage_rates`."""
    counted = "faults repaired" if by_fault else "repair steps made"
    rows: list[list[Cell]] = [
        [
            *(stage.stage, stage.failures, stage.cases, stage.rate),
            interval(stage.rate_low, stage.rate_high),
            math.exp(min(trend.intercept + trend.slope * stage.stage, 0)) if trend else None,
        ]
        for stage in stages
    ]
    caption = (
        "Failure rate in each stage, with 95% intervals. A triangle is the upper limit"
        " for a stage without failures."
    )
    columns = ["Stage", "Failures", "Cases", "Rate", "95% interval", "Trend"]
    return [
        Heading("Stages"),
        Text(_trend_sentence(trend, "fault repaired" if by_fault else "repair step")),
        *notes,
        Figure("stage-rates", caption, lambda canvas: _draw_stages(canvas, stages, trend, counted)),
        Table(columns, "rrrrrr", rows, keeps="ends"),
    ]


def trend_alone(blocks: Sequence[Block]) -> Detail:
    """Of `stage_blocks`, the short form has the sentence."""
    return Detail(blocks, "the stages", summary=blocks[1:2])


def _trend_sentence(trend: Trend | None, stage: str) -> str:
    if trend is None:
        return "No log-linear trend: it needs failures in two stages."
    sentence = f"Log-linear trend: each {stage} multiplies the rate by {number(trend.factor)}"
    if trend.factor_low is None:
        return sentence + "."
    fit = "" if trend.r_squared is None else f"; R^2 {trend.r_squared:.3f}"
    return (
        f"{sentence} (95% interval {interval(trend.factor_low, trend.factor_high, digits=3)}{fit})."
    )


def _draw_stages(
    canvas: plots.Canvas, stages: Sequence[StageRate], trend: Trend | None, counted: str
) -> None:
    axes = canvas.subplots()
    seen = [stage for stage in stages if stage.failures]
    unseen = [stage for stage in stages if not stage.failures]
    if seen:
        margins = [[s.rate - s.rate_low for s in seen], [s.rate_high - s.rate for s in seen]]
        x, y = [s.stage for s in seen], [s.rate for s in seen]
        axes.errorbar(x, y, margins, fmt="o", capsize=3, color=plots.BLUE, label="Measured")
    if unseen:
        x, y = [s.stage for s in unseen], [s.rate_high for s in unseen]
        axes.plot(x, y, "v", color=plots.GREY, label="No failure: upper limit")
    if trend:
        ends = np.array([seen[0].stage, seen[-1].stage])
        label = f"Trend: \N{MULTIPLICATION SIGN}{number(trend.factor)} per step"
        axes.plot(
            ends, np.exp(trend.intercept + trend.slope * ends), "--", color=plots.RED, label=label
        )
    axes.set(xlabel=f"Stage ({counted})", ylabel="Failures per case", yscale="log")
    axes.locator_params(axis="x", integer=True)
    axes.legend()


def discovery_figures(
    faults: Sequence[FaultRate],
    discoveries: Sequence[Discovery | Failure],
    lengths: Mapping[int, int],
) -> list[Block]:
    """Discovery curves, for all faults together and for each. `lengths` is by replicate."""
    end = max([*lengths.values(), 2])
    first = {(fault, d.replicate): d.case for d in discoveries for fault in d.faults}
    grid = np.unique(np.geomspace(1, end, 240).round())
    curves = np.zeros((len(faults), len(grid)))
    ranked = _by_rate(faults)
    for curve, fault in zip(curves, ranked, strict=True):
        waits = [first.get((fault.id, n), length) for n, length in lengths.items()]
        found = [(fault.id, n) in first for n in lengths]
        survival = kaplan_meier(waits, found)
        steps = np.searchsorted(survival.times, grid, side="right")
        curve[:] = 1 - np.append(1.0, survival.undiscovered)[steps]

    def draw_total(canvas: plots.Canvas) -> None:
        axes = canvas.subplots()
        for replicate, length in list(lengths.items())[:50]:
            cases = sorted(case for (_, n), case in first.items() if n == replicate)
            y = [*range(len(cases) + 1), len(cases)]
            label = "One replicate" if replicate == min(lengths) else None
            x = [1, *cases, max(length, 1)]
            axes.step(x, y, where="post", label=label, color=plots.SKY, alpha=0.35, lw=0.8)
        axes.step(grid, curves.sum(axis=0), where="post", color=plots.BLUE, lw=2.5, label="Mean")
        axes.axhline(len(faults), color=plots.GREY, linestyle="--", label="All faults")
        axes.set(xlabel="Cases run", ylabel="Faults discovered", xscale="log", xlim=(1, end))
        axes.set_ylim(0, len(faults) * 1.05)
        axes.locator_params(axis="y", integer=True)
        axes.legend(loc="lower right")

    def draw_each(canvas: plots.Canvas) -> None:
        panels = plots.panels(canvas, len(shown))
        for axes, fault, curve in zip(panels, shown, curves, strict=False):
            axes.fill_between(grid, 100 * curve, step="post", color=plots.SKY, alpha=0.3, lw=0)
            axes.step(grid, 100 * curve, where="post", color=plots.BLUE)
            axes.set_title(fault.id, fontsize=10, pad=3)
            axes.set(xscale="log", xlim=(1, end), ylim=(-4, 104), yticks=[0, 50, 100])
            axes.set_xticks(100.0 ** np.arange(int(math.log(end, 100) + 1e-9) + 1))
            axes.minorticks_off()
        canvas.supxlabel("Cases run", fontsize=11)
        canvas.supylabel("Found (% of replicates)", fontsize=11)

    shown = ranked[:_MOST_PANELS]
    rows = math.ceil(len(shown) / plots.PANEL_COLUMNS)
    return [
        Figure("discoveries", "Faults discovered as testing goes on.", draw_total),
        Figure(
            "discovery-curves",
            "Each fault's discovery curve (Kaplan-Meier), the most frequent first."
            + f" Only {len(shown)} are drawn." * (len(shown) < len(faults)),
            draw_each,
            (7.0, 1.2 + 1.05 * rows),
        ),
    ]


def discovery_sheet(
    faults: Sequence[FaultRate],
    discoveries: Sequence[Discovery | Failure],
    lengths: Mapping[int, int],
    *,
    isolated: bool,
) -> Sheet:
    """Nagel's table: a row for each failure, and one without faults for cases run after the last.

    `cases` counts from the failure before, and `case` from the start of the replicate. A
    replicate's last row lists the faults that it `missed`, and an isolated run has no stages,
    so that the table gives the run's figures again.
    """
    own: dict[int, list[Discovery | Failure]] = {replicate: [] for replicate in lengths}
    for found in discoveries:
        own[found.replicate].append(found)
    rows: list[list[Cell]] = []
    for replicate, failures in own.items():
        ends = [
            (d.case, d.faults, d.cpu_seconds if isinstance(d, Discovery) else None)
            for d in failures
        ]
        if not failures or lengths[replicate] > failures[-1].case:
            ends.append((lengths[replicate], (), None))
        last = 0
        for step, (case, ids, seconds) in enumerate(ends):
            stage = None if isolated else step
            rows.append([replicate, stage, case - last, " ".join(ids), case, seconds, ""])
            last = case
        seen = {fault for found in failures for fault in found.faults}
        rows[-1][-1] = " ".join(fault.id for fault in faults if fault.id not in seen)
    return Sheet(["replicate", "stage", "cases", "faults", "case", "cpu_seconds", "missed"], rows)


def run_warnings(
    settings: RunSettings, discoveries: Sequence[Discovery], lengths: Mapping[int, int]
) -> list[Block]:
    """What a reader must know of timeouts, and of replicates that ended early."""
    warnings: list[Block] = []
    if timeouts := sum(found.outcome == "timeout" for found in discoveries):
        text = (
            "The wall-clock backstop, not the step budget, stopped"
            f" {count(timeouts, 'failing case')}. A faster machine might have finished them."
        )
        warnings.append(Text(text, "warning"))
    left = dict.fromkeys(lengths, len(settings.faults))
    for found in discoveries:
        left[found.replicate] -= len(found.faults)
    ends = [lengths[replicate] for replicate, faults in left.items() if faults]
    if short := [n for n in ends if n < settings.cases]:
        at = f"{min(short):,}" if min(short) == max(short) else f"{min(short):,} to {max(short):,}"
        text = (
            f"Method '{settings.method}' ended early, after case {at}, in"
            f" {count(len(short), 'replicate')}. They are censored there."
        )
        warnings.append(Text(text, "warning"))
    return warnings
