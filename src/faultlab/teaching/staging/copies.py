"""A student's copies of the subject.

A copy that tests use in place of the subject is replaced by it. One that a test uses beside the
subject is the source of its expected values: it stays, and is reported.
"""

import ast
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import PurePosixPath

from faultlab.corpus.program import Program
from faultlab.teaching.staging.launchers import replaced
from faultlab.teaching.staging.likeness import copied_share, runs, runs_of
from faultlab.teaching.staging.sources import test_names
from faultlab.teaching.staging.syntax import Imports, identifiers, parse, reached, strings

# It serves `from src import tax`, and also a test that loads the file by its path.
STAND_IN = (
    "import sys, faultlab.subjects.{0} as real\n"
    "globals().update((k, getattr(real, k)) for k in dir(real) if not k.startswith('__'))\n"
    "sys.modules[__name__] = real\n"
)
# A rewriting may lack a helper, which must not fail the tests that do not use it.
_REDIRECT = "from faultlab.subjects import {0} as _real; {1} = getattr(_real, '{1}', None)"
_SUBJECT = ""
_FILLING = ("append", "extend", "update")
_Definition = ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef


@dataclass(frozen=True)
class Reference:
    """The copy at `path` has this `share` of the subject, and `test` compares with it."""

    path: str
    share: float
    test: str


def settle_copies(
    program: Program, texts: Mapping[str, str]
) -> tuple[dict[str, str], list[Reference]]:
    """The files with the subject in place of its copies, and the copies that had to stay."""
    texts = _without_namesakes(program, texts)
    trees = {name: tree for name, text in texts.items() if (tree := parse(text))}
    copies = _copies(program, trees)
    references: dict[str, Reference] = {}
    for test, used in _programs_by_test(program, texts, trees, copies) if copies else ():
        for path in sorted(used - {_SUBJECT}) if len(used) > 1 else ():
            references.setdefault(path, Reference(path, copies[path], test))
    for path in copies.keys() - references.keys():
        if path not in texts:
            texts = _folder_replaced(program, texts, path)
        elif not program.is_package:
            texts[path] = _redirected(program, texts[path], trees[path])
    return texts, list(references.values())


def is_stand_in(text: str) -> bool:
    """Whether a staged file only stands for the subject, and so is not the student's work."""
    return text.startswith(STAND_IN.partition("{")[0])


def _without_namesakes(program: Program, texts: Mapping[str, str]) -> dict[str, str]:
    """Whatever bears the subject's name is the subject, however it was changed."""
    name, kept = program.name, dict(texts)
    for path in map(PurePosixPath, texts):
        if program.is_package and path.parts[-2:] == (name, "__init__.py"):
            kept = _folder_replaced(program, kept, str(path.parent))
        elif path.stem == name and str(path) in kept:
            if test_names(text := texts[str(path)]):
                kept[str(path.with_stem(f"test_{name}_itself"))] = text
            kept[str(path)] = STAND_IN.format(name)
    return kept


def _folder_replaced(program: Program, texts: Mapping[str, str], folder: str) -> dict[str, str]:
    """Tests that were put inside the package move out beside it."""
    kept = {f"{folder}.py": STAND_IN.format(program.name)}
    for path, text in texts.items():
        inside = path.removeprefix(f"{folder}/")
        if inside == path:
            kept[path] = text
        elif f"{program.name}/{inside}" not in program.sources:
            kept[f"{folder}_own/{inside}"] = text
    return kept


def _copies(program: Program, trees: Mapping[str, ast.Module]) -> dict[str, float]:
    """Files that repeat a module of the subject, and folders that repeat a whole package."""
    shares = {}
    for path, tree in trees.items():
        found = runs(tree)
        originals = (source.text for source in program.modules.values())
        if share := max(copied_share(found, original) for original in originals):
            shares[path] = share
    modules = [path.partition("/")[2] for path in program.modules]
    for folder in {path.removesuffix("/__init__.py") for path in trees} - trees.keys():
        there = sum(f"{folder}/{module}" in trees for module in modules) / len(modules)
        if there > 0.5 and (inside := [path for path in shares if path.startswith(f"{folder}/")]):
            shares = {p: share for p, share in shares.items() if p not in inside} | {folder: there}
    return shares


