"""Source text as modules, compiled without the import system so that workers need no files."""

import __future__

import ast
import io
import linecache
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from dataclasses import dataclass
from types import CodeType, ModuleType
from typing import Any, Self

from faultlab.corpus.budget import RUNTIME, Hang, compile_tree
from faultlab.corpus.problems import raised_in
from faultlab.corpus.statements import syntax_tree


class _Nowhere(io.BytesIO):
    def write(self, data: Any, /) -> int:
        return memoryview(data).nbytes

    def close(self) -> None:
        """It outlives any program that closes its standard output."""


# What a subject prints goes here. It would flood the terminal, and a letter that the terminal
# lacks would raise a ValueError, which makes a rejection of a good case.
SINK = io.TextIOWrapper(_Nowhere(), encoding="utf-8", errors="backslashreplace")


@dataclass(frozen=True)
class SourceFile:
    """Python text and the file name that tracebacks give it."""

    file: str
    text: str

    def tree(self) -> ast.Module:
        """A new syntax tree of the text."""
        return syntax_tree(self.text, self.file)

    def compile(self, *, steps: int | None = None, flags: int = 0) -> CodeType:
        """Compile the text; with `steps`, under that step budget."""
        return compile_tree(self.tree(), self.file, steps, flags)

    def future_flags(self) -> int:
        """The `flags` under which a part of the text compiles as it does within the whole."""
        return self.compile().co_flags & __future__.annotations.compiler_flag

    def register(self) -> Self:
        """Have tracebacks and debuggers show this text, whatever the file holds."""
        lines = [line + "\n" for line in self.text.split("\n")]
        linecache.cache[self.file] = (len(self.text), None, lines, self.file)
        return self

    def load(self, name: str, *, steps: int | None = None) -> ModuleType:
        """Run the text as a new module."""
        self.register()
        try:
            with new_module(name, self.file) as module, redirect_stdout(sys.stderr):
                exec(self.compile(steps=steps), vars(module))
        except (Exception, SystemExit, Hang) as error:
            raise raised_in(self.file, error, "does not import") from None
        return module


@contextmanager
def new_module(name: str, file: str) -> Iterator[ModuleType]:
    """An empty module, listed in `sys.modules` while it is filled, as dataclasses require."""
    module = ModuleType(f"faultlab_corpus_{name}")
    vars(module).update(RUNTIME, __file__=file)
    sys.modules[module.__name__] = module
    try:
        yield module
    finally:
        sys.modules.pop(module.__name__, None)
