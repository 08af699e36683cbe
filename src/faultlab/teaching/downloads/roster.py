"""A class list, to tell who handed in nothing, and to give grades the gradebook's own ids."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from faultlab.errors import FaultlabError
from faultlab.files import StrPath, decode, read_bytes
from faultlab.tables.grids import read_grid, text_grid
from faultlab.tables.table import heading

_NAMES = ("full name", "student", "student name", "name")
_FIRST = ("first name", "given name", "forename", "firstname")
_LAST = ("last name", "surname", "family name", "lastname")
_EMAILS = ("email", "email address", "e mail")
# The first that a roster has is the id that its gradebook goes by.
_IDS = (
    *("github username", "canvas user id", "id", "identifier", "username", "sid", "student id"),
    *("sis user id", "sis login id", "user id", "id number", "student number", "login"),
    *("login id", "roster identifier", *_EMAILS),
)
_GROUPS = ("group", "group name", "team", "team name")
_KNOWN = {*_NAMES, *_FIRST, *_LAST, *_IDS}
# The headings by which a platform's own export is known.
_EXPORTS = (
    ("Canvas", {"student", "id", "section"}),
    ("Canvas", {"name", "canvas user id"}),
    ("Moodle", {"identifier", "grade", "last modified"}),
    ("Blackboard", {"last name", "first name", "username", "last access"}),
)
_NOBODY = re.compile(r"points possible|student, test|test student", re.IGNORECASE)
# A count, a date, a label or a sentence. Any other cell that stands alone may be a student.
_REMARK = re.compile(r"^\d+ [a-z]|\d[-/.]\d+[-/.]\d|:|^[\W_]+$|(\S+ ){6}|[a-z]{3}\.$")
_HEADER_WITHIN, _WIDEST_BARE = 20, 4


@dataclass(frozen=True)
class Person:
    """`ids` holds all that the roster gives, the chief one first. `cells` is the row."""

    name: str
    ids: tuple[str, ...]
    late: bool = False
    cells: tuple[str, ...] = field(default=(), compare=False)
    group: str = field(default="", compare=False)


@dataclass(frozen=True)
class Roster:
    """`platform` is set if the file is a platform's export, whose `header` names its columns.

    `possible` is Canvas's row of the points that each assignment is worth.
    """

    path: Path
    platform: str | None
    header: tuple[str, ...]
    people: list[Person]
    possible: tuple[str, ...] = ()


def read_roster(path: StrPath) -> Roster:
    """A table with names or ids under a header, or a bare list of either."""
    file = Path(path)
    readings = _readings(file)
    rows = max(readings, key=lambda rows: max(_scores(rows), default=0))
    if not any(scores := _scores(rows)):
        rows = max(readings, key=lambda rows: sum(map(len, rows)))
        people = [_bare_person(cells) for cells in rows if not cells[0].startswith("#")]
        if not people or max(map(len, rows)) > _WIDEST_BARE:
            raise FaultlabError(f"{file} is no roster; give it a column headed name, id or email")
        return Roster(file, None, (), list(dict.fromkeys(people)))
    start = scores.index(max(scores))
    header, headings = rows[start], list(map(heading, rows[start]))
    platform = next((name for name, marks in _EXPORTS if marks <= set(headings)), None)
    body = (
        cells for cells in rows[start + 1 :] if cells != header and not _is_remark(cells, header)
    )
    people = list(dict.fromkeys(p for cells in body for p in _person(headings, cells)))
    if not people:
        raise FaultlabError(f"{file} lists nobody; expected a row for each student")
    possible = next((cells for cells in rows if cells[0].lower() == "points possible"), ())
    return Roster(file, platform, header, people, possible)


def _readings(file: Path) -> list[list[tuple[str, ...]]]:
    """The rows under each separator. A list of names has no numbers to tell the right one by."""
    data = read_bytes(file)
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf")):
        grids = [read_grid(file)]
    else:
        text = re.sub(r"\A\W?sep=.*\n", "", decode(data))
        grids = [text_grid(str(file), f"sep={separator}\n{text}") for separator in ",;\t|"]
    return [[tuple(map(_clean, row.cells)) for row in grid.rows] for grid in grids]


def _clean(cell: str) -> str:
    """Without odd spaces, or the decimals that a spreadsheet gives an id."""
    return re.sub(r"^(\d+)[.,]0+$", r"\1", " ".join(cell.split()))


def _scores(rows: list[tuple[str, ...]]) -> list[int]:
    return [sum(heading(cell) in _KNOWN for cell in cells) for cells in rows[:_HEADER_WITHIN]]


def _is_remark(cells: Sequence[str], header: Sequence[str]) -> bool:
    prose = len(header) > 2 and _REMARK.search(cells[0]) is not None
    alone = len(cells) == 1 and (cells[0].startswith("#") or prose)
    return alone or re.fullmatch(r"totals?:?", cells[0], re.IGNORECASE) is not None


def _bare_person(cells: Sequence[str]) -> Person:
    ids = tuple(cell for cell in cells if re.fullmatch(r"\S*[\d@]\S*", cell))
    return Person(", ".join(cell for cell in cells if cell and cell not in ids) or ids[0], ids)


def _person(headings: list[str], cells: Sequence[str]) -> Iterator[Person]:
    row = dict(reversed(list(zip(headings, cells, strict=False))))

    def values(names: Sequence[str]) -> list[str]:
        return [row[name] for name in names if row.get(name)]

    ids = [re.sub(r"^Participant (?=\d+$)", "", each) for each in values(_IDS)]
    # GitHub Classroom's "name" is the profile's. The teacher knows a student by the identifier.
    names = (
        ("identifier", "roster identifier", *_NAMES) if "github username" in headings else _NAMES
    )
    name = next(iter(values(names)), " ".join(values(_FIRST) + values(_LAST)))
    staff = row.get("role", "").lower() in ("instructor", "teacher", "ta", "reader")
    if (name or ids) and not staff and not _NOBODY.fullmatch(name):
        late = re.search(r"^Submitted.* late\b", row.get("status", "")) is not None
        group = next(iter(values(_GROUPS)), "")
        yield Person(name or ids[0], tuple(dict.fromkeys(ids)), late, tuple(cells), group)
