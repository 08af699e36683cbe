"""The report on growth models."""

import math

from faultlab.reliability.growth.forecast_page import answer, forecast_blocks, overview_table
from faultlab.reliability.growth.path_page import path_document
from faultlab.reliability.growth.plots import history_figures, u_figure
from faultlab.reliability.growth.statistics.assessment import ModelFit
from faultlab.reliability.growth.statistics.goodness import Goodness
from faultlab.reliability.growth.statistics.trend import Bartlett
from faultlab.reliability.growth.statistics.validation import Validation
from faultlab.reliability.growth.wording import FOOTER, fixed, interval_of, level_of
from faultlab.reliability.growth.work import Fit, PathFit
from faultlab.reliability.wording import p_clause, p_value, source_notes, source_remarks
from faultlab.render.document import Block, Cell, Detail, Document, Heading, Sheet, Table, Text
from faultlab.render.wording import count, number

_TRENDS = {
    "growth": "Failures are thinning out: reliability grows.",
    "decay": "Failures are coming faster. Growth models do not describe this history.",
    "none": "There is no significant trend, so a forecast of growth has little support.",
}
_VALIDATION_KEY = (
    "Each forecast uses earlier entries only. Prequential: the log likelihood of the forecasts;"
    " higher is better, and '-' means that the model had ruled out what came. Distance, p: of the"
    " u-plot from uniform. Recalibrated: the distance after correcting by earlier errors. Limit:"
    " steps without a finite estimate, forecast by the model's limit."
)


def fit_document(result: Fit | PathFit) -> Document:
    """The trend and the best model's forecasts first, then all models and their validation."""
    if isinstance(result, PathFit):
        return path_document(result)
    ranked = [model for model in result.models if model.rank]
    blocks = _trend(result)
    if ranked:
        overview = [overview_table(ranked)]
        blocks += [*_misfit(result), *answer(result, ranked)]
        blocks.append(Detail([Heading("Models"), *_ranking(result, ranked)], summary=overview))
    blocks += _left_out(result)
    if result.zero_intervals:
        text = (
            f"Zero intervals: {result.zero_intervals:,}. In a logarithm, each counts as half the"
            " shortest other."
        )
        blocks.append(Text(text, "note"))
    blocks += history_figures(result)
    if ranked:
        blocks += [
            Detail([Heading("Parameters"), _parameters(result, ranked)], "parameters"),
            Detail([Heading("Forecasts"), *forecast_blocks(result, ranked)], "more forecasts"),
            Detail(_validation(result, ranked), "validation"),
        ]
    unit = f" {result.source.unit}" if result.source.unit else ""
    periods = f" in {count(result.periods, 'period')}" if result.periods else ""
    entry = "period" if result.periods else "failure"
    window = f"; fitted to the last {count(result.window, entry)}" if result.window else ""
    return Document(
        f"{result.source.name}: reliability growth",
        f"{count(result.failures, 'failure')}{periods}, read as {result.source.reading};"
        f" testing ends at {result.end:,.{6 if result.calendar else 10}g}{unit}{window}",
        [*source_remarks(result.source), *blocks, *source_notes(result.source)],
        _sheet(result),
        FOOTER,
    )


def _trend(result: Fit) -> list[Block]:
    test = result.laplace
    if test is None:
        return [Text("There are too few entries for the Laplace test.", "warning")]
    text = f"Laplace test: {test.statistic:.2f}, {p_clause(test.p_value)}. {_TRENDS[test.trend]}"
    blocks: list[Block] = [Text(text, "plain" if test.trend == "growth" else "warning")]
    if steady := result.bartlett:
        text = (
            f"Bartlett's test of exponential intervals at one rate: {steady.statistic:,.3f},"
            f" {steady.df:,} df, {p_clause(steady.p_value)}."
        )
        blocks.append(Detail([Text(text)]))
    return blocks


def _p(test: Bartlett | Goodness | None) -> Cell:
    return None if test is None else p_value(test.p_value)


def _misfit(result: Fit) -> list[Block]:
    best = result.models[0]
    if not (result.fits_badly and (test := best.goodness)):
        return []
    how = (
        f"the counts scatter {test.statistic / test.df:.1f} times as much as it allows"
        if test.df
        else "the failures do not fall as it has them"
    )
    text = (
        f"Even the best model, {best.name}, fits badly: {how} ({p_clause(test.p_value)}). Its"
        " intervals and forecasts are less certain than they look. If testing changed on the way,"
        " fit the latest part alone with --window."
    )
    return [Text(text, "warning")]


