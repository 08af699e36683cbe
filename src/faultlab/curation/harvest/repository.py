"""A git repository, read through git's own commands and never written."""

import os
import re
import subprocess
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from faultlab.errors import FaultlabError
from faultlab.files import StrPath

MAX_COMMITS = 50_000
LINK, EXECUTABLE = "120000", "100755"
_FORMAT = "%x01%H%x00%P%x00%as%x00%an%x00%cn%x00%s%x00%b"
# These would point git at another repository than the one named, as they do inside a hook.
_REDIRECTS = ("GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE", "GIT_COMMON_DIR")


@dataclass(frozen=True)
class Change:
    """What a commit did to one file. `before` and `after` are blobs, or None if there is none."""

    old_path: str
    path: str
    before: str | None
    after: str | None


@dataclass(frozen=True)
class Commit:
    """`people` are its author and committer, known only so that they can be left out."""

    hash: str
    parents: tuple[str, ...]
    date: str
    people: tuple[str, ...]
    subject: str
    body: str
    changes: tuple[Change, ...]


@dataclass(frozen=True)
class Entry:
    """A file of a revision."""

    mode: str
    blob: str
    size: int


class Repository:
    """One revision of a repository, and the history that leads to it."""

    def __init__(self, path: StrPath, revision: str = "HEAD") -> None:
        self.path = Path(path).expanduser()
        if not self.path.is_dir():
            raise FaultlabError(
                f"there is no folder {path}; name a clone on this machine, made with git clone"
            )
        self.bare = self._text("rev-parse", "--is-bare-repository") == "true"
        self.inside = self._text("rev-parse", "--show-prefix")
        if not self.bare:
            self.path = Path(self._text("rev-parse", "--show-toplevel"))
        self._require_whole()
        self.revision = self._resolve(revision)
        self._require_short()
        self.files = dict(self._entries())

    def uncommitted(self) -> list[str]:
        """The files that differ from HEAD, and the Python files that git does not track."""
        if self.bare:
            return []
        status = self._text("status", "--porcelain", "-z", "--no-renames", "-uall")
        lines = filter(None, status.split("\0"))
        return [line[3:] for line in lines if line[0] != "?" or line.endswith(".py")]

    def history(self) -> list[Commit]:
        """Every commit, each after its parents, and a merged branch just before its merge.

        Later commits only lengthen this list, so a commit's place in it can be its number.
        """
        log = self._text(
            *("log", "--raw", "-z", "-M", "--root", "--no-abbrev", "--no-show-signature"),
            *("--encoding=UTF-8", f"--format={_FORMAT}", self.revision, "--"),
        )
        commits = {each.hash: each for each in map(_commit, ("\0" + log).split("\0\1")[1:])}
        ordered: dict[str, Commit] = {}
        stack = [self.revision]
        while stack:
            waiting = [each for each in commits[stack[-1]].parents if each not in ordered]
            if waiting:
                stack.append(waiting[0])
            else:
                ordered[stack[-1]] = commits[stack[-1]]
                stack.pop()
        return list(ordered.values())

    def read(self, blobs: Iterable[str]) -> dict[str, bytes]:
        """The contents of blobs."""
        wanted = list(dict.fromkeys(blobs))
        output = self._git("cat-file", "--batch", feed="".join(f"{b}\n" for b in wanted).encode())
        contents, at = {}, 0
        for blob in wanted:
            start = output.index(b"\n", at) + 1
            size = output[at:start].split()[-1]
            if not size.isdigit():
                raise FaultlabError(f"{self.path} lacks the object {blob}; clone it again")
            contents[blob] = output[start : start + int(size)]
            at = start + int(size) + 1
        return contents

    def contents(self, paths: Iterable[str]) -> dict[str, bytes]:
        """The contents of files of the revision."""
        blobs = {path: self.files[path].blob for path in paths}
        read = self.read(blobs.values())
        return {path: read[blob] for path, blob in blobs.items()}

    def defined(self, commit: str, names: Iterable[str]) -> set[str]:
        """Those of the names that a commit's Python files give to a definition or a variable."""
        wanted = {name for name in names if name.isidentifier()}
        patterns = "".join(f"(def|class) {n}[(:]\n[ .]{n} = \n" for n in wanted).encode()
        command = ("grep", "-h", "-E", "--no-color", "-f", "-", commit, "--", "*.py")
        lines = self._git(*command, feed=patterns).decode(errors="replace") if wanted else ""
        return wanted & {*re.findall(r"\w+", lines)}

    def version(self) -> str:
        """The number in the last tag before the revision."""
        tag = self._text("describe", "--tags", "--abbrev=0", "--always", self.revision)
        return found[0] if (found := re.search(r"\d+(\.\d+)+", tag)) else "0.0.0"

    def _require_whole(self) -> None:
        if self._text("rev-parse", "--is-shallow-repository") == "true":
            raise FaultlabError(
                f"{self.path} is a shallow clone, without the history that holds the faults;"
                " in it, run: git fetch --unshallow"
            )
        if self._text("config", "--get-regexp", r"^remote\..*\.promisor$"):
            raise FaultlabError(
                f"{self.path} is a partial clone, without the old versions of its files;"
                " clone it again without --filter"
            )

    def _require_short(self) -> None:
        most = f"--max-count={MAX_COMMITS + 1}"
        if int(self._text("rev-list", "--count", most, self.revision, "--")) > MAX_COMMITS:
            raise FaultlabError(
                f"{self.path} has more than the limit of {MAX_COMMITS:,} commits;"
                " name an earlier --revision"
            )

    def _resolve(self, revision: str) -> str:
        name = f"{revision}^{{commit}}"
        if found := self._text("rev-parse", "--verify", "--quiet", "--end-of-options", name):
            return found
        if revision == "HEAD":
            raise FaultlabError(f"{self.path} has no commits, and so no history to harvest")
        raise FaultlabError(f"{self.path} has no revision '{revision}'; name a commit or a tag")

    def _entries(self) -> Iterator[tuple[str, Entry]]:
        for line in self._text("ls-tree", "-r", "-z", "-l", self.revision).split("\0")[:-1]:
            facts, path = line.split("\t", 1)
            mode, kind, blob, size = facts.split()
            # Git itself refuses to check out such a path.
            if kind == "blob" and size.isdigit() and not {"", "..", ".git"} & {*path.split("/")}:
                yield path, Entry(mode, blob, int(size))

    def _text(self, *arguments: str) -> str:
        return self._git(*arguments).decode(errors="replace").rstrip("\n")

    def _git(self, *arguments: str, feed: bytes = b"") -> bytes:
        """Status 1 is git's way to say that it found nothing."""
        environment = {key: value for key, value in os.environ.items() if key not in _REDIRECTS}
        # Without the first, `git status` rewrites the index.
        environment |= {"GIT_OPTIONAL_LOCKS": "0", "LC_ALL": "C"}
        command = ["git", "-c", "core.fsmonitor=false", "-C", str(self.path), *arguments]
        try:
            done = subprocess.run(command, input=feed, capture_output=True, env=environment)
        except OSError:
            raise FaultlabError("harvest needs git; install it and put it on the PATH") from None
        if done.returncode in (0, 1):
            return done.stdout
        complaint = " ".join(done.stderr.decode(errors="replace").split()).removeprefix("fatal: ")
        if complaint.startswith("not a git repository"):
            raise FaultlabError(
                f"{self.path} is not a git repository; harvest needs the history,"
                " so get the project with git clone"
            )
        raise FaultlabError(f"git cannot read {self.path}: {complaint}")


def _commit(record: str) -> Commit:
    name, parents, date, author, committer, subject, body, *raw = record.split("\0")
    fields, changes = iter(raw), []
    for field in filter(str.strip, fields):
        _, _, before, after, status = field.split()
        old_path = next(fields)
        path = next(fields) if status[0] in "RC" else old_path
        blobs = (blob if blob.strip("0") else None for blob in (before, after))
        changes.append(Change(old_path, path, *blobs))
    people = (author, committer)
    return Commit(name, tuple(parents.split()), date, people, subject, body, tuple(changes))
