"""Subjects imported from their files, as `NAME` or `faultlab.subjects.NAME`, under the budget."""

import ast
import builtins
import hashlib
import marshal
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import decode_source
from io import FileIO
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

from faultlab.corpus.budget import RUNTIME, compile_tree
from faultlab.corpus.finder import Loader, SubjectFinder
from faultlab.suites.inside.job import CODE, SUBJECTS, Channel
from faultlab.suites.inside.reach import HIT, mark_changes, mark_statements
from faultlab.suites.inside.watch import Watch

LONG = "faultlab.subjects."


class OwnRead(str):
    """A path that the loader opens, which is no test's look at the source."""


class Finder(SubjectFinder):
    """`before_import` is called ahead of the studied subject's first line of code."""

    def __init__(self, channel: Channel) -> None:
        self.channel = channel
        self.before_import: Callable[[], None] = lambda: None
        self.watch = Watch(channel)
        self._subjects: dict[str, str] = {}

    def install(self) -> None:
        """Answer this process's imports. The budget's names stay out of the subject's globals."""
        vars(builtins).update(RUNTIME, **{HIT: self.channel.slots})
        sys.meta_path.insert(0, self)
        # A package that asks for its own version has its metadata written out beside it.
        folders = {served.folder for served in self.channel.setup.subjects.values() if served.wins}
        for folder in sorted({*folders, str(self.channel.scratch / SUBJECTS)}):
            if any(Path(folder).glob("*.dist-info")):
                sys.path.append(folder)

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        short = name.removeprefix(LONG)
        top = short.partition(".")[0]
        if (served := self.channel.setup.subjects.get(top)) is None:
            return None
        is_package = Path(served.folder, top).is_dir()
        if name == short and not self._may_serve(name, served.wins, is_package):
            return None
        # A module is named as it is first imported. A package's modules need their real names.
        other = LONG + name if name == short else short
        loader = getattr(sys.modules.get(other), "__loader__", None)
        is_taken = isinstance(loader, Loader) and (loader.finder, loader.name) == (self, other)
        place = Path(served.folder, *short.split("."))
        files = [f for f in (place / "__init__.py", place.with_suffix(".py")) if f.is_file()]
        if name != short if is_package else is_taken:
            return ModuleSpec(name, _Alias(other)) if files or place.is_dir() else None  # type: ignore[arg-type]
        if not files:
            return None
        self._subjects[file := str(files[0])] = top
        return self.spec(name, file, file)

    def _may_serve(self, name: str, wins: bool, is_package: bool) -> bool:
        if "." in name:
            return _is_served(sys.modules[name.partition(".")[0]].__loader__)
        if name in sys.stdlib_module_names and not is_package:
            return False
        rival = None if wins else PathFinder.find_spec(name)
        return rival is None or rival.origin is None

    def text(self, path: str) -> str:
        return decode_source(Path(path).read_bytes())

    def run(self, module: ModuleType, path: str) -> None:
        __tracebackhide__ = True
        is_studied = self._subjects[path] == self.channel.setup.name
        try:
            exec(self.code(path), vars(module))
        except BaseException:
            if is_studied:
                self.channel.tell("unimportable", path)
            raise
        if is_studied and self.channel.job.watched:
            self.watch.add(module)

    def code(self, path: str) -> CodeType:
        """With the probes that the job asks for. It is kept by all that decides it."""
        channel, subject = self.channel, self._subjects[path]
        if subject == channel.setup.name:
            self.before_import()
        channel.tell("loaded", subject)
        with FileIO(OwnRead(path)) as file:
            source = file.read()
        job, first = channel.job, channel.setup.modules.get(path)
        steps, original = channel.setup.subjects[subject].steps, job.originals.get(path)
        lines = range(1, len(source.splitlines()) + 1)
        probed = [n for n in lines if first and (job.survey or first + n in job.probes)]
        how = sys.version, sys.flags.optimize, warnings.filters  # Compiling may warn, or fail.
        key = repr((source, original, first, probed, steps, how))
        kept = channel.scratch / CODE / hashlib.sha256(key.encode()).hexdigest()
        with suppress(OSError, EOFError, ValueError):
            return moved(marshal.loads(kept.read_bytes()), path)
        tree = ast.parse(decode_source(source), path)
        if original is not None:
            mark_changes(ast.parse(original), tree)
        if first and probed:
            mark_statements(tree, first, set(probed))
        code = compile_tree(tree, path, steps)
        with suppress(OSError):
            kept.write_bytes(marshal.dumps(code))
        return code


class _Alias:
    def __init__(self, name: str) -> None:
        self.name = name

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        __tracebackhide__ = True
        sys.modules[module.__name__] = import_module(self.name)


def _is_served(loader: object) -> bool:
    return isinstance(loader, Loader) and isinstance(loader.finder, Finder)


def moved(code: CodeType, file: str, lines: int = 0) -> CodeType:
    """The same code in another file, and so many lines further down."""
    inner = tuple(moved(c, file, lines) if isinstance(c, CodeType) else c for c in code.co_consts)
    first = code.co_firstlineno + lines
    return code.replace(co_filename=file, co_firstlineno=first, co_consts=inner)


def own_modules(subject: str) -> Iterator[str]:
    """The names in `sys.modules` under which a subject is known."""
    for name, module in list(sys.modules.items()):
        if name.removeprefix(LONG).partition(".")[0] == subject and (
            name.startswith(LONG) or _is_served(getattr(module, "__loader__", None))
        ):
            yield name


def other_copies(subject: str) -> list[str]:
    """The files of imported modules that bear a subject's name, and are not the subject."""
    found: dict[str, Any] = {}
    for name, module in list(sys.modules.items()):
        top = name.partition(".")[0]
        is_foreign = top not in sys.stdlib_module_names and top != "faultlab"
        if is_foreign and name.rpartition(".")[2] == subject and isinstance(module, ModuleType):
            found[vars(module).get("__file__") or ""] = vars(module).get("__loader__")
    return sorted(f for f, loader in found.items() if f and not _is_served(loader))


def serve_child(scratch: str) -> None:
    """Give the variant to a Python process that a test has started."""
    if Path(scratch).is_dir():
        Finder(Channel(scratch)).install()
