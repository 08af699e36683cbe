"""Judge the calls that a suite made to a variant, by those it made to the correct program."""

import io
import pickle
import sys
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache, partial, reduce
from typing import Any

from faultlab.corpus.fault import Case
from faultlab.corpus.program import Program
from faultlab.execution.outcome import RAISED, Outcome, agree
from faultlab.execution.results import same
from faultlab.suites.events import Run
from faultlab.suites.inside.loading import LONG
from faultlab.suites.results import IMPORT, Call, Control, Verdict, WrongCall


class Calls:
    """A call is judged if the control made the same one. Nothing is run a second time."""

    def __init__(self, program: Program, control: Control) -> None:
        self._program, self._control = program, control
        self._in_test = defaultdict[tuple[Any, ...], list[Call]](list)
        self._anywhere: dict[tuple[Any, ...], Call] = {}
        for call in control.calls:
            self._in_test[call[:4]].append(call)
            self._anywhere.setdefault(call[2:4], call)
        self._agrees = lru_cache(10_000)(self._compare)
        self._right = lru_cache(1_000)(partial(_outcome, program))

    def added_to(
        self, verdict: Verdict, run: Run, barred: Collection[str], used: Collection[str], show: bool
    ) -> Verdict:
        """The verdict with what its tests saw. `used` are the fixtures of the sound tests."""
        if not (verdict.caught_by or show):
            return replace(verdict, saw_wrong=())
        own = defaultdict[str, list[int]](list)
        suspects = dict(self._suspects(run))
        for number in suspects:
            own[run.calls[number].test].append(number)
            if fixture := run.calls[number].fixture:
                own[f" {fixture}"].append(number)

        def is_wrong(number: int) -> bool | None:
            expected, call = suspects[number], run.calls[number]
            return None if expected is None else self._is_wrong(expected, call)

        def shown_as(number: int) -> WrongCall:
            expected, call = suspects[number], run.calls[number]
            assert expected
            right, given = (_outcome(self._program, each) for each in (expected, call))
            assert right is not None
            assert given is not None
            text = _call_text(self._program, call)
            return WrongCall(call.test, text, _text(right), _text(given.beside(right)))

        saw, example = [], None
        for test in verdict.caught_by:
            fixtures = self._control.fixtures.get(test, ())
            seen = (
                n for key in (test, *(f" {f}" for f in fixtures), IMPORT) for n in own.get(key, ())
            )
            entries = [n for n in seen if run.calls[n].function == self._program.entry]
            wrong = next((number for number in entries if is_wrong(number)), None)
            # A call that cannot be judged gets the benefit of the doubt.
            is_open = wrong is None and any(is_wrong(number) is None for number in entries)
            was_inside = (
                run.stop
                and run.in_entry
                and run.stop.test in (test, IMPORT, test.partition("::")[0])
            )
            if wrong is not None or is_open or was_inside:
                saw.append(test)
            if wrong is not None and show and not example:
                example = shown_as(wrong)
        verdict = replace(verdict, saw_wrong=tuple(saw), wrong_call=example)
        if others := [t for t in verdict.caught_by if t not in saw and t in run.results]:
            to_entry = (n for n in suspects if run.calls[n].function == self._program.entry)
            earliest = next((n for n in to_entry if is_wrong(n)), len(run.calls))
            after = tuple(test for test in others if earliest < run.results[test].calls)
            verdict = replace(verdict, after_wrong=after)
        if verdict.caught_by:
            first = verdict.caught_by[0]
            result = run.results.get(first)
            end = result.calls if result else len(run.calls)
            number = next((n + 1 for n in own.get(first, ()) if is_wrong(n)), end)
            return replace(verdict, first_call=number)
        sound = (
            n for n in suspects if run.calls[n].test not in barred or run.calls[n].fixture in used
        )
        unnoticed = next((number for number in sound if is_wrong(number)), None)
        return verdict if unnoticed is None else replace(verdict, unnoticed=shown_as(unnoticed))

    def _suspects(self, run: Run) -> Iterator[tuple[int, Call | None]]:
        """The number of each call that did not plainly end as in the control, and the control's."""
        repeats = Counter[tuple[Any, ...]]()
        for number, call in enumerate(run.calls):
            known, turn = self._in_test.get(key := call[:4], ()), repeats[key]
            repeats[key] += 1
            expected = known[turn] if turn < len(known) else self._anywhere.get(call[2:4])
            if call.arguments is None or call.value is None:
                yield number, None
            elif expected is None or expected[4:] != call[4:]:
                yield number, expected

    def _is_wrong(self, expected: Call, actual: Call) -> bool | None:
        agrees = self._agrees(expected[2:], actual[2:])
        return None if agrees is None else not agrees

    def _compare(self, *calls: tuple[Any, ...]) -> bool | None:
        """Each comes without its test and fixture, which make no difference."""
        program, (expected, actual) = self._program, (Call("", None, *call) for call in calls)
        right, given = self._right(expected), _outcome(program, actual)
        if right is None or given is None:
            return None
        if "result" not in (right.kind, given.kind):
            is_plain = right.kind == "rejection" and program.rejections is None
            return right.kind == given.kind and (is_plain or expected.value[0] == actual.value[0])
        if right.kind != given.kind:
            return False
        # The oracle's rule is for the entry function; helpers' results must be equal.
        case = _case(program, actual.arguments) if actual.function == program.entry else None
        with suppress(Exception):
            return (
                same(given.value, right.value)
                if case is None
                else agree(program, case, right, given)
            )
        return False


