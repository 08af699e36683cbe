"""Which branches of the correct program a case takes, as coverage.py defines and traces them.

`coverage.Coverage` reads source from disk, stores each case's arcs in SQLite and switches off an
outer run's measurement of a subprocess. Its parser and collector, used here, do none of that.
"""

import sys
from collections.abc import Callable, Collection, Mapping
from functools import lru_cache, reduce
from inspect import signature
from operator import or_
from typing import Any, TypeVar, cast

from coverage.collector import Collector
from coverage.config import CoverageConfig
from coverage.core import Core
from coverage.disposition import disposition_init
from coverage.misc import join_regex
from coverage.parser import PythonParser

from faultlab.corpus.fault import Case
from faultlab.corpus.program import Program
from faultlab.corpus.statements import syntax_tree
from faultlab.execution.outcome import Outcome
from faultlab.methods.instrumented import Instrumented
from faultlab.methods.variables import decision_variables

Arc = tuple[int, int]
Result = TypeVar("Result")


class Branches:
    """Sets of arcs are bits, by position in `arcs`. `every` holds the arcs that are branches.

    The lines of a package are numbered through: each module's follow those of the one before.
    """

    def __init__(self, program: Program) -> None:
        self._modules: list[_Module] = []
        self.arcs: list[Arc] = []
        lines = 0
        for path, source in program.modules.items():
            self._modules.append(module := _Module(path, source.text, lines, len(self.arcs)))
            self.arcs += [_moved(arc, lines) for arc in module.arcs]
            lines += module.length
        self._by_path = {module.path: module for module in self._modules}
        self._traced: dict[Arc, int] = {}
        self.every = self.within(program.modules)
        if program.has_entry:
            self._prepare(program)

    def _prepare(self, program: Program) -> None:
        self._copy = Instrumented(program, lambda tree: tree, {})
        self._tracer = Tracer({self._copy.files[each.path]: each.before for each in self._modules})
        self._import_bits = self.bits(self._tracer.trace(self._copy.load)[1])

    def run(self, case: Case) -> tuple[Outcome, int]:
        """The correct outcome, and the arcs taken by the import and the case."""
        outcome, traced = self._tracer.trace(lambda: self._copy.run(case))
        return outcome, self.bits(traced) | self._import_bits

    def numbered(self, path: str, arc: Arc) -> Arc:
        """An arc of one module, with its lines numbered through."""
        return _moved(arc, self._by_path[path].before)

    def within(self, paths: Collection[str]) -> int:
        """The part of `every` that is in these modules."""
        return sum(each.every << each.first_bit for each in self._modules if each.path in paths)

    def bits(self, traced: set[Arc]) -> int:
        """The arcs that a `Tracer` saw in any copy of the program."""
        for arc in traced - self._traced.keys():
            line = max(map(abs, arc))
            module = next((m for m in self._modules[::-1] if m.before < line), self._modules[0])
            self._traced[arc] = module.bits(_moved(arc, -module.before)) << module.first_bit
        return reduce(or_, set(map(self._traced.__getitem__, traced)), 0)

    def pairs(self, taken: int) -> int:
        """As bits, the pairs of branches that share a variable and are both in `taken`."""
        pairs = 0
        for module in self._modules:
            own = module.pairs(taken >> module.first_bit)
            pairs = pairs << module.every.bit_count() * len(module.arcs) | own
        return pairs

    def missed(self, taken: int) -> list[tuple[str, int, str]]:
        """The file and line of each branch that is not in `taken`, and coverage.py's words."""
        return [
            (module.path, arc[0], module.parser.missing_arc_description(*arc))
            for module in self._modules
            for place, arc in enumerate(module.arcs)
            if (module.every & ~(taken >> module.first_bit)) >> place & 1
        ]


class _Module:
    """The arcs of one module, which has `before` lines and `first_bit` arcs ahead of it."""

    def __init__(self, path: str, text: str, before: int, first_bit: int) -> None:
        self.path, self.before, self.first_bit = path, before, first_bit
        self.length, config = text.count("\n") + 1, CoverageConfig()
        self.parser = PythonParser(text or "\n", exclude=join_regex(config.exclude_list))
        self.parser.parse_source()
        self.arcs = sorted(self.parser.arcs())
        self._bits = {arc: 1 << place for place, arc in enumerate(self.arcs)}
        branches = self._branches(config)
        self.every = sum(self._bits[arc] for arc in branches)
        self._partners = self._sharing(branches, decision_variables(syntax_tree(text)))

    def _branches(self, config: CoverageConfig) -> list[Arc]:
        parser, exits = self.parser, self.parser.exit_counts()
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

    def bits(self, traced: Arc) -> int:
        return sum(self._bits.get(each, 0) for each in self.parser.translate_arcs([traced]))

    def pairs(self, taken: int) -> int:
        pairs = 0
        for branch, partners in self._partners.items() if taken & self.every else ():
            pairs = pairs << len(self.arcs) | (partners & taken if branch & taken else 0)
        return pairs


def _moved(arc: Arc, lines: int) -> Arc:
    """A negative number is the way into or out of the code that starts on that line."""
    first, second = (line + lines if line > 0 else line - lines for line in arc)
    return first, second


class Tracer:
    """A collector and the store that it reports to. `files` has the lines ahead of each file."""

    def __init__(self, files: Mapping[str, int]) -> None:
        self._files = files
        config = CoverageConfig()
        config.core = "ctrace"  # The sysmon core reports an arc only the first time.
        # Older versions of coverage.py also ask whether it is measuring itself.
        older: dict[str, Any] = dict.fromkeys(
            {"metacov"} & signature(Core).parameters.keys(), False
        )
        core = Core(warn=self._ignore, debug=None, config=config, dynamic_contexts=True, **older)

        def should_trace(filename: str, frame: object) -> Any:
            disposition = disposition_init(core.file_disposition_class, filename)
            disposition.trace, disposition.source_filename = filename in self._files, filename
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
        for file, arcs in by_file.items():
            before = self._files[file]
            self._arcs.update((_moved(arc, before) for arc in arcs) if before else arcs)

    def _ignore(self, *arguments: Any, **options: Any) -> Any:
        return None

    set_context = add_file_tracers = _ignore


@lru_cache(maxsize=16)
def branches_of(program: Program) -> Branches:
    """The one analysis of a program."""
    return Branches(program)
