"""From the paths that a teacher names to one submission for each student."""

import subprocess
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from faultlab.errors import FaultlabError
from faultlab.files import StrPath
from faultlab.render.wording import count, listed
from faultlab.teaching.downloads.entries import Entry, on_disk, opened
from faultlab.teaching.downloads.platforms import PLATFORMS, Found
from faultlab.teaching.downloads.shapes import (
    class_folder,
    class_within,
    is_a_download,
    may_be_work,
    platform_of,
    students_in,
    work_in,
    works_in,
    wrappers,
)
from faultlab.teaching.downloads.submissions import Download, plain, plain_names

LAYOUTS = ("class", "student")


def read_download(paths: Sequence[StrPath], layout: str | None = None) -> Download:
    """Recognise a platform's download, or its files as a shell lists them, or plain folders.

    With the `layout` "student" each path is one student's; with "class" each holds many.
    """
    entries = _entries(paths)
    several = len(entries) > 1
    if layout != "student" and (loose := _listed_by_shell(entries)):
        return loose
    names = plain_names([entry.path for entry in entries])
    parts = [_read(e, n, layout, several) for e, n in zip(entries, names, strict=True)]
    platforms = {part.platform for part in parts} - {None}
    if len(platforms) > 1:
        raise FaultlabError("these downloads come from different platforms; grade each alone")
    reading = [line for part in parts for line in part.reading]
    if several and (alone := sum(not part.reading for part in parts)):
        reading.insert(0, f"Read {count(alone, 'path')} as one student each.")
    submissions = [each for part in parts for each in part.submissions]
    return Download(next(iter(platforms), None), submissions, reading)


def is_platforms_class(path: StrPath) -> bool:
    """Whether a path is a platform's download with the work of several students."""
    with suppress(FaultlabError):
        download = read_download([path])
        return download.platform is not None and len(download.submissions) > 1
    return False


def _entries(paths: Sequence[StrPath]) -> list[Entry]:
    unique = list({path.resolve(): path for path in map(Path, paths)}.values())
    if not unique:
        raise FaultlabError("no submission is given; name a folder or a file for each student")
    for path in unique:
        if not (path.is_dir() or path.is_file()):
            raise FaultlabError(f"there is no submission {path}; name a folder or a file")
    return list(map(on_disk, unique))


def _listed_by_shell(entries: list[Entry]) -> Download | None:
    """`download/*` is the download, or a part of it."""
    parent = entries[0].path.parent
    if len({entry.path.absolute().parent for entry in entries}) > 1:
        return None
    # Repositories are told by their folder's name here: plain folders may be clones too.
    named = on_disk(parent).name.endswith("-submissions")
    for platform, read in PLATFORMS.items():
        found = read(replace(on_disk(parent), listing=lambda: entries))
        if found and (named or platform != "GitHub Classroom") and not is_a_download(found):
            return _from_platform(platform, found, "the paths")
    return None


def _read(entry: Entry, name: str, layout: str | None, several: bool) -> Download:
    alone = Download(None, [plain(entry, name)], [])
    one = f"Read {entry.path} as one student's work."
    if layout == "student":
        return alone if several else replace(alone, reading=[one])
    try:
        folders = wrappers(opened(entry) if entry.is_archive else entry)
    except FaultlabError as error:
        if several:
            return alone  # That student's row will give the reason.
        raise FaultlabError(f"{error}; download it again, or unpack it yourself") from None
    for folder in folders:
        if (recognised := platform_of(folder)) and not is_a_download(recognised[1]):
            return _from_platform(*recognised, str(entry.path))
    if layout == "class":
        return _plain_class(entry, class_folder(folders))
    works = works_in(folders[-1])
    suspects, evident = students_in(folders[-1], works)
    if evident and not several:
        return _plain_class(entry, folders[-1])
    if several:
        return replace(alone, reading=_doubts(entry, suspects))
    if suspects:
        raise FaultlabError(
            f"{entry.path} may hold several students' work ({listed(suspects, 3)});"
            " say which with --layout class or --layout student"
        )
    if inner := class_within(folders[-1]):
        raise FaultlabError(f"{inner} looks like a class; grade that, or add --layout student")
    pooled = sum(any(files.values()) for files in works.values()) > 1
    return replace(alone, reading=[one + " If it is a class, add --layout class." * pooled])


def _doubts(entry: Entry, suspects: Sequence[str] = ()) -> list[str]:
    """One odd submission must not hold up a class, so this is no refusal."""
    where = entry.path if suspects else class_within(entry)
    return [f"{where} may hold several students' work, but was graded as one's."] if where else []


def _plain_class(entry: Entry, folder: Entry) -> Download:
    students, others = _sorted_out(folder.entries())
    if not students:
        raise FaultlabError(
            f"{entry.path} holds no folder or file of a student; leave out --layout"
        )
    line = (
        f"Read {entry.path} as a class of {len(students):,}, with a folder or a file for each."
        " If it is one student's, add --layout student."
    )
    doubts = [doubt for student in students for doubt in _doubts(student)]
    return Download(None, list(map(plain, students)), [line, *doubts, *_passed_over(others)])


def _sorted_out(entries: list[Entry]) -> tuple[list[Entry], list[Entry]]:
    kept: list[Entry] = []
    others: list[Entry] = []
    for each in entries:
        (kept if each.listing or may_be_work(each) or work_in(each) else others).append(each)
    return kept, others


def _from_platform(platform: str, found: Found, source: str) -> Download:
    """Work that the teacher added by hand gets a row too."""
    extra = [entry for entry in found.others if work_in(entry)]
    lines = [f"Read {source} as a {platform} download: {count(len(found.submissions), 'student')}."]
    if extra:
        names = listed([entry.name for entry in extra], 5)
        lines.append(f"Not named as {platform} does, so graded without an id: {names}.")
    lines += _passed_over([entry for entry in found.others if entry not in extra])
    return Download(platform, [*found.submissions, *map(plain, extra)], lines)


def _passed_over(entries: list[Entry]) -> list[str]:
    names = listed([entry.name for entry in entries], 5)
    return [f"Passed over, as no student's work: {names}."] if entries else []


def with_lateness(download: Download, due: datetime) -> Download:
    """A time without a zone is this machine's. A repository's time is that of its last commit."""
    timed = []
    for each in download.submissions:
        time = each.submitted or _last_commit(each.path)
        late = time.timestamp() > due.timestamp() if time else each.late
        timed.append(replace(each, submitted=time, late=late))
    untimed = count(sum(not each.submitted for each in timed), "submission")
    lines = [] if all(each.submitted for each in timed) else [f"--due finds no time for {untimed}."]
    return Download(download.platform, timed, download.reading + lines)


def _last_commit(folder: Path) -> datetime | None:
    if (folder / ".git").exists():
        command = ["git", f"--git-dir={folder / '.git'}", "log", "-1", "--no-show-signature"]
        with suppress(OSError, ValueError, subprocess.SubprocessError):
            done = subprocess.run([*command, "--format=%cI"], capture_output=True, timeout=30)
            return datetime.fromisoformat(done.stdout.decode().strip())
    return None
