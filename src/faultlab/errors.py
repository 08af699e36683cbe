"""The one exception that faultlab raises for bad input."""

from collections.abc import Iterable
from difflib import get_close_matches


class FaultlabError(Exception):
    """Bad input. The message names the cause and, where there is one, the cure."""


def nearest(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the closest known name, or nothing if none is close."""
    matches = get_close_matches(name.lower(), list(known), n=1)
    return f" Did you mean '{matches[0]}'?" if matches else ""


def require_at_least(minimum: int, **counts: int | None) -> None:
    """Refuse any of the named counts that is given and is not a whole number from `minimum` up."""
    for name, count in counts.items():
        if count is not None and not (hasattr(count, "__index__") and count >= minimum):
            raise FaultlabError(
                f"{name} is {count!r}; expected a whole number of at least {minimum}"
            )
