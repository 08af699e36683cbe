"""Where an actual value differs from the expected one, for every page that shows both."""

import re
import textwrap
from difflib import SequenceMatcher
from itertools import groupby
from typing import NamedTuple

from faultlab.render.document import Sides, Table
from faultlab.render.wording import cell

_TOKEN = re.compile(r"-?\d[\d.]*(?:e[-+]?\d+)?|\w+|.", re.DOTALL)
_MOST_ALIGNED = 1_000
PAGE_WIDTH = 80


class Stretch(NamedTuple):
    text: str
    differs: bool


Line = list[Stretch]


def marked(expected: str, actual: str) -> tuple[Line, Line]:
    """Both texts in stretches. A number or a word is marked whole."""
    one, other = _marks(expected, actual)
    return _stretches(expected, one), _stretches(actual, other)


def _marks(expected: str, actual: str) -> tuple[list[bool], list[bool]]:
    """For each character, whether it is part of a difference."""
    one, other = _TOKEN.findall(expected), _TOKEN.findall(actual)
    pairs = list(zip(one, other, strict=False))
    differing = [a != b for a, b in pairs]
    # Values of one shape are compared place by place: aligning would pair up chance repeats.
    if len(one) == len(other) and all(a[-1].isalnum() == b[-1].isalnum() for a, b in pairs):
        flags = differing, differing
    else:
        flags = [True] * len(one), [True] * len(other)
        start = differing.index(True) if any(differing) else len(pairs)
        rest, more = (tokens[start : start + _MOST_ALIGNED] for tokens in (one, other))
        blocks = SequenceMatcher(None, rest, more, autojunk=False).get_matching_blocks()
        for *places, size in [(0, 0, start), *((a + start, b + start, n) for a, b, n in blocks)]:
            for side, place in zip(flags, places, strict=True):
                side[place : place + size] = [False] * size
    first, second = (
        [flag for token, flag in zip(tokens, side, strict=True) for _ in token]
        for tokens, side in zip((one, other), flags, strict=True)
    )
    return first, second


def _stretches(text: str, marks: list[bool]) -> Line:
    runs = groupby(zip(text, marks, strict=True), key=lambda pair: pair[1])
    return [Stretch("".join(letter for letter, _ in run), differs) for differs, run in runs]


def side_lines(sides: Sides) -> list[Line]:
    """Both values under their labels, wrapped. Long ones are cut around the first difference."""
    values = [re.sub(r"\s", " ", text) for text in (sides.expected, sides.actual)]
    marks = _marks(*values)
    same = min([*(side.index(True) for side in marks if any(side)), *map(len, values)])
    start = 0
    if same > sides.longest - 20 and max(map(len, values)) > sides.longest:
        start = same - min(sides.longest // 2, 40)
        start = max(start, values[0].find(" ", start, same))
    lines = []
    for label, value, side in zip(sides.labels, values, marks, strict=True):
        dots = "..." * bool(start)
        text, flags = dots + value[start:], [False] * len(dots) + side[start:]
        if len(text) > sides.longest:
            text, flags = (
                text[: sides.longest - 3] + "...",
                flags[: sides.longest - 3] + [False] * 3,
            )
        end = 0
        for row in textwrap.wrap(text, PAGE_WIDTH - len(label), break_on_hyphens=False) or [""]:
            margin, begin = " " * len(label) if end else label, text.index(row, end)
            end = begin + len(row)
            lines.append([Stretch(margin, False), *_stretches(row, flags[begin:end])])
    return lines


def marked_cells(table: Table) -> list[list[Line]]:
    """A table's rows, with the differences between its two compared columns."""
    rows = []
    for values in table.rows:
        texts = list(map(cell, values))
        row = [[Stretch(text, False)] for text in texts]
        if table.compared and all(texts[column] for column in table.compared):
            one, other = table.compared
            row[one], row[other] = marked(texts[one], texts[other])
        rows.append(row)
    return rows
