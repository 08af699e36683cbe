"""Probes that fire exactly when control comes to a statement, or to code that a fault changed.

The faulty tree is walked beside the correct one, and a probe goes on the smallest part that
differs: before an added statement, in the gap that a deleted one leaves, or on an expression, so
that a branch or operand that is not evaluated stays unreached. Module-level code always runs, so
a changed constant counts as reached where a function reads it, or anything derived from it.
"""

import ast
from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher
from itertools import zip_longest
from typing import Any

from faultlab.suites.inside.job import FAULT

# The slots, under the name by which probes find them among the built-ins.
HIT = "__hit__"
FUNCTIONS = (ast.FunctionDef, ast.AsyncFunctionDef)

_DEFINITIONS = (*FUNCTIONS, ast.ClassDef)
# Expressions that are valid only where they stand.
_FIXED = (ast.Starred, ast.Slice, ast.FormattedValue)

Function = ast.FunctionDef | ast.AsyncFunctionDef


def _probe(at: ast.AST, slot: int = FAULT) -> ast.expr:
    """An expression that sets a slot and gives None. No trace function is involved."""
    method = ast.Attribute(ast.Name(HIT, ast.Load()), "__setitem__", ast.Load())
    call = ast.Call(method, [ast.Constant(slot), ast.Constant(1)], [])
    for node in ast.walk(call):
        ast.copy_location(node, at)
    return call


def _probe_statement(at: ast.AST, slot: int = FAULT) -> ast.stmt:
    return ast.copy_location(ast.Expr(_probe(at, slot)), at)


def _probe_entry(function: Function) -> None:
    function.body.insert(ast.get_docstring(function) is not None, _probe_statement(function))


def mark_statements(node: ast.AST, first: int, lines: set[int], *, inside: bool = False) -> None:
    """Make each statement in a function that starts on one of `lines` set slot `first + line`."""
    inside = inside or isinstance(node, FUNCTIONS)
    for field in ("body", "orelse", "finalbody", "handlers", "cases"):
        block: list[ast.AST] = []
        for child in getattr(node, field, ()):
            mark_statements(child, first, lines, inside=inside)
            is_docstring = not block and isinstance(node, _DEFINITIONS) and _is_constant(child)
            block.append(child)
            if inside and isinstance(child, ast.stmt) and child.lineno in lines:
                probe = _probe_statement(child, first + child.lineno)
                block.insert(len(block) - (not is_docstring), probe)
        if block:
            setattr(node, field, block)


def _is_constant(statement: ast.AST) -> bool:
    return isinstance(statement, ast.Expr) and isinstance(statement.value, ast.Constant)


def mark_changes(old: ast.Module, new: ast.Module) -> None:
    """Make `new` set FAULT when it runs a part that differs from `old`."""
    before, after = ({s: ast.dump(s) for s in tree.body} for tree in (old, new))
    removed = [s for s, text in before.items() if text not in after.values()]
    added = [s for s, text in after.items() if text not in before.values()]
    changed: set[str] = set()
    for was, now in _paired(removed, added):
        if not (was and now and _mark_definition(was, now)):
            changed |= _bound_names(was) | _bound_names(now)
    if changed:
        changed = _with_dependents(changed, new.body)
        for statement in new.body:
            _mark_reads(statement, changed)


def _paired(
    removed: Sequence[ast.stmt], added: Sequence[ast.stmt]
) -> Iterator[tuple[ast.stmt | None, ast.stmt | None]]:
    """The old and new forms of each definition or assignment; None for a missing form."""
    left = list(removed)
    for new in added:
        alike = (o for o in left if type(o) is type(new) and _bound_names(o) == _bound_names(new))
        if old := next(alike, None):
            left.remove(old)
        yield old, new
    yield from ((old, None) for old in left)


def _mark_definition(old: ast.stmt, new: ast.stmt) -> bool:
    """Mark the changes inside a function or its class's methods. False if there are others."""
    if isinstance(old, FUNCTIONS) and isinstance(new, FUNCTIONS):
        if not _mark_parts(old, new):
            _probe_entry(new)
        return True
    if isinstance(old, ast.ClassDef) and isinstance(new, ast.ClassDef):
        pairs = zip(old.body, new.body, strict=False)
        marked = [_mark_definition(a, b) for a, b in pairs]
        heads = ([*node.decorator_list, *node.bases] for node in (old, new))
        return all(marked) and len(old.body) == len(new.body) and same(*heads)
    return same(old, new)


