"""Results of the correct program's calls, which a mutant elsewhere need not work out again.

It is sound for a subject that is pure computation, under tests that leave its insides alone.
Clocks choose which functions are worth it, and decide no result.
"""

import ast
import re
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from functools import wraps
from time import perf_counter
from typing import Any

from faultlab.corpus.budget import Hang
from faultlab.corpus.seeded import SeededProgram
from faultlab.corpus.statements import is_main_guard
from faultlab.execution.sharing.layout import layout_of
from faultlab.execution.sharing.soundness import names_in
from faultlab.execution.sharing.values import fingerprint

Function = Callable[..., Any]

_MOST_VALUES = 100_000
# Many look-ups find nothing, so a call must take as long as this many to be worth remembering.
_LOOK_UPS = 3
_MEDDLING = re.compile(
    rb"(?i)mock|patch|setattr|delattr|getattr|\b(vars|globals|exec|eval|reload|inspect)\b"
    rb"|__(dict|code|globals|defaults|kwdefaults|slots)__|set(trace|profile)|namedtuple"
)


def rememberable(subject: SeededProgram, sources: Iterable[bytes]) -> dict[str, set[str]]:
    """Functions, each with all that it can reach; none if a suite of these sources might meddle."""
    names = subject.assembly.namespace(0).items()
    tables = [name.encode() for name, value in names if isinstance(value, list | dict | set)]
    if any(_might_meddle(source, tables) for source in sources):
        return {}
    if (layout := layout_of(subject)) is None:
        return {}
    reach = {name: {name, *function.callees} for name, function in layout.functions.items()}
    # Any function may call a method of its argument, and so whatever a class mentions.
    anywhere: set[str] = set()
    for statement in ast.parse(subject.source.text).body:
        if getattr(statement, "name", None) not in reach and not is_main_guard(statement):
            anywhere = anywhere.union(*(reach.get(name, ()) for name in names_in(statement)))
    # A wrapper would double the depth of a recursion.
    flat = (name for name, function in layout.functions.items() if name not in function.callees)
    return {name: reach[name] | anywhere for name in flat}


def _might_meddle(source: bytes, tables: Iterable[bytes]) -> bool:
    if _MEDDLING.search(source) or any(table in source for table in tables):
        return True
    try:
        nodes = ast.walk(ast.parse(source))
    except (SyntaxError, ValueError):
        return True
    return any(
        isinstance(node, ast.Attribute)
        and not isinstance(node.ctx, ast.Load)
        and getattr(node.value, "id", None) != "self"
        for node in nodes
    )


class Memory:
    """For one module. It serves only while that holds the very functions that were recorded."""

    def __init__(self, namespace: dict[str, Any], reach: dict[str, set[str]]) -> None:
        self._namespace, self._reach = namespace, reach
        self._recorded: dict[str, Function] = {}
        self._results: dict[str, dict[Hashable, Any]] = {name: {} for name in reach}
        self._saving = dict.fromkeys(reach, 0.0)
        self._overhead = 0.0
        # Equal values share a token. `_kept` stops their ids from being used again.
        self._tokens: dict[Hashable, int] = {}
        self._token_by_id: dict[int, int] = {}
        self._kept: list[Any] = []

    @contextmanager
    def recording(self) -> Iterator[None]:
        """Note the calls in this block, during which the module must be the correct program."""
        self._recorded = self._recorded or {name: self._namespace[name] for name in self._reach}
        with self._replaced({name: self._recorder(name) for name in self._reach}):
            yield

    def recalling(self, changed: Collection[str]) -> Callable[[], AbstractContextManager[None]]:
        """A maker of blocks in which functions that reach none of `changed` answer from memory."""
        known = self._reach.keys() >= set(changed)
        wrappers = {
            name: self._recaller(name)
            for name in self._recorded
            if known and self._saving[name] > 0 and self._reach[name].isdisjoint(changed)
        }
        return lambda: self._replaced(wrappers)

    @contextmanager
    def _replaced(self, wrappers: dict[str, Function]) -> Iterator[None]:
        old = {name: self._recorded[name] for name in wrappers}
        if any(self._namespace.get(name) is not function for name, function in old.items()):
            old = wrappers = {}  # The module was run again, and has new classes too.
        self._namespace.update(wrappers)
        try:
            yield
        finally:
            self._namespace.update(old)

    def _key(self, arguments: tuple[Any, ...]) -> tuple[int | None, ...]:
        by_id, tokens = self._token_by_id, self._tokens
        return tuple([by_id.get(id(each)) or tokens.get(fingerprint(each)) for each in arguments])

    def _keep(self, value: Any) -> bool:
        """Give a token to a value, if it is immutable and there is room."""
        if id(value) not in self._token_by_id:
            if len(self._kept) >= _MOST_VALUES or (mark := fingerprint(value)) is None:
                return False
            self._token_by_id[id(value)] = self._tokens.setdefault(mark, len(self._tokens) + 1)
            self._kept.append(value)
        return True

    def _recorder(self, name: str) -> Function:
        function, results = self._recorded[name], self._results[name]

        @wraps(function)
        def record(*arguments: Any, **named: Any) -> Any:
            start, overhead, hangs = perf_counter(), self._overhead, Hang.count
            self._key(arguments)  # Only to learn what a look-up costs.
            called = perf_counter()
            result = function(*arguments, **named)
            end = perf_counter()
            self._saving[name] -= _LOOK_UPS * (called - start)
            if not named and Hang.count == hangs and all(map(self._keep, (*arguments, result))):
                results[self._key(arguments)] = result
                self._saving[name] += end - called - (self._overhead - overhead)
            self._overhead += perf_counter() - end + called - start
            return result

        return record

    def _recaller(self, name: str) -> Function:
        function, results, key_of = self._recorded[name], self._results[name], self._key

        @wraps(function)
        def recall(*arguments: Any, **named: Any) -> Any:
            if not named and (key := key_of(arguments)) in results:
                return results[key]
            return function(*arguments, **named)

        return recall
