"""One run of the correct program that says which of many mistakes could matter on a case.

At each mistake's spot it also computes what the mistaken code would give. A variant needs to be
run only where that differs. This steers and speeds up the search; no verdict rests on it.

The engine's sharing gives the verdicts (`verdict.py`), but cannot do this job. To be exact it
analyses every variant first, which for 200 mistakes takes seconds where this takes a tenth of one,
and a search watches hundreds of mistakes, in dozens of sets. It runs packages and programs with
state variant by variant. And it does not say how near a comparison came to differing.
"""

import ast
import math
from collections import defaultdict
from collections.abc import Callable, Mapping
from contextlib import suppress
from itertools import accumulate
from typing import Any, NamedTuple

from faultlab.corpus.budget import Hang
from faultlab.corpus.program import Program
from faultlab.curation.inject.bench import Judged
from faultlab.curation.inject.mistake import Mistake, Spot
from faultlab.execution.outcome import agree
from faultlab.execution.results import equal
from faultlab.methods.instrumented import Instrumented

_Later = Callable[[], Any]
_UNMOVABLE = (ast.Await, ast.Yield, ast.YieldFrom, ast.NamedExpr)


class Sighting(NamedTuple):
    """The mistakes that could matter on a case, and how near it came for the others it reached.

    At a comparison of numbers, that is the least gap between the two sides, other than none.
    """

    differing: set[int]
    gaps: dict[int, float]


class Watch:
    """Mistakes are known by their keys in `mistakes`."""

    def __init__(self, program: Program, mistakes: Mapping[int, Mistake]) -> None:
        self._program, self._all = program, set(mistakes)
        self._always = {key for key, mistake in mistakes.items() if not mistake.spots}
        self._sites: list[list[int]] = []
        self._gaps: dict[int, float] = {}
        self._open: list[int] = []
        self._differ: set[int] = set()
        self._trying = False
        texts = {path: source.text for path, source in program.modules.items()}
        for path in {mistake.path for mistake in mistakes.values()}:
            spots = [(k, s) for k, m in mistakes.items() if m.path == path for s in m.spots]
            texts[path] = _probed(texts[path], spots, self._sites)
        names = {"__enter_spot__": self._enter, "__leave_spot__": self._leave}
        trees = map(ast.parse, texts.values())
        self._copy = Instrumented(program, lambda _: next(trees), names)

    def run(self, judged: Judged) -> Sighting:
        """What a case shows."""
        self._gaps, self._open, self._differ, self._trying = {}, [], set(self._always), False
        outcome = self._copy.run(judged.case)
        # Mistaken code may have side effects, such as using up an iterator.
        if not agree(self._program, judged.case, judged.expected, outcome):
            return Sighting(self._all, {})
        # A spot that was never left raised an exception, or is a statement.
        differ = self._differ.union(*(self._sites[site] for site in set(self._open)))
        return Sighting(differ, {k: gap for n, gap in self._gaps.items() for k in self._sites[n]})

    def _enter(self, site: int) -> int:
        if not self._trying:
            self._open.append(site)
        return site

    def _leave(self, site: int, value: Any, gap: _Later | None, *others: _Later) -> Any:
        if self._trying:
            return value
        self._open.pop(len(self._open) - 1 if self._open[-1] == site else self._open.index(site))
        self._trying = True
        least = self._gaps.setdefault(site, math.inf)
        if gap:
            with suppress(Exception):
                self._gaps[site] = min(least, abs(float(gap())) or math.inf)
        for key, other in zip(self._sites[site], others, strict=True):
            if key not in self._differ:
                try:
                    instead = other()
                    if type(instead) is not type(value) or not equal(instead, value):
                        self._differ.add(key)
                except (Exception, Hang):
                    self._differ.add(key)
        self._trying = False
        return value


def _probed(text: str, spots: list[tuple[int, Spot]], sites: list[list[int]]) -> str:
    """A module with a probe at each spot. Each probe's mistakes are added to `sites`."""
    tree, lines = ast.parse(text), text.split("\n")
    starts = [0, *accumulate(len(line) + 1 for line in lines)]

    def offset(line: int | None, column: int | None) -> int:
        return starts[(line or 1) - 1] + len(lines[(line or 1) - 1].encode()[:column].decode())

    expressions: dict[tuple[int, int], ast.AST] = {}
    statements: list[tuple[int, int, ast.AST]] = []
    for node in ast.walk(tree):
        if isinstance(node, ast.expr | ast.stmt):
            span = (
                offset(node.lineno, node.col_offset),
                offset(node.end_lineno, node.end_col_offset),
            )
            if isinstance(node, ast.stmt):
                statements.append((*span, node))
            elif isinstance(getattr(node, "ctx", ast.Load()), ast.Load):
                expressions.setdefault(span, node)
    watched: dict[ast.AST, list[tuple[int, ast.expr | None]]] = defaultdict(list)
    for key, (start, stop, instead) in spots:
        other = _expression(instead)
        if other and (start, stop) in expressions:
            watched[expressions[start, stop]].append((key, other))
        else:
            around = [node for first, last, node in statements if first <= start < last]
            watched[around[-1]].append((key, None))
    return ast.unparse(ast.fix_missing_locations(_Prober(watched, sites).visit(tree)))


def _expression(text: str | None) -> ast.expr | None:
    """The mistaken expression, if it means the same inside a lambda."""
    try:
        node = ast.parse(text or "", mode="eval").body
    except SyntaxError:
        return None
    return None if any(isinstance(each, _UNMOVABLE) for each in ast.walk(node)) else node


class _Prober(ast.NodeTransformer):
    def __init__(
        self, watched: Mapping[ast.AST, list[tuple[int, ast.expr | None]]], sites: list[list[int]]
    ) -> None:
        self._watched, self._sites = watched, sites

    def visit(self, node: ast.AST) -> Any:
        here = self._watched.get(node)
        gap = _gap(node) if here else None
        self.generic_visit(node)
        if not here:
            return node
        self._sites.append([key for key, _ in here])
        enter = _call("__enter_spot__", ast.Constant(len(self._sites) - 1))
        if not isinstance(node, ast.expr):
            return [ast.Expr(enter), node]
        nothing = ast.arguments([], [], None, [], [], None, [])
        others = (ast.Lambda(nothing, other) for _, other in here if other)
        later = ast.Lambda(nothing, gap) if gap else ast.Constant(None)
        return _call("__leave_spot__", enter, node, later, *others)


def _gap(node: ast.AST) -> ast.expr | None:
    match node:
        case ast.Compare(
            left, [ast.Lt() | ast.LtE() | ast.Gt() | ast.GtE() | ast.Eq() | ast.NotEq()], [right]
        ):
            return _expression(ast.unparse(ast.BinOp(left, ast.Sub(), right)))
    return None


def _call(name: str, *arguments: ast.expr) -> ast.Call:
    return ast.Call(ast.Name(name, ast.Load()), list(arguments), [])
