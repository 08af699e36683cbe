"""A Table as lines of text, within a given width."""

import re
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import zip_longest

from rich.cells import cell_len, chop_cells, set_cell_size

from faultlab.render.document import Table
from faultlab.render.wording import cell

CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_NARROWEST_PROSE, _ROOMY_PROSE = 10, 24


@dataclass(frozen=True)
class Grid:
    """The lines of the column titles, the rule under them, and the lines of each row."""

    head: list[str]
    rule: str
    rows: list[list[str]]


@dataclass(frozen=True)
class _Column:
    title: str
    align: str
    cells: list[str]

    @property
    def is_prose(self) -> bool:
        return self.align in "wt"

    def width(self, *, split_title: bool = False) -> int:
        titles = self.title.split() if split_title else [self.title]
        lines = (line for text in self.cells for line in text.split("\n"))
        return max(map(cell_len, [*titles, *lines, " "]))


def grids(table: Table, room: int, *, short: bool) -> list[Grid]:
    """The table or, if it is too wide, its parts, which each repeat the first column."""
    columns = [
        _Column(_safe(title), letter, [_safe(cell(row[n])) for row in table.rows])
        for n, (title, letter) in enumerate(zip(table.columns, table.align, strict=True))
    ]
    if short:
        for title in table.minor:
            if sum(column.width() + 2 for column in columns) - 2 > room:
                columns = [column for column in columns if column.title != title]
    return [_grid(part, room, short) for part in _parts(columns, room)]


def _safe(text: str) -> str:
    return CONTROL.sub("?", text)


def _parts(columns: list[_Column], room: int) -> list[list[_Column]]:
    def least(column: _Column) -> int:
        width = column.width(split_title=True)
        return min(width, _NARROWEST_PROSE) if column.is_prose else width

    first, *others = columns
    parts, used = [[first]], least(first)
    if used > room // 2 or used + sum(least(column) + 1 for column in others) <= room:
        return [columns]
    for column in others:
        if used + least(column) + 2 > room and len(parts[-1]) > 1:
            parts.append([first])
            used = least(first)
        parts[-1].append(column)
        used += least(column) + 2
    return parts


def _grid(columns: Sequence[_Column], room: int, short: bool) -> Grid:
    """Rich's own tables shrink all columns alike, which would fold numbers to spare prose."""
    gap, widths = _layout(columns, room)
    aligns = [column.align for column in columns]

    def lines(row: Sequence[str]) -> Iterator[str]:
        for parts in zip_longest(*map(_wrap, row, widths), fillvalue=""):
            yield (" " * gap).join(map(_pad, parts, widths, aligns)).rstrip()

    cells = (
        [_cut(text, width) for text in column.cells]
        if short and column.align == "t"
        else column.cells
        for column, width in zip(columns, widths, strict=True)
    )
    return Grid(
        list(lines([column.title for column in columns])),
        "-" * (sum(widths) + gap * (len(widths) - 1)),
        [list(lines(row)) for row in zip(*cells, strict=True)],
    )


def _layout(columns: Sequence[_Column], room: int) -> tuple[int, list[int]]:
    """The gap and the widths. Titles wrap first, then prose; numbers fold only as a last resort."""
    gaps = len(columns) - 1
    sizes = [column.width() for column in columns]
    if sum(sizes) + 2 * gaps <= room:
        return 2, sizes
    sizes = [column.width(split_title=True) for column in columns]
    prose = [n for n, column in enumerate(columns) if column.is_prose]
    cramped = sum(min(s, _ROOMY_PROSE) if n in prose else s for n, s in enumerate(sizes))
    gap = 2 if cramped + 2 * gaps <= room else 1
    while sum(sizes) + gap * gaps > room and max(sizes) > 1:
        yielding = [n for n in prose if sizes[n] > _NARROWEST_PROSE] or range(len(sizes))
        sizes[max(yielding, key=sizes.__getitem__)] -= 1
    return gap, sizes


def _cut(text: str, width: int) -> str:
    text = " ".join(text.split())
    if cell_len(text) <= width or width < _NARROWEST_PROSE:
        return text
    return set_cell_size(text, width - 3).rstrip() + "..."


def _wrap(text: str, width: int) -> list[str]:
    lines = (part for line in text.split("\n") for part in textwrap.wrap(line, width) or [""])
    return [piece for line in lines for piece in chop_cells(line, width) or [""]]


def _pad(text: str, width: int, align: str) -> str:
    space = " " * (width - cell_len(text))
    return space + text if align == "r" else text + space
