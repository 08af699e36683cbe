"""Which rows make up the history: `--where`, and tables that hold several systems."""

import operator
import re
import unicodedata
from collections import Counter
from collections.abc import Callable
from itertools import groupby
from typing import Any

from faultlab.errors import FaultlabError
from faultlab.reliability.histories.moments import given_moment, optional_moments
from faultlab.reliability.histories.results import midnight
from faultlab.reliability.histories.survey import Column, Survey, listing
from faultlab.render.wording import quoted
from faultlab.tables.numerals import parse

_CONDITION = re.compile(r"(.+?)\s*(!=|<=|>=|=|<|>)\s*(.*)", re.DOTALL)
_ORDERINGS: dict[str, Callable[[Any, Any], bool]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_NO_FAILURE = re.compile(
    r"duplicate|invalid|not a bug|notabug|works ?for ?me|cannot reproduce|rejected|enhancement"
)


def select_rows(survey: Survey) -> None:
    """Apply the conditions, and refuse to pool systems unless one of them says so."""
    before, asked = len(survey.table.rows), []
    for condition in survey.options.where or ():
        asked.append(_apply(survey, condition))
    kept = sum(row not in survey.muted for row in survey.table.rows) if survey.muted else None
    if asked:
        passing = " The time in the others still passes." * bool(survey.muted)
        conditions = " and ".join(survey.options.where or ())
        kept = len(survey.table.rows) if kept is None else kept
        survey.remarks.append(f"{kept:,} of {before:,} rows have {conditions}.{passing}")
    survey.used.update(asked)
    if not any(column.role == "system" for column in asked):
        for column in survey.having("system", holds=None):
            _require_one_system(survey, column)
    for column in survey.columns:
        if column not in asked and column.holds != "dates":
            _mention_mixture(survey, column)


def _apply(survey: Survey, condition: str) -> Column:
    match = _CONDITION.fullmatch(condition.strip())
    if match is None:
        raise FaultlabError(
            f"--where is '{condition}'; expected COLUMN=VALUE, or !=, <, <=, > or >= for the ="
        )
    column, sign, wanted = survey.named(match[1]), match[2], match[3]
    if sign in _ORDERINGS:
        passes = _compared(survey, column, _ORDERINGS[sign], wanted)
    else:
        passes = [found != (sign == "!=") for found in _matching(survey, column, wanted)]
    rows = survey.table.rows
    kept = [index for index, row in enumerate(rows) if passes[index]]
    if all(rows[index] in survey.muted for index in kept):
        values = listing([value or "empty cells" for value in _values(survey, column, "")], 12)
        raise FaultlabError(
            f"{survey.table.name} has no row with {condition}; {column} has {values}"
        )
    if _time_passes(survey, column, together=kept[-1] - kept[0] < len(kept)):
        survey.muted.update(row for row, passed in zip(rows, passes, strict=True) if not passed)
    else:
        survey.keep(kept)
    return column


def _time_passes(survey: Survey, column: Column, *, together: bool) -> bool:
    """Leaving out the minor failures must not shorten the test, as leaving out a system does."""
    kind = survey.options.kind
    if kind == "intervals" or (kind is None and survey.having("intervals", "wait")):
        return column.role == "category" or not (together or column.role == "system")
    return column.role == "category" and bool(kind == "counts" or survey.having("counts"))


def _matching(survey: Survey, column: Column, wanted: str) -> list[bool]:
    """Any of the values between commas, in any column of that name: Jira repeats "Labels"."""
    values = {_folded(value) for value in (wanted, *wanted.split(","))}
    pattern = re.compile("|".join(re.escape(v).replace(r"\*", ".*") for v in values), re.DOTALL)
    numbers = {parse(value, ".") for value in values} - {None}

    def matches(text: str) -> bool:
        items = text.split(",") if column.name in ("labels", "keywords", "tags") else [text]
        named = any(pattern.fullmatch(_folded(item)) for item in items)
        return named or parse(text, ".") in numbers

    same = [c for c in survey.columns if c is column or (c.header and c.header == column.header)]
    cells = [survey.texts(other) for other in same]
    good = {text for texts in cells for text in set(texts) if matches(text)}
    return [not good.isdisjoint(row) for row in zip(*cells, strict=True)]


def _compared(
    survey: Survey, column: Column, holds: Callable[[Any, Any], bool], wanted: str
) -> list[bool]:
    """An empty cell meets no bound."""
    if column.holds == "dates":
        bound, moments = given_moment(survey, "--where", wanted), optional_moments(survey, column)
        whole_days = ":" not in wanted
        return [m is not None and holds(midnight(m) if whole_days else m, bound) for m in moments]
    if (limit := parse(wanted, ".")) is None:
        raise FaultlabError(f"--where compares {column} with '{wanted}'; expected a number")
    return [v is not None and holds(v, limit) for v in survey.table.optional_decimals(column.index)]


def _values(survey: Survey, column: Column, *also: str) -> Counter[str]:
    """The rows for each value, in its first spelling. Empty cells count only if `also` has ""."""
    spellings: dict[str, str] = {}
    counts = Counter[str]()
    for text, rows in Counter(survey.texts(column)).items():
        if text or text in also:
            counts[spellings.setdefault(_folded(text), text)] += rows
    return counts


def _folded(text: str) -> str:
    return unicodedata.normalize("NFKC", text).strip().casefold()


def _where(survey: Survey, column: Column, condition: str) -> str:
    return f"--where {quoted(survey.typed(column) + condition)}"


def _require_one_system(survey: Survey, column: Column) -> None:
    values = _values(survey, column)
    if len(values) > 1:
        choices = [
            (_where(survey, column, f"={value}"), f"{rows:,} row{'s' * (rows > 1)}")
            for value, rows in values.most_common(10)
        ]
        raise survey.ambiguous(
            f"{column} names {len(values):,} systems, and each has its own history",
            [*choices, (_where(survey, column, "=*"), "all of them, pooled as one")],
        )


def in_blocks(survey: Survey, column: Column) -> bool:
    """Whether it has a few values, each in one run of several rows."""
    runs: list[str] = []
    for text, run in groupby(filter(None, survey.texts(column))):
        if text in runs or len(runs) == 50 or len(list(run)) < 3:
            return False
        runs.append(text)
    return len(runs) > 1


def _mention_mixture(survey: Survey, column: Column) -> None:
    """Say so if the rows are of several parts, or if some may be no failures."""
    typed = column.name in ("issue type", "issuetype", "type", "work item type", "tracker")
    if column.name == "pull request":
        option = _where(survey, column, "=")
        survey.remarks.append(f"Pull requests count as failures too; {option} leaves them out.")
    elif column.name in ("resolution", "severity", "bug severity"):
        values = _values(survey, column)
        if odd := [value for value in values if _NO_FAILURE.fullmatch(value.casefold())]:
            survey.remarks.append(
                f"Rows with {column} {listing(odd)} count as failures too"
                f" ({sum(values[value] for value in odd):,});"
                f" {_where(survey, column, '!=' + ','.join(odd))} leaves them out."
            )
    elif (
        (column.role == "part" and column.holds == "text")
        or (typed and column.holds == "text")
        or (column.role in ("part", "unknown") and in_blocks(survey, column))
    ):
        values = _values(survey, column)
        if 1 < len(values) < len(survey.table.rows) or (typed and len(values) > 1):
            common = [value for value, _ in values.most_common()]
            one = next((v for v in common if v.casefold() in ("bug", "defect")), common[0])
            shares = listing([f"{value[:30]} {values[value]:,}" for value in common], 4)
            option = _where(survey, column, f"={one}")
            survey.remarks.append(f"Rows are pooled over {column} ({shares}); {option} takes one.")
