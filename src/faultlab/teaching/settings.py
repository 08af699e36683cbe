"""What decides a grade."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, time

from faultlab.errors import FaultlabError, nearest, require_at_least

EXERCISES = ("tests", "debug")
HINTS = ("none", "place", "title", "input")


@dataclass(frozen=True)
class Settings:
    """How submissions are run. Seconds for all tests and for one, and megabytes of memory."""

    timeout: float = 120
    test_timeout: float = 10
    memory: int = 1_000
    max_tests: int | None = None
    max_calls: int | None = None
    exercise: str = "tests"
    faults: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        require_at_least(1, memory=self.memory, max_tests=self.max_tests, max_calls=self.max_calls)
        for name, seconds in (("timeout", self.timeout), ("test_timeout", self.test_timeout)):
            if not seconds > 0:
                raise FaultlabError(f"{name} is {seconds!r}; expected a number of seconds above 0")


@dataclass(frozen=True)
class Rules:
    """How marks become a grade. They can change without running anything again."""

    wrong_test_cost: float = 0
    withhold: bool = False
    hints: str = "none"
    full_marks: float | None = None
    late_cost: float = 0

    def __post_init__(self) -> None:
        require_one_of(HINTS, hints=self.hints)
        for name in ("wrong_test_cost", "late_cost"):
            if not 0 <= (cost := getattr(self, name)) < math.inf:
                raise FaultlabError(f"{name} is {cost!r}; expected points, 0 or more")
        if self.full_marks is not None and not 0 < self.full_marks < math.inf:
            raise FaultlabError(f"full_marks is {self.full_marks!r}; expected points above 0")


def require_one_of(choices: Sequence[str], **options: str | None) -> None:
    for name, value in options.items():
        if value is not None and value not in choices:
            raise FaultlabError(
                f"{name} is {value!r}; expected one of: {', '.join(choices)}."
                f"{nearest(value, choices)}"
            )


def deadline(due: datetime | str) -> datetime:
    """A day alone means its end."""
    if isinstance(due, datetime):
        return due
    try:
        if len(due := due.strip()) <= len("2026-03-02"):
            return datetime.combine(date.fromisoformat(due), time.max)
        return datetime.fromisoformat(due)
    except ValueError:
        raise FaultlabError(f"due is {due!r}; write it as 2026-03-02 or 2026-03-02T17:00") from None
