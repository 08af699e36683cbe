"""Put a submission into the form in which it is run."""

import posixpath
import re
import sys
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path, PurePosixPath

from faultlab.corpus.program import Program
from faultlab.teaching.staging.copies import Reference, settle_copies
from faultlab.teaching.staging.launchers import without_launchers
from faultlab.teaching.staging.missing import lost_data, lost_modules, with_mended_imports
from faultlab.teaching.staging.sources import python_files, test_names
from faultlab.teaching.staging.syntax import module_of, parse, paths_in, reached

_SETTINGS = {"pytest.ini", "pytest.toml", "pyproject.toml", "tox.ini", "setup.cfg", "setup.py"}
_UNUSABLE = re.compile(r"[\[\]:#;\x00-\x1f]")


@dataclass(frozen=True)
class Staged:
    """`texts` are the Python files, and `data` the rest, by their relative names.

    `tests` maps each test file to the folder from which it is run.
    """

    texts: dict[str, str]
    data: dict[str, bytes]
    tests: dict[str, str]
    references: list[Reference]
    notes: list[str]

    def write(self, folder: Path) -> None:
        encoded = {name: text.encode(errors="replace") for name, text in self.texts.items()}
        for name, data in (self.data | encoded).items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(data)

    @cached_property
    def used(self) -> list[str]:
        """Tests, conftest.py, and what they import. A script that lies beside them never runs."""
        return reached(self.tests, self.texts)

    @property
    def import_folders(self) -> list[str]:
        """Where an editor or `python -m pytest` may have let the tests find their helpers."""
        near = (str(up) for test in self.tests for up in PurePosixPath(test).parents)
        others = {str(PurePosixPath(name).parent) for name in self.texts}
        packages = {name.removesuffix("/__init__.py") for name in self.texts}
        return list(dict.fromkeys([".", *near, *sorted(others - packages)]))


def stage(program: Program, files: dict[str, bytes]) -> Staged:
    """Without the student's settings, their copy of the subject, and calls that start pytest."""
    kept = {
        _folders_tamed(name): data
        for name, data in files.items()
        if PurePosixPath(name).name not in _SETTINGS and not name.endswith(".pyc")
    }
    sources = python_files(kept)
    named = {_unshadowed(name, sources.texts): text for name, text in sources.texts.items()}
    texts, references = settle_copies(program, named)
    data = {n: d for n, d in sources.data.items() if not _is_subjects(program, n)}
    tests = {
        name: _home(name, texts, data) for name in sorted(texts) if _is_test(name, texts[name])
    }
    texts |= {name: with_mended_imports(program.name, texts[name], texts) for name in tests}
    texts |= lost_modules(program.name, texts)
    data |= lost_data(texts, data)
    texts = {name: without_launchers(text) for name, text in texts.items()}
    if data:
        own = next((n for n in sources.texts if module_of(n) == program.name), None)
        texts = {n: _with_own_folder(program.name, own or n, n, text) for n, text in texts.items()}
    return Staged(texts, data, tests, references, sources.notes)


def _unshadowed(name: str, texts: dict[str, str]) -> str:
    """Tests in pytest.py or unittest.py would be taken for the library."""
    path = PurePosixPath(name)
    is_taken = path.stem in {*sys.stdlib_module_names, "pytest", "hypothesis", "test"}
    while is_taken and _is_test(name, texts[name]) and str(path) in texts:
        path = path.with_name(f"test_{path.name}")
    return str(path)


def _with_own_folder(subject: str, own: str, name: str, text: str) -> str:
    """Data that is sought beside the subject lies beside the student's `own` copy of it."""
    file = rf"{re.escape(subject)}\.__file__"
    step = posixpath.relpath(f"/{own}", f"/{name}")
    there = f"__import__('os').path.normpath(__file__ + {'/' + step!r})"
    folder = rf"(?<=dirname\(){file}(?=\))|(?<=Path\(){file}(?=\)(\.resolve\(\))?\.parent\b)"
    changed = re.sub(folder, lambda _: there, text)
    return changed if changed == text or parse(changed) else text


def _folders_tamed(name: str) -> str:
    """pytest takes a bracket in a path for the start of a test's parameters."""
    folder, slash, file = name.rpartition("/")
    is_code = re.search(r"\.(py|ipynb)\b", file, re.IGNORECASE)
    return _UNUSABLE.sub("_", folder) + slash + (_UNUSABLE.sub("_", file) if is_code else file)


def _is_subjects(program: Program, name: str) -> bool:
    """A package's data files would leave a folder of its name behind."""
    parts = name.split("/")
    return any("/".join(parts[start:]) in program.files for start in range(len(parts)))


def _is_test(name: str, text: str) -> bool:
    file = PurePosixPath(name).name
    return file != "conftest.py" and bool(file.startswith("test_") or test_names(text))


def _home(test: str, texts: dict[str, str], data: dict[str, bytes]) -> str:
    """The folder from which most of the paths in the code lead to a file; the nearest of equals."""
    folders = list(PurePosixPath(test).parents)
    if len(folders) == 1 or not data:
        return str(folders[0])
    helpers = [text for name, text in texts.items() if not _is_test(name, text)]
    paths = {path for text in (texts[test], *helpers) for path in paths_in(text)}
    there = {str(up) for name in data for up in (name, *PurePosixPath(name).parents)}
    return str(max(folders, key=lambda f: sum(_joined(f, path) in there for path in paths)))


def _joined(folder: PurePosixPath, path: str) -> str:
    return posixpath.normpath(folder / path)
