"""Numbers as reports write them."""

import math
import os
import re
import shlex
import sys
from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby

from faultlab.render.document import Block, Cell, Detail, Text

MISSING = "-"
_FEW = 3


def number(value: float | None, *, digits: int = 3) -> str:
    """`digits` significant digits; with a short exponent below 0.001 and from a billion."""
    if value is None or math.isnan(value):
        return MISSING
    if value == 0 or math.isinf(value):
        return f"{value:g}"
    mantissa, power = f"{value:.{digits - 1}e}".split("e")
    if -3 <= int(power) < 9:
        return f"{value:,.{max(digits - 1 - int(power), 0)}f}"
    return f"{mantissa}e{int(power)}"


def interval(low: float | None, high: float | None, *, digits: int = 2) -> str:
    """Both ends of an interval."""
    if low is None and high is None:
        return MISSING
    return f"{number(low, digits=digits)} to {number(high, digits=digits)}"


def percent(share: float | None, *, decimals: int = 1) -> str:
    """A share of 1 as a percentage, which never rounds to none or all."""
    if share is None:
        return MISSING
    step = 10**-decimals
    if 0 < 100 * share < step:
        return f"<{step:g}%"
    if 100 - step < 100 * share < 100:
        return f">{100 - step:.{decimals}f}%"
    return f"{100 * share:.{decimals}f}%"


def count(amount: int, noun: str) -> str:
    """An amount with its noun, such as "1 case" or "1,000 cases"."""
    return f"{amount:,} {noun}{'' if amount == 1 else 's'}"


def listed(names: Sequence[str], most: int, between: str = ", ") -> str:
    """The first `most` names, and how many more there are."""
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return between.join(name[:200] for name in names[:most]) + more


def joined(names: Iterable[str], word: str = "and") -> str:
    """Such as "a, b and c"."""
    *first, last = names
    return f"{', '.join(first)} {word} {last}" if first else last


def cut_note(more: int, noun: str) -> str:
    """What stands for the rest of a list in the short form."""
    return f"... {count(more, f'more {noun}')}; --verbose shows all"


def warning_of(text: str, names: Sequence[str], noun: str) -> Block:
    """A warning, and under it what it is about. The short form names a few."""
    every = Text("\n  ".join([text, *names]), "warning")
    if len(names) <= _FEW + 1:
        return every
    few = [text, *names[:_FEW], cut_note(len(names) - _FEW, noun)]
    return Detail([every], summary=[Text("\n  ".join(few), "warning")])


def quoted(word: object) -> str:
    """As one word of a command that the reader may paste. Double quotes serve on Windows too."""
    text = str(word)
    bare = text.replace("\\", "/") if os.name == "nt" else text
    if re.fullmatch(r"[\w.=/:-]+", bare):
        return text
    return shlex.quote(text) if re.search(r'["$`\\!]', bare) else f'"{text}"'


def left_out_note(faults: Sequence[str]) -> list[Block]:
    """What an experiment that has all its faults at once says of those that it could not take."""
    if not faults:
        return []
    why = "each conflicts with a fault that is present; name one in --faults to have it instead"
    return [Text(f"Left out: {listed(faults, 20)}. {why.capitalize()}.", "warning")]


def cell(value: Cell) -> str:
    """A table's cell."""
    if isinstance(value, str):
        return value
    return f"{value:,}" if isinstance(value, int) else number(value)


def provenance(version: str, digests: Mapping[str, str]) -> str:
    """The footer of an experiment's report."""
    inputs = ", ".join(f"{name} {digest}" for name, digest in digests.items())
    return f"Measured by faultlab {version}. Digests: {inputs}."


def fault_numbers(faults: Sequence[str], most: int = sys.maxsize) -> str:
    """Ids without their repeated subjects, such as "tax/1, 4; optima/2 and 3 more"."""
    text = "; ".join(
        subject + "/" * bool(subject) + ", ".join(map(fault_number, own))
        for subject, own in groupby(faults[:most], lambda fault: fault.rpartition("/")[0])
    )
    return text + f" and {len(faults) - most:,} more" * (len(faults) > most)


def fault_number(fault: str) -> str:
    """A fault's id without its subject."""
    return fault.rpartition("/")[2]
