"""What a program did with a case, and when two outcomes agree."""

import dataclasses
import enum
import pickle
from collections.abc import Callable, Hashable, Iterator, Mapping
from typing import Any, Literal, NamedTuple

from faultlab.corpus.budget import Hang
from faultlab.corpus.fault import Case
from faultlab.corpus.program import Program
from faultlab.execution import backstop

Kind = Literal["result", "rejection", "crash", "hang", "timeout"]
Entry = Callable[..., Any]

# Whatever a variant may raise. Ctrl-C alone belongs to the user.
RAISED = (Exception, SystemExit, GeneratorExit, Hang, backstop.Stopped)


class Outcome(NamedTuple):
    """`value` is the result, or else a message. A timeout is the wall-clock backstop's doing."""

    kind: Kind
    value: Any

    def __str__(self) -> str:
        return repr(self.value) if self.kind == "result" else f"{self.kind}: {self.value}"

    @property
    def is_valid(self) -> bool:
        """Whether a correct program may end this way."""
        return self.kind in ("result", "rejection")

    def beside(self, expected: "Outcome") -> "Outcome":
        """For display: a ValueError that the specification does not ask for is a crash."""
        if self.kind == "rejection" and expected.kind == "result":
            return Outcome("crash", f"ValueError: {self.value}")
        return self


def outcome_of(error: BaseException) -> Outcome:
    """The outcome of a call that raised `error`."""
    if isinstance(error, ValueError):
        return Outcome("rejection", str(error))
    if isinstance(error, Hang):
        return Outcome("hang", str(error))
    if isinstance(error, backstop.Stopped):
        return Outcome("timeout" if error.timed_out else "crash", str(error))
    return Outcome("crash", f"{type(error).__name__}: {error}")


def pack(case: Case) -> bytes:
    """A case in the form from which every run gets a copy of its own. It is never stored."""
    return pickle.dumps(case, pickle.HIGHEST_PROTOCOL)


def execute(entry: Entry, packed: bytes, variant: Hashable) -> Outcome:
    """Call `entry` on a new copy of a case. `variant` names the program to the backstop."""
    try:
        backstop.enter((packed, variant))
        value = entry(**pickle.loads(packed))
        if hasattr(value, "__next__"):
            value = list(value)
        return Outcome("result", value)
    except RAISED as error:
        return outcome_of(error)
    finally:
        backstop.leave()


def agree(program: Program, case: Case, expected: Outcome, actual: Outcome) -> bool:
    """Whether `actual` is as good as `expected`, by the oracle's rule or else by equality."""
    if actual.kind != expected.kind:
        return False
    if actual.kind != "result":
        return True
    try:
        if (actual.value == expected.value) is True:
            return True
    except Exception:  # NumPy arrays inside a result refuse to be compared this way.
        pass
    rule = getattr(program.oracle, "agree", None)
    try:
        if rule is None:
            return bool(_structure(actual.value) == _structure(expected.value))
        return bool(rule(case, expected.value, actual.value))
    except Exception:  # A faulty result may have any shape at all.
        return False


def _structure(value: Any) -> Any:
    """A value without its classes, of which each variant has its own. NaN equals itself."""
    if isinstance(value, enum.Enum):
        return (type(value).__name__, value.name)
    if hasattr(value, "tolist"):
        return _structure(value.tolist())
    if dataclasses.is_dataclass(value):
        compared = [field.name for field in dataclasses.fields(value) if field.compare]
        return (type(value).__name__, [_structure(getattr(value, name)) for name in compared])
    if isinstance(value, Mapping):
        return {_key(key): _structure(item) for key, item in value.items()}
    if isinstance(value, set | frozenset):
        return frozenset(map(_key, value))
    if isinstance(value, tuple):
        return tuple(map(_structure, value))
    if isinstance(value, list | Iterator):
        return list(map(_structure, value))
    if _is_subjects_own(value):
        names = getattr(value, "__dict__", None) or getattr(value, "__slots__", ())
        return (type(value).__name__, {name: _structure(getattr(value, name)) for name in names})
    return value if value == value else (float, "nan")


def _key(value: Any) -> Any:
    if isinstance(value, tuple):
        return tuple(map(_key, value))
    return repr(_structure(value)) if _is_subjects_own(value) else value


def _is_subjects_own(value: Any) -> bool:
    return type(value).__module__.startswith(("faultlab_corpus_", "faultlab.subjects."))
