"""A precaution that does not belong: a sign dropped, a value held at zero, or blanks cut."""

import re
from collections.abc import Iterator

import libcst as cst

from faultlab.curation.inject.kinds import CONDITION, FORMULA
from faultlab.curation.inject.mistake import Mistake
from faultlab.curation.inject.operators.code import ATOM, Code

_TEXT = re.compile(r"(\w+_)?(line|text|symbol|word|name|string|s)")
_ORDERINGS = ("<", "<=", ">", ">=")


def mistakes(code: Code) -> Iterator[Mistake]:
    """Every such precaution."""
    for node in filter(code.function, code.nodes):
        match node:
            case cst.Comparison(left, [cst.ComparisonTarget(operator, right)]):
                if code.symbol(operator) in _ORDERINGS and code.text(right) != "0":
                    for side in filter(lambda side: _may_be_negative(code, side), (left, right)):
                        new = f"abs({code.text(side)})"
                        yield code.rewritten(CONDITION, side, new)
            case cst.Assign(value=cst.BinaryOperation(operator=cst.Subtract()) as value):
                yield from _kept_positive(code, value)
            case cst.Return(cst.BinaryOperation(operator=cst.Subtract()) as value):
                yield from _kept_positive(code, value)
            case cst.Call(cst.Name("len"), [cst.Arg(cst.Name(name) as text)]):
                if _TEXT.fullmatch(name):
                    yield code.rewritten(FORMULA, text, f"{code.text(text, ATOM)}.rstrip()")


def _may_be_negative(code: Code, node: cst.CSTNode) -> bool:
    is_fixed = not re.search("[a-z]", code.text(node)) or isinstance(node, cst.BaseNumber)
    return not (is_fixed or code.text(node).startswith(("abs(", "len(")))


def _kept_positive(code: Code, difference: cst.CSTNode) -> Iterator[Mistake]:
    text, quoted = code.text(difference), code.quote(difference)
    yield code.rewritten(FORMULA, difference, f"abs({text})", title=f"{quoted} without its sign")
    yield code.rewritten(FORMULA, difference, f"max({text}, 0)", title=f"{quoted} never below 0")
