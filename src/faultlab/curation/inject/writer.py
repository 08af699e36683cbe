"""Write a subject and its new faults as a corpus."""

import re
from collections.abc import Mapping
from pathlib import Path

from faultlab.corpus.program import Program
from faultlab.corpus.tree import read_files
from faultlab.corpus.writing import patch_bytes, write_files
from faultlab.curation.inject.proof import Proof
from faultlab.curation.inject.results import InjectedFault
from faultlab.errors import FaultlabError
from faultlab.files import read_bytes, require_writable

_FOLDERS = ("subjects", "generators", "oracles", "faults", "suites")


def require_room(corpus: Path, program: Program) -> None:
    """Refuse a folder unless it is new, or a corpus in which no file would be lost or mixed in."""
    is_used = corpus.is_file() or any(corpus.glob("[!.]*"))
    if is_used and not (corpus / "subjects").is_dir():
        raise FaultlabError(f"{corpus} already exists and is no corpus; name a new folder")
    own = _files(program)
    entries = (entry for folder in _FOLDERS for entry in sorted(corpus.glob(f"{folder}/*")))
    for entry in (each for each in entries if each.stem.lower() == program.name.lower()):
        for file in sorted(entry.rglob("*")) if entry.is_dir() else [entry]:
            is_litter = file.is_dir() or "__pycache__" in file.parts or file.name[0] == "."
            if not is_litter and own.get(file.relative_to(corpus).as_posix()) != read_bytes(file):
                raise FaultlabError(f"{file} already exists; name a new folder with --into")
    nearest = next(folder for folder in (corpus, *corpus.resolve().parents) if folder.exists())
    if not nearest.is_dir():
        raise FaultlabError(f"{nearest} is a file; name a folder with --into")
    require_writable(nearest / f".{program.name}.patch")


def patch(
    program: Program, fault: InjectedFault, proof: Proof, description: str
) -> dict[str, bytes]:
    """One fault's file, under its path in the corpus."""
    words = re.sub(r"[^a-z0-9]+", "-", f"{fault.kind} in {fault.place}".lower())[:60].strip("-")
    content = patch_bytes(
        program,
        proof.candidate.changes,
        title=fault.title,
        origin="injected",
        witness=fault.witness,
        category=fault.kind,
        description=description,
    )
    return {f"faults/{program.name}/{fault.id.rpartition('/')[2]:0>2}-{words}.patch": content}


def write_corpus(corpus: Path, program: Program, patches: Mapping[str, bytes]) -> None:
    """The program with all that belongs to it, and these patches for its only faults."""
    require_room(corpus, program)
    files = {path: data for path, data in _files(program).items() if not (corpus / path).exists()}
    write_files(corpus, {**files, **patches})


def _files(program: Program) -> dict[str, bytes]:
    name = program.name
    files = {f"subjects/{path}": data for path, data in program.files.items()}
    for path in (f"subjects/{name}.md", f"generators/{name}.py", f"oracles/{name}.py"):
        if (program.corpus / path).is_file():
            files[path] = read_bytes(program.corpus / path)
    if program.suite:
        suite = read_files(program.suite.parent, name)
        files |= {f"suites/{path}": data for path, data in suite.items()}
    return files
