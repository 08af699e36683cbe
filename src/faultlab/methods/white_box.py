"""White-box testing: a small set that takes every branch, and pairs of branches that share a
variable (Bahr 1980, appendix D)."""

import json
from collections.abc import Iterable, Iterator
from functools import reduce
from itertools import islice
from operator import itemgetter, or_
from random import Random

from faultlab.corpus.fault import Case
from faultlab.corpus.program import Program
from faultlab.methods import profiles, supplies
from faultlab.methods.black_box import pairwise_cases
from faultlab.methods.branches import Branches, branches_of
from faultlab.methods.changes import Mutator
from faultlab.methods.method import Method, as_json, generator, shuffled

# Candidates are counted, not timed, so that a seed fixes the set.
USAGE_CASES = 20
MUTANTS = 80
MUTANTS_FOR_MISSED_BRANCHES = 3_000
MUTANTS_FOR_PAIRS = 80


def method(program: Program) -> Method:
    """The method, if there is a usage profile to start from."""
    if "usage" not in program.profiles:
        raise supplies.lacking(program, "method 'white-box'", "usage(rng, count)")
    return Method("white-box", _draw, usual_count=None)


def _draw(program: Program, seed: int, replicate: int) -> Iterator[Case]:
    return _build(program, branches_of(program), seed, replicate)


def _build(program: Program, branches: Branches, seed: int, replicate: int) -> Iterator[Case]:
    rng = generator(seed, replicate, 1, 1)
    samples = list(islice(profiles.draw(program, "usage", seed, replicate), profiles.BLOCK))
    search = _Search(branches, Mutator(program, samples, Random(int(rng.integers(2**63)))))
    for case in samples[:USAGE_CASES]:
        search.offer(case)
    search.mutate(MUTANTS)
    # Where mutation falls short, the generator's other cases are candidates too.
    if search.missed:
        special = supplies.special_cases(program)
        search.offer_while_missed(_smallest_first(list(shuffled(special, rng))))
    search.offer_while_missed(pairwise_cases(program, rng))
    for _ in range(MUTANTS_FOR_MISSED_BRANCHES):
        if not search.missed:
            break
        search.mutate(1)
    search.mutate(MUTANTS_FOR_PAIRS)
    cases, goals = list(search.found.values()), list(search.found)
    yield from map(as_json, shuffled([cases[index] for index in minimise(goals)], rng))


def _smallest_first(cases: list[Case]) -> list[Case]:
    """To the power of two, which leaves room for each replicate's own order."""
    return sorted(cases, key=lambda case: _size(case).bit_length())


class _Search:
    """A case's goals are bits: the arcs that it takes, and above them its pairs of branches."""

    def __init__(self, branches: Branches, mutator: Mutator) -> None:
        self.branches, self.mutator = branches, mutator
        self.missed = branches.every
        self.found: dict[int, Case] = {}
        self._reached = 0
        self._parents: list[tuple[int, Case]] = []

    def offer(self, case: Case) -> bool:
        """Try a case, and say whether the program gave a result."""
        outcome, taken = self.branches.run(case)
        if outcome.is_valid:
            goals = self.branches.pairs(taken) << len(self.branches.arcs) | taken
            self.found.setdefault(goals, case)
            if goals & ~self._reached and (outcome.kind == "result" or not self._parents):
                self._parents.append((_size(case), case))
            self._reached |= goals
            self.missed &= ~taken
        return outcome.kind == "result"

    def offer_while_missed(self, cases: Iterable[Case]) -> None:
        remaining = iter(cases)
        while self.missed and (case := next(remaining, None)) is not None:
            self.offer(case)

    def mutate(self, count: int) -> None:
        for _ in range(count if self._parents else 0):
            # The shorter of two, or else ever larger cases would take over.
            _, parent = min(self.mutator.random.choices(self._parents, k=2), key=itemgetter(0))
            self.mutator.learn(accepted=self.offer(self.mutator.mutate(parent)))


def _size(case: Case) -> int:
    return len(json.dumps(case))


def minimise(goals: list[int]) -> list[int]:
    """Indexes of sets of bits that hold all the bits between them, none of them redundant."""
    chosen: list[int] = []
    left = reduce(or_, goals, 0)
    while left:
        gains = [(each & left).bit_count() for each in goals]
        chosen.append(gains.index(max(gains)))
        left &= ~goals[chosen[-1]]
    for index in chosen.copy():
        others = reduce(or_, (goals[other] for other in chosen if other != index), 0)
        if not goals[index] & ~others:
            chosen.remove(index)
    return chosen
