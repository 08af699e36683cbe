"""A failure history from a table, with an account of how it was read."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import accumulate, pairwise
from pathlib import Path

from faultlab.errors import FaultlabError
from faultlab.files import StrPath
from faultlab.reliability.histories.choice import DATES, choose
from faultlab.reliability.histories.dated import dated_failures
from faultlab.reliability.histories.habits import (
    drop_periods_to_come,
    drop_repeated_reports,
    fill_down,
    in_columns,
    mute_survivals,
    with_durations,
)
from faultlab.reliability.histories.headers import KNOWN
from faultlab.reliability.histories.layouts import known_layout, rsrat_frame
from faultlab.reliability.histories.moments import put_in_date_order
from faultlab.reliability.histories.numbering import date_periods, numbers_in, oldest_first
from faultlab.reliability.histories.periods import clock_of, periods_of
from faultlab.reliability.histories.refusals import rivals
from faultlab.reliability.histories.results import Failures
from faultlab.reliability.histories.selection import in_blocks, select_rows
from faultlab.reliability.histories.settings import KINDS, Options
from faultlab.reliability.histories.survey import Column, Survey, listing
from faultlab.reliability.histories.values import falls, first_disagreement, intervals_of, rises
from faultlab.reliability.replicates.reader import replicates_from
from faultlab.tables.grids import Row, read_grid
from faultlab.tables.table import Table, decimal_mark, table_from
from faultlab.tables.units import SECONDS

_SINCE_START = re.compile(r"cum|elapsed|time of", re.IGNORECASE)


def read_history(path: StrPath, options: Options) -> Failures:
    """Read a user's file."""
    mark = decimal_mark(options.decimal)
    grid = in_columns(read_grid(Path(path), sheet=options.sheet, decimal=mark))
    table, remarks = known_layout(grid, options, mark) or rsrat_frame(table_from(grid, KNOWN, mark))
    return history_from(table, options, remarks)


def history_of(numbers: Iterable[float], options: Options) -> Failures:
    """Plain numbers, read as a file with that one column would be."""
    if not isinstance(numbers, Iterable) or options.kind is None:
        raise FaultlabError(
            f"expected a path, or a sequence of numbers and a kind: {', '.join(KINDS)}"
        )
    rows = [Row(row, (str(number),)) for row, number in enumerate(numbers, 1)]
    if not rows:
        return Failures((), None, "an empty sequence")
    return history_from(Table("the sequence", (), rows, decimal="."), options)


def history_from(table: Table, options: Options, remarks: Sequence[str] = ()) -> Failures:
    """The history in a table, or in one replicate of `replicate, stage, cases, faults`."""
    if options.column is None and None not in (table.find("replicate"), table.find("cases")):
        options.only("a table of replicates", "replicate", "kind", "sheet", "decimal")
        return _one_replicate(table, options.replicate)
    if options.replicate is not None:
        raise FaultlabError(f"{table.name} is read as one history; leave out --replicate")
    if options.column is None and None not in (table.find("person"), table.find("fault")):
        raise FaultlabError(f"{table.name} has many people's discoveries; use: faultlab report")
    survey = Survey(with_durations(_upright(table)), options, remarks=[*remarks, *table.left_out()])
    fill_down(survey)
    select_rows(survey)
    drop_repeated_reports(survey)
    counted = "counts" in (options.kind or "") or survey.having(
        "counts", "cumulative-counts", "cumulative"
    )
    if counted:
        drop_periods_to_come(survey)
        date_periods(survey)
    oldest_first(survey)
    _put_in_order(survey)
    if counted:
        _by_date(survey)
    column, kind = choose(survey)
    survey.used.add(column)
    if kind == DATES:
        failures = dated_failures(survey, column)
    elif kind.endswith("counts"):
        failures = _counted(survey, column, kind)
    else:
        failures = _timed(survey, column, kind)
    if failures.calendar is None:
        what = f"{table.name}, which is read without dates"
        options.without(what, "start", "end", "group", "date_order")
        failures = in_unit(failures, options.unit)
    unused = [c for c in rivals(survey) if c not in survey.used and not survey.numbers_rows(c)]
    if unused:
        other = "--column or --time-column" if kind.endswith("counts") else "--column"
        survey.remarks.append(f"Read from {column}. Not used: {listing(unused)}; see {other}.")
    return replace(failures, remarks=tuple(survey.remarks))


def in_unit(failures: Failures, unit: str | None) -> Failures:
    """Converted to this unit. Where the source names none, it is taken to be this one."""
    if unit is None or failures.unit in (None, unit):
        return replace(failures, unit=unit or failures.unit)
    if failures.unit not in SECONDS:
        raise FaultlabError(f"{failures.unit} cannot be turned into {unit}; leave out --unit")
    given, wanted = SECONDS[failures.unit or ""], SECONDS[unit]
    times = tuple(time * given / wanted for time in failures.times)
    end = failures.end and failures.end * given / wanted
    return replace(failures, times=times, end=end, unit=unit)


def _one_replicate(table: Table, replicate: int | None) -> Failures:
    series = replicates_from(table).series
    chosen = min(series) if replicate is None else replicate
    if chosen not in series:
        listed = ", ".join(map(str, list(series)[:60]))
        raise FaultlabError(f"{table.name} has no replicate {chosen}; it has {listed}")
    times = tuple(float(failure.case) for failure in series[chosen].discoveries)
    reading = f"cases to failure in replicate {chosen}"
    return Failures(times, None, reading, series[chosen].cases, remarks=table.left_out())


