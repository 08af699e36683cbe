"""Bahr's analysis of the faults that programmers, or a class, found."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import repeat
from typing import TypeVar

import numpy as np

from faultlab.errors import FaultlabError, nearest
from faultlab.reliability.people.questionnaire import covariate_columns
from faultlab.reliability.people.reader import PERSON, Times, times_from
from faultlab.reliability.people.statistics.concordance import Concordance, concordance
from faultlab.reliability.people.statistics.gnedenko import Gnedenko, gnedenko
from faultlab.reliability.people.statistics.pooled import Pooled, pooled
from faultlab.reliability.people.statistics.regression import Regression, regress
from faultlab.reliability.people.statistics.seeding import Seeding, seeding_estimate
from faultlab.reliability.people.statistics.skill import SkillModel, fit_skill
from faultlab.reliability.people.statistics.variance import Stratum, analyse_variance
from faultlab.reliability.published.data_sets import DataSet
from faultlab.reliability.source import Source
from faultlab.render.wording import listed
from faultlab.statistics.equality import ChiSquare, equal_counts
from faultlab.statistics.support import Unsupported, attempt
from faultlab.tables.names import column_named, labels
from faultlab.tables.table import Table

_T = TypeVar("_T")
_BAHR_PROGRAMMERS = 22
_NO_FACTORS = "no columns were named with --factors"
_NO_COVARIATES = "no columns were named with --covariates"
_ELSEWHERE = "its data are in bahr-mpeh"
_UNPRINTED = "the report does not print the answers to its questionnaire"
UNASKED = (_NO_FACTORS, _NO_COVARIATES, _ELSEWHERE, _UNPRINTED)
_BAHR_FACTORS = {  # The programs that are high in each (Bahr 1980, table 28).
    "logic": ("lnpr", "scnr"),
    "computation": ("lnpr", "optm"),
}
_TIMED = ("concordance", "model", "gnedenko", "pooled", "seeding")


@dataclass(frozen=True)
class Count:
    """How many people found a fault, of those who `searched` a copy with it."""

    id: str
    found: int
    searched: int


@dataclass(frozen=True)
class Sighting:
    """When a person found a fault."""

    person: str
    fault: str
    minutes: float


@dataclass(frozen=True)
class PeopleAnalysis:
    """`unavailable` says why a statistic is None. `end` is the length of the session in minutes.

    `seeded` names the faults marked for `seeding`; without any, they are those that every second
    person found.
    """

    source: Source
    people: int
    faults: tuple[Count, ...]
    equal_counts: ChiSquare | None
    unavailable: dict[str, str]
    end: float | None = None
    concordance: Concordance | None = None
    model: SkillModel | None = None
    gnedenko: Gnedenko | None = None
    seeded: tuple[str, ...] = ()
    seeding: Seeding | None = None
    variance: tuple[Stratum, ...] | None = None
    discoveries: tuple[Sighting, ...] = ()
    pooled: Pooled | None = None
    regression: Regression | None = None


@dataclass(frozen=True)
class Level:
    """The plain mean of the response over the rows at one level of a factor."""

    factor: str
    level: str
    rows: int
    mean: float


@dataclass(frozen=True)
class FactorialAnalysis:
    """`unavailable` says why `variance` is None, if it is."""

    source: Source
    response: str
    rows: int
    levels: tuple[Level, ...]
    variance: tuple[Stratum, ...] | None
    unavailable: dict[str, str]


def of_times(
    source: Source,
    table: Table,
    end: float | None,
    seeded: Sequence[str],
    factors: Sequence[str],
    covariates: Sequence[str],
) -> PeopleAnalysis:
    """A user's table. `factors` sort the people into groups, and `covariates` measure them."""
    table, unscored = _scored_only(table)
    times = times_from(table)
    minutes = np.array(times.minutes)
    found, given = np.isfinite(minutes), ~np.isnan(minutes)
    latest = float(minutes[found].max(initial=0))
    notes = [times.reading] if times.reading else []
    notes += [f"Left out, as not scored: {listed(unscored, 10)}."] if unscored else []
    if end is None:
        notes.append(
            f"The session is taken to end with its last discovery, at minute {latest:g}; if it ran"
            " longer, give --end."
        )
    elif not latest <= end < np.inf:
        raise FaultlabError(f"end is {end:g}; expected the last discovery, {latest:g}, or later")
    source = replace(source, notes=tuple(notes), remarks=source.remarks + times.remarks)
    counts = list(map(Count, times.faults, found.sum(axis=0).tolist(), given.sum(axis=0).tolist()))
    result = _timed(_counted(source, len(times.people), counts), times, end or latest)
    reasons = dict(result.unavailable)
    seeds = _faults_named(seeded, times.faults)
    seeding = attempt(reasons, "seeding", lambda: _seeding(times, seeds))
    variance = regression = None
    percent = (100 * found.sum(axis=1) / given.sum(axis=1)).tolist()
    if covariates:
        answers = {
            table.header[at]: _by_person(table, times, at, table.numbers(at, signed=True))
            for at in covariate_columns(table, covariates, times.columns)
        }
        name = "the percent of faults found"
        regression = attempt(reasons, "regression", lambda: regress(name, percent, answers))
    else:
        reasons["regression"] = _NO_COVARIATES
    if factors:
        groups = {
            table.header[column]: _by_person(table, times, column, labels(table, column))
            for column in (column_named(table, name) for name in factors)
        }
        variance = attempt(reasons, "variance", lambda: analyse_variance(percent, groups))
    else:
        reasons["variance"] = _NO_FACTORS
    return replace(
        result,
        seeded=seeds,
        seeding=seeding,
        variance=variance,
        regression=regression,
        unavailable=reasons,
    )


