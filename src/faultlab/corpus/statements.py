"""Facts about a program's text and its top-level statements."""

import ast
import re
import sys
import threading
import warnings
from collections.abc import Iterable
from functools import lru_cache

_PARSING = threading.RLock()


def syntax_tree(text: str | bytes, file: str = "<unknown>") -> ast.Module:
    """`ast.parse` without its warnings, for one thread at a time.

    In Python 3.11 two threads that parse at once share a counter, and may raise SystemError.
    """
    with _PARSING, warnings.catch_warnings(action="ignore"):
        return ast.parse(text, file)


def children(node: ast.AST) -> list[ast.AST]:
    """The nodes just below this one, but for the marks of loading and storing."""
    found: list[ast.AST] = []
    for name in node._fields if type(node) not in (ast.Name, ast.Constant) else ():
        value = getattr(node, name, None)
        if type(value) is list:
            found += [each for each in value if isinstance(each, ast.AST)]
        elif name != "ctx" and isinstance(value, ast.AST):
            found.append(value)
    return found


def walk(trees: Iterable[ast.AST]) -> list[ast.AST]:
    """All the nodes of the trees, parents first. It takes a third of the time of `ast.walk`."""
    nodes = list(trees)
    for node in nodes:
        nodes += children(node)
    return nodes


def first_line(statement: ast.stmt) -> int:
    """The line, counted from 1, on which a statement or its first decorator starts."""
    return min(node.lineno for node in [statement, *getattr(statement, "decorator_list", ())])


def is_main_guard(statement: ast.stmt) -> bool:
    """Whether this is `if __name__ == "__main__":`, which never runs here."""
    return (
        isinstance(statement, ast.If)
        and ast.unparse(statement.test) == "__name__ == '__main__'"
        and not statement.orelse
    )


def looks_itself_up(text: str, name: str) -> bool:
    """Whether a module may depend on being found under its name, as `pickle` needs it to be."""
    telling = {"importlib", "pkgutil", "pickle"} | ({name} - sys.stdlib_module_names)
    if not re.search(rf"\.modules|(import|from)\b.*\b({'|'.join(map(re.escape, telling))})", text):
        return False
    for node in ast.walk(syntax_tree(text)):
        match node:
            case ast.alias(module) | ast.ImportFrom(str(module)):
                if module.partition(".")[0] in telling:
                    return True
            case ast.Attribute(ast.Name("sys"), "modules"):
                return True
    return False


@lru_cache(maxsize=256)
def syntax_error(text: str) -> str | None:
    """Why a text is not Python, if it is not."""
    try:
        syntax_tree(text)
    except (SyntaxError, ValueError) as error:
        return str(getattr(error, "msg", error))
    return None
