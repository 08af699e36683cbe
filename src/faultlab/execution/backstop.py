"""The worker's half of the wall-clock backstop, for what the step budget cannot see.

Before it runs code that may block, a worker posts a ticket that names the call, in memory that
its parent watches. If the call never returns, the parent kills the worker and repeats the unit
in a new one, with that ticket listed as stopped. The call then raises Stopped at once.
"""

from collections.abc import Hashable, Iterator
from mmap import mmap
from typing import Self

POST_BYTES = 16
TICKET, CALLS = 0, 1

post = memoryview(bytearray(POST_BYTES)).cast("q")
stopped: dict[int, tuple[bool, str]] = {}


class Stopped(BaseException):
    """This call cost an earlier worker its life."""

    def __init__(self, timed_out: bool, reason: str) -> None:
        super().__init__(reason)
        self.timed_out = timed_out


def attach(memory: mmap) -> None:
    """Post tickets where the parent can read them."""
    global post
    post = memoryview(memory).cast("q")


def enter(call: Hashable) -> None:
    """Announce a call. Workers share one hash seed, so `call` hashes alike in all of them."""
    ticket = hash(call) or 1
    if ticket in stopped:
        raise Stopped(*stopped[ticket])
    post[CALLS] += 1
    post[TICKET] = ticket


def leave() -> None:
    """The announced call has ended."""
    post[TICKET] = 0


def each(count: int, call: Hashable) -> Iterator[int]:
    """Count through calls that share one name, at less cost than `enter` and `leave` have."""
    enter(call)
    watched, before = post, post[CALLS]
    try:
        for number in range(count):
            watched[CALLS] = before + number
            yield number
    finally:
        leave()


class Guard:
    """`enter` and `leave` around a block, for code outside the hottest loops."""

    def __init__(self, call: Hashable) -> None:
        self.call = call

    def __enter__(self) -> Self:
        enter(self.call)
        return self

    def __exit__(self, *exception: object) -> None:
        leave()


class SoleGuard(Guard):
    """For users' code that calls back: calls inside neither end this guard nor renew it."""

    def __enter__(self) -> Self:
        global post
        enter(self.call)
        self._watched, post = post, memoryview(bytearray(POST_BYTES)).cast("q")
        return self

    def __exit__(self, *exception: object) -> None:
        global post
        post = self._watched
        leave()