def _programs_by_test(
    program: Program,
    texts: Mapping[str, str],
    trees: Mapping[str, ast.Module],
    copies: Mapping[str, float],
) -> Iterator[tuple[str, set[str]]]:
    """Which of the subject and its copies each test uses, through helpers and fixtures too."""
    stems = {PurePosixPath(path).stem: path for path in copies} | {program.name: _SUBJECT}
    exported = _names(parse(program.source.text))
    uses: dict[str, list[tuple[str, set[str], set[str]]]] = defaultdict(list)
    for path, tree in trees.items():
        imports = Imports(tree)
        homes = {
            name: stems[part]
            for name, dotted in imports.names.items()
            for part in dotted.split(".")
            if part in stems and ".oracles." not in dotted
        }
        homes = dict.fromkeys(exported if "*" in homes else (), homes.get("*", "")) | homes
        pasted = _pasted(program, tree) if path in copies else set()
        homes |= dict.fromkeys(pasted, path)
        for name, node in _definitions(tree.body):
            named = identifiers(node)
            bare = {part.id for part in ast.walk(node) if isinstance(part, ast.Name)}
            by_path = {PurePosixPath(text).stem for text in strings(node) if len(text) < 200}
            direct = {homes[n] for n in bare & homes.keys()} | {
                stems[s] for s in by_path & stems.keys()
            }
            if name not in pasted and not any(path.startswith(f"{c}/") for c in copies):
                aliases = {imports.names[n].rpartition(".")[2] for n in bare & imports.names.keys()}
                uses[name].append((path, (named | aliases) - homes.keys(), direct))
    within_reach = cache(lambda path: set(reached([path], texts)))
    for test in [name for name in uses if name.startswith("test")]:
        for path, named, direct in uses[test]:
            waiting, seen, used = {*named, "setUp", "setup_method"}, {test}, set(direct)
            while waiting:
                seen.add(name := waiting.pop())
                for home, more, programs in uses.get(name, ()):
                    if home in within_reach(path):
                        waiting |= more - seen
                        used |= programs
            yield f"{path}::{test}", used


def _definitions(body: list[ast.stmt]) -> Iterator[tuple[str, ast.AST]]:
    for node in body:
        if isinstance(node, ast.ClassDef):
            yield from _definitions(node.body)
        if isinstance(node, _Definition):
            yield node.name, node
        elif not isinstance(node, ast.Import | ast.ImportFrom):
            yield from ((name, node) for name in _assigned(node))


def _assigned(node: ast.AST) -> set[str]:
    """With the lists and dicts that a loop fills."""
    names = set()
    for part in ast.walk(node):
        if isinstance(part, ast.Name) and isinstance(part.ctx, ast.Store):
            names.add(part.id)
        elif isinstance(part, ast.Subscript | ast.Attribute) and (
            isinstance(part.ctx, ast.Store) or getattr(part, "attr", "") in _FILLING
        ):
            names |= identifiers(part.value)
    return names


def _names(tree: ast.Module | None) -> set[str]:
    return {node.name for node in tree.body if isinstance(node, _Definition)} if tree else set()


def _pasted(program: Program, tree: ast.Module) -> set[str]:
    """The functions and classes of a file that come from the subject."""
    original = frozenset().union(*(runs_of(source.text) for source in program.sources.values()))
    found = {node.name: runs(node) for node in tree.body if isinstance(node, _Definition)}
    return {name for name, own in found.items() if 2 * len(own & original) > len(own)}


def _redirected(program: Program, text: str, tree: ast.Module) -> str:
    """Import what was pasted, so that tests and helpers in the same file live on."""
    theirs = _names(parse(program.source.text))
    if program.has_entry and program.entry in theirs - _names(tree):
        return text
    definitions = (node for node in tree.body if isinstance(node, _Definition))
    lines: dict[ast.stmt, str] = {
        n: _REDIRECT.format(program.name, n.name) for n in definitions if n.name in theirs
    }
    return replaced(text, lines)
