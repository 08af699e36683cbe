"""What the runner finds: a suite on the correct program, and its verdict on a variant."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

# In place of a test's id, for what happens before the first test.
IMPORT = "<import>"


def function_of(test: str) -> str:
    """A test's id without its parameters."""
    file, colons, name = test.partition("::")
    return file + colons + name.partition("[")[0]


class Call(NamedTuple):
    """A call from outside the subject, in a test or in a `fixture` that it set up for many.

    `kind` is "result", or else that of an Outcome or "raised". The arguments and a result are
    pickled, or None if they cannot be; an exception is its classes' names and its message.
    """

    test: str
    fixture: str | None
    function: str
    arguments: bytes | None
    kind: str
    value: Any


@dataclass(frozen=True)
class WrongCall:
    """A call whose outcome did not agree with the correct one. `test` may be "<import>"."""

    test: str
    call: str
    expected: str
    actual: str


@dataclass(frozen=True)
class Stop:
    """A run ended in this test, or in the import of this file; if neither, `test` is IMPORT."""

    test: str
    reason: str
    timed_out: bool


class Way(NamedTuple):
    """Where a process is first copied ("import", "start" or never), and what it adds to pytest."""

    copied_at: str | None
    plain_asserts: bool
    watched: bool


@dataclass
class Control:
    """A suite on the correct program. Of its `tests`, only the `passing` ones can catch anything.

    `failing` tests fail every time and `unstable` ones at times. `stopped` names the tests, whole
    functions and files that passed a limit or ended the process; they are left out of every run.
    `broken` files cannot be collected, and an `error` kept pytest from getting as far as the
    tests. `copies` are files of the subject's name that were imported besides it. The `cut_off`
    tests start a Python process in such a way that it is not given the variant. `executed` is
    the other code that ran, but for libraries: each file's name, and the marks of its functions.

    `lines` has, for each module and each statement in a function, the bits of the tests that run
    it, themselves or through a shared fixture or an import. `read` are the files that the suite
    opened, and `opened` the paths of the subject's among them. If it `writes` files outside its
    temporary folder, two runs at once might disturb each other.
    """

    way: Way
    tests: tuple[str, ...] = ()
    failing: dict[str, str] = field(default_factory=dict)
    skipped: tuple[str, ...] = ()
    unstable: tuple[str, ...] = ()
    stopped: dict[str, str] = field(default_factory=dict)
    broken: dict[str, str] = field(default_factory=dict)
    error: str = ""
    seconds: dict[str, float] = field(default_factory=dict)
    loaded: bool = False
    copies: tuple[str, ...] = ()
    executed: tuple[tuple[str, frozenset[int]], ...] = ()
    cut_off: tuple[str, ...] = ()
    lines: dict[str, dict[int, int]] = field(default_factory=dict)
    calls: list[Call] = field(default_factory=list)
    fixtures: dict[str, tuple[str, ...]] = field(default_factory=dict)
    root: str = ""
    configuration: str | None = None
    read: tuple[str, ...] = ()
    opened: tuple[str, ...] = ()
    writes: bool = False
    # Whether plain tests do the same when they are called directly.
    direct: bool = False
    # The number of the first test to hit each slot, and of those before which copying is safe.
    first_hits: dict[int, int] = field(default_factory=dict)
    safe: tuple[int, ...] = ()

    @property
    def passing(self) -> tuple[str, ...]:
        """The tests that passed every time."""
        barred = self.barred
        return tuple(test for test in self.tests if test not in barred)

    @property
    def barred(self) -> frozenset[str]:
        """The other tests."""
        return frozenset((*self.failing, *self.skipped, *self.unstable))

    @cached_property
    def places(self) -> dict[str, int]:
        """The number of each test, from 0."""
        return {test: number for number, test in reversed(list(enumerate(self.tests)))}


@dataclass(frozen=True)
class Verdict:
    """A suite with one variant in place.

    `caught_by` are the tests that fail with it every time and pass their control, each with its
    message in `failures`. The tests of a `broken` file fail, and so does one that is `stopped`,
    after which no other ran. `imports` is false if the subject itself raised on import.
    `unconfirmed` tests failed once and not again. `reached` is known only on request.

    `saw_wrong` are those of `caught_by` that saw a wrong outcome of the entry function, in a call
    of their own, of a shared fixture or of an import; it is None if calls were not watched.
    On request `wrong_call` is the first such call that can be shown, and `unnoticed` is
    the first wrong call of any function that a passing test saw. `first_test` and `first_call`
    count from 1 to the first catch. A run that was `cut_short` there left later tests out.
    `after_wrong` are the other catching tests that ran after a wrong outcome, which an earlier
    test may have kept for them. `mended` tests fail on the correct program, and passed here.
    """

    caught_by: tuple[str, ...] = ()
    failures: dict[str, str] = field(default_factory=dict)
    stopped: Stop | None = None
    imports: bool = True
    broken: dict[str, str] = field(default_factory=dict)
    unconfirmed: tuple[str, ...] = ()
    reached: bool = False
    saw_wrong: tuple[str, ...] | None = None
    wrong_call: WrongCall | None = None
    unnoticed: WrongCall | None = None
    first_test: int | None = None
    first_call: int | None = None
    cut_short: bool = False
    after_wrong: tuple[str, ...] = ()
    mended: tuple[str, ...] = ()
