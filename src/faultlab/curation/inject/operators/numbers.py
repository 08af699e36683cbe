"""Bounds and counts that are off by one, and wrong entries in tables."""

import re
from collections.abc import Iterator

import libcst as cst

from faultlab.curation.inject.kinds import ENTRY, OFF_BY_ONE
from faultlab.curation.inject.mistake import Mistake
from faultlab.curation.inject.operators.code import ATOM, COMPARISON, SIGN, SUM, Code

_INCLUSIVE = {"<": "<=", "<=": "<", ">": ">=", ">=": ">"}
_Listing = cst.Tuple | cst.List | cst.Set | cst.Dict


def mistakes(code: Code) -> Iterator[Mistake]:
    """Every wrong bound, number and entry."""
    for node in code.nodes:
        match node:
            case cst.Comparison():
                for each in node.comparisons:
                    if other := _INCLUSIVE.get(code.symbol(each.operator)):
                        new = code.within(node, (each.operator, other))
                        yield code.rewritten(OFF_BY_ONE, node, new, COMPARISON)
            case cst.BinaryOperation(left, cst.Add() | cst.Subtract(), cst.Integer("1")):
                yield code.reduced(OFF_BY_ONE, node, left, "")
            case cst.Call(cst.Name("range"), arguments):
                for argument in arguments[:2]:
                    yield from _shifted(code, argument.value)
                if len(arguments) == 1:
                    yield code.rewritten(
                        OFF_BY_ONE, node, f"range(1, {code.text(arguments[0].value)})"
                    )
            case cst.Call(cst.Name("enumerate"), [items, _]):
                yield code.rewritten(OFF_BY_ONE, node, f"enumerate({code.text(items.value)})")
            case cst.Slice(lower, upper):
                for bound in filter(None, (lower, upper)):
                    yield from _shifted(code, bound)
            case cst.Integer() | cst.Float():
                yield from _number(code, node)
            case cst.SimpleString() if not code.function(node):
                yield from _text(code, node)
        if isinstance(node, _Listing) and not code.function(node) and _is_data(code, node):
            yield from _table(code, node)


def _shifted(code: Code, bound: cst.BaseExpression) -> Iterator[Mistake]:
    """A bound one more or less. One that ends in a number has that number changed instead."""
    if not re.search(r"\b\d+$", code.text(bound)):
        for sign in "+-":
            yield code.rewritten(OFF_BY_ONE, bound, f"{code.text(bound, SUM)} {sign} 1", SUM)


def _is_data(code: Code, node: cst.CSTNode) -> bool:
    return not any(
        isinstance(outer, cst.AssignTarget | cst.Subscript) for outer in code.above(node)
    )


def _number(code: Code, node: cst.Integer | cst.Float) -> Iterator[Mistake]:
    """Small whole numbers count or index. Others are copied from somewhere, and get mistyped."""
    value, outer = node.evaluated_value, code.parent[node]
    if isinstance(outer, cst.Index) or (isinstance(outer, cst.Param) and not value):
        return
    is_factor = isinstance(outer, cst.BinaryOperation) and code.binding(outer) > SUM
    counts = isinstance(value, int) and code.function(node) and not is_factor
    if isinstance(value, int) and node.value.replace("_", "").isdecimal():
        others = (
            [value + 1, value - 1] if value < 1000 and (counts or not code.function(node)) else []
        )
        for other in others:
            if other > 0 or (
                other == 0 and not isinstance(outer, cst.BinaryOperation | cst.UnaryOperation)
            ):
                yield code.rewritten(OFF_BY_ONE if counts else ENTRY, node, str(other))
    if value > 12 or (isinstance(value, float) and value not in (0, 1)):
        for new in _mistyped(node.value):
            yield code.rewritten(ENTRY, node, new)


def _mistyped(number: str) -> Iterator[str]:
    """A slipped power of ten, a wrong last digit, or two digits exchanged."""
    if power := re.fullmatch(r"([\d.]+)e(-?\d+)", number):
        yield from (f"{power[1]}e{int(power[2]) + step}" for step in (-3, -1, 1, 3))
    elif re.fullmatch(r"[\d_]+", number):
        value, style = int(number), "_" if "_" in number else ""
        digits = str(value).rstrip("0")
        unit = value // int(digits)
        others = [value * 10, value // 10] if unit > 10 else []
        others += [value + unit, value - unit] if value >= 1000 and int(digits) > 1 else []
        others += [int(digits[:-2] + digits[:-3:-1]) * unit] if len(digits) > 1 + (unit > 1) else []
        yield from (format(other, style) for other in others)
    elif parts := re.fullmatch(r"(\d*)\.(\d+)", number):
        whole, fraction = parts.groups()
        if whole in ("", "0"):
            yield f"{whole}.0{fraction.rstrip('0')}"
        if fraction[1:].strip("0") and (fraction[0] == "0" or (fraction[2:] and int(whole or 0))):
            yield f"{whole}.{fraction[1:]}"
        yield f"{whole}.{fraction[:-1]}{(int(fraction[-1]) + 1) % 10}"


def _text(code: Code, node: cst.SimpleString) -> Iterator[Mistake]:
    """A string that lists characters loses its last, or has two of them exchanged."""
    raw = node.raw_value
    if len(raw) < 4 or node.prefix or "\\" in raw or re.search(r"[a-z]{2}|\n", raw):
        return
    yield code.rewritten(
        ENTRY, node, f"{node.quote}{raw[:-1]}{node.quote}", title=f"{raw[-1]!r} missing"
    )
    for at in range(len(raw) - 1):
        if not raw[at : at + 2].isalnum():
            new = f"{node.quote}{raw[:at]}{raw[at + 1]}{raw[at]}{raw[at + 2 :]}{node.quote}"
            yield code.rewritten(
                ENTRY, node, new, title=f"{raw[at]!r} and {raw[at + 1]!r} exchanged"
            )


def _table(code: Code, node: _Listing) -> Iterator[Mistake]:
    """An entry is copied from its neighbour, or is missing."""
    values = [element.value for element in node.elements]
    for index, value in enumerate(values):
        beside = values[max(index - 1, 0) : index + 2] if not isinstance(node, cst.Set) else []
        for other in beside:
            if (
                code.binding(other) >= SIGN
                and not isinstance(other, _Listing)
                and _alike(code, value, other)
            ):
                row = f" of {code.quote(node)}" * isinstance(code.parent[node], cst.Element)
                title = f"entry {index + 1}{row} is {code.quote(other)}, not {code.quote(value)},"
                yield code.rewritten(ENTRY, value, code.text(other), ATOM, title=title)
        is_named = isinstance(value, cst.SimpleString) or isinstance(node, cst.Dict | cst.Set)
        if is_named and len(values) > 2:
            lost = code.quote(getattr(node.elements[index], "key", value))
            new = code.without(node, node.elements, index)
            yield code.rewritten(ENTRY, node, new, title=f"{lost} missing")


def _alike(code: Code, first: cst.CSTNode, second: cst.CSTNode) -> bool:
    whole = [bool(re.fullmatch(r"-?[\d_]+", code.text(each))) for each in (first, second)]
    return all(whole) or (type(first) is type(second) and not any(whole))
