"""A correct program with its specification, generator and oracle: all that a method may see."""

import ast
import inspect
from collections.abc import Callable
from contextlib import redirect_stderr
from dataclasses import dataclass, field, fields
from functools import cached_property
from pathlib import Path
from types import ModuleType
from typing import Any

from faultlab.corpus.budget import DEFAULT_STEP_BUDGET
from faultlab.corpus.modules import SINK, SourceFile
from faultlab.corpus.problems import CorpusError, Problem


@dataclass(frozen=True, eq=False)
class Program:
    """It holds texts, not paths, so it can be sent to a worker that shares no disk."""

    name: str
    source: SourceFile = field(repr=False)
    specification: str = field(repr=False)
    generator_source: SourceFile | None = field(repr=False)
    oracle_source: SourceFile | None = field(repr=False)
    built_in: bool = field(repr=False)

    def __getstate__(self) -> dict[str, Any]:
        return {item.name: getattr(self, item.name) for item in fields(self)}

    @property
    def corpus(self) -> Path:
        """The folder of the corpus that it was read from."""
        return Path(self.source.file).parents[1]

    def without_faults(self) -> "Program":
        """The program alone, holding no fault and no witness."""
        return self if type(self) is Program else self._alone

    @cached_property
    def _alone(self) -> "Program":
        return Program(*(getattr(self, item.name) for item in fields(Program)))

    @cached_property
    def generator(self) -> ModuleType | None:
        """The module generators/NAME.py, if there is one."""
        source = self.generator_source
        return source.load(f"{self.name}_generator") if source else None

    @cached_property
    def oracle(self) -> ModuleType | None:
        """The module oracles/NAME.py, if there is one."""
        return self.oracle_source.load(f"{self.name}_oracle") if self.oracle_source else None

    @cached_property
    def step_budget(self) -> int:
        """The steps after which one `while` loop counts as a hang."""
        return int(getattr(self.generator, "STEP_BUDGET", DEFAULT_STEP_BUDGET))

    @cached_property
    def correct(self) -> ModuleType:
        """The correct program, compiled under the step budget."""
        with redirect_stderr(SINK):
            return self.source.load(self.name, steps=self.step_budget)

    @cached_property
    def entry(self) -> str:
        """The name of the function that takes a case."""
        named = getattr(self.generator, "ENTRY", None)
        if named is not None and callable(getattr(self.correct, str(named), None)):
            return str(named)
        body = ast.parse(self.source.text).body
        public = [n.name for n in body if isinstance(n, ast.FunctionDef) and n.name[0] != "_"]
        if named is None and len(public) == 1:
            return public[0]
        found = "no entry function is named" if named is None else f"no function '{named}'"
        cure = f"set ENTRY in generators/{self.name}.py to one of: {', '.join(public)}"
        raise CorpusError(Problem(self.source.file, 1, f"{found}; {cure}"))

    @cached_property
    def signature(self) -> inspect.Signature:
        """The entry function's parameters, which are the keys of a case."""
        return inspect.signature(getattr(self.correct, self.entry))

    @cached_property
    def profiles(self) -> dict[str, Callable[..., Any]]:
        """The usage profiles by name; each draws a block of cases from a NumPy generator."""
        usage = getattr(self.generator, "usage", None)
        return ({"usage": usage} if usage else {}) | getattr(self.generator, "PROFILES", {})
