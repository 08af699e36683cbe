"""Numbers as people and spreadsheets write them."""

import re
from collections.abc import Iterable
from decimal import Decimal

_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,3})?")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(?:_\d{3})+(\.\d*)?|[1-9]\d?(?:_\d\d)+_\d{3}(\.\d*)?")
_SPACES = " '\u2019\xa0\u202f\u2009"
_TO_PLAIN = {
    point: str.maketrans({point: ".", "\u2212": "-", **dict.fromkeys(group + _SPACES, "_")})
    for point, group in (".,", ",.")
}


def parse(text: str, mark: str) -> Decimal | None:
    """The number, if the text is one when `mark` is its decimal mark."""
    if text.isdecimal():
        return Decimal(text)
    plain = text.translate(_TO_PLAIN[mark])
    if _PLAIN.fullmatch(plain) or _GROUPED.fullmatch(plain):
        return Decimal(plain.replace("_", ""))
    return None


def is_number(text: str) -> bool:
    return parse(text, ".") is not None or parse(text, ",") is not None


def evident_mark(texts: Iterable[str]) -> str | None:
    """The decimal mark that more of the texts need. "1,5" needs a comma; "1,500" needs neither."""
    lead = sum(
        (parse(text, ".") is not None) - (parse(text, ",") is not None)
        for text in texts
        if "." in text or "," in text
    )
    return "." if lead > 0 else "," if lead < 0 else None
