"""Grades as the CSV file that a platform's gradebook imports. docs/classes.md cites the sources."""

import re
from collections.abc import Iterator, Sequence
from difflib import get_close_matches

from faultlab.errors import FaultlabError
from faultlab.render.document import Cell, Sheet
from faultlab.tables.table import heading
from faultlab.teaching.downloads.roster import Roster
from faultlab.teaching.downloads.submissions import Submission
from faultlab.teaching.feedback import headline, notes
from faultlab.teaching.results import EXCUSED, Grades, StudentGrade, points


def gradebook(grades: Grades, roster: Roster | None, assignment: str | None) -> Sheet:
    """In the form of the platform that exported the roster, or else of the download's.

    Moodle and Blackboard go by ids alone, so a student without one has no row there.
    """
    title = assignment or grades.subject
    known = column_for(title, roster)
    students = grades.students
    with_id = [student for student in students if student.id]
    rows: list[list[Cell]]
    platform = (roster.platform if roster else None) or grades.platform
    standing = entries_that_stand(roster, title, students)

    def score(student: StudentGrade) -> str:
        return standing.get(student.name) or points(student.score)

    match platform:
        case "Canvas":
            rows = [[s.name, s.id, "", "", "", score(s)] for s in students]
            most = points(_out_of(grades))
            # An assignment that exists keeps the points that the teacher gave it.
            head: list[list[Cell]] = [] if known else [["Points Possible", "", "", "", "", most]]
            columns = ["Student", "ID", "SIS User ID", "SIS Login ID", "Section", known or title]
            return Sheet(columns, head + rows)
        case "Moodle":
            rows = [
                [
                    f"Participant {s.id}",
                    s.name,
                    score(s),
                    "",
                    " ".join([headline(grades, s), *notes(s)]),
                ]
                for s in with_id
            ]
            columns = ["Identifier", "Full name", "Grade", "Last modified (grade)"]
            return Sheet([*columns, "Feedback comments"], rows)
        case "Blackboard":
            return Sheet(["Username", known or title], [[s.id, score(s)] for s in with_id])
    rows = [[s.name, s.id, s.email, score(s)] for s in students]
    return Sheet(["Name", "ID", "Email", title], rows)


def cautions(grades: Grades, roster: Roster | None, assignment: str | None) -> Iterator[str]:
    """Where an import would not do what the teacher is likely to expect."""
    if not (roster and roster.platform):
        return
    title = assignment or grades.subject
    column = column_for(title, roster)
    if not column and roster.platform != "Moodle":
        near = get_close_matches(title, roster.header, 1, 0.4)
        advice = f" If you mean '{near[0]}', give that as --assignment." if near else ""
        yield f"The roster has no column '{title}', so the import makes a new one.{advice}"
    theirs, ours = _worth(roster, column), _out_of(grades)
    if theirs is not None and ours and points(theirs) != points(ours):
        yield (
            f"The assignment is worth {points(theirs)} on {roster.platform}, but these scores are"
            f" out of {points(ours)}. Change one of them before you import; see --weights."
        )


def _out_of(grades: Grades) -> float:
    return max(student.max_score for student in grades.students)


def _worth(roster: Roster, column: str | None) -> float | None:
    """The most points for the assignment, as each platform's export states them."""
    if roster.platform == "Moodle":
        cells = dict(zip(map(heading, roster.header), roster.people[0].cells, strict=False))
        stated = cells.get("maximum grade", "")
    elif roster.platform == "Blackboard":
        stated = (column or "").partition("[Total Pts:")[2]
    else:
        stated = dict(zip(roster.header, roster.possible, strict=False)).get(column or "", "")
    found = re.search(r"(?<![\d.,])\d+([.,]\d\d?)?(?![\d.,])", stated)
    return float(found[0].replace(",", ".")) if found else None


def entries_that_stand(
    roster: Roster | None, title: str, students: Sequence[StudentGrade | Submission]
) -> dict[str, str]:
    """By name, what an import must not undo: an excuse, or a grade for work that came otherwise."""
    column = "Grade" if roster and roster.platform == "Moodle" else column_for(title, roster)
    if not roster or column not in roster.header:
        return {}
    place = roster.header.index(column)
    entered = {p.ids[0]: p.cells[place] for p in roster.people if p.ids and place < len(p.cells)}
    return {
        student.name: before
        for student in students
        if (before := entered.get(student.id or "", "")).upper() == EXCUSED
        or (student.missing and re.fullmatch(r"[\d.,]+", before))
    }


def column_for(title: str, roster: Roster | None) -> str | None:
    """An export heads a column with the assignment's title and the number that identifies it."""
    pattern = rf"{re.escape(title)}\s*(\(\d+\)|(\[.*\])?\s*\|\d+)?"
    found = [each for each in roster.header if re.fullmatch(pattern, each, re.I)] if roster else []
    if len(found) > 1:
        raise FaultlabError(f"two columns are named '{title}'; use --assignment '{found[0]}'")
    return found[0] if found else None
