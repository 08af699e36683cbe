"""A subject's files: one module, or a package with its subpackages and data.

A path is a file's name under subjects/, with slashes: "tax.py" or "sqlparse/lexer.py".
"""

import atexit
import io
import os
import re
import shutil
import tempfile
import tokenize
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

from faultlab.corpus.metadata import distributions_named, is_installed, stand_ins
from faultlab.corpus.modules import SourceFile
from faultlab.corpus.patch import split_lines
from faultlab.corpus.statements import syntax_error
from faultlab.errors import FaultlabError
from faultlab.files import MAX_BYTES, StrPath, decode, read_bytes, write_tree

# A variant: the whole text of each file that differs from the correct program, by path.
Changes = Mapping[str, str]

_LITTER = {"__pycache__", ".git", ".DS_Store", ".hypothesis"}
_LITTER |= {f".{tool}_cache" for tool in ("pytest", "mypy", "ruff")}
_TESTING = re.compile(r"^(def test_|class Test|(import|from) (pytest|unittest))", re.MULTILINE)
_LICENCES = ("license", "licence", "copying", "unlicense")


def module_name(path: str) -> str:
    """The name under which a Python file is imported."""
    return path.removesuffix(".py").removesuffix("/__init__").replace("/", ".")


def read_files(subjects: Path, name: str) -> dict[str, bytes]:
    """The files of the subject `name`. As for Python, a package hides a module of its name."""
    package, module = subjects / name, subjects / f"{name}.py"
    if module.is_file() and not (package / "__init__.py").is_file():
        return {module.name: read_bytes(module)}
    return read_folder(package)


def read_folder(top: Path) -> dict[str, bytes]:
    """The files in a folder but for tools' caches, by paths that start with the folder's name."""
    found = []
    for folder, inner, names in os.walk(top):
        inner[:] = [each for each in inner if each not in _LITTER]
        found += [Path(folder, each) for each in names if each not in _LITTER]
    # A write that was killed may have left its draft.
    found = [file for file in found if file.is_file() and not file.match(".faultlab-*.part")]
    if sum(file.stat().st_size for file in found) > MAX_BYTES:
        raise FaultlabError(f"{top} is larger than the limit of {MAX_BYTES // 10**6} MB")
    paths = sorted(file.relative_to(top.parent).as_posix() for file in found)
    return {path: read_bytes(top.parent / path) for path in paths}


