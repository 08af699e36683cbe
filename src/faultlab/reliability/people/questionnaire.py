"""A table of people's answers and performance, and the report on how they go together."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from faultlab.errors import FaultlabError
from faultlab.reliability import wording
from faultlab.reliability.people.statistics.regression import Regression, regress, standardised
from faultlab.reliability.replicates.reader import PERSON, column_named, labels
from faultlab.reliability.source import Source
from faultlab.render.document import Block, Cell, Detail, Document, Heading, Sheet, Table, Text
from faultlab.render.wording import count, number
from faultlab.statistics.support import attempt
from faultlab.tables import table as tables
from faultlab.tables.numerals import is_number

MOST_COVARIATES = 200
_KEY = (
    "Holm's p allows for the number of covariates. The regression takes whichever adds most to R^2,"
    " and with few people some do so by chance: read it as a description, not as a test."
)


@dataclass(frozen=True)
class RegressionAnalysis:
    """With several responses, their plain and their standardised total follow them.

    `unavailable` says why a response has no regression.
    """

    source: Source
    rows: int
    regressions: tuple[Regression, ...]
    unavailable: dict[str, str]


def of_questionnaire(
    source: Source, table: tables.Table, responses: Sequence[str], covariates: Sequence[str]
) -> RegressionAnalysis:
    """A user's table with one row for each person."""
    if (person := table.find(*PERSON, "subject")) is not None:
        seen: set[str] = set()
        for index, name in enumerate(labels(table, person)):
            if name in seen:
                raise table.error(index, person, "has a second row; give each person one")
            seen.add(name)
    measured = [column_named(table, name) for name in responses]
    scores = {table.header[column]: table.numbers(column, signed=True) for column in measured}
    columns = covariate_columns(table, covariates, measured)
    answers = {table.header[column]: table.numbers(column, signed=True) for column in columns}
    if len(scores) > 1 and len(table.rows) > 1:
        each = list(scores.values())
        scores["simple total"] = [sum(own) for own in zip(*each, strict=True)]
        standard = zip(*(standardised(values).tolist() for values in each), strict=True)
        scores["standardised total"] = [round(sum(own), 12) for own in standard]
    reasons: dict[str, str] = {}
    found = [attempt(reasons, n, partial(regress, n, y, answers)) for n, y in scores.items()]
    return RegressionAnalysis(source, len(table.rows), tuple(filter(None, found)), reasons)


def covariate_columns(table: tables.Table, names: Sequence[str], taken: Sequence[int]) -> list[int]:
    """The named columns or, for "all", those of numbers that are not `taken` and name no one."""
    if [name.lower() for name in names] == ["all"] and table.find("all") is None:
        others = {*taken, table.find(*PERSON, "subject"), table.find("id")}
        numeric = (c for c in range(table.width) if any(map(is_number, table.texts(c)[:20])))
        columns = [column for column in numeric if column not in others and table.header[column]]
    else:
        columns = list(dict.fromkeys(column_named(table, name) for name in names))
    if both := [column for column in columns if column in taken]:
        raise FaultlabError(
            f"'{table.header[both[0]]}' is what is explained, so it is no covariate"
        )
    if not 0 < len(columns) <= MOST_COVARIATES:
        raise FaultlabError(
            f"{table.name} has {len(columns):,} covariates; expected 1 to {MOST_COVARIATES} columns"
            " of numbers"
        )
    return columns


def regression_document(result: RegressionAnalysis) -> Document:
    """A section for each response. The short form has the last, which is their total."""
    blocks = wording.source_remarks(result.source)
    blocks += (wording.missing(f"regression of {n}", why) for n, why in result.unavailable.items())
    rows: list[list[Cell]] = []
    for regression in result.regressions:
        is_last = regression is result.regressions[-1]
        own = regression_blocks(regression, key=is_last)
        blocks += own if is_last else [Detail(own, "each response")]
        steps = {s.covariate: (n, s.increase, s.beta) for n, s in enumerate(regression.steps, 1)}
        rows += (
            [regression.response, *vars(c).values(), *steps.get(c.covariate, (None,) * 3)]
            for c in regression.correlations
        )
    columns = ("response", "covariate", "r", "p_value", "p_holm", "step", "increase", "beta")
    title = f"{result.source.name}: correlation and regression"
    return Document(title, count(result.rows, "row"), blocks, Sheet(columns, rows))


def regression_blocks(regression: Regression, *, key: bool = True) -> list[Block]:
    """The correlations, strongest first, and then the steps."""
    correlations: list[list[Cell]] = [
        [c.covariate, None, None, None]
        if c.r is None or c.p_value is None or c.p_holm is None
        else [c.covariate, f"{c.r:+.3f}", wording.p_value(c.p_value), wording.p_value(c.p_holm)]
        for c in sorted(regression.correlations, key=lambda c: -abs(c.r or 0))
    ]
    steps: list[list[Cell]] = [
        [n, s.covariate, f"{s.increase:.3f}", f"{s.r_squared:.3f}", s.coefficient, f"{s.beta:+.2f}"]
        for n, s in enumerate(regression.steps, 1)
    ]
    return [
        Heading(f"What goes with {regression.response}"),
        Table(("Covariate", "r", "p", "Holm's p"), "trrr", correlations),
        Table(("Step", "Enters", "R^2 added", "R^2", "Coefficient", "Beta"), "rtrrrr", steps),
        Text(f"The intercept is {number(regression.intercept)}. {_KEY * key}".strip(), "note"),
    ]
