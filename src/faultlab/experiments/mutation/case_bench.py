"""Cases as tests: a method's own, and the pool against which survivors are tried."""

import ast
import json
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache, partial
from itertools import islice

from faultlab.corpus.fault import Case, Fault
from faultlab.corpus.seeded import SeededProgram
from faultlab.corpus.tree import Changes
from faultlab.errors import FaultlabError
from faultlab.execution import backstop
from faultlab.execution.judge import members
from faultlab.execution.outcome import Entry, Outcome, agree, execute, pack
from faultlab.execution.variants import InvalidCase, require_valid, variants_of
from faultlab.experiments.mutation.bench import (
    Baseline,
    Batch,
    Reach,
    Row,
    Witnesses,
    body_lines,
    reaching,
    transposed,
)
from faultlab.experiments.mutation.mutant import Mutation
from faultlab.methods.instrumented import Instrumented
from faultlab.methods.method import Method, digest_of
from faultlab.methods.registry import find_method
from faultlab.suites.inside.reach import HIT, mark_statements

# The most of the pool that each method may fill, in this order. Hypothesis is slow to draw.
POOL_SHARES = {"black-box": 0.3, "white-box": 0.1, "hypothesis": 0.05, "guided": 0.3, "usage": 1.0}


@dataclass(frozen=True)
class CaseBench:
    """A case kills a mutant whose outcome does not agree with the correct one."""

    subject: SeededProgram
    cases: Sequence[Case]
    reach: Reach
    _expected: dict[int, tuple[bytes, Outcome]] = field(default_factory=dict)
    # A unit starts again whenever the backstop stops one of its mutants, so it is small.
    batch = 8

    def mutants(self, batch: Batch, *, first: bool, witnesses: Witnesses) -> list[Row]:
        """Run the cases that reach each mutant."""
        return [self.mutant(*each, first=first) for each in batch]

    def faults(self, faults: Sequence[Fault]) -> list[Row]:
        """Run every case with each fault alone present."""
        return list(map(self._fault, faults))

    def mutant(
        self, mutation: Mutation, lines: int, *, among: int = -1, first: bool = False
    ) -> Row:
        """Run the cases that reach one of `lines`: all, or those `among`."""
        row, entry = Row(reaching(self.reach, mutation, lines) & among), self._entry(mutation)
        for index in members(row.covered):
            self._judge(row, index, entry, mutation.id)
            if row.stopped is not None:
                break
            if first and row.failed:
                row.partial = row.covered >= row.failed << 1
                break
        return row

    def _fault(self, fault: Fault) -> Row:
        row = Row((1 << len(self.cases)) - 1)
        bits = self.subject.bits([fault])
        entry = self._lazy(
            lambda: self.subject.assembly.namespace(bits), self.subject.changes([fault])
        )
        for index in members(row.covered):
            self._judge(row, index, entry, fault.id)
        return row

    def search(self, mutation: Mutation, lines: int) -> dict[str, object]:
        """Look for the first case that kills a mutant. The keys are the fields of `Search`."""
        entry, reached = self._entry(mutation), 0
        for reached, index in enumerate(members(reaching(self.reach, mutation, lines)), 1):
            packed, expected = self._correct(index)
            actual = execute(entry, packed, mutation.id)
            if not agree(self.subject, self.cases[index], expected, actual):
                return {
                    "killable": True,
                    "cases": index + 1,
                    "reached": reached,
                    "input": self.cases[index],
                    "expected": str(expected),
                    "actual": str(actual.beside(expected)),
                }
        return {"killable": False, "cases": len(self.cases), "reached": reached}

    def _judge(self, row: Row, index: int, entry: Entry, name: str) -> None:
        packed, expected = self._correct(index)
        try:
            # The ticket is that of `execute`, whose outcome would hide a stop among the crashes.
            backstop.enter((packed, name))
        except backstop.Stopped as reason:
            row.stop(index, reason)
            return
        if not agree(self.subject, self.cases[index], expected, execute(entry, packed, name)):
            row.failed |= 1 << index

    def _correct(self, index: int) -> tuple[bytes, Outcome]:
        if index not in self._expected:
            packed = pack(self.cases[index])
            self._expected[index] = packed, variants_of(self.subject).expected(packed)
        return self._expected[index]

    def _entry(self, mutation: Mutation) -> Entry:
        return self._lazy(partial(mutation.namespace, self.subject), mutation.changes(self.subject))

    def _lazy(self, build: Callable[[], dict[str, Entry]], changes: Changes) -> Entry:
        """A variant is built inside a call, where it may crash; with state, inside every call."""
        if not self.subject.is_simple:
            return self.subject.entry_with(changes)
        namespace = build if variants_of(self.subject).stateful else cache(build)
        return lambda **case: namespace()[self.subject.entry](**case)


