"""The reports on the faults that people found, and on a table with factors."""

from collections.abc import Sequence

import numpy as np

from faultlab.reliability import wording
from faultlab.reliability.people.regression_page import regression_blocks
from faultlab.reliability.people.statistics.skill import Index
from faultlab.reliability.people.statistics.variance import Stratum
from faultlab.reliability.people.work import UNASKED, FactorialAnalysis, PeopleAnalysis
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
from faultlab.render.wording import count, interval, number, percent

_MOST_DRAWN, _LONGEST_LABEL, _FEW_FAULTS = 60, 24, 4
_MODEL_KEY = (
    "A person finds a fault at the rate ease x skill, from half the time of their first discovery"
    " (Bahr's convention). Ease: discoveries per minute at skill 1, the geometric mean. Ratio: to"
    " the hardest fault found, or to the slowest person who found any."
)


def people_document(result: PeopleAnalysis) -> Document:
    """Counts and tests first, then the model."""
    ranked = sorted(result.faults, key=lambda fault: -fault.found / fault.searched)
    rows: list[list[Cell]] = [
        [fault.id, fault.found, fault.searched, percent(fault.found / fault.searched, decimals=0)]
        for fault in ranked
    ]
    blocks: list[Block] = [
        *wording.source_remarks(result.source),
        *wording.source_notes(result.source),
        Heading(f"Faults: {sum(fault.found > 0 for fault in ranked)} of {len(ranked)} found"),
        _equal_counts(result),
        Table(["Fault", "Found by", "Out of", "Share"], "lrrr", rows, keeps="ends"),
        _seeding(result),
    ]
    if result.end is None:
        blocks.append(wording.missing("analysis of times", result.unavailable["model"]))
    else:
        blocks += _times(result)
    if result.variance:
        heading = Heading("Analysis of variance of the percent of faults found")
        blocks += [heading, *_variance(result.variance)]
    else:
        blocks.append(_missing("analysis of variance", result.unavailable["variance"]))
    if result.regression:
        blocks += regression_blocks(result.regression)
    else:
        blocks.append(_missing("regression", result.unavailable["regression"]))
    people = "1 person" if result.people == 1 else f"{result.people:,} people"
    session = "" if result.end is None else f", a session of {result.end:g} minutes"
    title = f"{result.source.name}: faults that people found"
    return Document(title, people + session, blocks, _people_sheet(result))


def _missing(what: str, why: str) -> Block:
    """The short form says why it lacks what the user asked for."""
    note = wording.missing(what, why)
    return Detail([note]) if why in UNASKED else note


def _times(result: PeopleAnalysis) -> list[Block]:
    """Two tests, which give way to many faults or to an analysis of people, and the models."""
    tests: list[Block] = [Heading("Order and pace")]
    if result.model and (timed := len(result.model.people)) < result.people:
        tests.append(Text(f"From here on: the {timed} people whose times are known.", "note"))
    tests += [_concordance(result), _gnedenko(result)]
    if result.variance or result.regression or len(result.faults) > _FEW_FAULTS:
        tests = [Detail(tests, "the order of discovery")]
    if result.model is None:
        return [*tests, Detail(_pooled(result)), *_model(result)]
    return [*tests, Detail([*_pooled(result), *_model(result)], "the model of skill")]


def factorial_document(result: FactorialAnalysis) -> Document:
    """The analysis of variance, then the means that it compares."""
    means: list[list[Cell]] = [[m.factor, m.level, m.rows, m.mean] for m in result.levels]
    absent = [wording.missing("analysis of variance", why) for why in result.unavailable.values()]
    blocks: list[Block] = [
        *wording.source_remarks(result.source),
        *wording.source_notes(result.source),
        *absent,
        *_variance(result.variance or ()),
        Detail(
            [Heading("Means"), Table(["Factor", "Level", "Rows", "Mean"], "wwrr", means)],
            "the means",
        ),
    ]
    rows: list[list[Cell]] = []
    for stratum in result.variance or ():
        rows += (
            [stratum.name, " x ".join(e.factors), e.sum_of_squares, e.df, e.f, e.p_value]
            for e in stratum.effects
        )
        residual = (stratum.residual_sum_of_squares, stratum.residual_df)
        rows.append([stratum.name, "residual", *residual, None, None])
    return Document(
        f"{result.source.name}: analysis of variance",
        f"{count(result.rows, 'row')} of {result.response}",
        blocks,
        Sheet(["stratum", "effect", "sum_of_squares", "df", "f", "p_value"], rows),
    )


def _people_sheet(result: PeopleAnalysis) -> Sheet:
    """The model's estimates, or the counts if there is no model."""
    rows: list[list[Cell]] = [["fault", f.id, f.found, *[None] * 4] for f in result.faults]
    if model := result.model:
        rows = [
            [kind, i.id, i.found, i.index, i.index_low, i.index_high, i.ratio]
            for kind, indexes in (("fault", model.faults), ("person", model.people))
            for i in indexes
        ]
    return Sheet(["kind", "id", "found", "index", "index_low", "index_high", "ratio"], rows)


def _equal_counts(result: PeopleAnalysis) -> Text:
    if (test := result.equal_counts) is None:
        return wording.missing("test of equal difficulty", result.unavailable["equal_counts"])
    verdict = "differ in difficulty" if test.p_value < wording.ALPHA else "may all be equally hard"
    return Text(f"The faults {verdict}: {wording.chi_square_clause('chi-square', test)}.")


