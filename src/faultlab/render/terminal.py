"""A Document in a terminal or a pipe. Its own marks are ASCII, so any console can show them."""

import textwrap
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from rich.console import Console
from rich.text import Text as RichText

from faultlab.render.columns import CONTROL, grids
from faultlab.render.differences import PAGE_WIDTH, side_lines
from faultlab.render.document import (
    Block,
    Code,
    Detail,
    Document,
    Entries,
    Figure,
    Heading,
    Part,
    Table,
    Text,
    whole,
)
from faultlab.render.wording import cut_note, joined

SCREEN = 30
# However much else there is to say, the short form keeps so many rows of a table.
_FEWEST_ROWS = 3
_TEXT_STYLES = {"plain": "", "note": "dim", "warning": "yellow"}
_DIFF_STYLES = {"+": "green", "-": "red", "@": "cyan"}

Lines = list[RichText]


def print_document(document: Document, console: Console, *, verbose: bool = False) -> None:
    """Print the whole form but for its plots if it fits, or if `verbose`; else the short form."""
    width = console.width
    lines = _paragraph(document.title, "bold", width)
    lines += _paragraph(document.subtitle, "", width) if document.subtitle else []
    parts, room = _printable(whole(document.blocks)), SCREEN - len(lines)
    body = None
    if verbose or len(parts) + sum(map(_length, parts)) <= room:
        body = _spaced(parts, [_lines(part, width) for part in parts])
    if body is None or not (verbose or len(body) <= room):
        body = _screen(document.blocks, width, room)
    console.print(RichText("\n").join(lines + body), soft_wrap=True)


def _screen(blocks: Sequence[Block], width: int, room: int) -> Lines:
    """Take items from the longest list until all fits. Paragraphs are never cut."""
    hidden: list[Detail] = []
    parts = _printable(_short(blocks, hidden))
    if hidden:
        topics = list(dict.fromkeys(detail.topic for detail in hidden if detail.topic))
        parts.append(Text(f"--verbose adds {joined(topics or ['the key'])}.", "note"))
    lists = {n: part for n, part in enumerate(parts) if _fewest(part) < _length(part)}
    shown = {n: min(_length(part), SCREEN) for n, part in lists.items()}
    texts = [_excerpt(part, shown.get(n, _length(part)), width) for n, part in enumerate(parts)]
    while len(lines := _spaced(parts, texts)) > room:
        if not (cuttable := [n for n in lists if shown[n] > _fewest(lists[n])]):
            break
        # Examples go before rows, and of two lists as long the later matters less.
        n = max(reversed(cuttable), key=lambda n: (isinstance(lists[n], Entries), len(texts[n])))
        shown[n] -= 1
        if len(shorter := _excerpt(lists[n], shown[n], width)) < len(texts[n]):
            texts[n] = shorter
    return lines


def _short(blocks: Iterable[Block], hidden: list[Detail]) -> Iterator[Part | Entries]:
    for block in blocks:
        if not isinstance(block, Detail):
            yield block
            continue
        if _printable(whole(block.blocks)):
            hidden.append(block)
        yield from _short(block.summary, hidden)


def _printable(blocks: Iterable[Part | Entries]) -> list[Part | Entries]:
    """Without the plots, and without the headings that have nothing else under them."""
    parts = [block for block in blocks if not isinstance(block, Figure)]
    parts = [part for part in parts if not isinstance(part, Entries) or part.items]
    return [
        part
        for part, following in pairwise([*parts, Heading("")])
        if not (isinstance(part, Heading) and isinstance(following, Heading))
    ]


def _length(part: Part | Entries) -> int:
    if isinstance(part, Entries):
        return len(part.items)
    if isinstance(part, Code) and part.may_cut:
        return len(part.text.split("\n"))
    return len(part.rows) if isinstance(part, Table) else 0


def _fewest(part: Part | Entries) -> int:
    if isinstance(part, Table) and part.keeps == "all":
        return len(part.rows)
    return 1 if isinstance(part, Entries) else _FEWEST_ROWS


def _spaced(parts: Sequence[Part | Entries], texts: Sequence[Lines]) -> Lines:
    """A blank line stands before each part, unless it follows its heading."""
    lines: Lines = []
    for previous, text in zip([None, *parts], texts, strict=False):
        lines += text if isinstance(previous, Heading) else [RichText(), *text]
    return lines


def _excerpt(part: Part | Entries, shown: int, width: int) -> Lines:
    """A part in the short form, with `shown` of its rows or items."""
    more = _length(part) - shown
    if isinstance(part, Entries):
        parts = _printable(each for item in part.items[:shown] for each in item)
        lines = _spaced(parts, [_lines(_terse(each), width) for each in parts])[1:]
        return lines + _left_out(more, part.noun)
    if isinstance(part, Code) and more:
        return _code(part)[:shown] + _left_out(more, "line")
    if not isinstance(part, Table):
        return _lines(part, width)
    last = shown // 2 if part.keeps == "ends" and more else 0
    rows = [*part.rows[: shown - last], *part.rows[len(part.rows) - last :]]
    return _table(replace(part, rows=rows), width, gap=(shown - last, _left_out(more, "row")))


def _terse(part: Part | Entries) -> Part | Entries:
    """Two values that are compared get a line each."""
    if isinstance(part, Code) and (sides := part.sides):
        return replace(part, sides=replace(sides, longest=PAGE_WIDTH - len(sides.labels[0])))
    return part


def _left_out(more: int, noun: str) -> Lines:
    return [_text(cut_note(more, noun), "dim")] * (more > 0)


def _lines(part: Part | Entries, width: int) -> Lines:
    if isinstance(part, Table):
        return _table(part, width)
    if isinstance(part, Code):
        return _code(part)
    assert isinstance(part, Heading | Text)
    style = _TEXT_STYLES[part.style] if isinstance(part, Text) else "bold"
    return _paragraph(part.text, style, width)


def _table(table: Table, width: int, gap: tuple[int, Lines] | None = None) -> Lines:
    """In the short form, `gap` is after which row to say what is left out."""
    place, note = gap or (0, [])
    lines: Lines = []
    for grid in grids(table, width, short=gap is not None):
        rows = [[RichText(line) for line in row] for row in grid.rows]
        rows.insert(place, note)
        lines += [RichText(), *(RichText(line, "bold") for line in grid.head), RichText(grid.rule)]
        lines += (line for row in rows for line in row)
    return lines[1:]


def _code(code: Code) -> Lines:
    lines = [
        _text(line, _DIFF_STYLES.get(line[:1], "") if code.diff else "")
        for line in (code.text.rstrip("\n").split("\n") if code.text else ())
    ]
    for line in side_lines(code.sides) if code.sides else ():
        lines.append(RichText().join(_text(text, "reverse" * differs) for text, differs in line))
    return lines


def _paragraph(text: str, style: str, width: int) -> Lines:
    return [
        _text(row, style)
        for line in text.split("\n")
        for row in textwrap.wrap(line, width, break_long_words=False, break_on_hyphens=False)
        or [""]
    ]


def _text(text: str, style: str) -> RichText:
    """Users' text stays text: neither Rich's markup nor a terminal's escape codes act."""
    return RichText(CONTROL.sub("?", text), style=style)
