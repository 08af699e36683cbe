"""Whether a program's calls can be repeated, skipped and merged without changing what it does."""

import ast
from collections import Counter

from faultlab.corpus.state import may_hold_state
from faultlab.corpus.statements import children, is_main_guard, syntax_tree, walk
from faultlab.execution.sharing.scopes import names_in

_PURE_MODULES = {
    *("__future__", "abc", "bisect", "cmath", "collections", "copy", "dataclasses", "enum"),
    *("fractions", "functools", "heapq", "itertools", "math", "numbers", "operator", "re"),
    *("statistics", "string", "textwrap", "typing", "unicodedata"),
}
_IMPURE_NAMES = {"__import__", "breakpoint", "getattr", "id", "input", "locals", "open", "print"}


def obstacle(text: str) -> str | None:
    """Why sharing might be unsound for this program, or None. In doubt there is an obstacle."""
    tree = syntax_tree(text)
    tree.body = [statement for statement in tree.body if not is_main_guard(statement)]
    nodes = walk([tree])
    functions = {node.name for node in tree.body if isinstance(node, ast.FunctionDef)}
    bound = Counter(name for statement in tree.body for name in bound_names(statement))
    if may_hold_state(text):
        return "it may keep state between calls"
    if any(times > 1 for times in bound.values()):
        return "it binds a module-level name twice"
    if any(map(_looks_outside, nodes)):
        return "it uses something beyond pure computation"
    if any(map(_sees_identity, nodes)):
        return "it can tell equal values apart"
    if any(map(_cleans_up_lazily, nodes)):
        return "a generator's clean-up could run at any time"
    calls = (node for node in at_import(tree) if isinstance(node, ast.Call))
    if any(names_in(call.func) & functions or _passes(call, functions) for call in calls):
        return "it calls its own functions at import"
    return None


def bound_names(statement: ast.stmt) -> set[str]:
    """The names that a top-level statement defines."""
    if isinstance(statement, ast.FunctionDef | ast.ClassDef):
        return {statement.name}
    if isinstance(statement, ast.Import | ast.ImportFrom):
        return {alias.asname or alias.name for alias in statement.names}
    targets = getattr(statement, "targets", None) or [getattr(statement, "target", ast.Pass())]
    return set().union(*map(names_in, targets))


def at_import(node: ast.AST) -> list[ast.AST]:
    """The nodes that are evaluated when the module is imported: all but functions' bodies."""
    later = node.body if isinstance(node, ast.FunctionDef) else []
    now = (child for child in children(node) if child not in later)
    return [node, *(each for child in now for each in at_import(child))]


def _passes(call: ast.Call, functions: set[str]) -> bool:
    return any(names_in(argument) & functions for argument in [*call.args, *call.keywords])


def _looks_outside(node: ast.AST) -> bool:
    match node:
        case ast.Import(names):
            return any(alias.name.partition(".")[0] not in _PURE_MODULES for alias in names)
        case ast.ImportFrom(module, names):
            return (module or "").partition(".")[0] not in _PURE_MODULES or names[0].name == "*"
        case ast.Name(name):
            return name in _IMPURE_NAMES
        case ast.Attribute(attr=name):
            return name.startswith("__") and name not in ("__init__", "__getitem__", "__contains__")
        case ast.AsyncFunctionDef() | ast.FunctionDef("__del__"):
            return True
    return False


def _cleans_up_lazily(node: ast.AST) -> bool:
    inside = walk([node]) if isinstance(node, ast.Try | ast.With) else ()
    return any(isinstance(each, ast.Yield | ast.YieldFrom) for each in inside)


def _sees_identity(node: ast.AST) -> bool:
    """`is` between arbitrary values; or frozensets, of which equal ones may differ in order."""
    if isinstance(node, ast.FunctionDef):
        calls = (each for each in walk([node]) if isinstance(each, ast.Call))
        return any("frozenset" in names_in(call.func) for call in calls)
    if not isinstance(node, ast.Compare):
        return False
    return any(
        isinstance(operator, ast.Is | ast.IsNot) and not _is_singleton(right)
        for operator, right in zip(node.ops, node.comparators, strict=True)
    )


def _is_singleton(node: ast.expr) -> bool:
    if isinstance(node, ast.Constant):
        return node.value is None or isinstance(node.value, bool)
    return isinstance(node, ast.Name) and node.id in (
        "bool",
        "int",
        "float",
        "str",
        "tuple",
        "list",
    )
