"""Idioms that are right on ordinary data, and overlook equal items, the ends or large numbers."""

import re
from collections.abc import Iterator
from itertools import pairwise

import libcst as cst

from faultlab.curation.inject.kinds import (
    CONDITION,
    FORMULA,
    GUARD,
    MISPLACED,
    OFF_BY_ONE,
    VARIABLE,
)
from faultlab.curation.inject.mistake import Mistake, Splice, Spot
from faultlab.curation.inject.operators.code import ATOM, BITS, COMPARISON, NOT, PRODUCT, SUM, Code
from faultlab.curation.inject.operators.omissions import ends_in_jump


def mistakes(code: Code) -> Iterator[Mistake]:
    """Every such idiom."""
    for node in filter(code.function, code.nodes):
        match node:
            case cst.Call():
                yield from _call(code, node)
            case cst.Comparison(left, [cst.ComparisonTarget(operator, right)]):
                yield from _equality(code, node, left, code.symbol(operator), right)
            case cst.Comparison(low, [cst.ComparisonTarget(_, value), high]):
                yield from _range(code, node, low, value, high)
            case cst.BinaryOperation(left, cst.FloorDivide(), right):
                new = f"int({code.text(left, PRODUCT)} / {code.text(right, PRODUCT + 1)})"
                yield code.rewritten(FORMULA, node, new)
            case cst.For() | cst.CompFor():
                yield from _ends(code, node.iter)
                yield from _position_by_value(code, node)
                yield from _first_only(code, node)
            case cst.While(test) if code.text(test) != "True":
                yield _keyword(code, node, "while", "if", Spot(*code.span(test), "False"))
            case cst.If(orelse=cst.If() as other) if not ends_in_jump(node.body):
                yield _keyword(code, other, "elif", "if", Spot(*code.span(node.test), "False"))
            case cst.IndentedBlock(body):
                for first, second in pairwise(body):
                    is_open = isinstance(first, cst.If) and not (
                        first.orelse or ends_in_jump(first.body)
                    )
                    if is_open and isinstance(second, cst.If):
                        yield _keyword(code, second, "if", "elif", code.reached(first))


def _keyword(code: Code, node: cst.If | cst.While, old: str, new: str, spot: Spot) -> Mistake:
    start, title = code.span(node)[0], f"`{new}` for `{old}` before {code.quote(node.test)}"
    return code.mistake(CONDITION, title, node, [Splice(start, start + len(old), new)], spot)


def _call(code: Code, node: cst.Call) -> Iterator[Mistake]:
    name = code.text(node.func)
    match name.rpartition(".")[2], [each.value for each in node.args]:
        case "sorted" | "sum", [items]:
            text = code.text(items)
            is_listed = isinstance(items, cst.GeneratorExp | cst.ListComp | cst.Tuple | cst.List)
            inner = text[1:-1] if text[0] in "([" else text
            new = f"{name}({{{inner}}})" if is_listed else f"{name}(set({text}))"
            title = f"equal items of {code.quote(items)} taken once"
            yield code.rewritten(FORMULA, node, new, title=title)
            if name == "sum":
                yield code.rewritten(FORMULA, node, code.within(node, (node.func, "max")))
        case "isinstance", [_, cst.BinaryOperation(left, cst.BitOr(), right) as both]:
            for kept, lost in ((left, right), (right, left)):
                new, title = code.within(node, (both, code.text(kept))), code.quote(lost)
                yield code.rewritten(GUARD, node, new, title=f"no case for {title}")
        case "int", [cst.Call(cst.Attribute()) | cst.Subscript()]:
            yield code.rewritten(FORMULA, node, code.within(node, (node.func, "float")))
        case "round", [value]:
            yield code.rewritten(FORMULA, node, f"int({code.text(value, SUM)} + 0.5)")
        case "floor", [value]:
            yield code.rewritten(FORMULA, node, f"int({code.text(value)})")
        case "isqrt", [value]:
            yield code.rewritten(FORMULA, node, f"int({name[:-5]}sqrt({code.text(value)}))")
        case "copysign", [size, sign]:
            yield code.reduced(GUARD, node, size, f"no case for a negative {code.quote(sign)}")
        case "split" | "strip" | "lstrip" | "rstrip", [cst.SimpleString(raw_value=" ")]:
            yield code.rewritten(CONDITION, node, f"{name}()")


