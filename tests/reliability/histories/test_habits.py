"""Tables as trackers and spreadsheets leave them give the history that a person would read."""

import io
import json
import math
from datetime import date, datetime, time, timedelta

import openpyxl
import pytest

from faultlab.errors import FaultlabError
from faultlab.reliability.people.reader import times_from
from faultlab.tables.table import parse_table

COUNTS, GAPS, TIMES = (9, 4, 6, 0, 2), (4, 9, 2, 30, 11), (4, 13, 15, 45, 56)
WEEKS, YEARS = (1, 2, 3, 4, 5), (2024, 2024, 2025, 2025, 2025)
HOURS = (0, 6, 36, 240, 504)
MOMENTS = [datetime(2025, 3, 3, 9) + timedelta(hours=hours) for hours in HOURS]
RECORDS = [{"number": n, "createdAt": f"{m.isoformat()}Z"} for n, m in enumerate(MOMENTS)]


def table(header, *columns):
    rows = (",".join(map(str, row)) for row in zip(*columns, strict=True))
    return "\n".join([header, *rows]) + "\n"


def workbook(*rows):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(list(row))
    book.save(file)
    return file.getvalue()


def spelt(form):
    return [format(moment, form) for moment in MOMENTS]


def short(content):
    return content[:30] if isinstance(content, str) else "xlsx"


@pytest.mark.parametrize(
    "content",
    [
        table("Week,Defects", (51, 52, 1, 2, 3), COUNTS),
        table("Month,Defects", (11, 12, 1, 2, 3), COUNTS),
        table("Year,Week,Defects", YEARS, (51, 52, 1, 2, 3), COUNTS),
        table("Year,Week,Defects", YEARS, WEEKS, COUNTS),
        table("Year,Month,Defects", (2024, "", 2025, "", ""), (11, 12, 1, 2, 3), COUNTS),
        table("Week,Defects", (202052, 202053, 202101, 202102, 202103), COUNTS),
        table("Week,Defects", ("2025-08", "2025-09", "2025-10", "2025-11", "2025-12"), COUNTS),
        table("Month,Defects", (202503, 202502, 202501, 202412, 202411), COUNTS[::-1]),
        table("Sprint,Defects", [f"Sprint {n}" for n in WEEKS[::-1]], COUNTS[::-1]),
        table("Week,Defects", ("W10", "W11", "W12", "W8", "W9"), (6, 0, 2, 9, 4)),
        table("Build,Defects", WEEKS[::-1], COUNTS[::-1]),
        table("Woche,Fehler", WEEKS, COUNTS),
        table("Week,Failures", WEEKS, COUNTS) + ",21\n",
        table("Week,Failures", WEEKS, COUNTS) + "Total,21\nAverage,4.2\n",
        table("Phase,Failures", "abcde", COUNTS) + "Overall,21\n",
        "Phase,Failures\na,9\nb,4\nSubtotal,13\nc,6\nd,0\ne,2\nQ2 Total,8\nGrand Total,21\n",
        "Week,1,2,3,4,5\nFailures,9,4,6,0,2\n",
        '"time" "fault"\n' + "".join(f'"{n}" 1 {c}\n' for n, c in enumerate(COUNTS, 1)),
    ],
    ids=short,
)
def test_five_periods_of_counts(read, content):
    history = read(content)
    assert (history.times, history.counts) == (WEEKS, COUNTS)


@pytest.mark.parametrize(
    "content",
    [
        table("#,Project,Created,Closed", range(50, 55), "aaaaa", MOMENTS, [""] * 5),
        workbook(
            ("#", "Project", "Created", "Closed"), *((n, "a", m) for n, m in enumerate(MOMENTS))
        ),
        table("Key,Created", "abcdec", [*MOMENTS, MOMENTS[2]]),
        table("ID,Title,Created Date,Changed Date,Effort", WEEKS, "abcde", MOMENTS, MOMENTS, GAPS),
        table("Clé,Mise à jour,Création", "abcde", MOMENTS[-1:] * 5, MOMENTS),
        table("Time,Date", spelt("%H:%M"), spelt("%d/%m/%Y")),
        workbook(("Date", "Time"), *((m.date(), m.time()) for m in MOMENTS)),
        table("failure time", [1_741_000_000 + 3600 * hours for hours in HOURS]),
        table("Created", spelt("%a %b %d %Y %H:%M:%S GMT+0100 (Central European Standard Time)")),
        json.dumps([RECORDS[:2], RECORDS[2:]]),
        json.dumps({"data": {"repository": {"issues": {"nodes": RECORDS}}}}),
    ],
    ids=short,
)
def test_five_dated_failures(read, content):
    assert read(content, unit="hours").times == pytest.approx(HOURS)