class _Watcher:
    """Runs the correct program on cases, and sees which statements of these modules each starts."""

    def __init__(self, subject: SeededProgram, paths: Sequence[str]) -> None:
        self.subject, self._hits = subject, dict[int, int]()
        self._slots: dict[str, range] = {}
        first = 0
        for path, source in subject.modules.items():
            self._slots[path] = range(first, first := first + source.text.count("\n") + 2)
        order = iter(self._slots.items())

        def probed(tree: ast.Module) -> ast.Module:
            path, slots = next(order)
            lines = members(body_lines(subject.sources[path].text)) if path in paths else ()
            mark_statements(tree, slots.start, set(lines), inside=True)
            return tree

        self._copy = Instrumented(subject.without_faults(), probed, {HIT: self._hits})
        self._on_import = frozenset(self._hits)

    def watch(self, case: Case) -> frozenset[int]:
        """The slots of the statements that the import and the case run. Raises InvalidCase."""
        self._hits.clear()
        require_valid(self._copy.run(case))
        return self._on_import.union(self._hits)

    def bench(self, cases: Sequence[Case], hits: Sequence[frozenset[int]]) -> CaseBench:
        """The bench of cases that run these statements."""
        by_route, by_slot = defaultdict[frozenset[int], int](int), defaultdict[int, int](int)
        for index, route in enumerate(hits):
            by_route[route] |= 1 << index
        for route, takers in by_route.items():
            for slot in route:
                by_slot[slot] |= takers
        reach = {
            path: {slot - slots.start: by_slot[slot] for slot in slots if slot in by_slot}
            for path, slots in self._slots.items()
        }
        return CaseBench(self.subject, cases, reach)


def case_baseline(
    subject: SeededProgram, paths: Sequence[str], method: Method, seed: int, count: int
) -> Baseline:
    """The first `count` cases of the method's first replicate, as tests of these modules."""
    from faultlab.methods.branches import branches_of

    watcher, branches = _Watcher(subject, paths), branches_of(subject.without_faults())
    cases, hits = list(islice(method.cases(subject, seed, 1), count)), []
    for number, case in enumerate(cases, 1):
        try:
            hits.append(watcher.watch(case))
        except InvalidCase as error:
            raise method.invalid(number, case, error) from None
    by_branch = transposed([branches.run(case)[1] for case in cases])
    return Baseline(
        watcher.bench(cases, hits),
        [f"case-{number}" for number in range(1, len(cases) + 1)],
        [by_branch.get(branch, 0) for branch in members(branches.within(paths))],
        digest_of(json.dumps(cases)),
        cases=cases,
    )


def draw_pool(
    subject: SeededProgram, paths: Sequence[str], seed: int, size: int
) -> tuple[CaseBench, dict[str, int]]:
    """Up to `size` different cases, and how many each built-in method gave.

    The shortest come first, so that a killing case is the easiest to read.
    """
    watcher, counts = _Watcher(subject, paths), {}
    found: dict[str, tuple[Case, frozenset[int]]] = {}
    for name, share in POOL_SHARES.items():
        before = len(found)
        wanted = min(int(share * size), size - before)
        for case in _offered(subject, name, seed, 2 * wanted):
            if (key := json.dumps(case)) not in found:
                try:
                    found[key] = case, watcher.watch(case)
                except InvalidCase:
                    continue
                counts[name] = len(found) - before
                if counts[name] == wanted:
                    break
    ordered = [found[key] for key in sorted(found, key=len)]
    return watcher.bench([case for case, _ in ordered], [hits for _, hits in ordered]), counts


def _offered(subject: SeededProgram, name: str, seed: int, most: int) -> Iterator[Case]:
    """Cases of the second replicate, since the tests may be those of the first."""
    if not most:
        return iter(())
    try:
        method = find_method(subject, name)
    except FaultlabError:  # A user's generator need not support every method.
        return iter(())
    return islice(method.cases(subject, seed, 2), most)