def _equality(
    code: Code, node: cst.CSTNode, left: cst.CSTNode, sign: str, right: cst.CSTNode
) -> Iterator[Mistake]:
    """A looser test, which ordinary values pass and fail alike."""
    if sign in ("in", "not in") and isinstance(right, cst.Tuple):
        words = [each.value for each in right.elements]
        if texts := [word.raw_value for word in words if isinstance(word, cst.SimpleString)]:
            new = code.within(node, (right, f'"{" ".join(texts)}"'))
            if len(texts) == len(words) and '"' not in "".join(texts):
                yield code.rewritten(CONDITION, node, new, COMPARISON)
    if sign not in ("==", "!="):
        return
    value = code.text(left, ATOM)
    denial, binds = ("", ATOM) if sign == "==" else ("not ", NOT)
    match right:
        case cst.SimpleString(raw_value=" "):
            yield code.rewritten(CONDITION, node, f"{denial}{value}.isspace()", binds)
        case cst.SimpleString(raw_value=word) if len(word) > 1:
            new = f"{denial}{value}.startswith({code.text(right)})"
            yield code.rewritten(CONDITION, node, new, binds)
        case cst.Name(other) if isinstance(left, cst.Name) and other.islower():
            new = f"{value}[0] {sign} {other}[0]"
            yield code.rewritten(CONDITION, node, new, COMPARISON)


def _range(
    code: Code, node: cst.CSTNode, low: cst.CSTNode, value: cst.CSTNode, high: cst.ComparisonTarget
) -> Iterator[Mistake]:
    """A range is checked on the whole part of a number, or on its size."""
    is_fixed = not re.search("[a-z]{2}", code.text(low) + code.text(high.comparator))
    if is_fixed and not code.text(value).startswith("len("):
        new = code.within(node, (value, f"int({code.text(value)})"))
        yield code.rewritten(CONDITION, node, new, COMPARISON)
    if code.text(low) == "0":
        bound = f"{code.symbol(high.operator)} {code.text(high.comparator, BITS)}"
        yield code.rewritten(CONDITION, node, f"abs({code.text(value)}) {bound}", COMPARISON)


def _ends(code: Code, items: cst.CSTNode) -> Iterator[Mistake]:
    """A loop misses its first or its last item."""
    if isinstance(items, cst.Name | cst.Attribute):
        for end, cut in (("first", "[1:]"), ("last", "[:-1]")):
            title = f"the {end} of {code.quote(items)} missed"
            yield code.rewritten(OFF_BY_ONE, items, code.text(items) + cut, title=title)


def _first_only(code: Code, loop: cst.For | cst.CompFor) -> Iterator[Mistake]:
    """A loop stops at the first item that needs work, as if there could be no second."""
    node: cst.CSTNode = loop
    while isinstance(node, cst.For | cst.If) and isinstance(node.body, cst.IndentedBlock):
        node = node.body.body[-1]
        if not isinstance(node, cst.If) or node.orelse or ends_in_jump(node.body):
            return
        if isinstance(node.body, cst.IndentedBlock):
            last = node.body.body[-1]
            start, stop = code.span(last)[0], code.rows(last).stop
            margin = code.source[code.source.rfind("\n", 0, start) + 1 : start]
            splice, title = Splice(stop, stop, f"{margin}break\n"), code.quote(node.test)
            title = f"only the first item with {title} handled"
            yield code.mistake(MISPLACED, title, node, [splice], code.reached(last))


def _position_by_value(code: Code, loop: cst.For | cst.CompFor) -> Iterator[Mistake]:
    """`items.index(item)` stands for the loop's count, and is that of the first equal item."""
    match loop.target, loop.iter:
        case (
            cst.Tuple([cst.Element(cst.Name(count)), cst.Element(cst.Name(item))]),
            cst.Call(cst.Name("enumerate"), [cst.Arg(items)]),
        ):
            scope = loop.body if isinstance(loop, cst.For) else code.parent[loop]
            uses = [
                node
                for node in code.nodes
                if isinstance(node, cst.Name)
                and node.value == count
                and scope in (around := list(code.above(node)))
                and loop.target not in around
            ]
            new = f"{code.text(items, ATOM)}.index({item})"
            splices = [Splice(*code.span(use), new) for use in uses]
            splices += [
                Splice(*code.span(loop.target, bracketed=True), item),
                Splice(*code.span(loop.iter), code.text(items)),
            ]
            spots = [Spot(*code.span(use), new) for use in uses]
            if uses and re.fullmatch(r"[\w.\[\]-]+", code.text(items)):
                yield code.mistake(VARIABLE, f"`{new}` for `{count}`", loop, splices, *spots)
