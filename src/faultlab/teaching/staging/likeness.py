"""How much of a program a student's file repeats, whatever its names, comments and layout."""

import ast
from collections.abc import Iterator
from functools import lru_cache

from faultlab.teaching.staging.syntax import is_remark, parse

_RUN = 10
# A formula written afresh matches a few runs by chance, which in a short program is a large share.
_SHARE, _LEAST_RUNS, _SHARE_OF_SHORT = 0.4, 120, 0.9
_UNTELLING = ("annotation", "returns", "ctx")

Runs = frozenset[tuple[str, ...]]


def runs(tree: ast.AST) -> Runs:
    """Every stretch of ten nodes in the syntax tree."""
    kinds = list(_kinds(tree))
    return frozenset(zip(*(kinds[start:] for start in range(_RUN)), strict=False))


def _kinds(tree: ast.AST) -> Iterator[str]:
    stack = [tree]
    while stack:
        node = stack.pop()
        if is_remark(node):
            continue
        number = isinstance(node, ast.Constant) and isinstance(node.value, float) and node.value
        yield repr(number) if number else type(node).__name__
        for field in reversed(node._fields):
            value = None if field in _UNTELLING else getattr(node, field, None)
            if isinstance(value, ast.AST):
                stack.append(value)
            elif type(value) is list:
                stack += [part for part in reversed(value) if isinstance(part, ast.AST)]


@lru_cache(maxsize=256)
def runs_of(text: str) -> Runs:
    tree = parse(text)
    return runs(tree) if tree else frozenset()


def copied_share(found: Runs, original: str) -> float:
    """The share of `original` that is in `found`, if that makes it a copy, and else 0."""
    wanted = runs_of(original)
    shared = len(found & wanted)
    share = shared / max(len(wanted), _RUN)
    return share if share >= (_SHARE if shared >= _LEAST_RUNS else _SHARE_OF_SHORT) else 0.0
