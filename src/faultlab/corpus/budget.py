"""The step budget: hangs are counted, not timed, so a busy machine cannot cause one.

Each run of each loop has a counter of its own, kept in a local variable. No count passes from
one call to another, which keeps shared execution exact.
"""

import ast
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from types import CodeType, GeneratorType
from typing import Any, TypeVar

from faultlab.corpus.statements import syntax_tree, walk

DEFAULT_STEP_BUDGET = 100_000
# A `for` loop nearly always ends by itself, and grows with the input rather than the algorithm.
FOR_STEP_BUDGET = 1_000_000

_Node = TypeVar("_Node", bound=ast.AST)
# A generator is finite because its own loops have budgets.
_FINITE = frozenset({tuple, list, str, dict, set, frozenset, GeneratorType})


class Hang(BaseException):
    """A loop ran past its budget. Not an Exception, so `except Exception` cannot swallow it."""

    # How many there have been, which shows those that a bare `except` swallowed.
    count = 0


def _hang(steps: int) -> Hang:
    Hang.count += 1
    return Hang(f"a loop ran for more than {steps:,} steps")


def _bounded(items: Iterable[Any], steps: int) -> Iterable[Any]:
    if type(items) in _FINITE or (type(items) is range and not items[steps:]):
        return items
    rest = iter(items)
    return chain(islice(rest, steps), _overrun(rest, steps))


def _overrun(rest: Iterator[Any], steps: int) -> Iterator[Any]:
    for _ in rest:
        raise _hang(steps)
    yield from ()


# What code from `budgeted` needs among its globals. Dunder names escape mangling in classes.
RUNTIME: dict[str, Any] = {"__hang__": _hang, "__bounded__": _bounded}


def budgeted(tree: _Node, steps: int) -> _Node:
    """Give every loop in `tree` its budget, in place. Line numbers stay as they are."""
    _Budgeter(steps).visit(tree)
    return tree


def compile_tree(tree: ast.Module, file: str, steps: int | None, flags: int = 0) -> CodeType:
    """A module's code, under the step budget if there is one. The tree is used up."""
    ready = tree if steps is None else budgeted(tree, steps)
    code: CodeType = compile(ready, file, "exec", flags, dont_inherit=True)
    return code


class _Budgeter(ast.NodeTransformer):
    def __init__(self, steps: int) -> None:
        self.while_steps = steps
        self.for_steps = max(steps, FOR_STEP_BUDGET)
        self.loops = 0

    def visit_Name(self, node: ast.AST) -> ast.AST:
        return node

    visit_Constant = visit_Name  # Most nodes are these, and hold no loop.

    def visit_While(self, node: ast.While) -> list[ast.stmt]:
        return self._counted(node, self.while_steps)

    def visit_For(self, node: ast.For) -> list[ast.stmt]:
        return self._counted(node, self.for_steps)

    def visit_comprehension(self, node: ast.comprehension) -> ast.comprehension:
        self.generic_visit(node)
        if not node.is_async and _may_be_endless(node.iter):
            bounded = ast.Name("__bounded__", ast.Load())
            call = ast.Call(bounded, [node.iter, steps := ast.Constant(self.for_steps)], [])
            for added in (bounded, steps, call):
                ast.copy_location(added, node.iter)
            node.iter = call
        return node

    def _counted(self, loop: ast.While | ast.For, steps: int) -> list[ast.stmt]:
        self.generic_visit(loop)
        self.loops += 1
        left = f"__steps_{self.loops}__"
        added = syntax_tree(
            f"{left} = {steps}\nif ({left} := {left} - 1) < 0: raise __hang__({steps})"
        )
        # On the loop's own line, so that coverage sees no line or branch that the source lacks.
        for node in walk(added.body):
            ast.copy_location(node, loop.target if isinstance(loop, ast.For) else loop.test)
        reset, step = added.body
        loop.body.insert(0, step)
        return [reset, loop]


def _may_be_endless(items: ast.expr) -> bool:
    """Whether a comprehension's source is more than pairs or numbers drawn from stored values."""
    match items:
        case ast.Call(ast.Name("zip" | "enumerate" | "reversed" | "sorted"), arguments):
            return any(isinstance(argument, ast.Call) for argument in arguments)
        case ast.Tuple() | ast.List() | ast.Constant() | ast.Subscript(slice=ast.Slice()):
            return False
    return True
