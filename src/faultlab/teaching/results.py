"""What grading gives."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from faultlab.suites.results import WrongCall

EXCUSED = "EX"


@dataclass(frozen=True)
class Flag:
    """A reason for the teacher to look at a submission. It changes no score, and proves nothing."""

    kind: str
    evidence: str


@dataclass(frozen=True)
class WrongTest:
    """A test that fails on the correct program, with its last call to the program.

    It `passes_with` these faults, whose mistake its author may have made too.
    """

    test: str
    message: str
    call: str | None = None
    passes_with: tuple[str, ...] = ()


@dataclass(frozen=True)
class FaultGrade:
    """One student and one fault.

    For tests, `status` is as in `pytest --faults`, or not-scored, and `test` is the first test that
    caught the fault or let a wrong outcome pass. For debugging it is repaired, with the `minutes`
    since the first check (None if the repair was never checked), or unrepaired.

    A catch is `blind` if no test that made it saw a wrong outcome of the entry function; its
    points may be `withheld`. `example` is a wrong call that the student may be shown.
    """

    id: str
    status: str
    weight: float
    test: str | None = None
    minutes: float | None = None
    blind: bool = False
    withheld: bool = False
    hint: str | None = None
    example: WrongCall | None = None

    @property
    def earned(self) -> bool:
        return self.status in ("caught", "repaired") and not self.withheld


@dataclass(frozen=True)
class StudentGrade:
    """`found` faults were caught or repaired. `notes` say what was left out, and why.

    If `scored` is false the submission could not be judged at all, and its score is 0. `id` is
    the platform's, `missing` means that nothing was handed in, and `penalty` is what the
    `wrong_tests` and lateness cost. `flags` are for the teacher alone. The roster may say that a
    student is `excused`.
    """

    name: str
    path: Path
    scored: bool
    score: float
    max_score: float
    found: int
    faults: tuple[FaultGrade, ...]
    notes: tuple[str, ...]
    id: str | None = None
    email: str | None = None
    late: bool = False
    submitted: str | None = None
    missing: bool = False
    penalty: float = 0.0
    wrong_tests: tuple[WrongTest, ...] = ()
    flags: tuple[Flag, ...] = ()
    excused: bool = False


@dataclass(frozen=True)
class GradedFault:
    """Of the `students` who were scored on this fault, `found` caught or repaired it."""

    id: str
    title: str
    weight: float
    students: int
    found: int


@dataclass(frozen=True)
class Grades:
    """A class's grades. `exercise` is "tests" or "debug". `reading` says how the input was read."""

    subject: str
    exercise: str
    version: str
    digests: dict[str, str]
    students: tuple[StudentGrade, ...]
    faults: tuple[GradedFault, ...]
    platform: str | None = None
    reading: tuple[str, ...] = ()


@dataclass(frozen=True)
class Marks:
    """What running one submission showed, before weights and rules make a grade of it.

    Students who share one of the `fingerprints` handed in the same thing.
    """

    scored: bool
    notes: tuple[str, ...]
    faults: tuple[FaultGrade, ...] = ()
    wrong_tests: tuple[WrongTest, ...] = ()
    flags: tuple[Flag, ...] = ()
    fingerprints: tuple[str, ...] = ()

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> "Marks":
        faults = (
            f | {"example": f["example"] and WrongCall(**f["example"])} for f in data["faults"]
        )
        wrong = (t | {"passes_with": tuple(t.get("passes_with", ()))} for t in data["wrong_tests"])
        return cls(
            data["scored"],
            tuple(data["notes"]),
            tuple(FaultGrade(**fault) for fault in faults),
            tuple(WrongTest(**test) for test in wrong),
            tuple(Flag(**flag) for flag in data["flags"]),
            tuple(data["fingerprints"]),
        )


def total(weights: list[float]) -> float:
    """A sum of weights without the noise of binary fractions."""
    return round(math.fsum(weights), 9)


def points(value: float) -> str:
    """A score or a weight, as it was given."""
    return f"{value:.10g}"
