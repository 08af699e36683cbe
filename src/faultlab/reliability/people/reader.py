"""A table of when each person found each fault."""

from dataclasses import dataclass, replace
from decimal import Decimal
from math import inf, nan

from faultlab.reliability.replicates.reader import FAULTS, MAX_FAULTS, require_within
from faultlab.tables.durations import with_plain_durations
from faultlab.tables.grids import Row
from faultlab.tables.names import NOTHING, in_order, labels
from faultlab.tables.table import Table
from faultlab.tables.units import SECONDS

PERSON = ("person", "programmer", "student", "tester", "participant")
_MINUTES = (
    *("minutes", "time", "seconds", "hours", "min", "sec", "discovery time", "elapsed time"),
    *("mins", "secs", "hrs", "elapsed"),
)
HEADINGS = frozenset((*PERSON, *FAULTS, *_MINUTES))

MAX_PEOPLE, MAX_TIMES = 2000, 200_000


@dataclass(frozen=True)
class Times:
    """`minutes[person][fault]` is infinite if not found, and NaN if not in that person's copy.

    `owners` names each row's person. `reading` says what missing rows were taken for, if any are.
    `remarks` say which unit the table had, if not minutes. `columns` are those that were read.
    """

    people: tuple[str, ...]
    faults: tuple[str, ...]
    minutes: list[list[float]]
    owners: list[str]
    reading: str | None
    remarks: tuple[str, ...]
    columns: tuple[int, int, int]


def times_from(table: Table) -> Times:
    """Read `person, fault, minutes`. A fault with empty minutes was not found.

    A table that says so anywhere lists all that each person had, so a fault with no row was not
    in their copy. Any other table lists discoveries only, and a fault with no row was not found.
    """
    person_at, fault_at = table.require(*PERSON), table.require(*FAULTS)
    minutes_at = table.require(*_MINUTES)
    table = with_plain_durations(_blanked(table, minutes_at), minutes_at)
    seconds, remarks = _unit(table, minutes_at)
    owners, faults = labels(table, person_at), labels(table, fault_at)
    people, ids = in_order(owners), in_order(faults)
    require_within(table, "people", len(people), MAX_PEOPLE)
    require_within(table, "faults", len(ids), MAX_FAULTS)
    require_within(table, "people x faults", len(people) * len(ids), MAX_TIMES)
    times: dict[tuple[str, str], float] = {}
    values = table.optional_decimals(minutes_at)
    for index, (person, fault, value) in enumerate(zip(owners, faults, values, strict=True)):
        if (person, fault) in times:
            raise table.error(index, fault_at, f"is listed twice for {person}; keep one row")
        times[person, fault] = inf if value is None else float(value * seconds / 60)
    absent, meaning = (nan, "not in their copy") if None in values else (inf, "not found")
    minutes = [[times.get((person, fault), absent) for fault in ids] for person in people]
    # An example lets the reader spot a misspelt name, which also leaves rows missing.
    readings = (
        f"{person} has no row for {fault}. Every such fault is taken as {meaning}."
        for person in people
        for fault in ids
        if (person, fault) not in times
    )
    return Times(
        people,
        ids,
        minutes,
        owners,
        next(readings, None),
        remarks,
        (person_at, fault_at, minutes_at),
    )


def _unit(table: Table, column: int) -> tuple[Decimal, tuple[str, ...]]:
    """The seconds in the column's unit, and what to say of it."""
    unit, header = table.unit(column) or "", table.header[column]
    if unit not in SECONDS:
        return Decimal(60), (f"'{header}' names no unit of time, and is taken as minutes.",)
    remark = f"'{header}' is in {unit}, which are turned into minutes. --end is in minutes."
    return Decimal(str(SECONDS[unit])), (remark,) * (unit != "minutes")


def _blanked(table: Table, column: int) -> Table:
    """The table with "-", "NA" and the like in this column made empty."""
    rows = [
        Row(row.number, (*row.cells[:column], "", *row.cells[column + 1 :]))
        if text and text.casefold() in NOTHING | {"not found"}
        else row
        for row, text in zip(table.rows, table.texts(column), strict=True)
    ]
    return replace(table, rows=rows)
