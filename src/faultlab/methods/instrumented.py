"""A private copy of the correct program, for methods that watch it run."""

import ast
from typing import Any

from faultlab.corpus.budget import budgeted
from faultlab.corpus.fault import Case
from faultlab.corpus.modules import new_module
from faultlab.corpus.program import Program
from faultlab.corpus.state import may_hold_state
from faultlab.execution.outcome import Entry, Outcome, execute, pack


class Instrumented:
    """Runs `tree`, the program's syntax with any probes, which may use the globals in `names`."""

    def __init__(self, program: Program, tree: ast.Module, names: dict[str, Any]) -> None:
        # No file has such a name, so an outer coverage run leaves this copy alone.
        self.file = f"<{program.name}.py, instrumented>"
        self._program, self._names = program, names
        self._code = compile(budgeted(tree, program.step_budget), self.file, "exec")
        self._stateful = may_hold_state(program.source.text)
        self._entry = self.load()

    def load(self) -> Entry:
        """The entry function of a new module."""
        with new_module(self._program.name, self.file) as module:
            vars(module).update(self._names)
            exec(self._code, vars(module))
        entry: Entry = getattr(module, self._program.entry)
        return entry

    def run(self, case: Case) -> Outcome:
        """What the program does with a copy of the case; one with state starts anew."""
        return execute(self._anew if self._stateful else self._entry, pack(case), self.file)

    def _anew(self, /, **case: Any) -> Any:
        return self.load()(**case)
