"""How long `inject` takes, how much two seeds share, and which real faults it could have made."""

import os
import tempfile
from collections.abc import Iterator
from functools import cache
from itertools import islice

import faultlab
from benchmarks.command import cost
from faultlab.corpus.location import subject_names
from faultlab.curation.inject.bench import Bench, Judged
from faultlab.curation.inject.hard.hunt import quick_variant
from faultlab.curation.inject.mistake import Mistake
from faultlab.curation.inject.operators import mistakes_in
from faultlab.curation.inject.settings import InjectSettings
from faultlab.execution.results import same
from faultlab.runs.spread import spread

_CASES = 150


@cache
def _prepared(name: str) -> tuple[faultlab.Subject, Bench, list[Mistake], list[Judged]]:
    subject = faultlab.load(name)
    bench = Bench(subject.without_faults(), InjectSettings(1, 0, None, False, "usage"), [])
    cases = [*bench.valid(f.witness for f in _real(subject)), *islice(bench.sample(), _CASES)]
    cases += islice(bench.special(picky=True), _CASES)
    return subject, bench, mistakes_in(subject.top, subject.source.text), cases


def _real(subject: faultlab.Subject) -> list[faultlab.Fault]:
    return [fault for fault in subject.faults if fault.origin != "constructed"]


def reproduced(id: str) -> tuple[bool, bool]:
    """Does one mistake fail on the same cases as a real fault, and with the same outcomes?"""
    subject, bench, mistakes, cases = _prepared(id.partition("/")[0])
    [fault], text = subject.select(id), subject.source.text
    own = bench.variant(subject.changes([fault]))
    lines = {n for edit in fault.edits for n in range(edit.start - 2, edit.stop + 2)}
    near = [quick_variant(bench, m) for m in mistakes if not lines.isdisjoint(m.lines(text))]
    alike = dict.fromkeys(near, True)
    for judged in (bench.judged(fault.witness), *cases):
        wrong = alike and own.failure(judged)
        for other in list(alike):
            theirs = other.failure(judged)
            if bool(theirs) != bool(wrong) or (theirs and theirs.kind == "timeout"):
                del alike[other]
            elif wrong and theirs:
                is_equal = wrong.kind != "result" or same(wrong.value, theirs.value)
                alike[other] &= wrong.kind == theirs.kind and is_equal
    return bool(alike), any(alike.values())


def reproduction() -> Iterator[tuple[str, str, str]]:
    for name in subject_names():
        ids = [fault.id for fault in _real(faultlab.load(name))]
        found = dict(spread(reproduced, ids))
        cases, outcomes = map(sum, zip(*found.values(), strict=True))
        what = f"Real faults of `{name}` that one mistake matches in cases, and in outcomes too"
        yield what, f"{cases} and {outcomes} of {len(found)}", ""


def measure() -> Iterator[tuple[str, str, str]]:
    for name in subject_names():
        runs = [_injected(name, 10, seed) for seed in (1, 2)]
        yield f"Ten faults for `{name}`, the slower of two seeds", max(runs)[1], "60 s"
        yield "Faults that both seeds have", f"{len(runs[0][2] & runs[1][2])} of 10", ""
    _, figures, diffs = _injected("satellite", 100, 1)
    yield f"A hundred asked of `satellite`, which gives {len(diffs)}", figures, ""
    yield from reproduction()


def _injected(name: str, count: int, seed: int) -> tuple[float, str, set[str]]:
    """The seconds, all figures in words, and the faults' diffs."""
    with tempfile.TemporaryDirectory() as folder:
        before = sum(os.times()[2:4])
        command = f"inject {name} --into {folder} --count {count} --seed {seed} --jobs 2"
        seconds, megabytes = cost(command, poll=0.5)
        spent = sum(os.times()[2:4]) - before
        diffs = {fault.diff for fault in faultlab.load(name, corpus=folder).faults}
    return seconds, f"{seconds:.0f} s, {spent:.0f} CPU s, {megabytes:.0f} MB", diffs
