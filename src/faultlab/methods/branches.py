"""Which branches of the correct program a case takes, as coverage.py defines and traces them.

`coverage.Coverage` reads source from disk, stores each case's arcs in SQLite and switches off an
outer run's measurement of a subprocess. Its parser and collector, used here, do none of that.
"""

import ast
import sys
from collections.abc import Callable, Collection, Mapping
from functools import lru_cache
from typing import Any, TypeVar, cast

from coverage.collector import Collector
from coverage.config import CoverageConfig
from coverage.core import Core
from coverage.disposition import disposition_init
from coverage.misc import join_regex
from coverage.parser import PythonParser

from faultlab.corpus.fault import Case
from faultlab.corpus.program import Program
from faultlab.execution.outcome import Outcome
from faultlab.methods.instrumented import Instrumented
from faultlab.methods.variables import decision_variables

Arc = tuple[int, int]
Result = TypeVar("Result")


class Branches:
    """Sets of arcs are bits, by position in `arcs`. `every` holds the arcs that are branches."""

    def __init__(self, program: Program) -> None:
        text, config = program.source.text, CoverageConfig()
        self._parser = PythonParser(text, exclude=join_regex(config.exclude_list))
        self._parser.parse_source()
        self.arcs = sorted(self._parser.arcs())
        self._bits = {arc: 1 << place for place, arc in enumerate(self.arcs)}
        self._traced: dict[Arc, int] = {}
        branches = self._branches(config)
        self.every = sum(self._bits[arc] for arc in branches)
        self._partners = self._sharing(branches, decision_variables(ast.parse(text)))
        self._copy = Instrumented(program, ast.parse(text), {})
        self._tracer = Tracer(self._copy.file)
        self._on_import = self._watch(self._copy.load)[1]

    def _branches(self, config: CoverageConfig) -> list[Arc]:
        parser, exits = self._parser, self._parser.exit_counts()
        one_way = parser.lines_matching(
            join_regex(config.partial_list + config.partial_always_list)
        )
        return [
            (line, to)
            for line, to in self.arcs
            if exits.get(line, 0) > 1 and line not in one_way and to not in parser.excluded
        ]

    def _sharing(self, branches: list[Arc], variables: Mapping[int, set[Any]]) -> dict[int, int]:
        """For each branch, those of later decisions that share a variable with it."""
        uses = {arc: variables.get(arc[0], set()) for arc in branches}
        return {
            self._bits[a]: sum(self._bits[b] for b in branches if b[0] > a[0] and uses[a] & uses[b])
            for a in branches
        }

    def run(self, case: Case) -> tuple[Outcome, int]:
        """The correct outcome, and the arcs taken by the import and the case."""
        outcome, taken = self._watch(lambda: self._copy.run(case))
        return outcome, taken | self._on_import

    def _watch(self, call: Callable[[], Result]) -> tuple[Result, int]:
        result, traced = self._tracer.trace(call)
        return result, self.bits(traced)

    def bits(self, traced: set[Arc]) -> int:
        """The arcs that a `Tracer` saw in any copy of the program."""
        for arc in traced - self._traced.keys():
            meant = self._parser.translate_arcs([arc])
            self._traced[arc] = sum(self._bits.get(each, 0) for each in meant)
        return sum(set(map(self._traced.__getitem__, traced)))

    def pairs(self, taken: int) -> int:
        """As bits, the pairs of branches that share a variable and are both in `taken`."""
        pairs = 0
        for branch, partners in self._partners.items():
            pairs = pairs << len(self.arcs) | (partners & taken if branch & taken else 0)
        return pairs

    def missed(self, taken: int) -> list[tuple[int, str]]:
        """The line of each branch that is not in `taken`, and coverage.py's words for it."""
        arcs = [arc for arc, bit in self._bits.items() if bit & self.every & ~taken]
        return [(arc[0], self._parser.missing_arc_description(*arc)) for arc in arcs]


class Tracer:
    """A collector for one file, and the store that it reports to."""

    def __init__(self, file: str) -> None:
        config = CoverageConfig()
        config.core = "ctrace"  # The sysmon core reports an arc only the first time.
        core = Core(warn=self._ignore, debug=None, config=config, dynamic_contexts=True)

        def should_trace(filename: str, frame: object) -> Any:
            disposition = disposition_init(core.file_disposition_class, filename)
            disposition.trace, disposition.source_filename = filename == file, filename
            return disposition

        self._arcs: set[Arc] = set()
        self._collector = Collector(
            core, should_trace, self._ignore, None, str, branch=True, warn=self._ignore,
            concurrency=[],
        )  # fmt: skip
        self._collector.use_data(cast(Any, self), None)
        # Were it to pause and resume an outer collector, that one would lose the callers' lines.
        vars(self._collector).update(_collectors=[], threading=None)

    def trace(self, call: Callable[[], Result]) -> tuple[Result, set[Arc]]:
        outer = sys.gettrace()
        sys.settrace(None)
        self._collector.start()
        try:
            result = call()
        finally:
            self._collector.stop()
            self._arcs = set()
            self._collector.flush_data()
            sys.settrace(outer)
        return result, self._arcs

    def add_arcs(self, by_file: Mapping[str, Collection[Arc]]) -> None:
        self._arcs.update(*by_file.values())

    def _ignore(self, *arguments: Any, **options: Any) -> Any:
        return None

    set_context = add_file_tracers = _ignore


@lru_cache(maxsize=16)
def branches_of(program: Program) -> Branches:
    """The one analysis of a program."""
    return Branches(program)
