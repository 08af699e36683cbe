"""Near enough: a tolerance where none belongs, a value rounded too early, a constant cut short."""

import re
from collections.abc import Iterator
from dataclasses import replace

import libcst as cst

from faultlab.curation.inject.kinds import CONDITION, ENTRY, FORMULA, INITIALISATION
from faultlab.curation.inject.mistake import Mistake
from faultlab.curation.inject.operators.code import BITS, COMPARISON, SUM, Code

_TOLERANCES = ("1e-6", "1e-9", "1e-12")
_DIGITS = (6, 9, 12)
_WHOLE_OR_NO_NUMBER = re.compile(r"\blen\(|\b(None|[A-Z_]{2,})\b|[\"'{%]|//|<<")
_COMPUTED = re.compile(r"[^/]/[^/]| \* |\bmath\.")


def mistakes(code: Code) -> Iterator[Mistake]:
    """Every approximation, in a module that computes with more than whole numbers."""
    if re.search(r"\b(float|Fraction|Decimal)\b", code.source):
        yield from (replace(m, slight=m.kind != INITIALISATION) for m in _approximations(code))


def _approximations(code: Code) -> Iterator[Mistake]:
    for node in code.nodes:
        match node:
            case cst.Comparison(left, [cst.ComparisonTarget(operator, right)]):
                if not _WHOLE_OR_NO_NUMBER.search(code.text(node)):
                    for tolerance in _TOLERANCES:
                        if new := _tolerant(code, left, code.symbol(operator), right, tolerance):
                            yield code.rewritten(CONDITION, node, new, COMPARISON)
            case cst.Attribute(cst.Name("math"), cst.Name("pi")):
                for value in ("3.1416", "3.141593", "3.14159265"):
                    yield code.rewritten(ENTRY, node, value)
            case cst.Attribute(cst.Name("math"), cst.Name("inf")):
                for value in ("0", "1e6", "1e9", "1e12"):
                    yield code.rewritten(INITIALISATION, node, value)
            case cst.Assign(value=result) | cst.Return(result) if result and code.function(node):
                yield from _rounded(code, result)


def _tolerant(
    code: Code, left: cst.CSTNode, sign: str, right: cst.CSTNode, tolerance: str
) -> str | None:
    is_zero = code.text(right) in ("0", "0.0")
    if sign in ("==", "!="):
        gap = (
            code.text(left) if is_zero else f"{code.text(left, SUM)} - {code.text(right, SUM + 1)}"
        )
        return f"abs({gap}) {'<' if sign == '==' else '>'} {tolerance}"
    if not (shift := {"<": "-", ">=": "-", ">": "+", "<=": "+"}.get(sign)):
        return None
    bound = f"{code.text(right, SUM)} {shift} {tolerance}"
    return f"{code.text(left, BITS)} {sign} {shift.strip('+') + tolerance if is_zero else bound}"


def _rounded(code: Code, value: cst.CSTNode) -> Iterator[Mistake]:
    text = code.text(value)
    is_number = isinstance(value, cst.BinaryOperation) or text.startswith(("math.", "abs(", "sum("))
    if not is_number or not _COMPUTED.search(text) or "\n" in text:
        return
    for digits in _DIGITS:
        title = f"{code.quote(value)} rounded to {digits} places"
        yield code.rewritten(FORMULA, value, f"round({text}, {digits})", title=title)
    if re.search(r"\b(Fraction|Decimal)\b", code.source) and not text.startswith("math."):
        title = f"{code.quote(value)} taken as a float"
        yield code.rewritten(FORMULA, value, f"float({text})", title=title)
