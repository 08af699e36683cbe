"""What people and their tools do to a table, and a reader who went row by row would miss."""

import re
from dataclasses import replace

from faultlab.reliability.histories.headers import role_of
from faultlab.reliability.histories.survey import Survey, listing
from faultlab.render.wording import count
from faultlab.tables.durations import with_plain_durations
from faultlab.tables.grids import Grid, Row
from faultlab.tables.remarks import is_value
from faultlab.tables.table import Table

_TRUE = re.compile(r"1|y|yes|true|x", re.IGNORECASE)
_ENDED = re.compile(r"censored|no failure|end( of test(ing)?)?|test end(ed)?", re.IGNORECASE)
_NOTES = ("event", "type", "status", "note", "notes", "comment", "remark", "remarks", "description")
_KEYS = ("id", "key", "number", "issue key", "issue id", "bug id")


def in_columns(grid: Grid) -> Grid:
    """A table whose headers stand at the left, and whose periods run across, turned upright."""
    rows = [row.cells for row in grid.rows[:10]]
    if not (1 < len(grid.rows) < 10 and len(rows[0]) > 3 and len(set(map(len, rows))) == 1):
        return grid
    roles = [role_of(cells[0])[0] for cells in rows]
    if roles[0] not in ("calendar", "date") or not {"counts", "cumulative-counts"} & set(roles):
        return grid
    if not all(is_value(cell) for cells in rows[1:] for cell in cells[1:]):
        return grid
    turned = [Row(number, cells) for number, cells in enumerate(zip(*rows, strict=True), 1)]
    return replace(grid, name=f"{grid.name} (turned upright)", rows=turned, widths={})


def with_durations(table: Table) -> Table:
    """Under "time" or "failure time", 14:05:00 may be the time of day, and so stays."""
    for index, header in enumerate(table.header):
        role = role_of(header)[0]
        running = role == "times" and re.search("cum|elapsed", header, re.IGNORECASE)
        if running or role in ("intervals", "wait", "effort", "length"):
            table = with_plain_durations(table, index)
    return table


def fill_down(survey: Survey) -> None:
    """Merged cells and pivot tables name a system once, in the first of its rows."""
    reports = survey.having("id", "summary", holds=None)
    for column in survey.having("system", "part", "calendar", holds=None):
        if (column.role == "calendar" and column.name != "year") or (
            column.role == "part" and reports
        ):
            continue
        texts = survey.texts(column)
        named = list(filter(None, texts))
        if texts[0] and len(set(named)) == len(named) <= len(texts) // 2:
            for index in range(1, len(texts)):
                texts[index] = texts[index] or texts[index - 1]
            survey.rewrite(column, texts)
            survey.remarks.append(f"An empty cell in {column} is taken to repeat the one above.")


def drop_repeated_reports(survey: Survey) -> None:
    """Pages of an export overlap. A report is created once, so its id and date name it."""
    keys = [column for column in survey.having("id", holds=None) if column.name in _KEYS]
    created = [column for column in survey.having("opened", holds="dates") if column.exact]
    if not keys or not created or survey.having("counts", "intervals"):
        return
    names, first, again = survey.texts(keys[0]), dict[object, int](), []
    for index, report in enumerate(zip(*map(survey.texts, (*keys, created[0])), strict=True)):
        if first.setdefault(report if names[index] else index, index) != index:
            again.append(names[index][:30])
    if again:
        survey.keep(first.values())
        survey.remarks.append(
            f"Reports that are listed again count once: {listing(list(dict.fromkeys(again)), 3)}."
        )


def mute_survivals(survey: Survey) -> None:
    """A row that is marked as censored, or as the end of the test, passes time and no more."""
    for column in survey.columns:
        if column.name in ("censored", "is censored", "suspension"):
            marks = [bool(_TRUE.fullmatch(text)) for text in survey.texts(column)]
        elif column.name in ("event", "failed") and set(survey.texts(column)) == {"0", "1"}:
            marks = [text == "0" for text in survey.texts(column)]
        elif column.name in _NOTES:
            marks = [bool(_ENDED.fullmatch(text)) for text in survey.texts(column)]
        else:
            continue
        rows = [row for row, marked in zip(survey.table.rows, marks, strict=True) if marked]
        if rows and len(rows) < len(marks) and column not in survey.used:
            survey.muted.update(rows)
            survey.used.add(column)
            where = listing([f"row {row.number}" for row in rows], 3)
            survey.remarks.append(f"By {column}, time passed without a failure in {where}.")


def drop_periods_to_come(survey: Survey) -> None:
    """A sheet is laid out for the whole test, and filled in as the weeks go by."""
    counts = survey.having("counts") or survey.having("cumulative-counts")
    if not counts or not (survey.having("calendar", holds=None) or survey.holding("dates")):
        return
    filled = [any(cells) for cells in zip(*map(survey.texts, counts), strict=True)]
    past = sum(filled)
    # A blank beside time on test, or among the counts, may well mean that nothing failed.
    spent = survey.having("effort", "length", "intervals", "times", "clock", "wait")
    is_tested = any(text.strip("0.,") for column in spent for text in survey.texts(column)[past:])
    if past < len(filled) and all(filled[:past]) and not is_tested:
        survey.remarks.append(
            f"Left out as periods still to come: {count(len(filled) - past, 'row')} at the end"
            f" with nothing in {counts[0]}. If they were tested without a failure, write 0."
        )
        survey.keep(range(past))
