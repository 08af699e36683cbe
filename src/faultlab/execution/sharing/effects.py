"""Which code is *inert*: it changes nothing that existed before, so it may be tried or repeated.

Code changes things by a store, by a method such as `append`, or by using up an iterator. The first
two show in its text. So does the third, and so does what a call does, as long as the program is
*contained*: no iterator, and no function that changes things, is ever handed on as a value.
In a program that is not contained, or uses a library that is not listed here, nothing is inert.
"""

import ast
import builtins
import re
from collections import Counter, defaultdict, deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from enum import Enum
from functools import cache
from typing import NamedTuple

from faultlab.corpus.statements import children, walk
from faultlab.execution.sharing.scopes import name_bound, names_in, stored, yields


class Kind(Enum):
    """What it means to call something."""

    INERT = 1
    LAZY = 2  # Gives an iterator.
    CHANGING = 3
    UNKNOWN = 4


_CONSUMERS = "all any dict frozenset list max min next set sorted sum tuple"
_CONTAINERS = {"list", "dict", "set", "sorted", "collections.Counter", "collections.deque"}
_DRAINING = {*_CONSUMERS.split(), *_CONTAINERS, "math.fsum", "math.prod", "enumerate", "iter"}
_DRAINING |= {"itertools.islice", "itertools.pairwise", "itertools.accumulate"}
_DRAINING_METHODS = {"join", "extend", "update", "_make"}
_LIBRARY = {
    Kind.LAZY: r"enumerate|filter|iter|map|reversed|zip|re\.finditer|heapq\.merge"
    r"|itertools\.(?!groupby|tee).*",
    Kind.CHANGING: r"heapq\.heap.*|bisect\.insort.*",
    Kind.INERT: _CONSUMERS.replace(" ", "|")
    + r"|abs|bin|bool|bytes|callable|chr|classmethod|complex|divmod|float|format|hex|int"
    r"|isinstance|len|object|oct|ord|pow|property|range|repr|round|slice|staticmethod|str|type"
    r"|[A-Z]\w+|(abc|c?math|collections\.abc|copy|dataclasses|enum|fractions|numbers)\..*"
    r"|(statistics|textwrap|unicodedata|re)\..*|typing\.(?!Default).*|string\.[a-z_]+"
    r"|bisect\.bisect.*|heapq\.n.*|collections\.(Counter|deque|namedtuple)"
    r"|functools\.(reduce|total_ordering)|operator\.(add|sub|mul|truediv|itemgetter|[lg][te]|eq)",
}
_LAZY_METHODS = {"elements", "finditer", "from_iterable", "scanner"}
_READING_METHODS = {
    *("copy", "count", "index", "get", "items", "keys", "values", "fromkeys", "most_common"),
    *("union", "intersection", "difference", "symmetric_difference", "total", "maxlen"),
    *("issubset", "issuperset", "isdisjoint", "__getitem__", "__contains__", *_LAZY_METHODS),
}
_CHANGING_METHODS = {name for kind in (list, set, Counter, deque) for name in dir(kind)}
_CHANGING_METHODS -= _READING_METHODS
_FRESH = (ast.List, ast.Dict, ast.Set, ast.ListComp, ast.DictComp, ast.SetComp)
_IN_PLACE = (ast.Add, ast.Sub, ast.Mult, ast.BitOr, ast.BitAnd, ast.BitXor)
_OUT_OF_SIGHT = (ast.Nonlocal, ast.Import, ast.ImportFrom, ast.ClassDef, ast.YieldFrom)


class Scope(NamedTuple):
    """The names that a function binds, those that may hold an iterator, and those whose values
    are its own to change: constants, and containers that it made."""

    names: set[str]
    lazy: set[str]
    own: set[str]

    def seen_from_inside(self) -> "Scope":
        """For a piece of the function, to which its containers are things that existed before."""
        return self._replace(own=set())


