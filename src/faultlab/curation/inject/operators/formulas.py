"""Formulas that are copied or derived wrongly."""

from collections.abc import Iterator

import libcst as cst

from faultlab.curation.inject.kinds import FORMULA
from faultlab.curation.inject.mistake import Mistake, Splice
from faultlab.curation.inject.operators.code import POWER, PRODUCT, SUM, Code

_CONFUSED = {
    "+": ("-",),
    "-": ("+",),
    "*": ("/",),
    "/": ("*", "//"),
    "//": ("/", "%"),
    "%": ("//",),
}
_PAIRS = (
    *(("sin", "cos"), ("asin", "acos"), ("min", "max"), ("floor", "ceil"), ("round", "int")),
    *(("radians", "degrees"), ("log", "log10"), ("remainder", "fmod"), ("find", "rfind")),
    *(("bisect_left", "bisect_right"), ("lstrip", "rstrip"), ("split", "rsplit")),
    *(("startswith", "endswith"), ("partition", "rpartition"), ("match", "search")),
)
_TWINS = dict(_PAIRS) | {second: first for first, second in _PAIRS} | {"fullmatch": "match"}


def mistakes(code: Code) -> Iterator[Mistake]:
    """Every wrong formula."""
    for node in code.nodes:
        match node:
            case cst.BinaryOperation() if not _is_text(node):
                yield from _operation(code, node)
            case cst.UnaryOperation(cst.Minus(), operand) if code.function(node):
                if not isinstance(code.parent[node], cst.Index | cst.Slice):
                    yield code.reduced(
                        FORMULA, node, operand, f"the sign of {code.quote(node)} lost"
                    )
            case cst.AugAssign(operator=operator):
                sign = code.symbol(operator)
                # Nobody takes a fixed factor for the result.
                scales = sign[0] in "*/%" and isinstance(node.value, cst.BaseNumber)
                confused = _CONFUSED.get(sign[:-1], ())[:1]
                for other in confused if scales else ("", *confused):
                    title = f"`{other}=` for `{sign}` at {code.quote(node)}"
                    splice = Splice(*code.span(operator), f"{other}=")
                    yield code.mistake(FORMULA, title, node, [splice], code.reached(node))
            case cst.Call(cst.Name() as name) | cst.Call(cst.Attribute(attr=name)):
                yield from _function(code, node, name)


def _is_text(node: cst.BinaryOperation) -> bool:
    return isinstance(node.left, cst.BaseString) and isinstance(node.operator, cst.Modulo)


def _operation(code: Code, node: cst.BinaryOperation) -> Iterator[Mistake]:
    sign, binds = code.symbol(node.operator), code.binding(node)
    left, right = node.left, node.right
    if binds < SUM:
        return
    for other in _CONFUSED.get(sign, ()):
        yield code.rewritten(FORMULA, node, code.within(node, (node.operator, other)), binds)
    part = {SUM: "term", PRODUCT: "factor", POWER: "power"}[binds]
    yield code.reduced(
        FORMULA, node, left, f"the {part} {code.quote(right)} of {code.quote(node)} lost"
    )
    if sign in "+*":
        yield code.reduced(
            FORMULA, node, right, f"the {part} {code.quote(left)} of {code.quote(node)} lost"
        )
    if sign == "**" and isinstance(right, cst.Integer):
        new = f"{code.text(left, PRODUCT)} * {right.value}"
        yield code.rewritten(FORMULA, node, new, PRODUCT)
        if right.evaluated_value > 2:
            new = code.within(node, (right, str(right.evaluated_value - 1)))
            yield code.rewritten(FORMULA, node, new, POWER)
    for side in (left, right):
        if isinstance(side, cst.BinaryOperation) and side.lpar:
            new = code.within(node, (side, code.text(side)))
            title = f"the brackets around {code.quote(side)} lost"
            yield code.rewritten(FORMULA, node, new, min(binds, code.binding(side)), title=title)


def _function(code: Code, node: cst.Call, name: cst.Name) -> Iterator[Mistake]:
    if twin := _TWINS.get(name.value):
        yield code.rewritten(FORMULA, node, code.within(node, (name, twin)))
    match name.value, [each.value for each in node.args]:
        case "atan2", [rise, run]:
            function = code.text(node.func).removesuffix("2")
            new = f"{function}({code.text(rise, PRODUCT)} / {code.text(run, PRODUCT + 1)})"
            yield code.rewritten(FORMULA, node, new)
        case "sqrt" | "radians" | "degrees", [argument]:
            yield code.reduced(
                FORMULA, node, argument, f"`{name.value}` lost at {code.quote(argument)}"
            )