@dataclass(frozen=True, eq=False)
class Tree:
    """It holds contents, not just paths, so it can be sent to a worker that shares no disk."""

    name: str
    root: str = field(repr=False)
    files: Mapping[str, bytes] = field(repr=False)

    def __getstate__(self) -> dict[str, Any]:
        return {item.name: getattr(self, item.name) for item in fields(self)}

    @property
    def corpus(self) -> Path:
        """The folder of the corpus that it was read from."""
        return Path(self.root)

    @property
    def is_package(self) -> bool:
        """Whether it is a folder, and not one module."""
        return f"{self.name}.py" not in self.files

    @property
    def top(self) -> str:
        """The path of the module that `import NAME` runs."""
        return f"{self.name}/__init__.py" if self.is_package else f"{self.name}.py"

    @cached_property
    def sources(self) -> dict[str, SourceFile]:
        """Its Python files by path. A package without `__init__.py` gets an empty one."""
        paths = [self.top, *(path for path in self.files if path.endswith(".py"))]
        return {path: SourceFile(self.file(path), self.text(path)) for path in paths}

    @cached_property
    def modules(self) -> dict[str, SourceFile]:
        """The `sources` that are the program: valid Python with a module's name, and no tests."""
        return {
            path: source
            for path, source in self.sources.items()
            if path == self.top or not (self.is_test(path) or _is_no_module(path, source))
        }

    @property
    def source(self) -> SourceFile:
        """The module at the top."""
        return self.sources[self.top]

    @property
    def suite(self) -> Path | None:
        """The folder of its own tests, which is their root for pytest, if it has any."""
        folder = self.corpus / "suites" / self.name
        return folder if folder.is_dir() else None

    @property
    def licence(self) -> Path | None:
        """The licence file that came with it."""
        files = sorted(self.suite.iterdir()) if self.suite else []
        return next(
            (f for f in files if f.name.lower().startswith(_LICENCES) and f.is_file()), None
        )

    @cached_property
    def distributions(self) -> list[str]:
        """The names under which it may ask for its own version. A stand-in answers to them."""
        return distributions_named(self.name, (source.text for source in self.sources.values()))

    def is_test(self, path: str) -> bool:
        """Whether a file inside a package belongs to its tests."""
        *folders, file = path.split("/")[1:] or [""]
        named = re.fullmatch(r"(conftest|tests|test_.*|.*_test)\.py", file)
        return bool(
            {"test", "tests"} & set(folders) or (named and _TESTING.search(self.text(path)))
        )

    def file(self, path: str) -> str:
        """Where a file stands in the corpus."""
        return str(self.corpus / "subjects" / path)

    def encoding(self, path: str) -> str | None:
        """The encoding that Python reads a file in; None for a module that it cannot read."""
        data, is_module = self.files.get(path, b""), path.endswith(".py")
        try:
            head = data if is_module else data[:3].decode("utf-8", "ignore").encode()
            encoding = tokenize.detect_encoding(io.BytesIO(head).readline)[0]
            data.decode(encoding)
        except (SyntaxError, UnicodeError):
            return None if is_module else "latin-1"
        return None if is_module and b"\0" in data else encoding

    def text(self, path: str) -> str:
        """A file's text, with every line ending a line feed; empty if there is no such file."""
        data, encoding = self.files.get(path, b""), self.encoding(path)
        if encoding is None:
            return decode(data)
        return data.decode(encoding).replace("\r\n", "\n").replace("\r", "\n")

    def lines(self, path: str) -> list[str]:
        """A file's lines, as a patch counts them."""
        text = self.sources[path].text if path in self.sources else self.text(path)
        return split_lines(text) if text else []

    def encoded(self, path: str, text: str) -> bytes:
        """A new text for a file, in that file's encoding and with its line endings."""
        data = self.files.get(path, b"")
        if 2 * data.count(b"\r\n") > data.count(b"\n"):
            text = text.replace("\n", "\r\n")
        return text.encode(self.encoding(path) or "utf-8", errors="backslashreplace")

    def write(self, folder: StrPath, changes: Changes | None = None) -> list[Path]:
        """Write a variant out, so that it is imported with `folder` on the module search path."""
        changed = {path: self.encoded(path, text) for path, text in (changes or {}).items()}
        metadata = stand_ins(name for name in self.distributions if not is_installed(name))
        return write_tree(folder, {**self.files, **changed, **metadata})

    def home(self, changes: Changes) -> Path:
        """A folder like subjects/ whose data files are the variant's: that one, if it will do."""
        data = tuple(item for item in changes.items() if not item[0].endswith(".py"))
        return _copy(self, data) if data else self._home

    @cached_property
    def _home(self) -> Path:
        subjects = self.corpus / "subjects"
        try:
            if read_files(subjects, self.name) == self.files:
                return subjects
        except FaultlabError:
            pass
        return _copy(self, ())


def _is_no_module(path: str, source: SourceFile) -> bool:
    is_named = all(map(str.isidentifier, module_name(path).split(".")))
    return not is_named or syntax_error(source.text) is not None


@lru_cache(maxsize=256)
def _copy(tree: Tree, changes: tuple[tuple[str, str], ...]) -> Path:
    folder, maker = Path(tempfile.mkdtemp(prefix="faultlab-")), os.getpid()

    @atexit.register
    def remove() -> None:
        if os.getpid() == maker:  # A forked child must leave it to its parent.
            shutil.rmtree(folder, ignore_errors=True)

    tree.write(folder, dict(changes))
    return folder
