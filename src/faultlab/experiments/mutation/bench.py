"""What the two kinds of tests share. Sets of tests, of lines and of branches are all bits."""

import ast
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Protocol

from faultlab.corpus.fault import Case, Fault
from faultlab.execution.backstop import Stopped
from faultlab.execution.judge import members
from faultlab.experiments.mutation.mutant import Mutation


@dataclass
class Row:
    """What became of one mutant or fault. `stopped` is the first test that the backstop ended."""

    covered: int
    failed: int = 0
    timed_out: int = 0
    stopped: int | None = None

    def stop(self, test: int, reason: Stopped) -> None:
        """Note a test that blocked, or else exhausted memory or killed its process."""
        self.stopped = test if self.stopped is None else self.stopped
        if reason.timed_out:
            self.timed_out |= 1 << test
        else:
            self.failed |= 1 << test

    def stored(self) -> dict[str, object]:
        """In hexadecimal, since Python limits the digits of a decimal number."""
        bits = {name: f"{getattr(self, name):x}" for name in ("covered", "failed", "timed_out")}
        return {**bits, "stopped": self.stopped}


class Bench(Protocol):
    """Tests that are ready to run. A mutant's row ends where the backstop first stops it."""

    def mutant(self, mutation: Mutation, lines: int) -> Row:
        """Run the tests that reach one of `lines`."""

    def fault(self, fault: Fault) -> Row:
        """Run the tests with this fault alone present."""


@dataclass(frozen=True)
class Baseline:
    """The tests on the correct program. `branches` holds, for each, the tests that take it.

    `digest` changes with the tests.
    """

    bench: Bench
    tests: Sequence[str]
    branches: Sequence[int]
    digest: str
    failing: Sequence[str] = ()
    skipped: Sequence[str] = ()
    cases: Sequence[Case] = ()


def transposed(rows: Sequence[int]) -> dict[int, int]:
    """For each bit, the rows that have it."""
    columns: dict[int, int] = {}
    for index, row in enumerate(rows):
        for bit in members(row):
            columns[bit] = columns.get(bit, 0) | 1 << index
    return columns


def reaching(tests_by_line: dict[int, int], lines: int) -> int:
    """The tests that run any of the lines."""
    tests = 0
    for line in members(lines):
        tests |= tests_by_line.get(line, 0)
    return tests


def lines_in(arcs: Iterable[tuple[int, int]]) -> int:
    """The lines that traced arcs pass through."""
    return sum(1 << line for line in {line for arc in arcs for line in arc if line > 0})


def body_lines(text: str) -> int:
    """The lines inside functions. Those outside run at every import, and hold no mutant."""
    lines = 0
    for node in ast.walk(ast.parse(text)):
        if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef):
            lines |= (2 << (node.end_lineno or node.lineno)) - (1 << node.body[0].lineno)
    return lines