def _scored_only(table: Table) -> tuple[Table, list[str]]:
    """`faultlab grade` gives a student without a log one row, with no fault."""
    if (status := table.find("status")) is None:
        return table, []
    unscored = table.where(status, "not-scored")
    rows = [row for row in table.rows if row not in unscored.rows]
    if not rows:
        raise FaultlabError(f"nobody in {table.name} was scored; see its notes")
    return replace(table, rows=rows), unscored.texts(table.require(*PERSON))


def of_bahr(source: Source, data: DataSet) -> PeopleAnalysis:
    """One of Bahr's programs: counts for all programmers, and times for those with several."""
    table = data.table("counts")
    ids, found = table.texts(table.require("fault")), table.whole_numbers(table.require("found by"))
    result = _counted(
        source, _BAHR_PROGRAMMERS, list(map(Count, ids, found, repeat(_BAHR_PROGRAMMERS)))
    )
    if data.end is None:
        reasons = dict.fromkeys(_TIMED, "the data set has counts, but no times")
    else:
        result = _timed(result, times_from(data.table()), data.end)
        reasons = {"seeding": "the printed times leave out the faults that few people found"}
    reasons["variance"] = _ELSEWHERE
    reasons["regression"] = _UNPRINTED
    return replace(result, unavailable=result.unavailable | reasons)


def of_factors(
    source: Source, table: Table, response: str, factors: Sequence[str]
) -> FactorialAnalysis:
    """A user's table. A column of people that is not a factor marks repeated measures."""
    measured, columns = column_named(table, response), [column_named(table, f) for f in factors]
    if measured in columns:
        raise FaultlabError(f"'{response}' is both the response and a factor; name it once")
    person = table.find(*PERSON, "subject")
    people = None if person is None or person in (measured, *columns) else labels(table, person)
    named = {table.header[column]: labels(table, column) for column in columns}
    return _factorial(source, table.header[measured], table.numbers(measured), named, people)


