"""Whether a variant can be put into a process that has imported the correct program.

It can if only the insides of functions differ. Then nothing could have differed in that process
unless it ran a changed statement, or looked at the function's code or at its file.
"""

import ast
import marshal
import re
import warnings
from collections.abc import Iterator
from functools import lru_cache
from types import CodeType
from typing import Any, NamedTuple

from faultlab.corpus.budget import compile_tree
from faultlab.corpus.modules import SourceFile
from faultlab.corpus.statements import first_line, syntax_tree
from faultlab.suites.inside.job import NewFunction
from faultlab.suites.inside.reach import FUNCTIONS, Function, mark_changes, same

_BLOCKS = ("body", "orelse")
_SHAPE = ("co_flags", "co_freevars", "co_qualname")


class Change(NamedTuple):
    """The parts of a Graft, and the `lines` that a process must not have hit before it."""

    functions: dict[int, NewFunction]
    after: int
    shift: int
    lines: frozenset[int]


class _Outline(NamedTuple):
    """`spans` has, for each function, the first lines of its class, and its own lines."""

    lines: list[str]
    flags: int
    spans: list[tuple[range, range]]
    code: dict[int, CodeType]


class _Elsewhere(Exception):
    """Something besides a function's inside has changed."""


@lru_cache(maxsize=512)
def change_of(correct: SourceFile, text: str, steps: int | None, marked: bool) -> Change | None:
    """None if the variant must be there from the import on. `marked` code sets FAULT."""
    try:
        with warnings.catch_warnings(action="error"):  # An import would warn too, or fail.
            return _change(correct, text.split("\n"), steps, marked)
    except (_Elsewhere, SyntaxError, ValueError, Warning):
        return None


def _change(correct: SourceFile, lines: list[str], steps: int | None, marked: bool) -> Change:
    outline = _outline(correct, steps)
    start, shift = _shared(outline.lines, lines), len(lines) - len(outline.lines)
    stop = len(outline.lines) - _shared(outline.lines[start:][::-1], lines[start:][::-1])
    # Most variants change one function, and then the rest need not be read.
    inside = (span for span in outline.spans if span[1].start <= start and stop <= span[1].stop)
    head, own = next(inside, (range(0), range(len(outline.lines))))
    old = _correct_excerpt(correct, head, own)
    new = _excerpt(lines, head, range(own.start, own.stop + shift))
    pairs = list(_pairs(old.body, new.body))
    changed = [_changed_lines(before, after) for before, after in pairs]
    defaults = [_new_defaults(before, after) for before, after in pairs]
    if marked:
        mark_changes(old, new)
    text = "".join(lines[own.start : own.stop + shift])
    steps = steps if re.search(r"\b(for|while)\b", text) else None
    code = _functions_in(compile_tree(new, correct.file, steps, outline.flags))
    functions, hit = {}, {0}
    for (before, after), statements, values in zip(pairs, changed, defaults, strict=True):
        first = first_line(before)
        was, now = outline.code.get(first), code.get(first_line(after))
        if not (was and now) or any(getattr(was, part) != getattr(now, part) for part in _SHAPE):
            raise _Elsewhere
        if statements is None or values or _variables(was) != _variables(now):
            statements = set(range(first, (before.end_lineno or first) + 1))
        hit |= statements and {first, *statements}
        functions[first] = NewFunction(marshal.dumps(now), values)
    return Change(functions, own.stop, shift, frozenset(hit))


@lru_cache(maxsize=256)
def _outline(correct: SourceFile, steps: int | None) -> _Outline:
    spans = []
    for statement in syntax_tree(correct.text).body:
        head, members = range(0), [statement]
        if isinstance(statement, ast.ClassDef):
            head = range(statement.lineno - 1, first_line(statement.body[0]) - 1)
            members = statement.body
        functions = (member for member in members if isinstance(member, FUNCTIONS))
        spans += [(head, range(first_line(f) - 1, f.end_lineno or 0)) for f in functions]
    code = _functions_in(correct.compile(steps=steps))
    return _Outline(correct.text.split("\n"), correct.future_flags(), spans, code)