def _ranking(result: Fit, ranked: list[ModelFit]) -> list[Block]:
    best = ranked[0].aic or 0.0
    rows = [
        (
            model.rank,
            model.name,
            fixed(model.log_likelihood),
            fixed(model.aic),
            fixed((model.aic or 0.0) - best),
            _p(model.goodness),
            _p(model.bartlett),
        )
        for model in ranked
    ]
    columns = ("Rank", "Model", "Log lik.", "AIC", "Behind", "Fit p", "Bartlett p")
    key = "Lower AIC is better; less than 2 behind is about as good. A small Fit p says"
    key += " that the model does not describe the data."
    if result.periods:
        return [Table(columns[:-1], "rlrrrr", [row[:-1] for row in rows]), Text(key, "note")]
    key += " A small Bartlett p says that the intervals do not scatter as the model has it."
    return [Table(columns, "rlrrrrr", rows), Text(key, "note")]


def _left_out(result: Fit) -> list[Block]:
    by_reason: dict[str, list[str]] = {}
    for model in result.models:
        if model.reason:
            by_reason.setdefault(f"({model.status}): {model.reason}", []).append(model.name)
    lines = [f"Not ranked: {', '.join(names)} {why}." for why, names in by_reason.items()]
    return [Text("\n".join(lines), "warning")] if lines else []


def _parameters(result: Fit, ranked: list[ModelFit]) -> Table:
    rows = []
    for model in ranked:
        for index, (name, value) in enumerate(model.parameters.items()):
            digits = _digits(value, *model.intervals[name])
            estimate = number(value, digits=max(digits, 6))
            rows.append(
                ("" if index else model.name, name, estimate, interval_of(model, name, digits))
            )
    return Table(("Model", "Parameter", "Estimate", level_of(result)), "llrr", rows)


def _digits(value: float, low: float, high: float | None) -> int:
    """Enough digits to tell the ends of a narrow interval apart, as for a ratio near 1."""
    if high is None or high <= low or not value:
        return 3
    return max(3, 2 + math.ceil(math.log10(value / (high - low))))


def _validation(result: Fit, ranked: list[ModelFit]) -> list[Block]:
    checked = {model.name: model.validation for model in ranked if model.validation}
    if not checked:
        text = "No step was validated; that takes more than 5 entries, and --steps above 0."
        return [Text(text, "note")]
    steps = count(next(iter(checked.values())).steps, "period" if result.periods else "failure")
    columns = ("Model", "Prequential", "Distance", "p", "Bias", "Recalibrated", "Limit")
    rows = [(name, *_scores(check, result.confidence)) for name, check in checked.items()]
    return [
        Heading(f"Validation, one step ahead on the last {steps}"),
        Table(columns, "lrrrlrr", rows),
        Text(_VALIDATION_KEY, "note"),
        u_figure(checked),
    ]


def _scores(check: Validation, confidence: float) -> tuple[Cell, ...]:
    plot = check.u_plot
    return (
        fixed(check.prequential_log_likelihood),
        fixed(plot.distance, 3),
        p_value(plot.p_value),
        plot.bias if plot.p_value < 1 - confidence else None,
        fixed(check.recalibrated.distance if check.recalibrated else None, 3),
        check.limit_steps,
    )


def _sheet(result: Fit) -> Sheet:
    """One row for each figure of each model."""
    rows: list[tuple[Cell, ...]] = []
    for model in result.models:
        figures: dict[str, Cell] = {"rank": model.rank, **model.parameters}
        for owner, prefix, names in (
            (model, "", ("log_likelihood", "aic", "current_rate", "faults_left", "median_wait")),
            (model.target, "target_", ("time", "failures", "calendar_time")),
            (model.present, "mission_", ("reliability",)),
            (model.projected, "projected_", ("rate", "reliability")),
            (model.validation, "", ("prequential_log_likelihood",)),
        ):
            if owner and model.rank:
                figures |= {prefix + name: getattr(owner, name) for name in names}
        if result.calendar and model.rank:
            figures["median_date"] = model.median_date
            figures |= {"target_date": model.target.date} if model.target else {}
        for name, value in figures.items():
            bounds = model.intervals.get(name, (None, None))
            rows.append((model.name, model.status, name, value, *bounds))
    return Sheet(("model", "status", "quantity", "value", "low", "high"), rows)
