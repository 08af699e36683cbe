"""Make a mistake read as if its author had meant it, and refuse those that a linter would show."""

import ast
import json
import subprocess
import tempfile
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from ruff import find_ruff_bin

from faultlab.corpus.program import Program
from faultlab.corpus.statements import syntax_tree
from faultlab.errors import FaultlabError
from faultlab.files import write_tree

# The project's own rules, with those for unused arguments and for code that does nothing.
_RULES = "B,C4,E,F,I,PT,PTH,RET,RUF,SIM,UP,W,ARG,PLR0124,PLR0133,PLW0127,PLW0128,PLW0120,PLR1714"
_WIDTHS = (100, 88, 79, 120)


class Polisher:
    """Holds each changed module to the standard of the correct one: no worse by any rule."""

    def __init__(self, program: Program) -> None:
        self._program = program
        self._standards: dict[str, tuple[int, bool, Counter[str]]] = {}

    def polished(self, texts: Sequence[tuple[str, str]]) -> list[str | None]:
        """For each path and its new text, that text tidied; None if it cannot be made clean."""
        results: list[str | None] = [None] * len(texts)
        for path in dict.fromkeys(path for path, _ in texts):
            width, is_formatted, allowed = self._standard(path)
            correct = self._program.sources[path].text
            tidied = {n: _pruned(correct, text) for n, (p, text) in enumerate(texts) if p == path}
            valid = {n: text for n, text in tidied.items() if text is not None}
            new = list(valid.values())
            # Imports that the correct module does not use may be there for other modules.
            if not allowed["F401"]:
                new = _without_unused_imports(new, width, sort=not allowed["I001"])
            new = _formatted(new, width) if is_formatted else new
            for n, text, clean in zip(valid, new, self.are_clean(path, new), strict=True):
                results[n] = text if clean and text != correct else None
        return results

    def are_clean(self, path: str, texts: Sequence[str]) -> list[bool]:
        """Whether each version of a module is valid, and draws no new complaint."""
        width, _, allowed = self._standard(path)
        return [found <= allowed for found in _complaints(texts, width)]

    def _standard(self, path: str) -> tuple[int, bool, Counter[str]]:
        """A module's width, whether the formatter laid it out, and the complaints about it."""
        if path not in self._standards:
            text = self._program.sources[path].text
            longest = max(map(len, text.split("\n")))
            widths = sorted(_WIDTHS, key=lambda width: (width < longest, width))
            fitted = next((width for width in widths if _formatted([text], width) == [text]), None)
            width = fitted or widths[0]
            self._standards[path] = width, bool(fitted), _complaints([text], width)[0]
        return self._standards[path]


def _pruned(correct: str, text: str) -> str | None:
    """Without the assignments to locals that the mistake has left unused. None if it is invalid."""
    unused = {key for key, _ in _unused_locals(syntax_tree(correct))}
    try:
        while dead := [
            node for key, node in _unused_locals(syntax_tree(text)) if key not in unused
        ]:
            lines = text.split("\n")
            text = "\n".join(lines[: dead[0].lineno - 1] + lines[dead[0].end_lineno :])
    except SyntaxError:
        return None
    return text


def _unused_locals(tree: ast.Module) -> list[tuple[tuple[str, str], ast.Assign]]:
    found = []
    for function in (node for node in ast.walk(tree) if isinstance(node, ast.FunctionDef)):
        nodes, read = list(ast.walk(function)), _read_names(function)
        for node in nodes:
            match node:
                case ast.Assign([ast.Name(name)]) if name not in read:
                    found.append(((function.name, name), node))
    return found


def _read_names(tree: ast.AST) -> set[str]:
    nodes = list(ast.walk(tree))
    read = {n.id for n in nodes if isinstance(n, ast.Name) and not isinstance(n.ctx, ast.Store)}
    return read.union(*(n.names for n in nodes if isinstance(n, ast.Global | ast.Nonlocal)))


