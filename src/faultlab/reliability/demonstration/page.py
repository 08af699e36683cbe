"""The report on demonstration plans."""

from collections.abc import Sequence
from functools import partial

from faultlab.reliability.demonstration.statistics.rules import Verdict
from faultlab.reliability.demonstration.work import Demonstration, Log, Plan, Variant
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
from faultlab.render.plots import BLUE, GREEN, GREY, RED, Canvas
from faultlab.render.wording import count, interval, left_out_note, number, percent, provenance

_KEY = (
    "Longest: the most time on test. Mean: the expected time on test at that rate, stopping as"
    " soon as the verdict is certain. No plan exceeds either risk. Choose one in advance."
)
_FITTED = (
    "The decay was fitted to this same log, so the stated risks do not hold. They do with a"
    " --decay known from earlier testing, or on frozen code."
)


def demonstration_document(result: Demonstration) -> Document:
    """Verdicts first, if there are any; then the plans."""
    settings, variant = result.settings, result.variant
    unit = "Cases" if settings.per_case else "Time on test"
    blocks: list[Block] = []
    if result.log:
        blocks += _reading(result.log)
        blocks += _verdicts(result.plans, result.log)
    if variant:
        blocks += _trial(result, variant)
    blocks += [Heading("Plans"), _plan_table(result.plans), Text(_KEY, "note")]
    if settings.copies > 1:
        shares = "; ".join(f"{plan.name} {_time(plan.clock_duration)}" for plan in result.plans)
        blocks.append(Text(f"With {settings.copies:,} copies, each runs for at most: {shares}."))
    is_alone, is_judged = len(result.plans) == 1, bool(result.log or variant)
    for plan in result.plans:
        caption = f"When the {plan.name} plan stops."
        if plan.period is not None:
            caption = "The time since the last failure, against the period that accepts."
        rule = [Heading(plan.name.capitalize()), *_rule(plan, listed=is_alone and not is_judged)]
        blocks += [Detail(rule, "each plan's rule")] if is_judged and not is_alone else rule
        if result.log or plan.accept_at:
            blocks.append(Figure(plan.name, caption, partial(_chart, plan, result.log, unit)))
    caption = "What each plan does at each true rate. Dotted lines mark the two given rates."
    blocks += [
        Heading("Operating characteristics"),
        Figure("operating-characteristics", caption, partial(_curves, result, unit), (7.0, 6.0)),
    ]
    rows = [(p.name, *vars(point).values()) for p in result.plans for point in p.curve]
    return Document(
        f"Demonstration: accept {settings.acceptable:g}, reject {settings.unacceptable:g}",
        f"Failures per {'case' if settings.per_case else 'unit of time'}; producer's risk"
        f" {100 * settings.producer_risk:g}%, consumer's risk {100 * settings.consumer_risk:g}%",
        blocks,
        Sheet(("plan", "rate", "acceptance", "expected_duration"), rows),
        provenance(variant.version, variant.digests) if variant else "",
    )


def _time(value: float) -> str:
    return f"{value:,.0f}" if value % 1 == 0 and value < 1e12 else number(value, digits=5)


def _plan_table(plans: Sequence[Plan]) -> Table:
    columns = ("Plan", "Producer's risk", "Consumer's risk", "Longest")
    rows: list[Sequence[Cell]] = [
        (
            plan.name,
            *(f"{number(100 * risk)}%" for risk in (plan.producer_risk, plan.consumer_risk)),
            _time(plan.duration),
            plan.expected_if_acceptable,
            plan.expected_if_unacceptable,
        )
        for plan in plans
    ]
    means = ("Mean if acceptable", "Mean if unacceptable")
    return Table((*columns, *means), "lrrrrr", rows, minor=columns[1:3])


def _rule(plan: Plan, *, listed: bool) -> list[Block]:
    end = _time(plan.duration)
    if plan.accept is not None:
        return [Text(f"Reject at failure {plan.accept + 1}. Accept on reaching {end} without it.")]
    if plan.period is not None:
        text = f"Accept after {_time(plan.period)} without a failure."
        return [Text(f"{text} Reject once such a period can no longer end by {end}.")]
    accept_at, reject_by = plan.accept_at or (), plan.reject_by or ()
    rows: list[Sequence[Cell]] = [
        (k, _time(reject) if reject > 0 else None, None if accept is None else _time(accept))
        for k, (reject, accept) in enumerate(zip((0, *reject_by), (*accept_at, None), strict=True))
    ]
    columns = ("Failures", "Reject if they come by", "Accept on reaching")
    text = (
        f"Stop at the first line that is crossed, and at the latest at {end} (accept) or at"
        f" failure {len(accept_at)} (reject)."
    )
    table = Table(columns, "rrr", rows)
    return [Text(text), table if listed else Detail([table], "the sequential plan's lines")]


def _reading(log: Log) -> list[Block]:
    unit = f", in {log.unit}; the rates are taken to be in that unit too" if log.unit else ""
    lines = [f"The log was read as {log.reading}{unit}."] * bool(log.times) + [*log.remarks]
    return [Text("\n".join(lines), "note")] if lines else []


