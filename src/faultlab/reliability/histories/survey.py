"""A table under examination: its columns' roles, and the account of how it is read."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Literal

from faultlab.errors import FaultlabError, nearest
from faultlab.reliability.histories.headers import LOOSE, Role, role_of
from faultlab.reliability.histories.settings import Options
from faultlab.render.wording import listed, quoted
from faultlab.tables.dates import from_serial, is_date
from faultlab.tables.grids import Row
from faultlab.tables.numerals import is_number, parse
from faultlab.tables.table import Table, heading

Choice = tuple[str, str]
"""Options as they are typed, and what they take the file for."""

DATE_ROLES: tuple[Role, ...] = ("opened", "date", "later")
_FOUND = "found|opened|reported|detected|discovered|created|raised|observed"
_SAMPLE, _MOST_CHOICES = 20, 12


@dataclass(eq=False)
class Column:
    """`name` is the header in the form that `heading` gives."""

    index: int
    header: str
    name: str
    role: Role
    rank: int
    holds: Literal["numbers", "dates", "text"]

    @property
    def exact(self) -> bool:
        return self.rank < LOOSE

    def __str__(self) -> str:
        return f"'{self.header[:50]}'" if self.header else f"column {self.index + 1}"


@dataclass
class Survey:
    """`columns` leaves out the empty ones. Rows in `muted` pass time but hold no failure."""

    table: Table
    options: Options
    columns: list[Column] = field(init=False)
    remarks: list[str] = field(default_factory=list)
    used: set[Column] = field(default_factory=set)
    muted: set[Row] = field(default_factory=set)

    def __post_init__(self) -> None:
        found = (_column(self.table, index) for index in range(self.table.width))
        self.columns = [column for column in found if column]
        for column in self.having("id"):
            if column.name in ("n", "number", "no") and self._may_count(column):
                column.role = "unknown"
                if self._is_tally(column):
                    column.role = "counts"
                    self.remarks.append(f"{column} is taken as the failures at each date.")
        for column in self.having("clock", "times") if self.options.kind is None else ():
            if _is_unix_time(column, self.texts(column)):
                column.role, column.holds = "date", "dates"
                self.remarks.append(f"{column} is taken as Unix time; if not, give --kind times.")

    def _may_count(self, column: Column) -> bool:
        """Small numbers that repeat beside dates are no ids. R heads its counts "n"."""
        texts = self.texts(column)
        if not self.holding("dates") or not all(t.isdecimal() and len(t) < 20 for t in texts):
            return False
        numbers = [int(text) for text in texts]
        if column.name == "n":
            return sorted(numbers) != list(range(min(numbers), min(numbers) + len(numbers)))
        return min(numbers) < 10 and 1 < len(set(numbers)) <= 0.9 * len(numbers)

    def _is_tally(self, column: Column) -> bool:
        """`date,n` with a row for each date. Ids would never repeat, and would keep their order."""
        if column.name != "n" or len(self.columns) != 2 or self.options.column or self.options.kind:
            return False
        dates, numbers = self.texts(self.holding("dates")[0]), list(map(int, self.texts(column)))
        is_ordered = sorted(set(numbers)) in (numbers, numbers[::-1])
        return len(set(dates)) == len(dates) and min(numbers) < 10 and not is_ordered

    def having(self, *roles: Role, holds: str | None = "numbers") -> list[Column]:
        """Exact headings first, then in the order of the roles."""
        found = (c for c in self.columns if c.role in roles and holds in (None, c.holds))
        return sorted(found, key=lambda c: (not c.exact, roles.index(c.role), c.rank))

    def holding(self, what: str) -> list[Column]:
        return [column for column in self.columns if column.holds == what]

    def named(self, name: str | int) -> Column:
        """The column that an option names, by its header or its position from 1."""
        text = str(name).strip()
        for matches in (
            lambda c: c.header.casefold() == text.casefold(),
            lambda c: str(c.index + 1) == text,
            lambda c: c.name and c.name == heading(text),
        ):
            if column := next(filter(matches, self.columns), None):
                return column
        known = listed([self.table.label(column.index) for column in self.columns], 20)
        raise FaultlabError(
            f"{self.table.name} has no column '{text}' with anything in it; it has {known}."
            + nearest(text, (column.header.lower() for column in self.columns))
        )

    def texts(self, column: Column) -> list[str]:
        return self.table.texts(column.index)

    def numbers_rows(self, column: Column) -> bool:
        return self.table.numbers_rows(column.index)

    def keep(self, indexes: Iterable[int]) -> None:
        """Go on with these rows, in this order."""
        self.table = replace(self.table, rows=[self.table.rows[index] for index in indexes])

    def rewrite(self, column: Column, texts: Sequence[str]) -> None:
        before, self.table = self.table.rows, self.table.with_texts(column.index, texts)
        self.muted = {b for a, b in zip(before, self.table.rows, strict=True) if a in self.muted}

    def typed(self, column: Column) -> str:
        """The column as an option names it: by its header where that is safe to type."""
        same = sum(other.header.casefold() == column.header.casefold() for other in self.columns)
        plain = same == 1 and re.fullmatch(r"[^\W\d][\w .()/#-]{0,40}", column.header)
        return column.header if plain else str(column.index + 1)

    def option(self, flag: str, column: Column) -> str:
        return f"{flag} {quoted(self.typed(column))}"

    def ambiguous(self, why: str, choices: Sequence[Choice]) -> FaultlabError:
        shown = choices[:_MOST_CHOICES]
        width = max((len(options) for options, _ in shown), default=0)
        lines = "".join(f"\n  {options:{width}}  {meaning}" for options, meaning in shown)
        more = f"\n  and {len(choices) - len(shown)} more" * (len(choices) > len(shown))
        return FaultlabError(f"{self.table.name} is ambiguous: {why}. Choose one:{lines}{more}")


def listing(items: Sequence[object], most: int = 6) -> str:
    return listed(list(map(str, items)), most)


def _column(table: Table, index: int) -> Column | None:
    cells = (row.cells[index] for row in table.rows if index < len(row.cells))
    sample = list(islice(filter(None, cells), _SAMPLE))
    if not sample:
        return None
    header = table.header[index] if index < len(table.header) else ""
    role, rank = role_of(header)
    numbers = [text for text in sample if is_number(text)]
    holds: Literal["numbers", "dates", "text"] = "text"
    serials = numbers and role in DATE_ROLES and all(map(_is_serial, numbers))
    if serials or 2 * sum(map(is_date, sample)) >= len(sample) > 2 * len(numbers):
        holds = "dates"
    elif numbers and (role != "unknown" or 2 * len(numbers) >= len(sample)):
        holds = "numbers"
        if role in DATE_ROLES:  # Such as a weekly table's "Found" and "Fixed".
            role, rank = "counts" if re.fullmatch(_FOUND, heading(header)) else "unknown", LOOSE
    return Column(index, header, heading(header), role, rank, holds)


def _is_unix_time(column: Column, texts: list[str]) -> bool:
    """Seconds or milliseconds from 2001 to 2033. A clock of testing would start nearer to 0."""
    unix = all(re.fullmatch(r"1\d{9}(\d{3}|\.\d+)?", text) for text in texts)
    return unix and len(texts) > 2 and not re.search("cum|elapsed", column.name)


def _is_serial(text: str) -> bool:
    return from_serial(float(parse(text, ".") or parse(text, ",") or 0)) is not None