def of_mpeh(source: Source, data: DataSet) -> FactorialAnalysis:
    """Bahr's experiment: each programmer on four programs, which differ in two ways."""
    table = data.table()
    programs = table.texts(table.require("program"))
    factors = {"test data": table.texts(table.require("test data"))} | {
        name: ["high" if program in high else "low" for program in programs]
        for name, high in _BAHR_FACTORS.items()
    }
    response, people = table.numbers(table.require("mpeh")), table.texts(table.require("subject"))
    return _factorial(source, "percent of faults found per hour", response, factors, people)


def _counted(source: Source, people: int, counts: Sequence[Count]) -> PeopleAnalysis:
    reasons: dict[str, str] = {}
    found, searched = [c.found for c in counts], [c.searched for c in counts]
    test = attempt(reasons, "equal_counts", lambda: equal_counts(found, searched=searched))
    return PeopleAnalysis(source, people, tuple(counts), test, reasons)


def _timed(result: PeopleAnalysis, times: Times, end: float) -> PeopleAnalysis:
    minutes, reasons = np.array(times.minutes), dict(result.unavailable)
    people, faults = times.people, times.faults
    return replace(
        result,
        end=float(end),
        concordance=attempt(reasons, "concordance", lambda: concordance(minutes)),
        model=attempt(reasons, "model", lambda: fit_skill(minutes, end, people, faults)),
        gnedenko=attempt(reasons, "gnedenko", lambda: gnedenko(minutes, end)),
        pooled=attempt(reasons, "pooled", lambda: pooled(minutes, end)),
        discoveries=tuple(
            Sighting(people[person], faults[fault], times.minutes[person][fault])
            for person, fault in np.argwhere(np.isfinite(minutes)).tolist()
        ),
        unavailable=reasons,
    )


def _seeding(times: Times, seeds: Sequence[str]) -> Seeding:
    if np.isnan(times.minutes).any():
        raise Unsupported("it needs everyone to have had the same faults")
    found = np.isfinite(times.minutes)
    marked = np.isin(times.faults, seeds) if seeds else found[::2].any(axis=0)
    sample = (found if seeds else found[1::2]).any(axis=0)
    return seeding_estimate(*(int(faults.sum()) for faults in (marked, sample, marked & sample)))


def _faults_named(names: Sequence[str], faults: Sequence[str]) -> tuple[str, ...]:
    known = {fault.casefold(): fault for fault in faults}
    for name in names:
        if name.casefold() not in known:
            raise FaultlabError(
                f"the table has no fault '{name}'; if nobody found it, give each person a row for"
                f" it with empty minutes.{nearest(name, faults)}"
            )
    return tuple(dict.fromkeys(known[name.casefold()] for name in names))


def _by_person(table: Table, times: Times, column: int, values: Sequence[_T]) -> list[_T]:
    """Each person's value, from a column that repeats it in each of their rows."""
    value_of: dict[str, _T] = {}
    for index, value in enumerate(values):
        if value_of.setdefault(person := times.owners[index], value) != value:
            problem = (
                f"is a second level for {person}; for repeated measures, make a table with one"
                " score in each row and name its column with --response"
            )
            raise table.error(index, column, problem)
    return [value_of[person] for person in times.people]


def _factorial(
    source: Source,
    name: str,
    response: Sequence[float],
    factors: Mapping[str, Sequence[str]],
    people: Sequence[str] | None,
) -> FactorialAnalysis:
    levels: list[Level] = []
    for factor, values in factors.items():
        names, codes, sizes = np.unique(values, return_inverse=True, return_counts=True)
        means = np.bincount(codes, response) / sizes
        rows = zip(names.tolist(), sizes.tolist(), means.tolist(), strict=True)
        levels += (Level(factor, *row) for row in rows)
    reasons: dict[str, str] = {}
    strata = attempt(
        reasons, "variance", lambda: analyse_variance(response, factors, people=people)
    )
    return FactorialAnalysis(source, name, len(response), tuple(levels), strata, reasons)