class Effects:
    """The analysis of a module. Both arguments hold every version of their statements."""

    def __init__(
        self, functions: Mapping[str, Sequence[ast.FunctionDef]], others: Sequence[ast.stmt]
    ) -> None:
        self._imported = {
            (name_bound(alias) or "", _full_name(node, alias))
            for node in others
            if isinstance(node, ast.Import | ast.ImportFrom)
            for alias in node.names
        }
        self._defined = {*functions, *stored(*others)}
        methods = [node for node in walk(others) if isinstance(node, ast.FunctionDef)]
        called = [each for each in methods if each.name[:2] != "__" and not each.decorator_list]
        self._methods = {each.name for each in called}
        self._has_methods = bool(methods)
        outside = list(_outside_methods(others))
        self._generators = {name for name, trees in functions.items() if yields(trees)}
        self._library = dict(self._imported)
        self.changing: set[str] = set()
        scopes = {tree: self.scope([tree]) for trees in functions.values() for tree in trees}
        self.changing |= {t.name for t, scope in scopes.items() if self._changes([t], scope)}
        mentions = [(tree.name, names_in(tree)) for tree in scopes]
        while more := {name for name, names in mentions if names & self.changing} - self.changing:
            self.changing |= more
        self.contained = not (
            len(self._library) < len(self._imported)
            or yields(methods)
            or any(self._leaks([tree], scope) for tree, scope in scopes.items())
            or any(self._leaks([each], self.scope([each])) for each in methods)
            or any(self._changes([m], self.scope([m])) for m in methods if m not in called)
            or self._leaks(outside, Scope(set(), set(), set()))
            or names_in(*outside) & {method.name for method in methods}
        )

    def holds_for(self, version: ast.FunctionDef) -> bool:
        """Whether a further version of a function, with several faults, brings nothing new."""
        scope = self.scope([version])
        return not self.contained or not (
            self._leaks([version], scope)
            or (version.name not in self.changing and self._changes([version], scope))
        )

    def is_inert(self, trees: Sequence[ast.AST], scope: Scope) -> bool:
        """Whether pieces of a function are inert, and neither take an iterator nor leave one."""
        return self.contained and not (
            names_in(*trees) & scope.lazy
            or any(self._is_lazy(tree, scope) for tree in trees)
            or self._changes(trees, scope.seen_from_inside())
        )

    def scope(self, versions: Sequence[ast.FunctionDef]) -> Scope:
        """What is known of a function's names in all these versions."""
        given: dict[ast.AST, ast.expr | None] = {}
        values: dict[str, list[ast.expr | None]] = defaultdict(list)
        for node in walk(versions):
            match node:
                case ast.Assign([target], value) | ast.AnnAssign(target, _, value):
                    given[target] = value
                case ast.AugAssign(target):  # This leaves a value of the kind that it was.
                    given[target] = target
            if (name := name_bound(node)) and node not in versions and given.get(node) is not node:
                values[name].append(given.get(node))
        scope = Scope(set(values), set(), set())
        scope.own.update(n for n in values if all(self._is_fresh(v, scope) for v in values[n]))
        while more := {
            name
            for name in values.keys() - scope.lazy
            if any(value and self._is_lazy(value, scope) for value in values[name])
        }:
            scope.lazy.update(more)
        return scope

    def _dotted(self, node: ast.AST) -> str | None:
        """The full name of something built in or imported."""
        match node:
            case ast.Name(name) if name in self._library:
                return self._library[name]
            case ast.Name(name) if name not in self._defined and hasattr(builtins, name):
                return name
            case ast.Attribute(ast.Name(module), name) if module in self._library:
                return f"{self._library[module]}.{name}"
        return None

    def _kind(self, node: ast.AST) -> Kind:
        """In a contained program, whatever is not named directly is inert to call."""
        match node:
            case ast.Name(_, ast.Store()):
                return Kind.INERT
            case ast.Attribute(_, name) if name in self._methods or name in _CHANGING_METHODS:
                return Kind.CHANGING
            case ast.Attribute(_, name) if name in _LAZY_METHODS:
                return Kind.LAZY
            case ast.Name(name) if name in self._generators or name in self.changing:
                return Kind.LAZY if name in self._generators else Kind.CHANGING
        return _kind_of(dotted) if (dotted := self._dotted(node)) else Kind.INERT

    def _callee(self, node: ast.AST | None, scope: Scope) -> str | None:
        """The library function that a call is sure to be to."""
        if isinstance(node, ast.Call) and not names_in(node.func) & scope.names:
            return self._dotted(node.func)
        return None

    def _is_fresh(self, value: ast.expr | None, scope: Scope) -> bool:
        match value:
            case ast.Constant() | ast.Tuple() | ast.BinOp(ast.List(), ast.Mult()):
                return True
            case ast.BinOp():  # A class's own operator may return anything.
                return not self._has_methods
        return isinstance(value, _FRESH) or self._callee(value, scope) in _CONTAINERS

    def _is_lazy(self, node: ast.AST, scope: Scope) -> bool:
        match node:
            case ast.Name(name, ast.Load()):
                return name in scope.lazy
            case ast.Call(function):
                return self._kind(function) is Kind.LAZY
        return isinstance(node, ast.GeneratorExp)

    def _changes(self, trees: Iterable[ast.AST], scope: Scope) -> bool:
        return any(self._is_change(node, scope) for node in walk(trees))

    def _is_change(self, node: ast.AST, scope: Scope) -> bool:
        match node:
            case ast.AugAssign(target, operator, value) if _may_be_in_place(operator, value):
                return getattr(target, "id", None) not in scope.own
            case ast.Subscript(owner, _, use) | ast.Attribute(owner, _, use):
                if not isinstance(use, ast.Load) or self._kind(node) is Kind.CHANGING:
                    return getattr(owner, "id", None) not in scope.own
            case ast.Name(name):
                return name in self.changing or self._kind(node) is Kind.CHANGING
        return False

    def _leaks(self, trees: Sequence[ast.AST], scope: Scope) -> bool:
        for parent in walk(trees):
            if isinstance(parent, _OUT_OF_SIGHT):
                return True
            is_closure = isinstance(parent, ast.Lambda | ast.FunctionDef) and parent not in trees
            if is_closure and (
                yields([parent])
                or names_in(parent) & scope.lazy
                or self._changes([parent], scope.seen_from_inside())
            ):
                return True
            if any(self._hands_on(parent, child, scope) for child in children(parent)):
                return True
        return False

    def _hands_on(self, parent: ast.AST, node: ast.AST, scope: Scope) -> bool:
        if self._is_lazy(node, scope):
            return not self._drains(parent, node, scope)
        kind = self._kind(node)
        if kind is Kind.UNKNOWN:  # A module is as harmless as what is taken from it.
            return not (isinstance(parent, ast.Attribute) and self._dotted(parent))
        return kind is not Kind.INERT and getattr(parent, "func", None) is not node

    def _drains(self, parent: ast.AST, iterator: ast.AST, scope: Scope) -> bool:
        """Whether `parent` only takes the items, or keeps the iterator where we follow it."""
        match parent:
            case ast.For() | ast.comprehension() | ast.Starred():
                return True
            case ast.Assign([target]) | ast.AnnAssign(target):
                return isinstance(target, ast.Name | ast.Tuple)
            case ast.Call(function, [first, *rest]):
                name = self._callee(parent, scope)
                if name in ("zip", "map", "filter", "itertools.chain"):
                    return True
                method = getattr(function, "attr", None)
                drains = name in _DRAINING or method in _DRAINING_METHODS - self._methods
                return drains and iterator is first and not (rest and name in ("min", "max"))
        return False