def _seeding(result: PeopleAnalysis) -> Text:
    if (estimate := result.seeding) is None:
        return wording.missing("estimate of faults left", result.unavailable["seeding"])
    if result.seeded:
        what = "Unseeded faults that nobody found"
        basis = (
            f"People found {estimate.overlap} of {estimate.marked} seeded faults, and"
            f" {estimate.found - estimate.overlap} more."
        )
    else:
        what = "Faults that nobody found"
        basis = (
            f"One half of the people found {estimate.marked} and the other {estimate.found},"
            f" with {estimate.overlap} in common."
        )
    return Text(
        f"{what}: an estimated {estimate.left:,} (95% interval {estimate.left_low:,} to"
        f" {estimate.left_high:,}). {basis} The estimate takes all faults to be equally hard, and"
        " is too low if those left are harder."
    )


def _concordance(result: PeopleAnalysis) -> Text:
    if (test := result.concordance) is None:
        return wording.missing("concordance", result.unavailable["concordance"])
    verdict = "People share an" if test.p_value < wording.ALPHA else "There is no sign of a common"
    return Text(
        f"{verdict} order of discovery: Kendall's W = {test.w:.3f}"
        f" ({wording.chi_square_clause('chi-square', test)})."
    )


def _gnedenko(result: PeopleAnalysis) -> Text:
    if (test := result.gnedenko) is None:
        return wording.missing("Gnedenko test", result.unavailable["gnedenko"])
    change = "falls with time" if test.statistic < test.expected else "rises with time"
    return Text(
        f"The rate of discovery {change if test.p_value <= wording.ALPHA else 'may be constant'}:"
        f" Gnedenko's Q = {number(test.statistic)}, where a constant rate gives about"
        f" {number(test.expected)} ({wording.p_clause(test.p_value)})."
    )


def _pooled(result: PeopleAnalysis) -> list[Block]:
    if (pooled := result.pooled) is None:
        return [wording.missing("pooled times", result.unavailable["pooled"])]

    def draw(canvas: plots.Canvas) -> None:
        axes, times = canvas.subplots(), np.linspace(0, pooled.times[-1])
        axes.step((0, *pooled.times), (1, *pooled.undiscovered), where="post", label="observed")
        axes.plot(times, np.exp(-times), "--", color=plots.RED, label="equally hard faults")
        axes.set(xlabel="Time, in each person's mean time to a fault", ylabel="Share not yet found")
        axes.set_ylim(0, 1.02)
        axes.legend()

    text = (
        f"Pooled at each person's own pace, {pooled.discoveries:,} discoveries in"
        f" {pooled.searches:,} searches depart from the exponential model by at most"
        f" {number(pooled.distance, digits=2)} in the share found."
    )
    caption = "Everyone's discovery times on one scale, against the exponential model."
    blocks: list[Block] = [Text(text), Figure("pooled", caption, draw)]
    rows: list[list[Cell]] = [
        [
            p.model,
            "no limit" if p.faults is None else f"{p.faults:,.0f}",
            f"{p.faults_low:,.0f} " + (f"to {p.faults_high:,.0f}" if p.faults_high else "or more"),
        ]
        for p in pooled.populations
    ]
    columns = ["Model", f"Its estimate of the {pooled.searches:,}", "95% interval"]
    return [*blocks, Table(columns, "lrr", rows)] if rows else blocks


def _model(result: PeopleAnalysis) -> list[Block]:
    if (model := result.model) is None:
        return [wording.missing("model of difficulty and skill", result.unavailable["model"])]
    return [
        Heading("Difficulty and skill"),
        *_indexes(model.faults, "Fault", "Ease", "Discoveries per minute at skill 1"),
        *_indexes(model.people, "Person", "Skill", "Skill (1 is the geometric mean)"),
        Text(_MODEL_KEY, "note"),
    ]


def _indexes(indexes: Sequence[Index], kind: str, name: str, axis: str) -> list[Block]:
    ranked = sorted(indexes, key=lambda item: -item.index)
    rows: list[list[Cell]] = [
        [i.id, i.found, i.index, interval(i.index_low, i.index_high), i.ratio] for i in ranked
    ]
    table = Table([kind, "Found", name, "95% interval", "Ratio"], "lrrrr", rows)
    drawn = [item for item in ranked if item.found]
    if len(drawn) > _MOST_DRAWN:
        return [table]

    def draw(canvas: plots.Canvas) -> None:
        axes, places = canvas.subplots(), range(len(drawn))
        lows, highs = [i.index_low or 0 for i in drawn], [i.index_high or 0 for i in drawn]
        axes.hlines(places, lows, highs, color=plots.SKY)
        axes.plot([item.index for item in drawn], places, "o", color=plots.BLUE)
        axes.set_yticks(places, [item.id[:_LONGEST_LABEL] for item in drawn])
        axes.set(xlabel=axis, ylabel=kind, xscale="log", ylim=(len(drawn) - 0.5, -0.5))

    caption = f"{name} of each {kind.lower()}, with 95% intervals."
    return [Figure(name.lower(), caption, draw, (7.0, 1.0 + 0.24 * len(drawn))), table]


def _variance(strata: Sequence[Stratum]) -> list[Block]:
    blocks: list[Block] = []
    for stratum in strata:
        rows: list[list[Cell]] = [
            [
                *(" x ".join(effect.factors), number(effect.sum_of_squares, digits=6), effect.df),
                number(effect.f, digits=4),
                None if effect.p_value is None else wording.p_value(effect.p_value),
            ]
            for effect in stratum.effects
        ]
        residual = number(stratum.residual_sum_of_squares, digits=6)
        rows.append(["Residual", residual, stratum.residual_df, "", ""])
        effect_title = "Effect" if len(strata) == 1 else f"Effect {stratum.name}"
        blocks.append(
            Table([effect_title, "Sum of squares", "df", "F", "p"], "wrrrr", rows, keeps="all")
        )
        blocks += (
            wording.missing(f"test of {' x '.join(effect.factors)}", effect.reason)
            for effect in stratum.effects
            if effect.reason
        )
    return blocks
