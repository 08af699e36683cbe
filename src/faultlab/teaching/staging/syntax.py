"""Reading students' code without running it."""

import ast
import re
from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from pathlib import PurePosixPath

from faultlab.corpus.statements import syntax_tree, walk

LARGEST_PARSED, _LARGEST_KEPT = 2_000_000, 50_000
_BLOCKS = ("body", "handlers", "orelse", "finalbody", "cases")


def parse(text: str) -> ast.Module | None:
    """None for a text that is no Python, or too long to look into. Leave the tree as it is."""
    return _kept_tree(text) if len(text) <= _LARGEST_KEPT else new_tree(text)


def new_tree(text: str) -> ast.Module | None:
    """As `parse`, for a tree that may be changed."""
    try:
        return syntax_tree(text) if len(text) <= LARGEST_PARSED else None
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return None


_kept_tree = lru_cache(maxsize=16)(new_tree)


class Imports:
    """What a piece of code imports: the dotted `modules`, and the `names` that it binds to them."""

    def __init__(self, tree: ast.AST) -> None:
        self.names: dict[str, str] = {}
        self.modules: list[str] = []
        for node in _statements(tree):
            if isinstance(node, ast.Import | ast.ImportFrom):
                home = f"{node.module}." if isinstance(node, ast.ImportFrom) and node.module else ""
                for alias in node.names:
                    self.modules.append(home + alias.name)
                    bound = alias.name if alias.asname or home else alias.name.partition(".")[0]
                    self.names[alias.asname or bound] = home + bound

    def dotted(self, node: ast.AST) -> str:
        """The full name of `a.b.c`, whatever it was imported as; "" for any other expression."""
        if isinstance(node, ast.Attribute):
            return f"{self.dotted(node.value)}.{node.attr}"
        return self.names.get(node.id, node.id) if isinstance(node, ast.Name) else ""


def _statements(tree: ast.AST) -> list[ast.AST]:
    nodes = [tree]
    for node in nodes:
        for block in (getattr(node, name) for name in node._fields if name in _BLOCKS):
            nodes += block if type(block) is list else ()
    return nodes


def module_of(path: str) -> str:
    """The name by which a file, or the package that it opens, is imported."""
    return PurePosixPath(path.removesuffix("/__init__.py")).stem


def reached(tests: Iterable[str], texts: Mapping[str, str]) -> list[str]:
    """These test files, every conftest.py, and the files that they import or name."""
    found = [*tests, *(name for name in texts if name.endswith("conftest.py"))]
    for path in found:
        if tree := parse(texts[path]):
            named = Imports(tree).modules + [s for s in strings(tree) if len(s) < 200]
            words = {word for name in named for word in re.split(r"[./]", name)}
            found += [n for n in texts if n not in found and module_of(n) in words]
    return found


def is_remark(node: ast.AST) -> bool:
    """Whether this is a docstring, or any other constant that stands alone."""
    return isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)


def identifiers(node: ast.AST) -> set[str]:
    """The variables, attributes and parameters that are named in a piece of code."""
    fields = (getattr(part, key, None) for part in walk([node]) for key in ("id", "attr", "arg"))
    return {name for name in fields if isinstance(name, str)}


def strings(node: ast.AST) -> list[str]:
    values = (part.value for part in walk([node]) if isinstance(part, ast.Constant))
    return [value for value in values if isinstance(value, str)]


def paths_in(text: str) -> Iterator[str]:
    """The strings in a file that might be paths."""
    tree = parse(text)
    for value in strings(tree) if tree else ():
        if re.fullmatch(r"[^\n\0]{0,200}\w[/\\]?", value):
            yield value.replace("\\", "/")