@cache
def _kind_of(dotted: str) -> Kind:
    found = (kind for kind, names in _LIBRARY.items() if re.fullmatch(names, dotted))
    return next(found, Kind.UNKNOWN)


def _full_name(statement: ast.Import | ast.ImportFrom, alias: ast.alias) -> str:
    if isinstance(statement, ast.ImportFrom):
        return f"{statement.module}.{alias.name}"
    return alias.name if alias.asname else alias.name.partition(".")[0]


def _outside_methods(statements: Iterable[ast.stmt]) -> Iterator[ast.AST]:
    for statement in statements:
        if isinstance(statement, ast.ClassDef):
            yield ast.Tuple([*statement.bases, *statement.decorator_list], ast.Load())
            yield from _outside_methods(statement.body)
        elif not isinstance(statement, ast.FunctionDef | ast.Import | ast.ImportFrom):
            yield statement


def _may_be_in_place(operator: ast.operator, value: ast.expr) -> bool:
    """Whether `x op= value` means something to a built-in container."""
    match operator, value:
        case ast.Mult(), _:
            return True
        case _, ast.Constant(int() | float()) | ast.BinOp(op=ast.Div() | ast.Pow()):
            return False
        case ast.Sub(), ast.BinOp(op=ast.Mult()):
            return False
    return isinstance(operator, _IN_PLACE)
