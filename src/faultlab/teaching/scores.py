"""From marks to grades: weights, costs, hints, and the reason for every zero."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from faultlab.render.wording import count, listed
from faultlab.runs.spread import in_worker
from faultlab.subject import Subject
from faultlab.suites.results import WrongCall, function_of
from faultlab.teaching.downloads.submissions import Submission
from faultlab.teaching.hints import hint, witness_call
from faultlab.teaching.results import (
    EXCUSED,
    FaultGrade,
    Flag,
    GradedFault,
    Marks,
    StudentGrade,
    points,
    total,
)
from faultlab.teaching.settings import Rules

_MISSES = {
    "unreached": "never reached",
    "no-effect": "reached without effect",
    "reached": "reached but not noticed",
    "unchecked": "wrong and unchecked",
}


@dataclass(frozen=True)
class Scorer:
    """`weights` holds the graded faults."""

    subject: Subject
    exercise: str
    weights: Mapping[str, float]
    rules: Rules

    def student(
        self, submission: Submission, marks: Marks, flags: Sequence[Flag], standing: str = ""
    ) -> StudentGrade:
        """`standing` is the entry in the gradebook, if that takes the place of the score."""
        found = marks.faults
        if not marks.scored and self.exercise == "tests":
            found = tuple(FaultGrade(fault, "not-scored", 1) for fault in self.weights)
        faults = tuple(self._fault(fault) for fault in found if fault.id in self.weights)
        earned = [fault.weight for fault in faults if fault.earned]
        wrong = {function_of(each.test) for each in marks.wrong_tests}
        ceiling = self.rules.full_marks or math.inf
        counted = min(total(earned), ceiling)
        for_tests = min(total([self.rules.wrong_test_cost] * len(wrong)), counted)
        for_lateness = min(self.rules.late_cost * submission.late, total([counted, -for_tests]))
        penalty = total([for_tests, for_lateness])
        score = total([counted, -penalty])
        never_ran = {fault.status for fault in faults} == {"unreached"}
        notes = [*submission.notes, *marks.notes]
        if withheld := [fault.id for fault in faults if fault.withheld]:
            notes.append(
                f"No points for {listed(withheld, 10)}: the tests that failed saw no wrong outcome"
                f" of {self.subject.entry}."
            )
        if for_tests:
            tests = count(len(wrong), "test")
            notes.append(f"{points(for_tests)} off for {tests} failing on the correct program.")
        if for_lateness:
            notes.append(f"{points(for_lateness)} off for being late.")
        if marks.scored and not (score or penalty or withheld or (marks.notes and never_ran)):
            notes.append(self._why_zero(faults))
        if excused := standing.upper() == EXCUSED:
            notes = [*([] if submission.missing else notes), "Excused in the gradebook."]
        elif standing:
            notes.append(f"The gradebook keeps its {standing}.")
        return StudentGrade(
            name=submission.name,
            path=submission.path,
            scored=marks.scored,
            score=score,
            max_score=min(total([fault.weight for fault in faults]), ceiling),
            found=len(earned),
            faults=faults,
            notes=tuple(notes),
            id=submission.id,
            email=submission.email,
            late=submission.late,
            submitted=submission.submitted.isoformat() if submission.submitted else None,
            missing=submission.missing,
            penalty=penalty,
            wrong_tests=marks.wrong_tests,
            flags=(*marks.flags, *flags),
            excused=excused,
        )

    def _fault(self, fault: FaultGrade) -> FaultGrade:
        fault = replace(
            fault, weight=self.weights[fault.id], withheld=fault.blind and self.rules.withhold
        )
        if fault.earned or fault.status == "not-scored":
            return fault
        shown = self.rules.hints == "input"
        example = (fault.example or self._witnesses[fault.id]) if shown else None
        return replace(fault, hint=self._hints[fault.id], example=example)

    @cached_property
    def _hints(self) -> dict[str, str | None]:
        faults = self.subject.select(self.weights)
        return {fault.id: hint(self.subject, fault, self.rules.hints) for fault in faults}

    @cached_property
    def _witnesses(self) -> dict[str, WrongCall | None]:
        subject, faults = self.subject, self.subject.select(self.weights)
        return in_worker(lambda: {fault.id: witness_call(subject, fault) for fault in faults})

    def _why_zero(self, faults: Sequence[FaultGrade]) -> str:
        if not faults:
            return "None of the faults in this student's program is graded."
        if any(fault.earned for fault in faults):
            return "The faults that were found have the weight 0."
        if self.exercise == "debug":
            return "No fault was repaired."
        statuses = Counter(fault.status for fault in faults)
        parts = [f"{statuses[s]} {words}" for s, words in _MISSES.items() if statuses[s]]
        return f"No fault made a sound test fail: {', '.join(parts)}."

    def by_fault(self, students: Sequence[StudentGrade]) -> Iterator[GradedFault]:
        for fault in self.subject.select(self.weights):
            met = [(s.scored, f.earned) for s in students for f in s.faults if f.id == fault.id]
            if met:
                scored, found = map(sum, zip(*met, strict=True))
                yield GradedFault(fault.id, fault.title, self.weights[fault.id], scored, found)
