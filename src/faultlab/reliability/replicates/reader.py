"""A table of the failures in the replicates of a run."""

from collections import defaultdict
from dataclasses import dataclass

from faultlab.errors import FaultlabError
from faultlab.reliability.replicates.history import Failure, Series
from faultlab.tables.names import Spelling
from faultlab.tables.table import Table

REPLICATE = ("replicate", "replication", "run")
FAULTS = ("faults", "fault", "errors", "error")
HEADINGS = frozenset((*REPLICATE, *FAULTS, "stage", "cases", "missed"))

MAX_FAULTS, MAX_CASES, MAX_SEARCHES = 1000, 10**12, 2_000_000


@dataclass(frozen=True)
class Replicates:
    """`series` is by replicate number. If `isolated`, each fault was timed alone."""

    faults: tuple[str, ...]
    series: dict[int, Series]
    isolated: bool


def replicates_from(table: Table) -> Replicates:
    """Read `replicate, stage, cases, faults`; `missed` may list faults that were never found."""
    numbers = table.whole_numbers(table.require(*REPLICATE))
    cases_at, faults_at = table.require("cases"), table.require(*FAULTS)
    cases, spelling = table.whole_numbers(cases_at), Spelling()
    faults = [spelling.listed(text) for text in table.texts(faults_at)]
    if (missed := table.find("missed")) is not None:
        for text in table.texts(missed):
            spelling.listed(text)
    rows = defaultdict(list)
    for index, number in enumerate(numbers):
        rows[number].append(index)
    ids = spelling.names()
    if not ids:
        raise FaultlabError(f"{table.name} names no fault; list them in {table.label(faults_at)}")
    require_within(table, "faults", len(ids), MAX_FAULTS)
    require_within(table, "replicates x faults", len(rows) * len(ids), MAX_SEARCHES)
    stage = table.find("stage")
    isolated = stage is not None and not any(table.texts(stage))
    if stage is not None and not isolated:
        _sort_by_stage(table, stage, rows)

    def series(number: int) -> Series:
        total, seen, failures = 0, set[str](), []
        for index in rows[number]:
            if not bool(faults[index]) <= cases[index] <= MAX_CASES:
                problem = "is not from 1 to 1e12; count the cases run, the failing one included"
                raise table.error(index, cases_at, problem)
            if not faults[index] and index != rows[number][-1]:
                problem = "names no fault; only a replicate's last row may be without a failure"
                raise table.error(index, faults_at, problem)
            if again := seen.intersection(faults[index]):
                problem = (
                    f"repeats fault {min(again)} in replicate {number}; keep its first failure"
                )
                raise table.error(index, faults_at, problem)
            total += cases[index]
            seen.update(faults[index])
            if faults[index]:
                failures.append(Failure(number, total, faults[index]))
        return Series(total, tuple(failures))

    return Replicates(ids, {number: series(number) for number in sorted(rows)}, isolated)


def _sort_by_stage(table: Table, column: int, rows: dict[int, list[int]]) -> None:
    """A missing row would make every later case number wrong, so the stages must be complete."""
    stages = table.whole_numbers(column)
    first = min(*stages, 1)
    for number, indexes in rows.items():
        indexes.sort(key=stages.__getitem__)
        for expected, index in enumerate(indexes, first):
            if stages[index] != expected:
                problem = (
                    f"stands where replicate {number} needs stage {expected};"
                    f" give each stage one row, counting from {first}"
                )
                raise table.error(index, column, problem)


def require_within(table: Table, what: str, size: int, limit: int) -> None:
    if size > limit:
        raise FaultlabError(
            f"{table.name} has {size:,} {what}, past the limit of {limit:,}; analyse a part"
        )
