"""How long `inject` takes, how much two seeds share, and which real faults it could have made."""

import os
import tempfile
from collections.abc import Iterator
from functools import partial
from itertools import islice

import faultlab
from benchmarks.command import cost
from faultlab.corpus.location import subject_names
from faultlab.curation.inject.bench import Bench
from faultlab.curation.inject.hard.hunt import quick_variant
from faultlab.curation.inject.operators import mistakes_in
from faultlab.curation.inject.settings import InjectSettings
from faultlab.execution.results import same
from faultlab.runs.spread import in_worker

_CASES = 150


def reproduced(name: str) -> dict[str, tuple[bool, bool]]:
    """For each real fault: does one mistake fail on the same cases, and with the same outcomes?"""
    subject = faultlab.load(name)
    bench = Bench(subject.without_faults(), InjectSettings(1, 0, None, False, "usage"), [])
    text, real = subject.source.text, [f for f in subject.faults if f.origin != "constructed"]
    mistakes = mistakes_in(subject.top, text)
    cases = [*bench.valid(fault.witness for fault in real), *islice(bench.sample(), _CASES)]
    cases += islice(bench.special(picky=True), _CASES)

    found = {}
    for fault in real:
        own, witness = bench.variant(subject.changes([fault])), bench.judged(fault.witness)
        lines = {n for edit in fault.edits for n in range(edit.start - 2, edit.stop + 2)}
        near = [quick_variant(bench, m) for m in mistakes if not lines.isdisjoint(m.lines(text))]
        alike = dict.fromkeys(near, True)
        for judged in (witness, *cases):
            wrong = alike and own.failure(judged)
            for other in list(alike):
                if bool(theirs := other.failure(judged)) != bool(wrong):
                    del alike[other]
                elif wrong and theirs:
                    is_equal = wrong.kind != "result" or same(wrong.value, theirs.value)
                    alike[other] &= wrong.kind == theirs.kind and is_equal
        found[fault.id] = bool(alike), any(alike.values())
    return found


def reproduction() -> Iterator[tuple[str, str, str]]:
    for name in subject_names():
        found = in_worker(partial(reproduced, name))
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
