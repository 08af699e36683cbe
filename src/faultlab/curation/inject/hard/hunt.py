"""The worker's side of the search: run mistakes on cases, only where they could matter."""

import json
import re
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, lru_cache
from itertools import islice
from operator import itemgetter
from random import Random
from typing import Any, NamedTuple

from faultlab.corpus.assembly import Assembly, Part
from faultlab.corpus.fault import Case
from faultlab.corpus.modules import new_module
from faultlab.corpus.patch import split_lines
from faultlab.corpus.program import Program
from faultlab.corpus.state import may_hold_state
from faultlab.curation.inject.bench import METHOD_CASES, Bench, Judged, Variant
from faultlab.curation.inject.hard.watch import Watch
from faultlab.curation.inject.mistake import Mistake
from faultlab.curation.inject.proof import is_unfit
from faultlab.curation.inject.shrink import size
from faultlab.methods.changes import Mutator
from faultlab.methods.registry import find_method

SCREEN_CASES = 12
_PARENTS = 4
_RESCALED = 0.3

Mistakes = Mapping[int, Mistake]


class Stream(NamedTuple):
    """The cases of one replicate of a method."""

    method: str
    seed: int
    replicate: int


@dataclass
class Findings:
    """For each mistake, by its key: a case that `failed`, or cases that came `near` to that.

    Those that `reject` failed by accepting or refusing a case wrongly. `unfit` ones are no faults.
    """

    failed: dict[int, Case] = field(default_factory=dict)
    near: dict[int, list[Case]] = field(default_factory=dict)
    reject: set[int] = field(default_factory=set)
    unfit: set[int] = field(default_factory=set)


def screen(bench: Bench, mistakes: Sequence[Mistake]) -> list[int | None]:
    """The first few cases on which each fails, as bits; None if it is unfit."""
    cases = list(islice(bench.sample(), SCREEN_CASES))

    def failing(mistake: Mistake) -> int | None:
        variant, bits = quick_variant(bench, mistake), 0
        for number, judged in enumerate(cases):
            if wrong := variant.failure(judged):
                if is_unfit(mistake, wrong):
                    return None
                bits |= 1 << number
        return bits

    return list(map(failing, mistakes))


def sweep(bench: Bench, job: tuple[Stream, Mistakes, int]) -> Findings:
    """Try mistakes on a stream, and give each up after so many runs in vain."""
    stream, mistakes, patience = job
    hunt = _Hunt(bench, mistakes, patience)
    for judged in bench.valid(drawn(bench, stream)):
        if not hunt.waiting:
            break
        hunt.offer(judged)
    return hunt.findings()


def steer(bench: Bench, job: tuple[Mistakes, Mapping[int, list[Case]], int, int, int]) -> Findings:
    """Seek witnesses by changing, for each mistake in turn, the cases that came nearest to one."""
    mistakes, near, tries, patience, seed = job
    random, samples = Random(seed), [judged.case for judged in islice(bench.sample(), 100)]
    mutator, hunt = Mutator(bench.program, samples, random), _Hunt(bench, mistakes, patience)
    # The witnesses of known faults lie in corners that the methods seldom reach.
    corners = [rival.witness for rival in bench.public if rival.witness is not None]
    for judged in bench.valid([*corners, *(c for key in mistakes for c in near.get(key, ()))]):
        hunt.offer(judged)
    has_floats = any(re.search(r"\d\.\d+[,\]}]", json.dumps(case)) for case in samples)
    for _ in range(tries):
        if not hunt.waiting:
            break
        parents = hunt.nearest(random.choice(sorted(hunt.waiting))) or samples
        parent = min(random.choices(parents, k=2), key=size)
        if has_floats and random.random() < _RESCALED:
            judged = bench.judged(_rescaled(parent, random))
        else:
            judged = bench.judged(mutator.mutate(parent))
            mutator.learn(accepted=judged.expected.kind == "result")
        if judged.expected.is_valid:
            hunt.offer(judged)
    return hunt.findings()


def _rescaled(value: Any, random: Random) -> Any:
    """A case with all the numbers of one part in another unit, which keeps their relations."""
    if isinstance(value, dict | list) and value and random.random() < 0.7:
        key = random.choice(list(value) if isinstance(value, dict) else range(len(value)))
        copy: Any = value.copy()
        copy[key] = _rescaled(copy[key], random)
        return copy
    return _scaled(value, 10.0 ** random.choice((-9, -6, -3, -2, -1, 1, 3, 6)), whole=False)