def _leftovers(text: str) -> list[str]:
    """What no rule reports, but shows a reader that something is gone or was doubled."""
    try:
        tree = syntax_tree(text)
    except SyntaxError:
        return ["invalid"]
    read = _read_names(tree)
    found = []
    for statement in tree.body:
        targets = statement.targets if isinstance(statement, ast.Assign) else []
        names = [n.id for target in targets for n in ast.walk(target) if isinstance(n, ast.Name)]
        names += [statement.name] if isinstance(statement, ast.FunctionDef) else []
        found += [f"unused {name}" for name in names if name not in read]
    for node in ast.walk(tree):
        match node:
            case (
                ast.BinOp(a, ast.Sub() | ast.Div(), b)
                | ast.Compare(a, _, [b])
                | ast.BoolOp(_, [a, b])
            ):
                found += ["twice the same"] * (ast.dump(a) == ast.dump(b))
            case ast.GeneratorExp(ast.Name(a), [ast.comprehension(ast.Name(b), _, [])]) if a == b:
                found.append("needless loop")
            case ast.IfExp(_, a, b):
                found += ["twice the same"] * (ast.dump(a) == ast.dump(b))
        found += ["idle arithmetic"] * _is_idle(node)
        for block in (getattr(node, "body", None), getattr(node, "orelse", None)):
            jumps = (ast.Return, ast.Raise, ast.Break, ast.Continue)
            if isinstance(block, list) and any(isinstance(each, jumps) for each in block[:-1]):
                found.append("unreachable")
        if isinstance(node, ast.For | ast.While) and isinstance(node.body[-1], ast.Continue):
            found.append("needless jump")
    return found


def _is_idle(node: ast.AST) -> bool:
    """As in `x * 1` or `x + 0`."""
    match node:
        case (
            ast.BinOp(_, ast.Mult() | ast.Div() | ast.Pow(), ast.Constant(1))
            | ast.BinOp(ast.Constant(1), ast.Mult())
            | ast.BinOp(_, ast.Add() | ast.Sub(), ast.Constant(0))
            | ast.BinOp(ast.Constant(0), ast.Add())
        ):
            return True
    return False


def _complaints(texts: Sequence[str], width: int) -> list[Counter[str]]:
    found = [Counter(_leftovers(text)) for text in texts]
    options = ("check", "--select", _RULES, "--output-format", "json", "--exit-zero")
    for complaint in json.loads(_ruff(texts, width, *options)[0] or "[]"):
        found[int(Path(complaint["filename"]).stem[1:])][str(complaint["code"])] += 1
    return found


def _without_unused_imports(texts: Sequence[str], width: int, *, sort: bool) -> list[str]:
    rules = "F401,I001" if sort else "F401"
    return _ruff(texts, width, "check", "--select", rules, "--fix-only", "--quiet")[1]


def _formatted(texts: Sequence[str], width: int) -> list[str]:
    return _ruff(texts, width, "format", "--quiet")[1]


def _ruff(texts: Sequence[str], width: int, *arguments: str) -> tuple[str, list[str]]:
    """What ruff prints about some modules, and their texts afterwards."""
    if not texts:
        return "", []
    settings = (
        "--isolated",
        "--no-cache",
        "--line-length",
        str(width),
        "--target-version",
        "py311",
    )
    with tempfile.TemporaryDirectory(prefix="faultlab-") as folder:
        files = write_tree(folder, {f"m{n}.py": text for n, text in enumerate(texts)})
        command = [find_ruff_bin(), *arguments, *settings, "--no-respect-gitignore", folder]
        done = subprocess.run(command, capture_output=True, encoding="utf-8", check=False)
        if done.returncode and arguments[0] == "check":
            raise FaultlabError(f"ruff failed, so reinstall it: {done.stderr.strip():.300}")
        return done.stdout, [file.read_text(encoding="utf-8") for file in files]
