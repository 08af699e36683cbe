"""Failure patterns: the group of variants that fails on a case.

Cases share few distinct patterns, so a unit of work stores each once, with its number for every
case. Nothing visits each node for each case.
"""

import base64
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from faultlab.corpus.fault import Case
from faultlab.corpus.seeded import SeededProgram
from faultlab.execution.judge import Judge, outcome_in
from faultlab.execution.outcome import agree
from faultlab.execution.variants import InvalidCase, require_valid, variants_of
from faultlab.experiments.graph.settings import GraphSettings
from faultlab.methods import profiles

CASES_PER_UNIT = 2_000
_CELLS_PER_CHUNK = 2**22
# The first cases of so many patterns are run again, to see that the correct program repeats itself.
_CONFIRMED_PER_UNIT = 5


@dataclass
class PatternFinder:
    """The work of a graph: called with a unit's number, it gives that unit's stored form."""

    subject: SeededProgram
    settings: GraphSettings

    @cached_property
    def judge(self) -> Judge:
        """Built in each worker, once."""
        unknown = self.subject.bits(self.settings.unknown)
        bits = [self.subject.bits(fault) for fault in self.settings.faults]
        variants = [
            unknown | sum(bit for index, bit in enumerate(bits) if node >> index & 1)
            for node in self.settings.nodes
        ]
        return Judge(self.subject, variants)

    def __call__(self, unit: int) -> dict[str, Any]:
        skip, profile = unit * CASES_PER_UNIT, self.settings.profile
        drawn = profiles.draw(self.subject, profile, self.settings.seed, 1, skip=skip)
        cases = islice(drawn, min(CASES_PER_UNIT, self.settings.cases - skip))
        judged, true, timeouts = [], [], 0
        confirmed: set[int] = set()
        for number, case in enumerate(cases, skip + 1):
            try:
                seen, truth, timed_out = self._patterns(case)
                if truth not in confirmed and len(confirmed) < _CONFIRMED_PER_UNIT:
                    variants_of(self.subject).require_repeatable(case)
                    confirmed.add(truth)
            except InvalidCase as error:
                raise profiles.profile_method(profile).invalid(number, case, error) from None
            judged.append(seen)
            true.append(truth)
            timeouts += timed_out
        nodes = len(self.settings.nodes)
        return {
            "first_case": skip + 1,
            "judged": _encode(judged, nodes),
            "true": _encode(true, nodes) if self.settings.unknown else None,
            "timeouts": timeouts,
        }

    def _patterns(self, case: Case) -> tuple[int, int, bool]:
        """Who fails by the graph's oracle, who fails in truth, and whether the backstop acted."""
        judge, subject = self.judge, self.subject
        leaves = judge.leaves(case, judge.everyone | judge.correct)
        if not leaves:
            return 0, 0, False
        correct = require_valid(outcome_in(leaves, judge.correct))
        true = seen = sum(g for g, actual in leaves if not agree(subject, case, correct, actual))
        if self.settings.unknown:
            best = outcome_in(leaves, 1)
            seen = sum(g for g, actual in leaves if not agree(subject, case, best, actual))
        timed_out = any(actual.kind == "timeout" for _, actual in leaves)
        return seen & judge.everyone, true & judge.everyone, timed_out


def _encode(patterns: list[int], nodes: int) -> dict[str, str]:
    numbers = {pattern: number for number, pattern in enumerate(dict.fromkeys(patterns))}
    table = b"".join(pattern.to_bytes((nodes + 7) // 8, "little") for pattern in numbers)
    index = np.array([numbers[pattern] for pattern in patterns], "<u2").tobytes()
    return {"patterns": _to_text(table), "cases": _to_text(index)}


def _to_text(data: bytes) -> str:
    return base64.b64encode(zlib.compress(data)).decode()


def _from_text(text: str) -> bytes:
    return zlib.decompress(base64.b64decode(text))


class Patterns:
    """One unit's stored patterns. `index[i]` is the pattern of its case i."""

    def __init__(self, stored: dict[str, str], nodes: int, first_case: int) -> None:
        self.nodes = nodes
        self.first_case = first_case
        table = np.frombuffer(_from_text(stored["patterns"]), np.uint8)
        self.table = table.reshape(-1, (nodes + 7) // 8)
        self.index = np.frombuffer(_from_text(stored["cases"]), "<u2")
        _, first, self.counts = np.unique(self.index, return_index=True, return_counts=True)
        self.first_cases = first + first_case

    def columns(self, places: NDArray[np.int64]) -> NDArray[np.uint8]:
        """For each pattern, whether the nodes at these places fail: 1 or 0."""
        return (self.table[:, places // 8] >> (places % 8) & 1).astype(np.uint8)

    def failures(self) -> NDArray[np.int64]:
        """Each node's failures."""
        total = np.zeros(self.nodes, np.int64)
        for rows in self._chunks():
            bits = np.unpackbits(self.table[rows], axis=1, count=self.nodes, bitorder="little")
            total += self.counts[rows] @ bits
        return total

    def fail_set(self, place: int) -> list[int]:
        """The numbers of the cases on which one node fails."""
        fails = self.columns(np.array([place]))[self.index, 0]
        return [int(case) for case in np.flatnonzero(fails) + self.first_case]

    def _chunks(self) -> Iterator[slice]:
        step = _CELLS_PER_CHUNK // self.nodes
        return (slice(start, start + step) for start in range(0, len(self.table), step))