def same(old: object, new: object) -> bool:
    """Whether two trees, or parts of them, are alike but for their positions."""
    pairs: list[tuple[Any, Any]] = [(old, new)]
    for one, other in pairs:
        if one is other:
            continue
        if (kind := type(one)) is not type(other):
            return False
        if issubclass(kind, ast.AST):
            pairs += [
                (getattr(one, name, None), getattr(other, name, None)) for name in one._fields
            ]
        elif kind is list and len(one) == len(other):
            pairs += zip(one, other, strict=True)
        elif kind is list or repr(one) != repr(other):
            return False
    return True


def _mark_parts(old: ast.AST, new: ast.AST) -> bool:
    """Put probes on the parts of `new` that differ. False if the node itself needs one."""
    if type(old) is not type(new):
        return False
    covered = True
    for field, after in ast.iter_fields(new):
        before = getattr(old, field)
        if same(before, after):
            continue
        if not _takes_probes(new, field):
            covered = False
        elif not isinstance(after, list):
            marked = _marked(before, after)
            covered &= marked is not None
            setattr(new, field, marked or after)
        elif isinstance([*before, *after][0], ast.stmt):
            setattr(new, field, _marked_block(before, after))
        else:
            items = [_marked(a, b) for a, b in zip(before, after, strict=False)]
            covered &= len(before) == len(after) and all(items)
            after[: len(items)] = [item or own for item, own in zip(items, after, strict=False)]
    return covered


def _takes_probes(node: ast.AST, field: str) -> bool:
    """Signatures are evaluated at import, and patterns and format strings are no plain code."""
    if isinstance(node, _DEFINITIONS):
        return field == "body"
    return not (field in ("pattern", "annotation") or isinstance(node, ast.JoinedStr))


def _marked(old: object, new: object) -> ast.AST | None:
    """`new` with probes on its differences; None if only its parent can take one."""
    if not (isinstance(old, ast.AST) and isinstance(new, ast.AST)):
        return None
    if _mark_parts(old, new):
        return new
    is_value = isinstance(getattr(new, "ctx", ast.Load()), ast.Load)
    if isinstance(new, ast.expr) and is_value and not isinstance(new, _FIXED):
        return _after_probe(new)
    return None


def _after_probe(value: ast.expr) -> ast.expr:
    return ast.copy_location(ast.BoolOp(ast.Or(), [_probe(value), value]), value)


def _marked_block(old: list[ast.stmt], new: list[ast.stmt]) -> list[ast.stmt]:
    matcher = SequenceMatcher(None, [*map(ast.dump, old)], [*map(ast.dump, new)], autojunk=False)
    block: list[ast.stmt] = []
    for _, start, stop, new_start, new_stop in matcher.get_opcodes():
        for before, after in zip_longest(old[start:stop], new[new_start:new_stop]):
            if not (before and after and _mark_parts(before, after)):
                block.append(_probe_statement(after or before))
            if after:
                block.append(after)
    return block


def _bound_names(statement: ast.stmt | None) -> set[str]:
    """The globals that a top-level statement may set or change."""
    match statement:
        case None:
            return set()
        case ast.FunctionDef(name) | ast.AsyncFunctionDef(name) | ast.ClassDef(name):
            return {name}
        case ast.Import(aliases) | ast.ImportFrom(names=aliases):
            return {(alias.asname or alias.name).partition(".")[0] for alias in aliases}
        case ast.Assign(targets):
            return _names(*targets)
        case ast.AnnAssign(target) | ast.AugAssign(target):
            return _names(target)
    return _names(statement)


def _names(*trees: ast.AST) -> set[str]:
    return {node.id for tree in trees for node in ast.walk(tree) if isinstance(node, ast.Name)}


def _with_dependents(changed: set[str], statements: Sequence[ast.stmt]) -> set[str]:
    for statement in statements:
        if not isinstance(statement, _DEFINITIONS) and changed & _names(statement):
            changed = changed | _bound_names(statement)
    return changed


def _mark_reads(statement: ast.stmt, names: set[str]) -> None:
    if not (isinstance(statement, _DEFINITIONS) and names & _names(statement)):
        return
    for function in [node for node in ast.walk(statement) if isinstance(node, FUNCTIONS)]:
        function.body = list(map(_Reads(names).visit, function.body))
        defaults = [*function.args.defaults, *filter(None, function.args.kw_defaults)]
        if names & _names(*defaults, *function.decorator_list):
            _probe_entry(function)


class _Reads(ast.NodeTransformer):
    def __init__(self, names: set[str]) -> None:
        self.names = names

    def visit_Name(self, node: ast.Name) -> ast.expr:
        is_read = node.id in self.names and isinstance(node.ctx, ast.Load)
        return _after_probe(node) if is_read else node

    def visit_MatchValue(self, node: ast.AST) -> ast.AST:
        return node

    visit_MatchClass = visit_MatchMapping = visit_MatchValue
