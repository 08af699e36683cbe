"""The log of a debugging exercise, a stored format.

Each line is a JSON object. The first has `format`, `subject` and `original`, the source as it was
handed out, and may list faults that were `retired` by then and not given. Each later one has the
`time` of a check and the `source` that was checked.
"""

import json
import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from faultlab.corpus.patch import split_lines
from faultlab.corpus.seeded import SeededProgram
from faultlab.errors import FaultlabError

FORMAT = 1
# The minutes of a program that was saved after the last check.
UNCHECKED = math.inf


@dataclass(frozen=True)
class Snapshot:
    """The working copy at one check, `minutes` after the first, at the POSIX `time`."""

    minutes: float
    source: str
    time: float = 0.0


@dataclass(frozen=True)
class Log:
    """`damaged` counts the lines that could not be read."""

    subject: str
    original: str
    snapshots: tuple[Snapshot, ...]
    damaged: int
    retired: tuple[str, ...] = ()


def first_line(subject: str, original: str, retired: Sequence[str] = ()) -> str:
    """A log as it is handed out."""
    head = {"format": FORMAT, "subject": subject, "original": original}
    return json.dumps(head | {"retired": retired} if retired else head) + "\n"


def parse_log(name: str, text: str) -> Log:
    """A line that was cut short costs that check only."""
    lines = [_parse(line) for line in text.split("\n") if line.strip()]
    head = lines[0] if lines else {}
    if head.get("format", FORMAT) != FORMAT:
        raise FaultlabError(
            f"{name} has format {head['format']!r} and this faultlab reads format {FORMAT};"
            " upgrade faultlab"
        )
    if not all(isinstance(head.get(key), str) for key in ("subject", "original")):
        raise FaultlabError(f"{name} has lost its first line; restore it from the handout")
    checks = list(filter(None, map(_check, lines[1:])))
    snapshots, seconds = [], 0.0
    for (time, source), (before, _) in zip(checks, checks[:1] + checks, strict=False):
        seconds += max(time - before, 0)  # A clock that was set back earns no time.
        snapshots.append(Snapshot(round(seconds / 60, 2), source, time))
    retired = tuple(head["retired"]) if isinstance(head.get("retired"), list) else ()
    damaged = len(lines) - 1 - len(checks)
    return Log(head["subject"], head["original"], tuple(snapshots), damaged, retired)


def _parse(line: str) -> dict[str, Any]:
    try:
        entry = json.loads(line)
    except (ValueError, RecursionError):
        return {}
    return entry if isinstance(entry, dict) else {}


def _check(entry: dict[str, Any]) -> tuple[float, str] | None:
    try:
        time = datetime.fromisoformat(entry["time"]).timestamp()
    except (KeyError, TypeError, ValueError, OverflowError, OSError):
        return None
    return (time, entry["source"]) if isinstance(entry.get("source"), str) else None


def given_faults(subject: SeededProgram, log: Log) -> int:
    """The bits of the faults that were handed out. The log names none, so its source must tell.

    Later faults may add up to the same text, as when one is split in two. So of the faults that
    were not retired at the time, the oldest that fit are taken.
    """
    if log.subject != subject.name:
        raise FaultlabError(f"the log is of {log.subject}, not of {subject.name}")
    correct, original = split_lines(subject.source.text), split_lines(log.original)
    faults = {1 << n: f for n, f in enumerate(subject.known) if f.id not in log.retired}
    edits = sorted((edit, bit) for bit, fault in faults.items() for edit in fault.edits)
    fitting = []
    # Each entry: the edits decided, the faults taken and left, and the lines read in each text.
    open_ends = [(0, 0, 0, 0, 0)]
    while open_ends:
        done, taken, left, here, there = open_ends.pop()
        if done == len(edits):
            fitting += [taken] * (correct[here:] == original[there:])
            continue
        edit, bit = edits[done]
        same = correct[here : edit.start]
        if same != original[there : there + len(same)]:
            continue
        here, there = here + len(same), there + len(same)
        if not taken & bit:
            open_ends.append((done + 1, taken, left | bit, here, there))
        end = there + len(edit.lines)
        clashes = any(faults[bit].overlaps(faults[b]) for b in faults if b & taken & ~bit)
        if not left & bit and tuple(original[there:end]) == edit.lines and not clashes:
            open_ends.append((done + 1, taken | bit, left, edit.stop, end))
    if any(fitting):
        return min(filter(None, fitting))
    raise FaultlabError(
        f"the program in the log is no variant of {subject.name};"
        " grade with the corpus that the handout was made from"
    )