def _scaled(value: Any, factor: float, *, whole: bool) -> Any:
    """Whole numbers in a list are taken for measurements, and others for counts, which stay."""
    if isinstance(value, dict):
        return {key: _scaled(item, factor, whole=False) for key, item in value.items()}
    if isinstance(value, list):
        return [_scaled(item, factor, whole=True) for item in value]
    if type(value) is float or (whole and type(value) is int):
        return float(f"{value * factor:.15g}") if abs(value) < 1e100 else value
    return value


def drawn(bench: Bench, stream: Stream) -> list[Case]:
    """The cases of a stream."""
    cases = find_method(bench.program, stream.method).cases(
        bench.program, stream.seed, stream.replicate
    )
    return list(islice(cases, METHOD_CASES))


@lru_cache(maxsize=4_096)
def quick_variant(bench: Bench, mistake: Mistake) -> Variant:
    """Most mistakes are run a few times only, so compile no more than the changed statement."""
    program, text = bench.program, bench.program.sources[mistake.path].text
    lines, assembly = mistake.lines(text), _assembly(program)
    parts = [p for p in assembly.parts if p.start <= lines.start] if assembly else []
    if not assembly or lines.stop > parts[-1].start + len(parts[-1].lines):
        return bench.variant({mistake.path: mistake.made_in(text)})
    old, new = parts[-1], split_lines(mistake.made_in(text))
    growth = len(new) - len(split_lines(text))
    changed = Part(old.start, new[old.start : old.start + len(old.lines) + growth], [], 0)

    @cache
    def entry() -> Any:
        with new_module(program.name, assembly.file) as module:
            for part in assembly.parts:
                assembly.run(changed if part is old else part, 0, vars(module), lasting=True)
        return getattr(module, program.entry)

    return Variant(program, lambda **case: entry()(**case), (mistake.path, mistake.splices))


@cache
def _assembly(program: Program) -> Assembly | None:
    if not program.is_simple or may_hold_state(program.source.text):
        return None
    return Assembly(program.name, program.source, [], program.step_budget)


class _Hunt:
    def __init__(self, bench: Bench, mistakes: Mistakes, patience: int) -> None:
        self.waiting = dict(mistakes)
        self._bench, self._patience = bench, patience
        self._found = Findings()
        self._runs = Counter[int]()
        self._variants: dict[int, Variant] = {}
        self._nearest = defaultdict[int, list[tuple[tuple[bool, float], Case]]](list)
        self._watch, self._watched = Watch(bench.program, mistakes), len(mistakes)

    def offer(self, judged: Judged) -> None:
        """Run on one case each waiting mistake that could matter there."""
        if 3 * len(self.waiting) < 2 * self._watched > 20:
            self._watch, self._watched = Watch(self._bench.program, self.waiting), len(self.waiting)
        differing, gaps = self._watch.run(judged)
        for key in sorted((differing | gaps.keys()) & self.waiting.keys()):
            nearest, gap = self._nearest[key], 0 if key in differing else gaps[key]
            rank = (judged.expected.kind != "result", gap)
            # Of equally near cases the latest are kept, so that the search moves on.
            nearest.insert(bisect_left(nearest, rank, key=itemgetter(0)), (rank, judged.case))
            del nearest[_PARENTS:]
            if key in differing and self._is_settled(key, judged):
                del self.waiting[key]

    def _is_settled(self, key: int, judged: Judged) -> bool:
        mistake = self.waiting[key]
        if key not in self._variants:
            self._variants[key] = quick_variant(self._bench, mistake)
        self._runs[key] += 1
        if not (wrong := self._variants[key].failure(judged)):
            return self._runs[key] >= self._patience
        if is_unfit(mistake, wrong):
            self._found.unfit.add(key)
            return True
        self._found.failed[key] = judged.case
        if "rejection" in (wrong.kind, judged.expected.kind):
            self._found.reject.add(key)
        return True

    def nearest(self, key: int) -> list[Case]:
        """Cases on which a mistake changed a value or, failing those, came nearest to that."""
        return [case for _, case in self._nearest[key]]

    def findings(self) -> Findings:
        unfound = sorted(self._nearest.keys() - self._found.failed.keys())
        self._found.near = {key: self.nearest(key)[:1] for key in unfound}
        return self._found