def _shared(a: list[str], b: list[str]) -> int:
    unlike = (n for n, (x, y) in enumerate(zip(a, b, strict=False)) if x != y)
    return next(unlike, min(len(a), len(b)))


@lru_cache(maxsize=16)
def _correct_excerpt(correct: SourceFile, head: range, own: range) -> ast.Module:
    return _excerpt(correct.text.split("\n"), head, own)


def _excerpt(lines: list[str], head: range, own: range) -> ast.Module:
    kept = [""] * head.start + lines[head.start : head.stop] + [""] * (own.start - head.stop)
    return syntax_tree("\n".join(kept + lines[own.start : own.stop]))


def _pairs(old: list[ast.stmt], new: list[ast.stmt]) -> Iterator[tuple[Function, Function]]:
    """The functions of a module or a class, if all else is alike."""
    if len(old) != len(new):
        raise _Elsewhere
    for before, after in zip(old, new, strict=True):
        if isinstance(before, FUNCTIONS) and isinstance(after, FUNCTIONS):
            alike = _alike(before, after, "body", "args")
            alike &= _alike(before.args, after.args, "defaults", "kw_defaults")
            if not alike or ast.get_docstring(before, False) != ast.get_docstring(after, False):
                raise _Elsewhere
            yield before, after
        elif isinstance(before, ast.ClassDef) and isinstance(after, ast.ClassDef):
            if not _alike(before, after, "body"):
                raise _Elsewhere
            yield from _pairs(before.body, after.body)
        elif not same(before, after):
            raise _Elsewhere


def _alike(old: ast.AST, new: ast.AST, *but: str) -> bool:
    fields = (same(getattr(old, f), getattr(new, f)) for f in old._fields if f not in but)
    return type(old) is type(new) and all(fields)


def _changed_lines(old: ast.stmt, new: ast.stmt) -> set[int] | None:
    """The first lines of the innermost statements that differ; None if a block's length does."""
    lines: set[int] = set()
    for block in _BLOCKS:
        befores, afters = getattr(old, block, ()), getattr(new, block, ())
        if len(befores) != len(afters):
            return None
        for before, after in zip(befores, afters, strict=True):
            if not same(before, after):
                is_compound = isinstance(before, ast.If | ast.For | ast.While | ast.With)
                inner = is_compound and _alike(before, after, *_BLOCKS)
                lines |= (inner and _changed_lines(before, after)) or {before.lineno}
    return lines


def _new_defaults(old: Function, new: Function) -> Any:
    """Defaults are evaluated at import, so only constants may be exchanged."""
    if same(old.args, new.args):
        return None
    given = [d for a in (old.args, new.args) for d in (*a.defaults, *a.kw_defaults) if d]
    names = [argument.arg for argument in new.args.kwonlyargs]
    is_mangled = any(name.startswith("__") for name in names)
    if old.decorator_list or is_mangled or not all(isinstance(d, ast.Constant) for d in given):
        raise _Elsewhere
    keywords = zip(names, new.args.kw_defaults, strict=True)
    named = {name: ast.literal_eval(value) for name, value in keywords if value}
    return tuple(map(ast.literal_eval, new.args.defaults)) or None, named or None


def _variables(code: CodeType) -> tuple[set[str], ...]:
    """A statement that is never run still decides which names are local."""
    return set(code.co_varnames), set(code.co_cellvars)


def _functions_in(code: CodeType) -> dict[int, CodeType]:
    """By first line, the code of the functions that are in no other function."""
    found: dict[int, CodeType] = {}
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            is_function = inner.co_flags & 1 and not inner.co_name.startswith("<")
            found |= {inner.co_firstlineno: inner} if is_function else _functions_in(inner)
    return found
