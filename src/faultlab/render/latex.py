"""A Document's tables as LaTeX, to be read with \\input. They need the package booktabs."""

import re
from collections.abc import Iterable

from faultlab.render.document import Cell, Document, Heading, Table, whole
from faultlab.render.wording import MISSING, cell

_SPECIAL = {
    **{sign: f"\\{sign}" for sign in "#$%&_{}"},
    # At the start of a row, these would be arguments of the line break before.
    **{sign: f"{{{sign}}}" for sign in "[]*"},
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
}
# A column may wrap once its text is longer than this.
_LONGEST_UNWRAPPED = 40


def to_latex(document: Document) -> str:
    """Every table, also those that the terminal leaves out, with its heading as its caption."""
    parts = [f"% {_plain(text)}\n" for text in (document.footer, "Needs \\usepackage{booktabs}.")]
    caption = ". ".join(filter(None, (document.title, document.subtitle)))
    for block in whole(document.blocks):
        if isinstance(block, Heading):
            caption = block.text
        elif isinstance(block, Table):
            parts.append(_table(block, caption))
    return "".join(parts[not document.footer :])


def _table(table: Table, caption: str) -> str:
    def column(index: int, letter: str) -> str:
        is_long = any(len(cell(row[index])) > _LONGEST_UNWRAPPED for row in table.rows)
        return letter if letter in "lr" else r"p{0.4\linewidth}" if is_long else "l"

    lines = [
        "",
        r"\begin{table}",
        r"\centering",
        rf"\caption{{{_escaped(caption)}}}",
        rf"\begin{{tabular}}{{{''.join(column(*each) for each in enumerate(table.align))}}}",
        r"\toprule",
        _row(table.columns),
        r"\midrule",
        *map(_row, table.rows),
        r"\bottomrule",
        r"\end{tabular}",
        r"\end{table}",
    ]
    return "\n".join(lines) + "\n"


def _row(cells: Iterable[Cell]) -> str:
    return " & ".join("--" if t == MISSING else _escaped(t) for t in map(cell, cells)) + r" \\"


def _plain(text: str) -> str:
    return re.sub(r"[\x00-\x20\x7f-\x9f]+", " ", text)


def _escaped(text: str) -> str:
    """Users' text stays text. Two hyphens would become one dash, and a sign is no hyphen."""
    text = re.sub(r"-(?=-)", "-{}", _plain(text).translate(str.maketrans(_SPECIAL)))
    return re.sub(r"(?<!\S)-(?=\d)", "$-$", text)
