"""The log of a debugging exercise, a stored format.

Each line is a JSON object. The first has `format`, `subject` and `original`, the source as it was
handed out. Each later one has the `time` of a check and the `source` that was checked.
"""

import json
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

from faultlab.corpus.patch import Edit, split_lines
from faultlab.corpus.seeded import SeededProgram
from faultlab.errors import FaultlabError
from faultlab.files import read_text

FORMAT = 1


@dataclass(frozen=True)
class Snapshot:
    """The working copy at one check, `minutes` after the first."""

    minutes: float
    source: str


@dataclass(frozen=True)
class Log:
    """`damaged` counts the lines that could not be read."""

    subject: str
    original: str
    snapshots: tuple[Snapshot, ...]
    damaged: int


def first_line(subject: str, original: str) -> str:
    """A log as it is handed out."""
    return json.dumps({"format": FORMAT, "subject": subject, "original": original}) + "\n"


def read_log(path: Path) -> Log:
    """Read a log; a line that was cut short costs that check only."""
    lines = [_parse(line) for line in read_text(path).split("\n") if line.strip()]
    head = lines[0] if lines else {}
    if head.get("format", FORMAT) != FORMAT:
        raise FaultlabError(
            f"{path.name} has format {head['format']!r} and this faultlab reads format {FORMAT};"
            " upgrade faultlab"
        )
    if not all(isinstance(head.get(key), str) for key in ("subject", "original")):
        raise FaultlabError(f"{path.name} has lost its first line; restore it from the handout")
    checks = list(filter(None, map(_check, lines[1:])))
    snapshots, seconds = [], 0.0
    for (time, source), (before, _) in zip(checks, checks[:1] + checks, strict=False):
        seconds += max(time - before, 0)  # A clock that was set back earns no time.
        snapshots.append(Snapshot(round(seconds / 60, 2), source))
    return Log(head["subject"], head["original"], tuple(snapshots), len(lines) - 1 - len(checks))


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
    """The bits of the faults that were handed out. The log names none, so its source must tell."""
    if log.subject != subject.name:
        raise FaultlabError(f"the log is of {log.subject}, not of {subject.name}")
    correct, original = split_lines(subject.source.text), split_lines(log.original)
    edits: list[tuple[Edit, int]] = sorted(
        (edit, 1 << index) for index, fault in enumerate(subject.faults) for edit in fault.edits
    )
    # Each entry: the edits decided so far, the faults taken, and the lines that they give.
    open_ends: list[tuple[int, int, list[str]]] = [(0, 0, [])]
    while open_ends:
        done, present, lines = open_ends.pop()
        start = edits[done - 1][0].stop if done else 0
        lines = lines + correct[start : edits[done][0].start if done < len(edits) else None]
        if lines != original[: len(lines)]:
            continue
        if done < len(edits):
            edit, bit = edits[done]
            open_ends.append((done + 1, present, lines + correct[edit.start : edit.stop]))
            open_ends.append((done + 1, present | bit, lines + list(edit.lines)))
        elif present and subject.variant_source(subject.ids(present)).text == log.original:
            return present
    raise FaultlabError(
        f"the program in the log is no variant of {subject.name};"
        " grade with the corpus that the handout was made from"
    )