def entry_cases(program: Program, control: Control) -> list[tuple[str, Case | None]]:
    """The calls to the entry function in order: each one's test, and its arguments by name.

    They are None if they could not be kept, as an iterator cannot, or do not fit the function.
    """
    calls = (call for call in control.calls if call.function == program.entry)
    return [(call.test, _case(program, call.arguments, whole=False)) for call in calls]


def shown(program: Program, call: Call) -> tuple[str, str]:
    """A call as Python, and its outcome."""
    outcome = _outcome(program, call)
    return _call_text(program, call), "unknown" if outcome is None else _text(outcome)


def unjudged(control: Control) -> int:
    """How many calls had an argument or a result that could not be kept."""
    return sum(call.arguments is None or call.value is None for call in control.calls)


@lru_cache(maxsize=4_096)
def _case(program: Program, packed: bytes | None, whole: bool = True) -> Case | None:
    try:
        arguments, keywords = _unpack(program, packed)
        bound = program.signature.bind(*arguments, **keywords)
    except Exception:
        return None
    if whole:
        bound.apply_defaults()
    case: Case = {}
    for name, value in bound.arguments.items():
        is_many = program.signature.parameters[name].kind.name == "VAR_KEYWORD"
        case |= value if is_many else {name: value}
    return case


def _call_text(program: Program, call: Call) -> str:
    try:
        arguments, keywords = _unpack(program, call.arguments)
        named = (f"{name}={value!r}" for name, value in keywords.items())
        return f"{call.function}({', '.join([*map(repr, arguments), *named])})"
    except RAISED:
        return f"{call.function}(...)"


def _text(outcome: Outcome) -> str:
    try:
        return str(outcome)
    except RAISED:
        return f"a {type(outcome.value).__name__} that cannot be shown"


def _outcome(program: Program, call: Call) -> Outcome | None:
    if call.kind == "result":
        try:
            return Outcome("result", _unpack(program, call.value))
        except RAISED:
            return None
    classes, message = [name.removeprefix(LONG) for name in call.value[0]], call.value[1]
    if "faultlab.corpus.budget.Hang" in classes:
        return Outcome("hang", message)
    if program.rejections is None and "builtins.ValueError" in classes:
        return Outcome("rejection", message)
    is_declared = not (program.rejections or frozenset()).isdisjoint(classes)
    text = f"{classes[0].rpartition('.')[2]}: {message}"
    return Outcome("rejection" if is_declared else "crash", text)


def _unpack(program: Program, packed: bytes | None) -> Any:
    return _Translator(packed or b"", program).load()


class _Translator(pickle.Unpickler):
    """Gives values the correct program's classes. It imports none of the suite's own modules."""

    def __init__(self, packed: bytes, program: Program) -> None:
        super().__init__(io.BytesIO(packed))
        self._program = program

    def find_class(self, module: str, name: str) -> Any:
        top, *inner = module.removeprefix(LONG).split(".")
        if top == self._program.name:
            return reduce(getattr, [*inner, *name.split(".")], self._program.correct)
        if top in sys.stdlib_module_names or top in sys.modules or top == "numpy":
            return super().find_class(module, name)
        raise pickle.UnpicklingError(f"{module} is the suite's own")