def _verdicts(plans: Sequence[Plan], log: Log) -> list[Block]:
    def why(verdict: Verdict) -> str:
        if verdict.decision == "continue" and log.growth:
            return "too little evidence so far"
        if verdict.decision == "continue":
            return f"accepts at {_time(verdict.time)} if nothing more fails"
        return f"at {_time(verdict.time)}, with {count(verdict.failures, 'failure')}"

    rows = [(p.name, p.verdict.decision, why(p.verdict)) for p in plans if p.verdict]
    span = f"{'a rescaled' if log.growth else 'a'} time of {_time(log.end)}"
    blocks: list[Block] = [
        Heading(f"Verdict on {count(len(log.times), 'failure')} in {span}"),
        Table(("Plan", "Verdict", "When"), "llw", rows),
    ]
    if log.growth:
        text = f"Time runs back from the end, rescaled to the current rate by {log.growth}"
        blocks.append(Text(f"{text}, with decay {number(log.decay)}.", "note"))
    return [*blocks, Text(_FITTED, "warning")] if log.decay_fitted else blocks


def _trial(result: Demonstration, variant: Variant) -> list[Block]:
    settings = result.settings
    rows = [
        (
            plan.name,
            percent(tried.acceptance),
            f"{percent(tried.acceptance_low)} to {percent(tried.acceptance_high)}",
            percent(tried.predicted.acceptance),
            tried.mean_duration,
            tried.predicted.expected_duration,
        )
        for plan in result.plans
        if (tried := plan.tried)
    ]
    columns = ("Plan", "Accepted", "95% interval", "Predicted", "Mean cases", "Predicted cases")
    return [
        Heading(
            f"{settings.subject} with {count(len(settings.faults), 'fault')}:"
            f" {count(settings.replicates or 0, 'replicate')}, seed {settings.seed},"
            f" profile {settings.profile}"
        ),
        *left_out_note(result.left_out),
        Table(columns, "lrrrrr", rows, minor=["Predicted cases"]),
        Text(
            f"Predictions are at the measured rate of {number(variant.rate)} (95% interval"
            f" {interval(variant.rate_low, variant.rate_high, digits=3)}):"
            f" {count(variant.failures, 'failure')} in {count(variant.cases, 'case')}."
        ),
    ]


def _curves(result: Demonstration, unit: str, figure: Canvas) -> None:
    chance, length = figure.subplots(2, sharex=True)
    for plan in result.plans:
        rates = [point.rate for point in plan.curve]
        chance.plot(rates, [point.acceptance for point in plan.curve], label=plan.name)
        length.plot(rates, [point.expected_duration for point in plan.curve])
    for axes in (chance, length):
        for rate in (result.settings.acceptable, result.settings.unacceptable):
            axes.axvline(rate, color=GREY, linestyle=":")
    chance.set(ylabel="Chance of acceptance", ylim=(0, 1.02), xscale="log")
    length.set(xlabel="True failure rate", ylabel=f"Mean {unit.lower()}", yscale="log")
    figure.legend(loc="outside upper center", ncols=3)


def _chart(plan: Plan, log: Log | None, unit: str, figure: Canvas) -> None:
    axes = figure.subplots()
    verdict = plan.verdict
    times, stop = [0.0], 0.0
    if log and verdict:
        times += log.times[: verdict.failures]
        stop = log.end if verdict.decision == "continue" else verdict.time
    ends = [*times[1:], stop]
    x = [float(time) for pair in zip(times, ends, strict=True) for time in pair]
    if plan.period is not None:
        y = [height for a, b in zip(times, ends, strict=True) for height in (0.0, b - a)]
        axes.axhline(plan.period, color=GREEN, label="accept")
        last = float(plan.duration - plan.period)
        if last < 3 * max(stop, plan.period):
            axes.axvline(last, color=RED, label="reject at the next failure")
        axes.set(ylabel=f"{unit} since the last failure")
    else:
        y = [float(k) for k in range(len(times)) for _ in range(2)]
        accept_at = plan.accept_at or (plan.duration,) * ((plan.accept or 0) + 1)
        reject = [(t, k) for k, t in enumerate(plan.reject_by or (), 1) if t > 0]
        if len(reject) < 2:
            reject = [(0, len(accept_at)), (plan.duration, len(accept_at))]
        axes.plot(accept_at, range(len(accept_at)), ".-", color=GREEN, label="accept")
        axes.plot(*zip(*reject, strict=True), ".-", color=RED, label="reject")
        axes.set(ylabel="Failures")
        axes.yaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
    if verdict:
        axes.plot(x, y, "-o", markevery=[-1], color=BLUE, label=f"the log: {verdict.decision}")
    axes.set_xlabel("Time back from the end, at the current rate" if log and log.growth else unit)
    axes.set_xlim(left=0)
    figure.legend(loc="outside upper center", ncols=3)
