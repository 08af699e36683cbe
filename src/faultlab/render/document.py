"""A report before it has a format. All text in it is plain text, never markup.

A document has two forms. The whole one is the page, and what `--verbose` prints. The short one is
what a terminal gets when the whole would not fit one screen: it has no `Detail`, and its tables and
`Entries` are cut.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

if TYPE_CHECKING:
    import matplotlib.figure

    Canvas = matplotlib.figure.Figure
else:
    Canvas = object  # Matplotlib is slow to import, and only HTML needs it.

Cell = str | int | float | None


@dataclass(frozen=True)
class Heading:
    """The start of a section."""

    text: str


@dataclass(frozen=True)
class Text:
    """A paragraph. A note is set small; a warning stands out."""

    text: str
    style: Literal["plain", "note", "warning"] = "plain"


@dataclass(frozen=True)
class Sides:
    """Two values, shown after their labels with the differences marked, and cut to `longest`."""

    expected: str
    actual: str
    labels: tuple[str, str] = ("expected ", "actual   ")
    longest: int = 280


@dataclass(frozen=True)
class Code:
    """Lines that keep their layout; those of a diff are coloured. `sides` follow them.

    The short form has them all, unless it `may_cut` them.
    """

    text: str
    diff: bool = False
    sides: Sides | None = None
    may_cut: bool = False


@dataclass(frozen=True)
class Table:
    """`align` has a letter for each column: l (left), r (right), w (left, and may wrap) or t (a
    title, which wraps too, but is cut to one line in the short form).

    Numbers are shown by `wording.cell`; pass text to show them another way. In HTML, the
    differences between the two `compared` columns are marked, and a cell whose text is in `tones`
    is shaded. The short form drops the `minor` columns, from the first named, until the others
    fit. If rows must go, it `keeps` the first, or those at both ends, or else all of them anyway.
    """

    columns: Sequence[str]
    align: str
    rows: Sequence[Sequence[Cell]]
    compared: tuple[int, int] | None = None
    tones: Mapping[str, Literal["good", "near", "poor", "none"]] | None = None
    minor: Sequence[str] = ()
    keeps: Literal["first", "ends", "all"] = "first"


@dataclass(frozen=True)
class Figure:
    """A plot, which the terminal omits. `draw` fills an empty figure; `name` names its file."""

    name: str
    caption: str
    draw: Callable[[Canvas], None]
    inches: tuple[float, float] = (7.0, 4.2)


Part = Heading | Text | Code | Table | Figure


@dataclass(frozen=True)
class Entries:
    """A list whose items take several lines each. The short form shows the first that fit."""

    noun: str
    items: Sequence[Sequence[Part]]


@dataclass(frozen=True)
class Detail:
    """What the short form leaves out. It shows any `summary` instead, and names the `topic`."""

    blocks: Sequence["Block"]
    topic: str = ""
    summary: Sequence["Block"] = ()


Block = Part | Entries | Detail


def key(text: str) -> Detail:
    """What a table's columns mean."""
    return Detail([Text(text, "note")])


def whole(blocks: Iterable[Block]) -> Iterator[Part]:
    """The parts of the whole form, in order."""
    for block in blocks:
        if isinstance(block, Detail):
            yield from whole(block.blocks)
        elif isinstance(block, Entries):
            yield from (part for item in block.items for part in item)
        else:
            yield block


@dataclass(frozen=True)
class Sheet:
    """The data behind a report, unrounded, for a CSV file."""

    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]]


@dataclass(frozen=True)
class Document:
    """`footer` says where the figures come from, and shows in HTML only."""

    title: str
    subtitle: str
    blocks: Sequence[Block]
    sheet: Sheet | None = None
    footer: str = ""
