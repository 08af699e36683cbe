"""One function that holds all its versions, with a *site* wherever they differ.

At an inert expression, or an inert run of statements, each version becomes a small function of the
variables that it reads, so that all can be tried. Anywhere else the site only says which to take.
Taking one version's choice at every site gives back exactly that version's code.
"""

import ast
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from copy import copy, deepcopy
from itertools import chain
from typing import Any, NamedTuple

from faultlab.corpus.statements import syntax_tree, walk
from faultlab.execution.sharing.alignment import (
    TESTS,
    Block,
    aligned,
    differ_in_a_test,
    distinct,
    with_guards,
)
from faultlab.execution.sharing.effects import Effects
from faultlab.execution.sharing.scopes import (
    COMPREHENSIONS,
    NESTED,
    free,
    locals_of,
    name_bound,
    names_in,
    read_unbound,
    stored,
    surely_bound,
    yields,
)

# What cannot be moved into a function of its own.
_ROOTED = (
    *(*NESTED, ast.Yield, ast.YieldFrom, ast.NamedExpr, ast.Break, ast.Continue, ast.Delete),
    *(ast.Try, ast.TryStar, ast.With, ast.Match),
)
# What may have sites inside.
_OPEN = (
    *(*TESTS, *COMPREHENSIONS, ast.BinOp, ast.UnaryOp, ast.Call, ast.Subscript, ast.Attribute),
    *(ast.Tuple, ast.List, ast.Starred, ast.Slice, ast.keyword, ast.comprehension, ast.NamedExpr),
)
_OPEN_LINES = (ast.If, ast.While, ast.For, ast.Assign, ast.AnnAssign, ast.AugAssign, ast.Return)
# A run of statements takes in at most so many more, to end where all its variables are set.
_WIDENING = 3


class Site(NamedTuple):
    """`choices[i]` is what version i does here: with `functions`, an index into those.

    A site is `remembered` if it is no difference, but a call that reruns need not repeat. It is
    `early` if it reads nothing but the function's own arguments.
    """

    name: str
    choices: list[int]
    functions: list[str]
    mentions: set[str]
    remembered: bool = False
    early: bool = False


class _Unlike(Exception):
    """The versions have to be told apart further out."""


