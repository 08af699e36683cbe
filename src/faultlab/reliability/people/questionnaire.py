"""A table of people's answers and performance, and how they go together."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from faultlab.errors import FaultlabError
from faultlab.reliability.people.reader import PERSON
from faultlab.reliability.people.statistics.regression import Regression, regress, standardised
from faultlab.reliability.source import Source
from faultlab.statistics.support import attempt
from faultlab.tables.names import column_named, labels
from faultlab.tables.numerals import is_number
from faultlab.tables.table import Table

MOST_COVARIATES = 200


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
    source: Source, table: Table, responses: Sequence[str], covariates: Sequence[str]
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


def covariate_columns(table: Table, names: Sequence[str], taken: Sequence[int]) -> list[int]:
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