def _upright(table: Table) -> Table:
    """One line of numbers is a column written sideways."""
    if table.header or len(table.rows) > 1:
        return table
    ((number, cells),) = table.rows
    return replace(table, rows=[Row(number, (cell,)) for cell in cells])


def _put_in_order(survey: Survey) -> None:
    """By failure number, or else by period or date, in case the sheet was sorted another way."""
    wanted = survey.options.column is not None and survey.named(survey.options.column)
    for column in survey.having("number", "calendar") + survey.having("calendar", holds="text"):
        if column is wanted or not (numbers := numbers_in(survey, column)):
            continue
        order = sorted(range(len(numbers)), key=numbers.__getitem__)
        if column.role == "calendar":
            # Weeks 52, 1, 2 are in order, so only an unbroken range of periods can be sorted.
            if [numbers[index] for index in order] == list(range(min(numbers), max(numbers) + 1)):
                turned = sum(after < before for before, after in pairwise(numbers)) == 1
                turned = turned and survey.texts(column) != sorted(survey.texts(column))
                survey.keep(range(len(numbers)) if turned and len(numbers) > 2 else order)
                return
            if all(after < before for before, after in pairwise(numbers)) and len(numbers) > 2:
                survey.keep(order)
                return
            continue
        twice = next((b for a, b in pairwise(order) if numbers[a] == numbers[b]), None)
        if twice is None:
            survey.keep(order)
            return
        if column.name == "failure" and len(survey.holding("numbers")) <= 2:
            column.role = "unknown"
        elif column.exact:
            problem = "appears twice; give each failure one row, or pick one history with --where"
            raise survey.table.error(twice, column.index, problem)
        else:
            column.role = "id"


def _by_date(survey: Survey) -> None:
    """Sums down the rows, and the look of a running total, need the order that dates give."""
    dates = [column for column in survey.holding("dates") if column.role != "later"]
    if dates and not survey.having("number", "calendar"):
        put_in_date_order(survey, min(dates, key=lambda column: column.role != "opened"))


def _timed(survey: Survey, column: Column, kind: str) -> Failures:
    survey.options.without(KINDS[kind], "periods", "time_column")
    mute_survivals(survey)
    end = None
    if kind == "times":
        _require_agreement(survey, "intervals", column)
        times = _sorted_times(survey, column)
    else:
        _by_date(survey)
        intervals, survived = intervals_of(survey, column)
        # Exact sums, so that intervals and their running totals give the very same history.
        times = list(accumulate(intervals))
        if survived is not None:
            end = float(sum(intervals) + survived)
            survey.remarks.append(f"The last row is no failure: {survived:,} passed without one.")
    if survey.muted:
        end = end or float(max(times))
        times = [
            t for t, row in zip(times, survey.table.rows, strict=False) if row not in survey.muted
        ]
    unit = survey.table.unit(column.index)
    return Failures(tuple(sorted(map(float, times))), None, KINDS[kind], end, unit)


def _sorted_times(survey: Survey, column: Column) -> list[Decimal]:
    """Rows may come in any order, if nothing suggests that the numbers are something else."""
    times = survey.table.decimals(column.index)
    if not falls(times):
        return times
    listed = survey.having("id", "summary", holds=None) and not survey.having("number")
    parts = any(in_blocks(survey, other) for other in survey.having("part", "unknown", holds=None))
    shuffled = listed and not parts and _SINCE_START.search(column.header)
    told = survey.options.kind and (survey.table.name != "the sequence")
    if not (told or shuffled or (len(times) > 2 and not rises(times))):
        cure = (
            "give --kind times to sort them, or --kind intervals" if not survey.options.kind else ""
        )
        _require_rising(survey, column, times, cure or "sort them, or give --kind intervals")
    survey.remarks.append(f"The times in {column} were out of order, and are sorted.")
    return times


def _counted(survey: Survey, column: Column, kind: str) -> Failures:
    clock = clock_of(survey, column)
    if kind == "counts":
        for totals in survey.having("cumulative-counts")[:1]:
            _require_agreement(survey, "counts", totals)
    counts = survey.table.whole_numbers(column.index)
    if kind == "cumulative-counts":
        _require_rising(survey, column, counts, "sort the table, or give --kind counts")
        counts = [after - before for before, after in pairwise([0, *counts])]
    if survey.muted:
        counts = [
            n * (r not in survey.muted) for n, r in zip(counts, survey.table.rows, strict=True)
        ]
    survey.used.update([clock] if clock else [])
    return periods_of(survey, clock, counts, kind)


def _require_agreement(survey: Survey, role: str, sums: Column) -> None:
    """Refuse a table whose running totals are not the sums of its other column."""
    parts = survey.having("counts" if role == "counts" else "intervals")
    if not parts or survey.options.kind or survey.options.column is not None:
        return
    index = first_disagreement(survey, parts[0], sums)
    if index is None:
        survey.used.update((parts[0], sums))
    elif parts[0].exact and sums.exact:
        raise survey.table.error(
            index,
            sums.index,
            f"is not the running total of {survey.table.label(parts[0].index)}; correct the row, "
            f"or choose a column with --kind {role} or --kind {sums.role}",
        )


def _require_rising(
    survey: Survey, column: Column, values: Sequence[Decimal | int], cure: str
) -> None:
    for index, (before, after) in enumerate(pairwise(values), 1):
        if after < before:
            problem = f"is below the {before} before it, but running totals cannot fall"
            raise survey.table.error(index, column.index, f"{problem}; correct the row, {cure}")
