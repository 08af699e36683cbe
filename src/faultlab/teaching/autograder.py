"""Build the zip that Gradescope takes as an autograder, with faultlab and the corpus inside."""

import base64
import hashlib
import io
import shlex
import sys
import zipfile
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path
from typing import Any

from faultlab.corpus.location import BUILT_IN
from faultlab.corpus.seeded import Selection
from faultlab.errors import FaultlabError
from faultlab.files import StrPath, read_text, require_writable, write_tree
from faultlab.plain import to_json
from faultlab.subject import Subject, as_subject
from faultlab.teaching.gradescope import VISIBILITIES, setup_failure
from faultlab.teaching.settings import EXERCISES, Rules, Settings, require_one_of
from faultlab.teaching.weights import Weights, read_weights
from faultlab.version import __version__

_PACKAGE = Path(__file__).parents[1]
_FOLDERS = ("subjects", "faults", "oracles", "generators", "suites")
_SCRIPTS = ("setup.sh", "run_autograder")
# A container has 768 MB unless the teacher raises that, and passing it loses the results.
MEMORY = 500


@dataclass(frozen=True)
class Autograder:
    """The zip `file` installs `python`, and runs faultlab with these `arguments`."""

    subject: str
    file: Path
    python: str
    arguments: tuple[str, ...]


def autograder(
    subject: Subject | str,
    file: StrPath,
    *,
    faults: Selection | None = None,
    weights: Weights | None = None,
    exercise: str = "tests",
    max_tests: int | None = None,
    max_calls: int | None = None,
    wrong_test_cost: float = 0,
    full_marks: float | None = None,
    withhold: bool = False,
    hints: str = "none",
    visibility: str = "visible",
    timeout: float = 120,
    test_timeout: float = 10,
    memory: int = MEMORY,
    corpus: StrPath | None = None,
) -> Autograder:
    """Write a Gradescope autograder that grades each upload as `grade` does with these options.

    The zip holds the faults, so keep it from students.
    """
    settings = Settings(timeout, test_timeout, memory, max_tests, max_calls)
    rules = Rules(wrong_test_cost, withhold, hints, full_marks)
    require_one_of(EXERCISES, exercise=exercise)
    require_one_of(VISIBILITIES, visibility=visibility)
    loaded, target = as_subject(subject, corpus), Path(file)
    chosen = read_weights(loaded, loaded.study(faults), weights)
    _require_replaceable(target)
    options: dict[str, Any] = {
        **vars(settings),
        **vars(rules),
        "faults": None if faults is None else ",".join(chosen),
        "weights": weights and ",".join(f"{fault}={weight}" for fault, weight in chosen.items()),
        "exercise": exercise,
        "visibility": visibility,
        "corpus": None if loaded.built_in else "source/corpus",
    }
    arguments = ("grade", loaded.name, "submission", *_flags(options))
    python = "{}.{}".format(*sys.version_info)
    wheel = f"faultlab-{__version__}-py3-none-any.whl"
    fields = {"@PYTHON@": python, "@WHEEL@": wheel, "@ARGUMENTS@": shlex.join(arguments)}
    files = {name: _script(name, fields) for name in _SCRIPTS} | {
        wheel: _wheel(),
        "constraints.txt": _constraints().encode(),
        "unfinished.json": to_json(setup_failure("faultlab did not start.")).encode(),
    }
    if not loaded.built_in:
        files |= {f"corpus/{name}": data for name, data in _corpus(loaded.corpus, loaded.name)}
    write_tree(target.parent, {target.name: _zipped(files)})
    return Autograder(loaded.name, target, python, arguments)


def _require_replaceable(file: Path) -> None:
    require_writable(file)
    if file.exists() and file.stat().st_size:
        if zipfile.is_zipfile(file):
            with zipfile.ZipFile(file) as archive:
                if "unfinished.json" in archive.namelist():
                    return
        raise FaultlabError(f"{file} exists and is no autograder of faultlab's; name another file")


def _flags(options: Mapping[str, Any]) -> Iterator[str]:
    for name, value in options.items():
        if value:
            yield f"--{name.replace('_', '-')}" + ("" if value is True else f"={value}")


def _script(name: str, fields: Mapping[str, str]) -> bytes:
    text = read_text(Path(__file__).with_name("templates") / name)
    for field, value in fields.items():
        text = text.replace(field, value)
    return text.encode()


def _files(root: Path, pattern: str) -> Iterator[tuple[str, bytes]]:
    for top in sorted(root.glob(pattern)):
        for path in (top, *sorted(top.rglob("*"))):
            name = path.relative_to(root)
            if path.is_file() and "__pycache__" not in name.parts:
                yield name.as_posix(), path.read_bytes()


def _corpus(root: Path, subject: str) -> Iterator[tuple[str, bytes]]:
    """The one subject: another may be next year's exam."""
    for folder in _FOLDERS:
        yield from _files(root, f"{folder}/{subject}")
        yield from _files(root, f"{folder}/{subject}.*")


def _wheel() -> bytes:
    """This very faultlab, however it was installed (PEP 427)."""
    found = dict(_files(_PACKAGE, "*"))
    if BUILT_IN != _PACKAGE:
        found |= {name: data for f in _FOLDERS[:-1] for name, data in _files(BUILT_IN, f)}
    files = {f"faultlab/{name}": data for name, data in found.items()}
    info, installed = f"faultlab-{__version__}.dist-info", metadata.distribution("faultlab")
    for name in ("METADATA", "entry_points.txt"):
        files[f"{info}/{name}"] = (installed.read_text(name) or "").encode()
    files[f"{info}/WHEEL"] = (
        b"Wheel-Version: 1.0\nGenerator: faultlab\nRoot-Is-Purelib: true\nTag: py3-none-any\n"
    )
    record = [f"{name},sha256={_hash(data)},{len(data)}\n" for name, data in files.items()]
    files[f"{info}/RECORD"] = "".join([*record, f"{info}/RECORD,,\n"]).encode()
    return _zipped(files)


def _hash(data: bytes) -> str:
    return base64.urlsafe_b64encode(hashlib.sha256(data).digest()).decode().rstrip("=")


def _constraints() -> str:
    """The libraries that can change a grade, at the versions that the teacher tried."""
    return "".join(f"{name}=={metadata.version(name)}\n" for name in ("hypothesis", "pytest"))


def _zipped(files: Mapping[str, bytes]) -> bytes:
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for name, data in files.items():
            member = zipfile.ZipInfo(name)
            member.create_system = 3  # Unix, so that the permissions count.
            member.external_attr = (0o100755 if name in _SCRIPTS else 0o100644) << 16
            archive.writestr(member, data, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()
