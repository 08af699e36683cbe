"""What earlier harvests wrote into a corpus, so that a new one keeps ids and loses no work."""

import hashlib
import json
import re
from collections.abc import Iterable, Mapping
from pathlib import Path

from faultlab.corpus.writing import write_files
from faultlab.errors import FaultlabError
from faultlab.files import read_bytes, read_text, write_text


class Ledger:
    """The file harvests/NAME.json: the number of each commit that was ever a fault, and the
    digests of the files that are the harvest's to replace."""

    def __init__(self, corpus: Path, name: str) -> None:
        self.corpus, self.name = corpus, name
        self.file = corpus / "harvests" / f"{name}.json"
        self.numbers: dict[str, int] = {}
        self.digests: dict[str, list[str]] = {}
        if self.file.exists():
            try:
                stored = json.loads(read_text(self.file))
                self.numbers = {commit: int(n) for commit, n in stored["numbers"].items()}
                self.digests = {path: list(known) for path, known in stored["digests"].items()}
            except (ValueError, KeyError, TypeError, AttributeError):
                raise FaultlabError(
                    f"{self.file} is damaged; restore it, or harvest into another folder"
                ) from None
        # The file may have come with someone else's corpus, and it says what is to be deleted.
        mine = re.compile(rf"(subjects|suites|faults)/{name}(\.py|(/(?!\.\.(/|$))[^/\\]+)+)")
        self.digests = {path: known for path, known in self.digests.items() if mine.fullmatch(path)}

    def require_room(self, files: Mapping[str, bytes], *, overwrite: bool) -> None:
        """Refuse to replace a subject that was not harvested or, unless told to, anyone's edits."""
        if self.corpus.exists() and not self.corpus.is_dir():
            raise FaultlabError(f"{self.corpus} is a file; name a folder with --into")
        subject = self.corpus / "subjects" / self.name
        if not self.file.exists() and (subject.exists() or subject.with_suffix(".py").exists()):
            raise FaultlabError(
                f"{self.corpus} already has a subject '{self.name}' that was not harvested;"
                " name another folder with --into"
            )
        for path in () if overwrite else {**self.digests, **files}:
            if (file := self.corpus / path).is_file():
                data = read_bytes(file)
                if data != files.get(path) and _digest(data) not in self.digests.get(path, ()):
                    raise FaultlabError(
                        f"{file} has changes that the harvest would replace;"
                        " name another folder with --into, or add --overwrite"
                    )

    def number(self, commit: str, place: int, commits: int) -> int:
        """A commit's place in the history, unless it has a number or that one is taken."""
        if commit not in self.numbers:
            others = (self.corpus / "faults" / self.name).glob("*")
            taken = {*self.numbers.values(), *_numbers(file.name for file in others)}
            self.numbers[commit] = max(commits, *taken) + 1 if place in taken else place
        return self.numbers[commit]

    def install(self, files: Mapping[str, bytes]) -> list[str]:
        """Put these files in place of the last harvest's. Returns the ids that are gone."""
        old, new = self.digests, {path: [_digest(data)] for path, data in files.items()}
        # If this is cut short, the files of both harvests are still known as ours.
        self._save({path: old.get(path, []) + new.get(path, []) for path in old | new})
        for path in old.keys() - new.keys():
            self._remove(self.corpus / path)
        write_files(self.corpus, files)
        self._save(new)
        before, after = (
            _numbers(path.rpartition("/")[2] for path in side if path.startswith("faults/"))
            for side in (old, new)
        )
        return [f"{self.name}/{number}" for number in sorted(before - after)]

    def _remove(self, file: Path) -> None:
        try:
            file.unlink(missing_ok=True)
        except OSError as error:
            raise FaultlabError(f"cannot remove {file}: {error.strerror}") from None
        for folder in file.parents:
            if folder == self.corpus or not folder.is_dir() or any(folder.iterdir()):
                break
            folder.rmdir()

    def _save(self, digests: dict[str, list[str]]) -> None:
        self.digests = digests
        write_text(self.file, json.dumps({"numbers": self.numbers, "digests": digests}, indent=1))


def _numbers(names: Iterable[str]) -> set[int]:
    return {int(found[0]) for name in names if (found := re.match(r"\d+", name))}


def _digest(data: bytes) -> str:
    """Git may change line endings when a corpus is checked out, which is nobody's edit."""
    return hashlib.sha256(data.replace(b"\r\n", b"\n")).hexdigest()[:16]
