"""The changes to the engine after which an experiment's earlier units cannot be continued.

Append one whenever an experiment divides its work differently, stores a unit differently, or would
give a unit another result. Never remove or reorder them: a stored run holds their count, as its
edition. The experiment's analysis must still read the units of every edition.
"""

import re
from collections.abc import Callable
from typing import Any, NamedTuple


class Change(NamedTuple):
    """`what` is a clause for users. `affects` tells from a run's settings whether it matters."""

    what: str
    affects: Callable[[dict[str, Any]], object] = lambda settings: True


def names_a_file(method: str) -> bool:
    """Whether the first release read a method of this name as a file of cases."""
    name = re.sub(r"#\d+$", "", method)
    is_function = name.rpartition(":")[2].isidentifier() or name == "<lambda>"
    return not is_function and bool(re.search(r"[./\\]", name)) and name[-5:].lower() != ".toml"


CHANGES: dict[str, list[Change]] = {
    "run": [],
    "compare": [
        Change("child processes count towards the CPU budget", lambda s: s["cpu_seconds"]),
        Change(
            "a file of cases is one replicate, in its own order",
            lambda s: any(map(names_a_file, s["methods"])),
        ),
    ],
    "graph": [],
    "mutate": [Change("each mutant meets the tests as in a fresh process", lambda s: s["suite"])],
    "grade": [
        Change("flags spare innocent code, and catches are traced to earlier tests"),
        Change("tests find files that an upload moved, and hidden copies are flagged"),
        Change("an unused copy raises no flag, and imports do not hide identical tests"),
    ],
    "demonstrate": [],
}


def edition_of(experiment: str) -> int:
    """The edition that runs begun today have."""
    return len(CHANGES.get(experiment, ()))


def changes_since(experiment: str, edition: int, settings: dict[str, Any]) -> list[str]:
    """What the engine now does otherwise for a run with these settings."""
    if edition > edition_of(experiment):
        return ["this faultlab is older, and works otherwise"]
    later = CHANGES.get(experiment, [])[edition:]
    return [change.what for change in later if change.affects(settings)]
