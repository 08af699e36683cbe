"""What a program did with a case, field by field, so that one wrong field hides no other."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

from faultlab.execution.outcome import Outcome
from faultlab.teaching.checker import close, plain

Place = tuple[int, ...]
Behaviour = dict[Place, Any]

KIND: Place = ()
_TOLERANCE = 1e-9
_MOST_PLACES = 10_000
_ABSENT = object()


def behaviour(outcome: Outcome) -> Behaviour:
    """Every plain value in an outcome, by its position. Messages may be reworded, so they go."""
    if outcome.kind == "result":
        try:
            return {
                KIND: "result",
                **dict(islice(_leaves(plain(outcome.value), (0,)), _MOST_PLACES)),
            }
        except Exception:  # A faulty result may have any shape, and may even hold itself.
            return {KIND: "result"}
    return {KIND: outcome.value.partition(":")[0] if outcome.kind == "crash" else outcome.kind}


def _leaves(value: Any, place: Place) -> Iterator[tuple[Place, Any]]:
    if isinstance(value, dict):
        value = list(value.values())
    if not isinstance(value, list):
        yield place, value
        return
    yield place, ("length", len(value))
    for index, item in enumerate(value):
        yield from _leaves(item, (*place, index))


def differing(first: Behaviour, second: Behaviour) -> set[Place]:
    """The places at which two behaviours differ."""
    if first is second or first == second:
        return set()
    places = {place for place, _ in first.items() ^ second.items()}
    return {
        p for p in places if not close(first.get(p, _ABSENT), second.get(p, _ABSENT), _TOLERANCE)
    }
