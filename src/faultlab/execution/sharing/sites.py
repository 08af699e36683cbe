"""What happens at a site while a case runs.

A group of variants is an integer, whose bit i stands for the family's variant i. Every run stands
for a group, `live`. A site may narrow it, and leaves the rest `pending`, to be run again.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cache
from math import copysign
from operator import is_
from types import CodeType
from typing import Any, cast

from faultlab.corpus.assembly import own_copy
from faultlab.corpus.modules import SourceFile
from faultlab.execution import backstop
from faultlab.execution.outcome import RAISED, Entry

Versions = Sequence[tuple[int, Entry]]
# A group, what its variants gave, and whether they raised it.
_Result = list[Any]
# With these, an outcome may be due to sharing itself.
ENGINE_LIMITS = (RecursionError, MemoryError, backstop.Stopped)
_ATOMS = frozenset({int, str, bytes, Fraction})


def identical(first: Any, second: Any) -> bool:
    """Whether no program can tell two values apart, now or later.

    Unlike `==`, it separates 1 from 1.0 and True, 0.0 from -0.0, and any two lists.
    """
    if first is second:
        return True
    kind = type(first)
    if kind is not type(second):
        return False
    if kind is float:
        return bool(first == second and (first or copysign(1, first) == copysign(1, second)))
    if kind is tuple or (isinstance(first, tuple) and not hasattr(first, "__dict__")):
        if len(first) != len(second):
            return False
        return all(map(is_, first, second)) or all(map(identical, first, second))
    return kind in _ATOMS and first == second


@cache
def _of_two(arguments: int) -> CodeType:
    """The commonest site, written out: Python calls faster with named arguments than with `*`."""
    values = ", ".join(f"v{number}" for number in range(arguments))
    text = f"""def of_two({values}):
        live = run.live
        if not live & theirs:
            return first({values})
        if not live & ours:
            return second({values})
        try:
            value, other = first({values}), second({values})
        except RAISED:
            pass
        else:
            if not (value is other or identical(value, other)):
                run.live = live & ours
                run.pending.append(live & theirs)
            return value
        return site({values})
    """
    return SourceFile("<site>", text).compile()


class Run:
    """The state of the case in hand, and the sites that act on it.

    `scope` is the group for which the innermost site was asked. `spoilt` says that an outcome is
    in doubt.
    """

    __slots__ = ("live", "memory", "pending", "scope", "spoilt")

    def __init__(self) -> None:
        self.live = self.scope = 0
        self.pending: list[int] = []
        self.memory: dict[tuple[object, ...], Any] = {}
        self.spoilt = False

    def reset(self) -> None:
        """Forget the case."""
        self.pending, self.spoilt = [], False
        self.memory.clear()

    def deciding(self, groups: Sequence[int]) -> Callable[[], int]:
        """A site that says which version to take, and goes on for those who have it."""
        numbered = list(enumerate(groups))

        def site() -> int:
            live = self.live
            for index, group in numbered:
                if mine := group & live:
                    if mine != live:
                        self.live = mine
                        self.pending.append(live ^ mine)
                    return index
            raise AssertionError("the groups of a site hold every variant")

        return site

    def comparing(self, versions: Versions, *, nested: bool) -> Entry:
        """A site that tries each version, and goes on for all whose values are identical.

        It is `nested` if the versions can reach other sites.
        """

        def site(*values: Any) -> Any:
            live = self.live
            for group, version in versions:
                if group & live == live:
                    return version(*values)
            return self._go_on(self._results(versions, live, values, []), live)

        if nested or len(versions) > 2:
            return site
        (ours, first), (theirs, second) = versions
        names = {"run": self, "site": site, "identical": identical, "RAISED": RAISED}
        names |= {"ours": ours, "theirs": theirs, "first": first, "second": second}
        exec(own_copy(_of_two(first.__code__.co_argcount)), names)
        return cast(Entry, names["of_two"])

    def remembering(self, call: Entry, *, nested: bool, early: bool) -> Entry:
        """A site that runs a call again for each group that it leaves pending, and no more.

        So a difference that the call absorbs goes no further. An `early` call will be the same in
        its caller's reruns, so it is made for them too.
        """
        memory, versions = self.memory, [(-1, call)]

        def alike(*values: Any) -> Any:
            key = (call, *map(id, values))
            if (known := memory.get(key)) is None:
                # The values are kept so that their ids stay theirs.
                known = memory[key] = (call(*values), values)
            return known[0]

        def site(*values: Any) -> Any:
            live, key = self.live, (call, *map(id, values))
            if (known := memory.get(key)) is None:
                wanted = self.scope if early else live
                known = memory[key] = [self._results(versions, wanted, values, []), wanted, values]
            elif missing := live & ~known[1]:
                self._results(versions, missing, values, known[0])
                known[1] |= missing
            return self._go_on(known[0], live)

        return site if nested else alike

    def _results(
        self, versions: Versions, wanted: int, values: tuple[Any, ...], results: list[_Result]
    ) -> list[_Result]:
        """Add what the `wanted` variants give to `results`, each different value once."""
        outer, scope = self.pending, self.scope
        pending = self.pending = []
        for group, version in versions:
            if group := group & wanted:
                pending.append(group)
                self.scope = group
            while pending:
                self.live = pending.pop()
                try:
                    value = version(*values)
                except RAISED as error:
                    self.spoilt |= isinstance(error, ENGINE_LIMITS)
                    results.append([self.live, error, True])
                    continue
                for result in results:
                    if value is result[1] or identical(value, result[1]):
                        result[0] |= self.live
                        break
                else:
                    results.append([self.live, value, False])
        self.pending, self.scope = outer, scope
        return results

    def _go_on(self, results: list[_Result], live: int) -> Any:
        chosen = None
        for result in results:
            if group := result[0] & live:
                if chosen:
                    self.pending.append(group)
                else:
                    chosen, self.live = result, group
        assert chosen
        if chosen[2]:
            raise chosen[1]
        return chosen[1]
