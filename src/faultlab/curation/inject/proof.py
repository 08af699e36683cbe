"""A mistake on its way to becoming a fault, and what it takes to prove one."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum
from typing import Protocol

from faultlab.corpus.fault import Case
from faultlab.corpus.tree import Changes
from faultlab.curation.inject.kinds import OMISSIONS
from faultlab.curation.inject.mistake import Mistake
from faultlab.execution.outcome import Outcome

# A fault that fails on nearly everything is caught by any test at all.
OBVIOUS = 0.9
_INVALID = ("SyntaxError", "IndentationError", "NameError", "MemoryError")
_CONFUSIONS = ("TypeError", "AttributeError", "UnboundLocalError")


@dataclass(frozen=True)
class Candidate:
    """A mistake with the clean `text` of its module."""

    mistake: Mistake
    text: str

    @property
    def changes(self) -> Changes:
        return {self.mistake.path: self.text}


@dataclass(frozen=True)
class Proof:
    """`failing` holds the positions, among `cases` cases or tests, at which it fails."""

    candidate: Candidate
    witness: Case | list[str]
    failing: tuple[int, ...]
    cases: int


class Refusal(Enum):
    """A candidate is refused for good, or for as long as better ones may be had."""

    NEVER = "never"
    LATER = "later"


class Prover(Protocol):
    """Runs candidates. While it is `picky` it gives up sooner, and asks for more."""

    def prove(self, candidates: Sequence[Candidate], picky: bool) -> list[Proof | Refusal]:
        """Each candidate's witness and failures, or why there are none."""

    def admits(self, proof: Proof, chosen: Sequence[Proof], whole: Changes, picky: bool) -> bool:
        """Whether it fails unlike the `chosen` and the public faults, and `whole` still imports."""


def is_unfit(mistake: Mistake, wrong: Outcome) -> bool:
    """Whether a wrong outcome rules a mistake out. One that hangs would slow down all grading."""
    if wrong.kind == "crash":
        return is_nonsense(mistake, str(wrong.value))
    return wrong.kind in ("hang", "timeout")


def is_nonsense(mistake: Mistake, crash: str) -> bool:
    """Whether a crash shows that types were mixed up, which a type checker would not let pass.

    An omission may well leave a None or an unset name behind, but not an object without a field.
    """
    if crash.startswith("AttributeError") and "NoneType" not in crash:
        return True
    return crash.startswith(_INVALID if mistake.kind in OMISSIONS else _INVALID + _CONFUSIONS)
