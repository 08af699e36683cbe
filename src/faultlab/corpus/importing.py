"""Any variant of a subject, imported under its real name and ahead of an installed copy."""

import builtins
import importlib
import os
import sys
from contextlib import redirect_stdout
from functools import cached_property, lru_cache
from importlib.machinery import ModuleSpec
from types import CodeType, ModuleType
from typing import Any, Self

from faultlab.corpus.budget import RUNTIME, Hang
from faultlab.corpus.finder import SubjectFinder
from faultlab.corpus.metadata import StandIns
from faultlab.corpus.modules import SourceFile
from faultlab.corpus.problems import raised_in
from faultlab.corpus.tree import Changes, Tree

# The names of the subjects that this process has imported so.
imported: set[str] = set()


class Importer(SubjectFinder):
    """A finder that serves one variant's modules; with `steps`, under that step budget.

    `install` puts it in place for good. As a context manager it lends `sys.modules` its own
    modules for a block, so one process can hold many variants, and the installed copy too.
    """

    def __init__(
        self, tree: Tree, changes: Changes | None = None, *, steps: int | None = None
    ) -> None:
        self.tree, self.changes, self.steps = tree, changes or {}, steps
        self.name = tree.name
        self.globals: dict[str, Any] = dict(RUNTIME)
        self.modules: dict[str, ModuleType] = {}
        self._outer: list[Importer | None] = []

    def install(self) -> None:
        """Answer every later import of the subject in this process."""
        _switch(self.name, self)
        for path in self.changes:
            self.source(path).register()

    def __enter__(self) -> Self:
        self._outer.append(_switch(self.name, self))
        return self

    def __exit__(self, *exception: object) -> None:
        _switch(self.name, self._outer.pop())

    def path_of(self, module: str) -> str | None:
        """The file of one of the variant's modules."""
        stem = module.replace(".", "/")
        paths = (f"{stem}/__init__.py", f"{stem}.py")
        return next((p for p in paths if p in self.tree.sources or p in self.changes), None)

    def source(self, path: str) -> SourceFile:
        """A module's text in this variant, under the name that tracebacks give it."""
        text = self.changes[path] if path in self.changes else self.tree.sources[path].text
        return SourceFile(self._file(path), text)

    def text(self, path: str) -> str:
        return self.source(path).text

    def code(self, path: str) -> CodeType:
        return compiled(self.source(path), self.steps)

    def run(self, module: ModuleType, path: str) -> None:
        vars(module).update(self.globals)
        exec(self.code(path), vars(module))

    def load(self, module: str | None = None) -> ModuleType:
        """Import a module, by default the top one. A failure is blamed on a file and line."""
        try:
            with self, redirect_stdout(sys.stderr):
                return importlib.import_module(module or self.name)
        except (Exception, SystemExit, Hang) as error:
            files = [self.source(path).file for path in (*self.tree.sources, *self.changes)]
            raise raised_in(files, error, "does not import") from None

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        """Compiled extensions are left to Python's own finder."""
        if name.partition(".")[0] != self.name or (path := self.path_of(name)) is None:
            return None
        imported.add(self.name)
        return self.spec(name, self._file(path), path)

    def _file(self, path: str) -> str:
        return self._home + path.replace("/", os.sep)

    @cached_property
    def _home(self) -> str:
        return f"{self.tree.home(self.changes)}{os.sep}"


class Detached(Importer):
    """For a variant that is used outside any block: its own `import` statements still find it."""

    def __init__(
        self, tree: Tree, changes: Changes | None = None, *, steps: int | None, label: str = ""
    ) -> None:
        super().__init__(tree, changes, steps=steps)
        self.label = label
        self.globals["__builtins__"] = vars(builtins) | {"__import__": self._import}

    def source(self, path: str) -> SourceFile:
        """A changed module has a name of its own, so that tracebacks show the changed lines."""
        if path not in self.changes:
            return super().source(path)
        return SourceFile(f"<{path} with {self.label}>", self.changes[path]).register()

    def run(self, module: ModuleType, path: str) -> None:
        """A package's modules become its attributes, whether or not it imports them itself."""

        def submodule(name: str) -> ModuleType:
            if self.path_of(f"{module.__name__}.{name}") is None:
                raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")
            with self:
                return importlib.import_module(f"{module.__name__}.{name}")

        super().run(module, path)
        if hasattr(module, "__path__"):
            vars(module).setdefault("__getattr__", submodule)

    def _import(self, *arguments: Any, **options: Any) -> ModuleType:
        with self:
            return builtins.__import__(*arguments, **options)


@lru_cache(maxsize=2_048)
def compiled(source: SourceFile, steps: int | None) -> CodeType:
    """Variants share the code of the modules that they leave alone."""
    return source.compile(steps=steps)


_active: dict[str, Importer] = {}
_METADATA = StandIns(
    lambda: [name for each in _active.values() for name in each.tree.distributions]
)
# What `sys.modules` held under a subject's name before any importer took it over.
_displaced: dict[str, dict[str, ModuleType]] = {}


def _switch(name: str, new: Importer | None) -> Importer | None:
    """Give the name to `new`, or with None back to the process. Returns who had it."""
    old = _active.get(name)
    if old is new:
        return old
    prefix = f"{name}."
    keys = [key for key in list(sys.modules) if key.startswith(prefix) or key == name]
    taken = {key: sys.modules.pop(key) for key in keys}
    if old:
        old.modules = taken
        del _active[name]
    else:
        _displaced[name] = taken
    others = [each for each in sys.meta_path if each is not old and each is not _METADATA]
    if new:
        _active[name] = new
    sys.modules.update(new.modules if new else _displaced.pop(name))
    sys.meta_path[:] = [*([new] if new else []), *others, *([_METADATA] if _active else [])]
    return old
