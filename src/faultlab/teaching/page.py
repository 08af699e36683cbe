"""The teacher's view of a class, and of a handout."""

import shlex
import statistics
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Literal

from faultlab.render.document import (
    Block,
    Cell,
    Code,
    Detail,
    Document,
    Heading,
    Sheet,
    Table,
    Text,
)
from faultlab.render.wording import count, fault_number, left_out_note, listed, percent, provenance
from faultlab.teaching.autograder import Autograder
from faultlab.teaching.feedback import feedback_text, verb, wrong_test_block
from faultlab.teaching.handout import Handout
from faultlab.teaching.results import FaultGrade, Grades, StudentGrade, WrongTest, points

# What stands in the grid for each status, its shade, and its meaning.
_CELLS: dict[str, tuple[str, Literal["good", "near", "poor", "none"], str]] = {
    "caught": ("\u2713", "good", "caught"),
    "repaired": ("\u2713", "good", "repaired"),
    "blind": ("?", "near", "caught by a test that saw no wrong outcome"),
    "unchecked": ("A", "near", "a wrong outcome passed every assertion"),
    "no-effect": ("I", "poor", "reached, but no input showed it"),
    "reached": ("N", "poor", "reached, but not noticed"),
    "unreached": ("R", "poor", "not reached"),
    "unrepaired": ("\u00d7", "poor", "not repaired"),
    "not-scored": ("\u2013", "none", "not scored"),
}
_ABOUT = ("notes", "id", "late", "flags")
_MOST_STUDENTS, _MOST_WRONG_TESTS, _FEW = 30, 10, 3


def handout_document(handout: Handout) -> Document:
    """What was written, and for the teacher alone, the faults in it."""
    tops = dict.fromkeys("".join(file.partition("/")[:2]) for file in handout.files)
    blocks: list[Block] = [Code("\n".join(tops)), *left_out_note(handout.left_out)]
    if handout.faults:
        blocks.append(Text(f"Faults, which the folder does not name: {', '.join(handout.faults)}"))
    task = "a program to debug" if handout.exercise == "debug" else "a testing assignment"
    return Document(f"Wrote {task} on {handout.subject} to {handout.folder}", "", blocks)


def autograder_document(built: Autograder) -> Document:
    """What to do with the zip, and what it will run."""
    advice = (
        "Upload it under Configure Autograder, and try it with Test Autograder before students do."
        f" It installs Python {built.python}, and runs:"
    )
    command = shlex.join(["faultlab", *built.arguments])
    return Document(
        f"Wrote an autograder for {built.subject} to {built.file}", advice, [Text(command)]
    )


def grades_document(grades: Grades) -> Document:
    """The class table first. That is its sheet too, or for debugging the discoveries."""
    students = grades.students
    handed_in = sum(not student.missing for student in students)
    return Document(
        title=f"{grades.subject}: {count(handed_in, 'submission')} graded",
        subtitle="\n".join([*grades.reading, _summary(students)]),
        blocks=[
            _scores(grades),
            *_flags(students),
            *_notes(students),
            *_faults(grades),
            Detail(list(_wrong_tests(students)), "wrong tests"),
            Detail(list(_grid(grades)), "students by faults"),
            Detail(list(_feedback(grades)), "feedback"),
        ],
        sheet=_discoveries(grades) if grades.exercise == "debug" else _class_sheet(grades),
        footer=provenance(grades.version, grades.digests),
    )


def _summary(students: Sequence[StudentGrade]) -> str:
    scores = [student.score for student in students if student.scored]
    counts = {
        "Not scored": sum(not (student.scored or student.excused) for student in students),
        "Excused": sum(student.excused for student in students),
        "Late": sum(student.late for student in students),
        "Flagged": sum(bool(student.flags) for student in students),
    }
    median = [f"Median score {points(statistics.median(scores))}."] if scores else []
    return " ".join(median + [f"{what}: {number}." for what, number in counts.items() if number])


def _scores(grades: Grades) -> Block:
    """However large the class, the short form has every zero, under its reason."""
    table = _class_table(grades, grades.students)
    zeros: dict[str, list[str]] = defaultdict(list)
    for student in grades.students:
        if not (student.score or student.excused):
            name = student.name + " (late)" * student.late
            zeros[_missed(student) or f"No fault {verb(grades)}."].append(name)
    others = [student for student in grades.students if student.score or student.excused]
    summary: list[Block] = []
    if others:
        few = _class_table(grades, others)
        summary.append(replace(few, align=few.align.replace("w", "t"), minor=["Missed", "Id"]))
    if zeros:
        rows = [(", ".join(names), reason) for reason, names in zeros.items()]
        summary.append(Table(("Score 0", "Why"), "ww", rows, keeps="all"))
    return Detail([table], summary=summary)


def _class_table(grades: Grades, students: Sequence[StudentGrade]) -> Table:
    columns: dict[str, tuple[str, Sequence[Cell]]] = {
        "Student": ("w", [student.name for student in students]),
        "Id": ("l", [student.id or "" for student in students]),
        "Score": ("r", [_score(student) for student in students]),
        verb(grades).capitalize(): ("r", [str(student.found) for student in students]),
        "Late": ("l", ["late" * student.late for student in students]),
        "Missed": ("w", [_missed(student) for student in students]),
    }
    shown = {title: column for title, column in columns.items() if any(column[1])}
    align, cells = zip(*shown.values(), strict=True)
    return Table(list(shown), "".join(align), list(zip(*cells, strict=True)))


def _points(student: StudentGrade) -> float | None:
    return None if student.excused and student.missing else student.score


def _score(student: StudentGrade) -> str:
    if _points(student) is None:
        return "excused"
    return f"{points(student.score)} of {points(student.max_score)}" if student.faults else "0"


