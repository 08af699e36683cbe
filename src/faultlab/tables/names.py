"""Names in a table, however they are spelt: of people, of faults and of columns."""

import re
import unicodedata
from collections.abc import Iterable

from faultlab.errors import FaultlabError, nearest
from faultlab.tables.table import Table, heading

NOTHING = frozenset(("", "-", "--", "\u2013", "\u2014", "na", "n/a", "nan", "none", "null"))


def labels(table: Table, column: int) -> list[str]:
    """A column of names, none of them empty. Those that differ only in letter case are one."""
    texts, spelling = table.texts(column), Spelling()
    if "" in texts:
        raise table.error(texts.index(""), column, "is empty; fill it or delete the row")
    return [spelling.of(text) for text in texts]


def column_named(table: Table, name: str) -> int:
    """The column that a user means by this name."""
    exact = [n for n, text in enumerate(table.header) if text.casefold() == name.casefold()]
    column = exact[0] if len(exact) == 1 else table.find(heading(name))
    if column is None:
        known = f"its header is {', '.join(table.header)}" if table.header else "add a header"
        raise FaultlabError(
            f"{table.name} has no column '{name}'; {known}.{nearest(name, table.header)}"
        )
    return column


class Spelling:
    """The first way in which each name was written."""

    def __init__(self) -> None:
        self._first: dict[str, str] = {}

    def of(self, text: str) -> str:
        text = " ".join(unicodedata.normalize("NFC", text).split())
        # Undo what keeps a spreadsheet from running a name, and what it does to a whole number.
        text = re.sub(r"^'(?=[-=+@])|^(\d+)\.0$", r"\1", text)
        return self._first.setdefault(text.casefold(), text)

    def listed(self, text: str) -> tuple[str, ...]:
        names = () if text.casefold() in NOTHING else re.findall(r"[^\s,;|]+", text)
        return in_order(map(self.of, names))

    def names(self) -> tuple[str, ...]:
        return in_order(self._first.values())


def in_order(names: Iterable[str]) -> tuple[str, ...]:
    """Each name once, with tax/9 before tax/10, so that the order of the rows cannot matter."""

    def key(name: str) -> tuple[str, str]:
        return re.sub(r"\d+", lambda digits: digits[0].zfill(20), name.casefold()), name

    return tuple(sorted(set(names), key=key))
