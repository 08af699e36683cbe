"""One case on the correct program and on a variant, side by side."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from faultlab.corpus.fault import Case, Fault
from faultlab.corpus.seeded import Selection
from faultlab.errors import FaultlabError, require_at_least
from faultlab.execution.outcome import Outcome, agree
from faultlab.execution.workers import in_worker
from faultlab.experiments.discoveries import read_replicate
from faultlab.experiments.replicate import Discovery
from faultlab.experiments.store import Record, read_record
from faultlab.files import StrPath
from faultlab.plain import plain
from faultlab.subject import Subject, load


@dataclass(frozen=True)
class Shown:
    """An outcome as plain data. `fields` names each part of a result and gives it as text."""

    kind: str
    value: Any
    fields: dict[str, str]


@dataclass(frozen=True)
class Contrast:
    """What the correct program and the variant with the faults `present` do with `input`."""

    input: Case
    present: tuple[str, ...]
    correct: Shown
    faulty: Shown
    fails: bool


@dataclass(frozen=True)
class Replay:
    """A recorded case, run again. `faults` are those that were discovered at it."""

    subject: str
    replicate: int
    case: int
    faults: tuple[str, ...]
    contrast: Contrast


def contrast(subject: Subject, case: Case, present: Sequence[str]) -> Contrast:
    """Run a case twice, under the backstop."""

    def work() -> Contrast:
        correct, faulty = subject.outcome(case), subject.outcome(case, present)
        fails = not agree(subject, case, correct, faulty)
        return Contrast(case, tuple(present), _shown(correct), _shown(faulty), fails)

    return in_worker(work)


def _shown(outcome: Outcome) -> Shown:
    is_result = outcome.kind == "result"
    fields = _fields(outcome.value, "") if is_result else {outcome.kind: outcome.value}
    return Shown(outcome.kind, plain(outcome.value), fields)


def _fields(value: Any, name: str) -> dict[str, str]:
    if not hasattr(value, "_asdict"):
        return {name or "result": repr(value)}
    parts = (_fields(item, f"{name}.{key}".lstrip(".")) for key, item in value._asdict().items())
    return {key: text for part in parts for key, text in part.items()}


def show(fault: str, *, corpus: StrPath | None = None) -> tuple[Fault, Contrast]:
    """A fault, such as "tax/3", and what it does to its witness."""
    name, slash, _ = fault.partition("/")
    subject = load(name, corpus=corpus)
    chosen = subject.select(fault) if slash else ()
    if len(chosen) != 1:
        raise FaultlabError(
            f"'{fault}' is not one fault; write it as in {subject.name}/1."
            f" See: faultlab list {subject.name}"
        )
    return chosen[0], contrast(subject, chosen[0].witness, [chosen[0].id])


def replay(
    path: StrPath,
    *,
    replicate: int | None = None,
    case: int | None = None,
    faults: Selection | None = None,
    corpus: StrPath | None = None,
) -> Replay:
    """Run again the first discovery of a stored run that has this replicate, case and fault."""
    require_at_least(1, replicate=replicate, case=case)
    record = read_record(path, experiment="run")
    subject = _recorded_subject(record, record.settings["subject"], path, corpus)
    wanted = None if faults is None else {fault.id for fault in subject.study(faults)}
    discoveries = [found for r in record.ordered() for found in read_replicate(r).discoveries]
    found = _choose(discoveries, replicate, case, wanted, path)
    if record.settings["isolated"]:
        present = [next(f for f in found.faults if wanted is None or f in wanted)]
    else:
        earlier = (d for d in discoveries if d.replicate == found.replicate and d.case < found.case)
        repaired = {fault for discovery in earlier for fault in discovery.faults}
        present = [fault for fault in record.settings["faults"] if fault not in repaired]
    both = contrast(subject, found.input, present)
    return Replay(subject.name, found.replicate, found.case, found.faults, both)


def _recorded_subject(record: Record, name: str, path: StrPath, corpus: StrPath | None) -> Subject:
    subject = load(name, corpus=corpus or record.context["corpus"])
    if subject.digest != record.digests[name]:
        raise FaultlabError(
            f"{path} comes from another corpus version: {name} was {record.digests[name]} and is"
            f" now {subject.digest}. Point --corpus at the version that made the run"
        )
    return subject


def _choose(
    discoveries: list[Discovery],
    replicate: int | None,
    case: int | None,
    faults: set[str] | None,
    path: StrPath,
) -> Discovery:
    near = [found for found in discoveries if replicate in (None, found.replicate)]
    for found in near:
        if case in (None, found.case) and (faults is None or faults.intersection(found.faults)):
            return found
    if not near:
        where = "" if replicate is None else f" in replicate {replicate}"
        raise FaultlabError(f"{path} holds no discovery{where}")
    first = near[0].replicate
    cases = ", ".join(str(found.case) for found in near if found.replicate == first)
    raise FaultlabError(
        f"{path} holds no such discovery; replicate {first} has them at cases {cases}"
    )