class Weaver:
    """Weaves the versions of one function. `remember` names the callees to remember."""

    def __init__(
        self, versions: Sequence[ast.FunctionDef], effects: Effects, remember: frozenset[str]
    ) -> None:
        self.sites: list[Site] = []
        self._helpers: Block = []
        self._versions, self._effects, self._remember = versions, effects, remember
        self._scope = effects.scope(versions)
        self._locals = set().union(*map(locals_of, versions))
        nodes = [node for version in versions for node in walk(version.body)]
        undone = [node for node in nodes if isinstance(node, ast.Delete | ast.ExceptHandler)]
        self._unsure = stored(*undone)
        self._has_closures = any(isinstance(node, NESTED) for node in nodes)
        self._arguments = stored(versions[0].args)
        self._reassigned = stored(*(line for version in versions for line in version.body))

    def module(self) -> ast.Module:
        """The function, and those of its sites."""
        function = copy(self._versions[0])
        if self._share_a_frame():
            function.body = self._block([each.body for each in self._versions], self._arguments)
            if self._remember:
                function.body = list(self._remembering(function.body, self._arguments))
            return ast.Module([*self._helpers, function], [])
        name = self._site(list(range(len(self._versions))), [])
        lines = [f"{name}all = []"]
        for version in self._versions:
            lines += [ast.unparse(version), f"{name}all.append({function.name})"]
        lines.append(f"def {function.name}(*a, **k): return {name}all[{name}()](*a, **k)")
        return syntax_tree("\n".join(lines))

    def _share_a_frame(self) -> bool:
        """Whether each name is local in all the versions that use it, and all or none yield."""
        lazy = {yields([version]) for version in self._versions}
        foreign = (free(*each.body) - locals_of(each) for each in self._versions)
        return len(lazy) == 1 and self._locals.isdisjoint(set().union(*foreign))

    @contextmanager
    def _attempt(self) -> Iterator[None]:
        """A block that may find the versions unlike, and then leaves no sites behind."""
        sites, helpers = len(self.sites), len(self._helpers)
        try:
            yield
        except _Unlike:
            del self.sites[sites:], self._helpers[helpers:]

    def _block(self, blocks: list[Block], bound: set[str]) -> Block:
        pieces, woven = aligned(blocks), []
        while pieces:
            statements, taken = self._piece(pieces, bound - self._unsure)
            woven += statements
            for piece in pieces[:taken]:
                ends = [end for run in piece if (end := surely_bound(run, bound)) is not None]
                bound = set.intersection(*ends) if ends else bound
            del pieces[:taken]
        return woven

    def _piece(self, pieces: list[list[Block]], bound: set[str]) -> tuple[Block, int]:
        """The code for the first piece, and how many pieces it stands for."""
        runs = pieces[0]
        choices, different = distinct(runs)
        if len(different) == 1:
            return runs[0], 1
        with self._attempt():
            return self._alike(with_guards(runs), bound), 1
        for taken in range(1, min(_WIDENING + 1, len(pieces)) + 1):
            joined = [list(chain(*parts)) for parts in zip(*pieces[:taken], strict=True)]
            if window := self._window(joined, bound):
                return window, taken
        branches = different[-1]
        for index in reversed(range(len(different) - 1)):
            test = _expression(f"__choice__ == {index}")
            branches = [ast.If(test, different[index] or [ast.Pass()], branches)]
        return [*_statements(f"__choice__ = {self._site(choices, [])}()"), *branches], 1

    def _alike(self, runs: list[Block], bound: set[str]) -> Block:
        """Single statements of one form, which differ further in."""
        if {len(run) for run in runs} != {1} or len({type(run[0]) for run in runs}) > 1:
            raise _Unlike
        nodes = [run[0] for run in runs]
        woven = copy(nodes[0])
        if not isinstance(woven, _OPEN_LINES):
            raise _Unlike
        for field in woven._fields:
            values = [getattr(node, field) for node in nodes]
            if field in ("body", "orelse"):
                own = [woven.target] if isinstance(woven, ast.For) and field == "body" else []
                setattr(woven, field, self._block(values, bound | stored(*own)))
            elif len(distinct(values)[1]) > 1:
                # The compiler makes a set in a loop's head a constant, whose order may differ.
                if field not in ("test", "iter", "value") or ast.Set in map(type, values):
                    raise _Unlike
                setattr(woven, field, self._value(values, bound, truth=field == "test"))
        return [woven]

    def _value(self, nodes: list[Any], bound: set[str], *, truth: bool = False) -> Any:
        """The widest inert expression absorbs the most, but a test further in is cheaper."""
        choices, different = distinct(nodes)
        if len(different) == 1:
            return nodes[0]
        if all(isinstance(node, list) for node in nodes) and len(set(map(len, nodes))) == 1:
            return [self._value(list(each), bound) for each in zip(*nodes, strict=True)]
        if not truth and differ_in_a_test(nodes):
            with self._attempt():
                return self._inside(nodes, bound)
        if not (all(map(_is_value, different)) and self._can_move(different, bound)):
            return self._inside(nodes, bound)
        if truth:
            different = [ast.UnaryOp(ast.Not(), ast.UnaryOp(ast.Not(), e)) for e in different]
        return self._call(choices, [[ast.Return(value)] for value in different], bound)

    def _inside(self, nodes: list[Any], bound: set[str]) -> Any:
        woven = copy(nodes[0])
        if len(set(map(type, nodes))) > 1 or not isinstance(woven, _OPEN):
            raise _Unlike
        if isinstance(woven, COMPREHENSIONS):
            if any(len(node.generators) > 1 for node in nodes):
                raise _Unlike
            bound = bound | stored(woven.generators[0].target)
        for field in woven._fields:
            values = [getattr(node, field) for node in nodes]
            # The form of a comprehension's source decides its step budget.
            if field in ("target", "iter") and len(distinct(values)[1]) > 1:
                raise _Unlike
            setattr(woven, field, self._value(values, bound, truth=field == "test"))
        return woven

    def _can_move(self, trees: Sequence[ast.AST], bound: set[str]) -> bool:
        rooted = any(isinstance(node, _ROOTED) for node in walk(trees))
        known = (free(*trees) - stored(*trees)) & self._locals <= bound
        return known and not rooted and self._effects.is_inert(trees, self._scope)

    def _window(self, runs: list[Block], bound: set[str]) -> Block | None:
        """Runs of statements, compared by what they return or leave in variables still in use."""
        choices, different = distinct(runs)
        if self._has_closures or not all(self._can_move(run, bound) for run in different):
            return None
        inside = {id(node) for run in runs for node in walk(run)}
        rest = [node for node in walk(self._versions) if id(node) not in inside]
        elsewhere = {getattr(node, "id", None) or name_bound(node) for node in rest}
        written = stored(*(line for run in different for line in run))
        # In a function of its own, a variable does not keep a value from earlier.
        loops = any(isinstance(node, ast.For | ast.While) for node in rest)
        earlier = written if loops else written & elsewhere
        if any(read_unbound(run, bound) & earlier for run in different):
            return None
        kept = written & (bound | elsewhere)
        ends = [surely_bound(run, bound) for run in different]
        if any(end is not None and not kept <= end for end in ends):
            return None
        if all(end is None for end in ends):
            return [ast.Return(self._call(choices, different, bound))]
        names = "".join(f"{name}, " for name in sorted(kept))
        bodies = [_tagged(run) + _statements(f"return False, {names}") for run in different]
        return _statements(
            f"__left__ = {ast.unparse(self._call(choices, bodies, bound))}\n"
            f"if __left__[0]: return __left__[1]\n__left__, {names} = __left__"
        )

    def _remembering(self, block: Block, bound: set[str]) -> Iterator[ast.stmt]:
        """The same statements, with a site at each call that a run makes at most once."""
        for statement in map(copy, block):
            if isinstance(statement, ast.If):
                statement.body = list(self._remembering(statement.body, bound))
                statement.orelse = list(self._remembering(statement.orelse, bound))
            elif isinstance(statement, ast.Assign | ast.AnnAssign | ast.Return) and statement.value:
                statement.value = self._remembered(statement.value, bound - self._unsure)
            yield statement
            bound = surely_bound([statement], bound) or bound

    def _remembered(self, node: Any, bound: set[str]) -> Any:
        if isinstance(node, list):
            return [self._remembered(each, bound) for each in node]
        if not isinstance(node, _OPEN) or isinstance(node, COMPREHENSIONS):
            return node
        woven: Any = copy(node)
        for field, value in ast.iter_fields(node):
            setattr(woven, field, self._remembered(value, bound))
        callee = getattr(node.func, "id", None) if isinstance(node, ast.Call) else None
        if callee not in self._remember or not self._can_move([node], bound):
            return woven
        call = self._call([0] * len(self._versions), [[ast.Return(woven)]], bound)
        early = free(node) & self._locals <= self._arguments - self._reassigned
        self.sites[-1] = self.sites[-1]._replace(remembered=True, early=early)
        return call

    def _call(self, choices: list[int], bodies: list[Block], bound: set[str]) -> ast.expr:
        name = self._site(choices, bodies)
        reads = ", ".join(sorted(free(*(line for body in bodies for line in body)) & bound))
        for helper, body in zip(self.sites[-1].functions, bodies, strict=True):
            (definition,) = _statements(f"def {helper}({reads}): pass")
            vars(definition)["body"] = body
            self._helpers.append(definition)
        return _expression(f"{name}({reads})")

    def _site(self, choices: list[int], bodies: list[Block]) -> str:
        name = f"__{self._versions[0].name}_{len(self.sites)}__"
        functions = [f"{name}{index}" for index in range(len(bodies))]
        mentions = names_in(*(line for body in bodies for line in body))
        self.sites.append(Site(name, choices, functions, mentions))
        return name


def _tagged(run: Block) -> Block:
    """The statements, with each `return` marked as one."""
    run = deepcopy(run)
    for node in walk(run):
        if isinstance(node, ast.Return):
            value = node.value or ast.Constant(None)
            node.value = ast.Tuple([ast.Constant(True), value], ast.Load())
    return run


def _is_value(node: object) -> bool:
    """Whether it is an expression that can stand alone."""
    parts = node.elts if isinstance(node, ast.Tuple) else [node]
    whole = not any(isinstance(part, ast.Slice) for part in parts)
    return isinstance(node, ast.expr) and not isinstance(node, ast.Starred) and whole


def _statements(text: str) -> Block:
    return syntax_tree(text).body


def _expression(text: str) -> ast.expr:
    (statement,) = _statements(text)
    assert isinstance(statement, ast.Expr)
    return statement.value