def _missed(student: StudentGrade) -> str:
    """A zero stands with its reason."""
    if not student.score:
        return " ".join(student.notes)
    return ", ".join(fault_number(fault.id) for fault in student.faults if not fault.earned)


def _flags(students: Sequence[StudentGrade]) -> Iterator[Block]:
    if not (rows := [(s.name, flag.kind, flag.evidence) for s in students for flag in s.flags]):
        return
    table = Table(("Student", "Flag", "Evidence"), "wlw", rows)
    flagged: dict[str, dict[str, None]] = defaultdict(dict)
    for name, kind, _ in rows:
        flagged[kind][name] = None
    kinds = Text("\n".join(f"{kind}: {listed(list(own), 6)}" for kind, own in flagged.items()))
    yield Heading("Flags")
    yield table if len(rows) <= _FEW else Detail([table], "the evidence", [kinds])
    yield Text(
        "Flags are for you alone and change no score. Read the work before you act on one."
        " Grading is no sandbox, and a cheat may raise none.",
        "note",
    )


def _notes(students: Sequence[StudentGrade]) -> Iterator[Block]:
    if rows := [(s.name, note) for s in students if s.score for note in s.notes]:
        blocks: list[Block] = [Heading("Notes"), Table(("Student", "Note"), "ww", rows)]
        names = list(dict.fromkeys(name for name, _ in rows))
        summary = [Text(f"There are notes on {listed(names, _FEW)}.")]
        yield from blocks if len(rows) <= _FEW else [Detail(blocks, "the notes", summary)]


def _faults(grades: Grades) -> Iterator[Block]:
    shares = {f: f.found / f.students if f.students else None for f in grades.faults}
    rows = [
        (f.id, f.title, points(f.weight), f"{f.found} of {f.students}", percent(share, decimals=0))
        for f, share in sorted(shares.items(), key=lambda pair: pair[1] or 0)
    ]
    if any(fault.students for fault in grades.faults):
        columns = ("Fault", "Title", "Weight", f"{verb(grades).capitalize()} by", "Share")
        blocks: list[Block] = [Heading("Faults, hardest first"), Table(columns, "lwrrr", rows)]
        hardest = ", ".join(f"{row[0]} ({row[-1]})" for row in rows[:_FEW])
        yield Detail(blocks, "each fault", [Text(f"Least often {verb(grades)}: {hardest}.")])


def _wrong_tests(students: Sequence[StudentGrade]) -> Iterator[Block]:
    """Tests are alike if they make the same call or, making none, end with the same message."""
    alike: dict[str, dict[str, WrongTest]] = defaultdict(dict)
    for student in students:
        for wrong in student.wrong_tests:
            alike[wrong.call or wrong.message].setdefault(student.name, wrong)
    if alike:
        yield Heading("Commonest wrong tests")
        yield Text("These fail on the correct program, grouped by their call.")
    for group in sorted(alike.values(), key=len, reverse=True)[:_MOST_WRONG_TESTS]:
        name, wrong = next(iter(group.items()))
        heading = f"{count(len(group), 'student')}, such as {name} in {wrong.test}"
        yield wrong_test_block(wrong, heading)


def _grid(grades: Grades) -> Iterator[Block]:
    """Best students at the top and easiest faults on the left, so that what is odd stands out."""
    faults = [fault.id for fault in sorted(grades.faults, key=lambda fault: -fault.found)]
    rows, met = [], set()
    for student in sorted(grades.students, key=lambda student: -student.score):
        statuses = {fault.id: _status(fault) for fault in student.faults}
        met |= set(statuses.values())
        cells = (_CELLS[statuses[id]][0] if id in statuses else "" for id in faults)
        rows.append([student.name, _score(student), *cells])
    if faults:
        columns = ["Student", "Score", *map(fault_number, faults)]
        tones = {mark: tone for mark, tone, _ in _CELLS.values()}
        key = (
            f"{mark}: {meaning}" for status, (mark, _, meaning) in _CELLS.items() if status in met
        )
        yield Heading("Students by faults")
        yield Text("\n".join(key), "note")
        yield Table(columns, "l" + "r" * (len(columns) - 1), rows, tones=tones)


def _status(fault: FaultGrade) -> str:
    return "blind" if fault.blind else fault.status


def _feedback(grades: Grades) -> Iterator[Block]:
    """A large class has --feedback for this."""
    for student in grades.students if len(grades.students) <= _MOST_STUDENTS else ():
        yield Heading(f"Feedback for {student.name}")
        yield Code(feedback_text(grades, student))


def _about(student: StudentGrade) -> list[Cell]:
    flags = " ".join(f"{flag.kind}: {flag.evidence}" for flag in student.flags)
    return [" ".join(student.notes), student.id, "late" * student.late, flags]


def _class_sheet(grades: Grades) -> Sheet:
    columns = ["student", "score", "max_score", "caught", *(f.id for f in grades.faults), *_ABOUT]
    rows: list[list[Cell]] = [
        [s.name, _points(s), s.max_score, s.found, *(f.status for f in s.faults), *_about(s)]
        for s in grades.students
    ]
    return Sheet(columns, rows)


def _discoveries(grades: Grades) -> Sheet:
    """A student whose faults are unknown has one row, without a fault."""
    rows: list[list[Cell]] = [
        [s.name, *found, _points(s), s.max_score, *_about(s)]
        for s in grades.students
        for found in [(f.id, f.minutes, f.status) for f in s.faults] or [("", None, "not-scored")]
    ]
    return Sheet(("person", "fault", "minutes", "status", "score", "max_score", *_ABOUT), rows)
