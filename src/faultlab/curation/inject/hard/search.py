"""Narrow all mistakes down, stage by stage, to those that have a witness and that methods miss."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from itertools import combinations
from random import Random
from typing import TypeVar

from faultlab.corpus.fault import Case
from faultlab.curation.inject.bench import METHOD_CASES
from faultlab.curation.inject.cases import CaseProver
from faultlab.curation.inject.hard.hunt import Findings, Stream, drawn, screen, steer, sweep
from faultlab.curation.inject.hard.verdict import found_in
from faultlab.curation.inject.mistake import Mistake
from faultlab.curation.inject.proof import Proof
from faultlab.curation.inject.results import Stage
from faultlab.execution.judge import members

# So many replicates of each method select the candidates, and so many others judge them.
SELECTING, JUDGING = 2, 5
# Two finds in five would be a minority too, but would let in faults that are found half the time.
_MOST_FINDS = 1
MOST_MISTAKES, _MOST_PAIRS = 2_500, 500
_SLICES = 8
# Runs in vain after which a mistake without a witness is given up, on one stream.
_PATIENCE = 80
_STEERED_CASES, _STEERED_PATIENCE = 6_000, 300

Item = TypeVar("Item")


class HardSearch:
    """`step` is called `steps` times on the way."""

    def __init__(
        self, prover: CaseProver, methods: Sequence[str], random: Random, step: Callable[[], None]
    ) -> None:
        self.stages: list[Stage] = []
        self.steps = 3 * _SLICES + 2 + (1 + SELECTING + JUDGING) * len(methods)
        self._prover, self._methods, self._random, self._step = prover, methods, random, step
        # Far from the small seeds on which people run their comparisons.
        self._seed, self._judging_seed = (random.randrange(2**32, 2**63) for _ in range(2))
        self._live: dict[int, Mistake] = {}
        self._known = Findings()
        self._finds = defaultdict[int, Counter[str]](Counter)

    def shortlist(self, mistakes: Sequence[Mistake]) -> dict[Mistake, int]:
        """The mistakes that seem hard, each with a rank; the lowest are the hardest.

        The prover is given their witnesses.
        """
        self._screen(self._random.sample(mistakes, min(len(mistakes), MOST_MISTAKES)))
        self._note("not found by a few ordinary cases, with pairs")
        # What ordinary use finds, other methods find too; and it is the cheapest to try.
        first = Stream(self._methods[0], self._seed, 1)
        self._drop(found_by(self._prover, first, self._live, self._step))
        self._note(f"not found by {METHOD_CASES:,} ordinary cases")
        self._sweep(1, _PATIENCE)
        self._steer()
        self._drop(self._live.keys() - self._known.failed.keys())
        self._note("with a witness, and not yet found by three methods")
        for number in range(SELECTING):
            self._sweep(2 + number, METHOD_CASES)
        self._note("missed by all but one method in selection")
        self._prover.witnesses = {m: self._known.failed[key] for key, m in self._live.items()}
        return {mistake: self._rank(key) for key, mistake in self._live.items()}

    def judge(self, proofs: Sequence[Proof]) -> list[dict[str, int]]:
        """In how many replicates each method finds each fault, on seeds that selected none."""
        candidates = tuple(proof.candidate for proof in proofs)
        jobs = [(candidates, cases) for cases in self._judging.values()]
        finds = [dict.fromkeys(self._methods, 0) for _ in proofs]
        for stream, found in zip(self._judging, self._prover.each(found_in, jobs), strict=True):
            for number in members(found):
                finds[number][stream.method] += 1
        return finds

    @cached_property
    def _judging(self) -> dict[Stream, list[Case]]:
        """Drawing them takes longer than judging, so they are kept for further rounds."""
        streams = [
            Stream(m, self._judging_seed, n + 1) for n in range(JUDGING) for m in self._methods
        ]
        return dict(zip(streams, self._prover.each(drawn, streams, self._step), strict=True))

    def _screen(self, mistakes: Sequence[Mistake]) -> None:
        failing = screened(self._prover, mistakes, self._step)
        pairs = list(_pairs(failing))
        pairs = self._random.sample(pairs, min(len(pairs), _MOST_PAIRS))
        failing |= screened(self._prover, pairs, self._step)
        self._live = dict(enumerate(mistake for mistake, bits in failing.items() if bits == 0))

    def _sweep(self, number: int, patience: int) -> None:
        streams = [Stream(method, self._seed, number) for method in self._methods[::-1]]
        jobs = [(stream, self._live, patience) for stream in streams]
        for stream, found in zip(streams, self._prover.each(sweep, jobs, self._step), strict=True):
            self._learn(found)
            for key in found.failed:
                self._finds[key][stream.method] += 1
        self._drop({key for key, finds in self._finds.items() if not is_hard(finds, _MOST_FINDS)})
        if number == 1:  # One replicate cannot convict, but what three methods find is not hard.
            self._drop({key for key, finds in self._finds.items() if len(finds) > 2})

    def _steer(self) -> None:
        unfound = [(key, m) for key, m in self._live.items() if key not in self._known.failed]
        jobs = []
        for own in map(dict, _sliced(unfound, _SLICES)):
            near = {key: self._known.near.get(key, []) for key in own}
            seed = self._random.randrange(2**63)
            jobs.append((own, near, _STEERED_CASES, _STEERED_PATIENCE, seed))
        for found in self._prover.each(steer, jobs, self._step):
            self._learn(found)

    def _learn(self, found: Findings) -> None:
        known = self._known
        for key, case in found.failed.items():
            if key not in known.failed or (key in known.reject and key not in found.reject):
                known.failed[key] = case
                known.reject = known.reject - {key} | found.reject & {key}
        for key, cases in found.near.items():
            known.near.setdefault(key, []).extend(cases)
        self._drop(found.unfit)

    def _rank(self, key: int) -> int:
        """Each method that found it counts against it. So does a slip in checking the input.

        Slight mistakes are the easiest to make hard, and would crowd out all other sorts.
        """
        return len(self._finds[key]) + 2 * (key in self._known.reject) + 3 * self._live[key].slight

    def _drop(self, keys: set[int]) -> None:
        self._live = {key: mistake for key, mistake in self._live.items() if key not in keys}

    def _note(self, name: str) -> None:
        self.stages.append(Stage(name, len(self._live)))


def screened(
    prover: CaseProver, mistakes: Sequence[Mistake], step: Callable[[], None] = lambda: None
) -> dict[Mistake, int | None]:
    """Of the first few cases, those on which each fails, as bits; None if it is unfit."""
    slices = _sliced(mistakes, _SLICES)
    results = zip(slices, prover.each(screen, slices, step), strict=True)
    return {m: bits for own, found in results for m, bits in zip(own, found, strict=True)}


def found_by(
    prover: CaseProver,
    stream: Stream,
    mistakes: dict[int, Mistake],
    step: Callable[[], None] = lambda: None,
) -> set[int]:
    """The keys of the mistakes that one stream shows to be faults, or unfit."""
    jobs = [(stream, dict(half), _PATIENCE) for half in _sliced(list(mistakes.items()), 2)]
    return {
        key for found in prover.each(sweep, jobs, step) for key in (*found.unfit, *found.failed)
    }


def is_hard(finds: dict[str, int], most: int = _MOST_FINDS) -> bool:
    """Whether all methods but one found a fault in at most so many replicates."""
    return sum(count > most for count in finds.values()) <= 1


def _pairs(failing: dict[Mistake, int | None]) -> Iterator[Mistake]:
    """Two mistakes in one function that fail on the same cases may all but undo each other."""
    alike = defaultdict[object, list[Mistake]](list)
    for mistake, bits in failing.items():
        if bits:
            alike[mistake.path, mistake.place, mistake.kind, bits].append(mistake)
    for group in alike.values():
        yield from filter(None, (a.paired(b) for a, b in combinations(group[:6], 2)))


def _sliced(items: Sequence[Item], count: int) -> list[Sequence[Item]]:
    return [items[start::count] for start in range(count)]
