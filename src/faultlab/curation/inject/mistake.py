"""A mistake that could be made in a program, before anything is known of its effect."""

from dataclasses import dataclass, replace
from difflib import SequenceMatcher
from functools import lru_cache
from typing import NamedTuple

from faultlab.corpus.patch import Edit, split_lines


class Splice(NamedTuple):
    """Replace the characters from `start` to `stop` of a module's text."""

    start: int
    stop: int
    text: str


class Spot(NamedTuple):
    """Where to see, in the correct program, whether a mistake could matter on a case.

    At an expression, it could if `instead` has another value. Without `instead`, it could
    whenever the expression or statement is reached.
    """

    start: int
    stop: int
    instead: str | None = None


@dataclass(frozen=True)
class Mistake:
    """`place` is its function or table. Without `spots`, any case may show it.

    One that is `slight` only moves a number a little: a tolerance, or an early rounding.
    """

    kind: str
    title: str
    path: str
    place: str
    splices: tuple[Splice, ...]
    spots: tuple[Spot, ...]
    slight: bool = False

    def made_in(self, text: str) -> str:
        """The module's text with the mistake."""
        for start, stop, new in sorted(self.splices, reverse=True):
            text = text[:start] + new + text[stop:]
        return text

    def lines(self, text: str) -> range:
        """The lines, from 0, between its first and its last change."""
        start, stop = min(s.start for s in self.splices), max(s.stop for s in self.splices)
        return range(text.count("\n", 0, start), text.count("\n", 0, max(stop - 1, start)) + 1)

    def paired(self, other: "Mistake") -> "Mistake | None":
        """Both as one mistake, unless they change the same text."""
        if any(
            a.start <= b.stop and b.start <= a.stop for a in self.splices for b in other.splices
        ):
            return None
        title = f"{self.title}, and {other.title[0].lower()}{other.title[1:]}"
        spots = (*self.spots, *other.spots) if self.spots and other.spots else ()
        return replace(self, title=title, splices=(*self.splices, *other.splices), spots=spots)


@lru_cache(maxsize=1_024)
def edits_between(old: str, new: str) -> tuple[Edit, ...]:
    """The edits that the patch from one text to the other will have."""
    lines = split_lines(new)
    steps = SequenceMatcher(None, split_lines(old), lines, autojunk=False).get_opcodes()
    return tuple(Edit(a, b, tuple(lines[c:d]), 0) for step, a, b, c, d in steps if step != "equal")
