"""Which names a piece of code reads and binds."""

import ast
from collections.abc import Iterable

from faultlab.corpus.statements import children, walk

COMPREHENSIONS = (ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp)
NESTED = (ast.Lambda, ast.FunctionDef, ast.ClassDef)


def names_in(*trees: ast.AST) -> set[str]:
    """Every name that the trees mention."""
    return {node.id for node in walk(trees) if isinstance(node, ast.Name)}


def yields(trees: Iterable[ast.AST]) -> bool:
    """Whether there is a `yield` anywhere in the trees."""
    return any(isinstance(node, ast.Yield | ast.YieldFrom) for node in walk(trees))


def name_bound(node: ast.AST) -> str | None:
    """The name that this very node binds or unbinds."""
    match node:
        case ast.Name(name, ast.Store() | ast.Del()) | ast.arg(name):
            return name
        case ast.alias(name, other):
            return other or name.partition(".")[0]
        case ast.MatchMapping(rest=rest):
            return rest
    return getattr(node, "name", None)


def stored(*trees: ast.AST) -> set[str]:
    """The names that the trees bind in the scope in which they stand."""
    names = set()
    for tree in trees:
        names |= {name_bound(tree) or ""}
        if not isinstance(tree, NESTED):
            own = tree.target if isinstance(tree, ast.comprehension) else None
            names |= stored(*(child for child in children(tree) if child is not own))
    return names - {""}


def locals_of(function: ast.FunctionDef) -> set[str]:
    """Its parameters, and the names that its body binds."""
    return stored(function.args, *function.body)


def free(*trees: ast.AST) -> set[str]:
    """The names that the trees mention, but for the variables of their own comprehensions."""
    names = set()
    for tree in trees:
        inside = {tree.id} if isinstance(tree, ast.Name) else free(*children(tree))
        if isinstance(tree, COMPREHENSIONS):
            own = stored(*(loop.target for loop in tree.generators))
            inside = (inside - own) | free(tree.generators[0].iter)
        names |= inside
    return names


def surely_bound(statements: Iterable[ast.stmt], before: set[str]) -> set[str] | None:
    """The names that have a value after these statements; None if their end is never reached."""
    bound = set(before)
    for statement in statements:
        match statement:
            case ast.Return() | ast.Raise() | ast.Break() | ast.Continue():
                return None
            case ast.Assign(targets):
                bound |= stored(*targets)
            case ast.AnnAssign(target, _, value) if value:
                bound |= stored(target)
            case ast.If(_, body, otherwise):
                ends = [surely_bound(branch, bound) for branch in (body, otherwise)]
                if not (reached := [end for end in ends if end is not None]):
                    return None
                bound = set.intersection(*reached)
    return bound


def read_unbound(statements: Iterable[ast.stmt], before: set[str]) -> set[str]:
    """The names that the statements may read before they are sure to have a value."""
    names: set[str] = set()
    bound = before
    for statement in statements:
        match statement:
            case ast.If(test, body, otherwise) | ast.While(test, body, otherwise):
                reads = free(test) | read_unbound(body, bound) | read_unbound(otherwise, bound)
            case ast.For(target, items, body, otherwise):
                inside = read_unbound(body, bound | stored(target))
                reads = free(items) | inside | read_unbound(otherwise, bound)
            case ast.Assign(_, value) | ast.AnnAssign(_, _, ast.expr() as value):
                reads = free(value)
            case _:
                reads = free(statement)
        names |= reads - bound
        bound = surely_bound([statement], bound) or bound
    return names
