"""The options that settle how a table of failures is read."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any

from faultlab.errors import FaultlabError, nearest
from faultlab.reliability.source import refuse
from faultlab.tables.dates import ORDERS
from faultlab.tables.units import SECONDS, unit_named

KINDS = {
    "intervals": "times between failures",
    "times": "cumulative failure times",
    "counts": "failures per period",
    "cumulative-counts": "cumulative failures per period",
}
GROUPS = ("day", "week", "month")
PERIODS = ("lengths", "ends")


@dataclass
class Options:
    """What the user said of a table. None leaves it to the file. `end` is a date."""

    kind: str | None = None
    column: str | int | None = None
    replicate: int | None = None
    sheet: str | None = None
    decimal: str | None = None
    time_column: str | int | None = None
    periods: str | None = None
    where: str | Sequence[str] | None = None
    unit: str | None = None
    start: str | None = None
    end: str | None = None
    group: str | None = None
    date_order: str | None = None

    def __post_init__(self) -> None:
        self.kind = _one_of("kind", self.kind, KINDS)
        self.periods = _one_of("periods", self.periods, PERIODS)
        self.group = _one_of("group", self.group, GROUPS)
        self.date_order = _one_of("date order", self.date_order, ORDERS)
        self.unit = _one_of("unit", self.unit and (unit_named(self.unit) or self.unit), SECONDS)
        self.where = (self.where,) if isinstance(self.where, str) else self.where or None

    def only(self, what: str, *allowed: str) -> None:
        """Refuse every other option that was given: ignoring it would mislead."""
        self.without(what, *(name for name in vars(self) if name not in allowed))

    def without(self, what: str, *names: str) -> None:
        refuse(what, **{"end as a date" if n == "end" else n: getattr(self, n) for n in names})


def options_among(arguments: Mapping[str, Any]) -> tuple[Options, float | None]:
    """The options among a function's arguments, and its `end` if that is a time and no date."""
    given = {field.name: arguments[field.name] for field in fields(Options)}
    try:
        time = None if given["end"] is None else float(given["end"])
    except (ValueError, TypeError):
        time = None
    given["end"] = str(given["end"]) if time is None and given["end"] is not None else None
    return Options(**given), time


def _one_of(name: str, given: str | None, known: Collection[str]) -> str | None:
    if given is None or (given := given.lower()) in known:
        return given
    raise FaultlabError(f"no {name} '{given}'; expected {', '.join(known)}.{nearest(given, known)}")
