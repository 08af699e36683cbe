"""What one student is told, as text and as a page. Flags are never part of it.

Without hints, a missed fault is named by its id alone: its title would say where to look.
"""

import re
import textwrap
from collections.abc import Iterator

from faultlab.render.document import Block, Code, Document, Heading, Sides, Table, Text
from faultlab.render.wording import count, listed
from faultlab.suites.results import WrongCall, function_of
from faultlab.teaching.results import (
    FaultGrade,
    Grades,
    StudentGrade,
    WrongTest,
    points,
)

_WHY = {
    "unchecked": "a call gave a wrong outcome, and no assertion noticed",
    "no-effect": "the faulty code ran, but your inputs gave the right outcome anyway",
    "reached": "the faulty code ran, and no test noticed",
    "unreached": "no test ran the faulty code",
    "not-scored": "your tests could not be scored",
    "unrepaired": "no check shows a lasting repair",
    "caught": "a test failed, but saw no wrong outcome",
}
_ADVICE = {
    "unchecked": "Your inputs were good enough. Check more of each result, against exact values.",
    "no-effect": "Try values at and around each limit, and make every input matter to the result.",
    "reached": "Try other inputs for the same features, and check more of each result.",
    "unreached": "Go through the specification for cases that none of your inputs falls under.",
    "caught": "Test what the program gives for an input, not how it is written.",
}
_COMPARISON = re.compile(r"(?:\w+: )?assert (.+?) == (.+)|AssertionError: (.+?) != (.+?)(?: : .*)?")
_MOST_WRONG_SHOWN = 10
_LONGEST_CALL = 400


def verb(grades: Grades) -> str:
    """What students do to a fault in this exercise."""
    return "repaired" if grades.exercise == "debug" else "caught"


def headline(grades: Grades, student: StudentGrade) -> str:
    if student.excused and student.missing:
        return f"You are excused from this work on {grades.subject}."
    if not student.faults:  # Without a log, nobody knows which faults the student was given.
        return f"There is nothing to score in your work on {grades.subject}."
    return (
        f"You {verb(grades)} {student.found} of {len(student.faults)} faults in {grades.subject}"
        f" and missed {len(student.faults) - student.found}."
        f" Score: {points(student.score)} of {points(student.max_score)}."
    )


def notes(student: StudentGrade) -> list[str]:
    return ["Handed in late."] * student.late + list(student.notes)


def remark(grades: Grades, fault: FaultGrade) -> str:
    """How a fault was found, or why it was missed and the hint for it."""
    if fault.earned:
        return f"{_title(grades, fault)}; {verb(grades)} {_how(fault)}"
    why = _WHY[fault.status] + (f" (in {fault.test})" if fault.test else "")
    example = f" It shows in {_cut(fault.example.call)}." if fault.example else ""
    return f"{why}. Hint: {fault.hint}{example}" if fault.hint else why


def _title(grades: Grades, fault: FaultGrade) -> str:
    return next(each.title for each in grades.faults if each.id == fault.id)


def _how(fault: FaultGrade) -> str:
    if fault.status == "caught":
        return f"by {fault.test}"
    return "after the last check" if fault.minutes is None else f"after {fault.minutes:g} minutes"


def _cut(call: str) -> str:
    return call if len(call) <= _LONGEST_CALL else call[:_LONGEST_CALL] + " ..."


def feedback_text(grades: Grades, student: StudentGrade) -> str:
    """The result first, then each fault, then what went wrong with the submission."""
    faults = student.faults if student.scored else ()
    sections = {
        verb(grades).capitalize(): [f"{f.id}: {remark(grades, f)}" for f in faults if f.earned],
        "Missed": [f"{f.id}: {remark(grades, f)}" for f in faults if not f.earned],
        "Notes": notes(student),
    }
    if not student.score:  # The reason for a zero comes first.
        sections = {"Notes": sections["Notes"]} | sections
    lines = [headline(grades, student)]
    for title, items in sections.items():
        lines += ["", title] if items else []
        for item in items:
            lines += textwrap.wrap(
                item, 80, initial_indent="  ", subsequent_indent="      ", break_long_words=False
            )
    return "\n".join(lines) + "\n"


def feedback_document(grades: Grades, student: StudentGrade) -> Document:
    """The page: what to mend first, then what was missed, then what went well."""
    blocks: list[Block] = [Text(note, "warning") for note in notes(student)]
    if student.scored:
        blocks += [*_wrong_tests(student), *_missed(student), *_found(grades, student)]
    return Document(
        f"{grades.subject}: feedback for {student.name}", headline(grades, student), blocks
    )


def _wrong_tests(student: StudentGrade) -> Iterator[Block]:
    firsts = list({function_of(w.test): w for w in reversed(student.wrong_tests)}.values())[::-1]
    if firsts:
        yield Heading("Tests that fail on the correct program")
        yield Text("The program is right here. Work these out again from the specification.")
        yield from map(wrong_test_block, firsts[:_MOST_WRONG_SHOWN])


def wrong_test_block(wrong: WrongTest, heading: str = "") -> Code:
    """Which side of a comparison is the expected one, only the test's author knows."""
    lines = [heading or f"test    {wrong.test}", *_call_lines(wrong.call)]
    if wrong.passes_with:
        lines += _labelled("passes", f"with the fault in {listed(wrong.passes_with, 5)}")
    if found := _COMPARISON.fullmatch(wrong.message):
        left, right = filter(None, found.groups())
        return Code("\n".join(lines), sides=Sides(left, right, ("left    ", "right   ")))
    return Code("\n".join([*lines, *_labelled("error", wrong.message)]))


def _call_lines(call: str | None) -> list[str]:
    return _labelled("call", _cut(call)) if call else []


def _labelled(label: str, text: str) -> list[str]:
    return textwrap.wrap(text, 80, initial_indent=f"{label:8}", subsequent_indent=" " * 8)


def _example(fault: str, wrong: WrongCall) -> Code:
    sides = Sides(wrong.expected, wrong.actual, ("correct ", "faulty  "))
    return Code("\n".join([f"fault   {fault}", *_call_lines(wrong.call)]), sides=sides)


def _missed(student: StudentGrade) -> Iterator[Block]:
    for status, why in _WHY.items():
        if missed := [f for f in student.faults if f.status == status and not f.earned]:
            yield Heading(f"{count(len(missed), 'fault')} missed: {why}")
            if status in _ADVICE:
                yield Text(_ADVICE[status])
            columns = {
                "Fault": [fault.id for fault in missed],
                "Points": [points(fault.weight) for fault in missed],
                "In test": [fault.test or "" for fault in missed],
                "Hint": [fault.hint or "" for fault in missed],
            }
            filled = {title: cells for title, cells in columns.items() if any(cells)}
            rows = list(zip(*filled.values(), strict=True))
            yield Table(list(filled), "lrww"[: len(filled)], rows)
            yield from (_example(fault.id, fault.example) for fault in missed if fault.example)


def _found(grades: Grades, student: StudentGrade) -> Iterator[Block]:
    if found := [fault for fault in student.faults if fault.earned]:
        yield Heading(f"{count(len(found), 'fault')} {verb(grades)}")
        rows = [(f.id, points(f.weight), _title(grades, f), _how(f)) for f in found]
        yield Table(("Fault", "Points", "The mistake", verb(grades).capitalize()), "lrww", rows)
        yield from (_example(fault.id, fault.example) for fault in found if fault.example)