@pytest.mark.parametrize(
    "content",
    [
        table("ID,TBF", [f"BUG-{n}" for n in WEEKS[::-1]], GAPS[::-1]),
        table("Failure,TBF", WEEKS, [f"{gap}:00:00" for gap in GAPS]),
        table("Failure,TBF (hh:mm)", WEEKS, [f"{gap}:00" for gap in GAPS]),
        table("Failure,TBF", WEEKS, ("4 h", "540 min", "2h", "1.25 d", "11 hours")),
        workbook(("Failure", "Elapsed"), *enumerate((timedelta(hours=t) for t in TIMES), 1)),
    ],
    ids=short,
)
def test_five_timed_failures(read, content):
    assert read(content, unit="hours").times == TIMES


@pytest.mark.parametrize(
    "content",
    [
        table("TBF,Censored", (*GAPS, 14), "000001"),
        table("TBF,Event", (4, 9, 2, 10, 20, 11, 14), "1110110"),
        table("Failure time,Event", (*TIMES, 70), [*"FFFFF", "End of test"]),
    ],
    ids=short,
)
def test_a_censored_row_is_no_failure(read, content):
    history = read(content)
    assert (history.times, history.end) == (TIMES, 70)
    assert "without a failure in row" in history.remarks[0]


def test_a_merged_cell_names_the_system_of_all_its_rows(read):
    systems = ("a", "", "", "", "", "b", "", "", "", "")
    content = table("System,Week,Failures", systems, WEEKS * 2, GAPS + COUNTS)
    assert read(content, where=["System=b"]).counts == COUNTS


def test_two_years_of_months_may_be_two_histories(read):
    with pytest.raises(FaultlabError, match="--where"):
        read(table("Month,Failures", [*range(1, 13)] * 2, [3, 1, 2] * 8))


def test_dates_that_a_spreadsheet_half_swapped_are_refused(read):
    cells = (datetime(2025, 3, 3), datetime(2025, 4, 3), "13/03/2025", "24/03/2025")
    with pytest.raises(FaultlabError, match="swapped day and month"):
        read(workbook(("Key", "Created"), *zip("abcd", cells, strict=True)))


def test_a_time_of_day_is_no_duration(read):
    with pytest.raises(FaultlabError, match="is a date or a time"):
        read(workbook(("Failure", "Failure time"), *enumerate(map(time, (9, 11, 16)), 1)))


def test_a_last_row_called_average_may_be_data(read):
    assert read(table("Load,Failures", ("low", "high", "average"), (9, 4, 6))).counts == (9, 4, 6)


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("hrs", ("0.1", "1.5")),
        ("time", ("0:06:00", "1:30:00")),
        ("Time (mm:ss)", ("6:00", "90:00")),
    ],
)
def test_people_s_times_come_in_minutes(header, cells):
    content = table(f"person,fault,{header}", "aaa", "xyz", (*cells, "-"))
    assert times_from(parse_table("t", content)).minutes == [[6, 90, math.inf]]


DAYS = [date(2025, 3, 2) + timedelta(weeks=week) for week in range(7)]


def test_a_tally_headed_n_is_counts_but_ids_are_not(read):
    tally = read(table("date,n", DAYS[:5], COUNTS))
    assert tally.counts == COUNTS
    assert "'n' is taken as the failures at each date." in tally.remarks
    rising = table("date,n", DAYS[:5], (2, 5, 6, 11, 20))
    with pytest.raises(FaultlabError, match="--column n --kind counts"):
        read(rising)
    assert read(rising, column="n", kind="counts").counts == (2, 5, 6, 11, 20)


@pytest.mark.parametrize(
    "text",
    [
        table("Week,Failures", range(1, 8), (*COUNTS, "", "")),
        table("Week,Cumulative failures", range(1, 8), (9, 13, 19, 19, 21, "", "")),
        table(
            "Week ending,Hours,Failures,Cumulative failures",
            *(DAYS, (1, 1, 1, 1, 1, "", 0), (*COUNTS, "", ""), (9, 13, 19, 19, 21, 21, 21)),
        ),
    ],
)
def test_blank_periods_at_the_end_are_still_to_come(read, text):
    history = read(text)
    assert (history.counts, history.times) == (COUNTS, WEEKS)
    assert "still to come: 2 rows" in history.remarks[0]


@pytest.mark.parametrize(
    "text",
    [
        table("Week,Failures", WEEKS, (9, "", 6, 2, "")),
        table("Week,Hours,Failures", WEEKS, (8, 7, 9, 6, 8), (9, 4, 6, 2, "")),
    ],
)
def test_a_blank_that_may_mean_no_failure_is_refused(read, text):
    with pytest.raises(FaultlabError, match="the cell is empty"):
        read(text)
