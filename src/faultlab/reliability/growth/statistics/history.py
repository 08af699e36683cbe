"""One program's failures over one stretch of testing."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from faultlab.errors import FaultlabError

Floats = NDArray[np.float64]

# Squares and reciprocals of times stay far inside the range of a float.
SHORTEST, LONGEST = 1e-50, 1e50


@dataclass(frozen=True, eq=False)
class History:
    """Failure times or, if there are `counts`, the ends of the periods that they were counted in.

    An entry is one failure or one period. The constructors check their arguments.
    """

    times: Floats
    end: float
    counts: Floats | None = None

    @classmethod
    def from_times(cls, times: ArrayLike, *, end: float | None = None) -> Self:
        """From cumulative failure times. Testing ends at the last failure, or at `end`."""
        checked = _non_negative("failure times", times)
        if np.any(np.diff(checked) < 0):
            raise FaultlabError("cumulative failure times must not fall; are these intervals?")
        return cls(checked, _checked_end(end, checked[-1], "the last failure"))

    @classmethod
    def from_intervals(cls, intervals: ArrayLike) -> Self:
        """From the times between failures."""
        return cls.from_times(np.cumsum(_non_negative("intervals", intervals)))

    @classmethod
    def from_counts(
        cls, counts: ArrayLike, *, times: ArrayLike | None = None, end: float | None = None
    ) -> Self:
        """From failures per period. Periods end at `times` (1, 2, 3, ... unless given).

        A later `end` adds one period without failures.
        """
        found = _non_negative("counts", counts)
        if np.any(found % 1):
            raise FaultlabError("counts of failures must be whole numbers")
        if not found.any():
            raise FaultlabError("every count is 0; a growth model needs failures")
        ends = np.arange(1.0, len(found) + 1) if times is None else _non_negative("times", times)
        if len(ends) != len(found) or np.any(np.diff(ends, prepend=0) <= 0):
            raise FaultlabError("each count needs the end of its period, and the ends must rise")
        end = _checked_end(end, ends[-1], "the end of the last period")
        if end > ends[-1]:
            ends, found = np.append(ends, end), np.append(found, 0)
        return cls(ends, end, found)

    def __len__(self) -> int:
        return len(self.times)

    @cached_property
    def failures(self) -> int:
        return len(self) if self.counts is None else int(self.counts.sum())

    @cached_property
    def intervals(self) -> Floats:
        """The times between failures, or the lengths of the periods."""
        return np.diff(self.times, prepend=0.0)

    @cached_property
    def cumulative(self) -> Floats:
        """The number of failures up to each of `times`."""
        return np.arange(1.0, len(self) + 1) if self.counts is None else np.cumsum(self.counts)

    def first(self, entries: int) -> "History":
        """What was known just after the given number of entries."""
        counts = None if self.counts is None else self.counts[:entries]
        return History(self.times[:entries], float(self.times[entries - 1]), counts)

    def last(self, entries: int | None) -> "History":
        """Data aging: only the latest entries, with the clock restarted (Hoppa 1995, 8.1)."""
        if entries is None or entries >= len(self):
            return self
        origin = float(self.times[-entries - 1])
        counts = None if self.counts is None else self.counts[-entries:]
        return History(self.times[-entries:] - origin, self.end - origin, counts)


def tick(intervals: Floats) -> float:
    """What a zero stands for where its logarithm is needed: half the shortest other interval."""
    return float(intervals[intervals > 0].min()) / 2


def _non_negative(name: str, values: ArrayLike) -> Floats:
    try:
        array = np.array(values, dtype=float)
    except (TypeError, ValueError):
        raise FaultlabError(f"{name} must be numbers") from None
    if array.ndim != 1 or not array.size:
        raise FaultlabError(f"{name} must be a flat sequence of at least one number")
    bad = np.flatnonzero(~((array >= 0) & (array <= LONGEST)))
    if bad.size:
        raise FaultlabError(
            f"{name} must be from 0 to {LONGEST:g}, but entry {bad[0] + 1} is {array[bad[0]]:g}"
        )
    return array


def _checked_end(end: float | None, last: float, what: str) -> float:
    # The tolerance lets an end equal a sum of intervals that carries rounding error.
    if end is None or abs(end - last) <= 1e-12 * last:
        end = last
    if not last <= end <= LONGEST:
        raise FaultlabError(
            f"the end of testing is {end:.12g}, but {what} is at {last:.12g}; "
            "--end is a finite time counted from the start of testing"
        )
    if end < SHORTEST:
        raise FaultlabError("no time passes in this history; a rate needs times above 0")
    return float(end)
