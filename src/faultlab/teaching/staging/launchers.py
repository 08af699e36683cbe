"""Take out the statements with which a student runs their own tests. In grading, pytest does."""

import ast
import re
from collections.abc import Iterable, Iterator

from faultlab.corpus.statements import walk
from faultlab.teaching.staging.syntax import Imports, parse

_NOTEBOOK_TOOLS = re.compile(r"(ipytest|google\.colab|IPython|get_ipython)\b")
_RUNNERS = re.compile(
    r"(pytest|unittest)\.(main|console_main|cmdline\.main|TestProgram|TextTestRunner)"
)
_EXITS = ("sys.exit", "exit", "quit", "SystemExit")
_HOME = re.compile(r"/|[A-Za-z]:[/\\]|drive/")
_SHELLS = re.compile(r"os\.system|subprocess\.\w+")


def without_launchers(text: str) -> str:
    """Every other statement keeps its line."""
    tree = parse(text)
    return replaced(text, dict.fromkeys(_launchers(tree), "pass")) if tree else text


def _launchers(tree: ast.Module) -> Iterator[ast.stmt]:
    imports = Imports(tree)
    functions = [node for node in tree.body if isinstance(node, ast.FunctionDef)]
    tests = {function.name for function in functions if function.name.startswith("test")}
    tainted: set[str] = set()  # Functions that launch, and variables that hold what they gave.

    def launches(node: ast.AST) -> bool:
        for part in walk([node]):
            if isinstance(part, ast.Name) and part.id in tainted:
                return True
            if not isinstance(part, ast.Call):
                continue
            name = imports.dotted(part.func)
            shell = _SHELLS.fullmatch(name) and re.search("pytest|unittest", ast.unparse(part))
            if shell or _RUNNERS.fullmatch(name) or _NOTEBOOK_TOOLS.match(name):
                return True
        return False

    def only_runs(node: ast.stmt) -> bool:
        """A call of a test, whose failure would lose the whole file, or the exit after a run."""
        value = node.exc if isinstance(node, ast.Raise) else getattr(node, "value", None)
        name = imports.dotted(value.func) if isinstance(value, ast.Call) else ""
        return not isinstance(node, ast.Assign) and (name in tests or name in _EXITS)

    def needs_home(node: ast.stmt) -> bool:
        """It waits for a key, or goes to a folder of the student's own machine."""
        match node:
            case ast.Expr(ast.Call(function, [ast.Constant(str(folder))])) if _HOME.match(folder):
                return imports.dotted(function) == "os.chdir"
            case ast.Expr(ast.Call(function)):
                return imports.dotted(function) == "input"
        return False

    def runs_tests(function: ast.FunctionDef) -> bool:
        inner = (node for node in function.body if isinstance(node, ast.Expr))
        return function.name not in tests and any(map(only_runs, inner))

    tainted.update(each.name for each in functions if launches(each) or runs_tests(each))
    for node in _simple_statements(tree.body):
        if isinstance(node, ast.Import | ast.ImportFrom):
            if all(map(_NOTEBOOK_TOOLS.match, Imports(node).modules)):
                yield node
        elif launches(node) or needs_home(node) or (node in tree.body and only_runs(node)):
            names = (part for part in ast.walk(node) if isinstance(part, ast.Name))
            tainted.update(name.id for name in names if isinstance(name.ctx, ast.Store))
            yield node


def _simple_statements(body: Iterable[ast.AST]) -> Iterator[ast.stmt]:
    """Those that run when the file is imported."""
    for node in body:
        if isinstance(node, ast.Expr | ast.Assign | ast.Raise | ast.Import | ast.ImportFrom):
            yield node
        elif isinstance(node, ast.If | ast.Try | ast.With | ast.For | ast.ExceptHandler):
            yield from _simple_statements(ast.iter_child_nodes(node))


def replaced(text: str, statements: dict[ast.stmt, str]) -> str:
    """The text with a one-line statement in place of each of these."""
    lines = [line.encode(errors="replace") for line in text.split("\n")]
    for node in sorted(statements, key=lambda n: (n.lineno, n.col_offset), reverse=True):
        first = min([node.lineno, *(d.lineno for d in getattr(node, "decorator_list", ()))]) - 1
        last = (node.end_lineno or node.lineno) - 1
        before, after = lines[first][: node.col_offset], lines[last][node.end_col_offset :]
        new = before + statements[node].encode() + after
        lines[first : last + 1] = [new, *[b""] * (last - first)]
    return b"\n".join(lines).decode()
