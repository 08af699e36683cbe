"""Take the faults that a student has not touched out of the working copy.

One fault can make every case crash, and then no behaviour shows a repair of another. The text
serves only to clear the view: what the resulting program does still decides.
"""

import ast
import re
from difflib import SequenceMatcher
from functools import lru_cache
from typing import NamedTuple

from faultlab.corpus.seeded import SeededProgram
from faultlab.execution.judge import members


class _Cure(NamedTuple):
    """Replace the pieces from `start` to `stop`."""

    start: int
    stop: int
    pieces: list[str]


class WorkingCopy:
    """A student's source, lined up with the source that was handed out."""

    def __init__(self, subject: SeededProgram, given: int, source: str) -> None:
        self.subject, self.given, self.pieces = subject, given, _pieces(source)
        original = _variant(subject, given)
        blocks = SequenceMatcher(None, original, self.pieces, autojunk=False).get_matching_blocks()
        self.shifts = {a + n: b - a for a, b, size in blocks for n in range(size)}
        self.shifts |= {-1: 0, len(original): len(self.pieces) - len(original)}
        self.untouched = sum(
            1 << fault
            for fault in members(given)
            if all(map(self._moved, _cures(subject, given, 1 << fault)))
        )

    def _moved(self, cure: _Cure) -> _Cure | None:
        """The cure at its place in the working copy, unless the student has changed that place."""
        # What a fault left out has no text of its own, so its neighbours stand in.
        around = int(cure.start == cure.stop)
        shifts = {self.shifts.get(n) for n in range(cure.start - around, cure.stop + around)}
        if len(shifts) > 1 or (shift := shifts.pop()) is None:
            return None
        return _Cure(cure.start + shift, cure.stop + shift, cure.pieces)

    def without(self, faults: int) -> str:
        """The source with these untouched faults repaired."""
        pieces = list(self.pieces)
        cures = filter(None, map(self._moved, _cures(self.subject, self.given, faults)))
        for cure in sorted(cures, reverse=True):
            pieces[cure.start : cure.stop] = cure.pieces
        return "".join(pieces)


def _pieces(source: str) -> list[str]:
    """Statements and the items of lists, whatever the layout and the comments."""
    return re.split(r"(?<=\n)|(?<=, )", ast.unparse(ast.parse(source)) + "\n")


@lru_cache(maxsize=256)
def _variant(subject: SeededProgram, present: int) -> list[str]:
    return _pieces(subject.variant_source(subject.ids(present)).text)


@lru_cache(maxsize=256)
def _cures(subject: SeededProgram, given: int, faults: int) -> list[_Cure]:
    before, after = _variant(subject, given), _variant(subject, given & ~faults)
    changes = SequenceMatcher(None, before, after, autojunk=False).get_opcodes()
    return [_Cure(a, b, after[c:d]) for tag, a, b, c, d in changes if tag != "equal"]
