"""What programmers leave out: guards, special cases, initialisations, resets and steps."""

import re
from collections.abc import Iterator

import libcst as cst

from faultlab.curation.inject.kinds import GUARD, INITIALISATION, STEP
from faultlab.curation.inject.mistake import Mistake, Splice, Spot
from faultlab.curation.inject.operators.code import COMPARISON, Code

_START_VALUE = re.compile(r"""-?[\d._]+|True|False|None|\(\)|\[\]|\{\}|""|''|\w+\(\)|[A-Z_]+""")
# Their argument can stand in for their result.
_TIDYING = {
    *("abs", "int", "float", "str", "round", "remainder", "fmod"),
    *("sorted", "reversed", "set", "list", "dict", "copy", "deepcopy"),
}
_TIDYING_METHODS = {"strip", "lstrip", "rstrip", "lower", "upper", "casefold", "copy", "replace"}
# Leaving one of these out only makes the code lax, and a linter says so.
_STRICTNESS = {"strict", "stacklevel", "encoding"}


def mistakes(code: Code) -> Iterator[Mistake]:
    """Every omission."""
    tidying = _TIDYING | set(_own_tidying(code))
    for node in code.nodes:
        match node:
            case cst.If(body=cst.IndentedBlock()):
                yield from _branches(code, node)
            case cst.Try(body=cst.IndentedBlock(body), orelse=None, finalbody=None):
                unguarded = code.shifted(code.rows(body[0], body[-1]).text, -1)
                splice = code.rows(node)._replace(text=unguarded)
                yield code.mistake(GUARD, "no handler", node, [splice], code.reached(node))
            case cst.SimpleStatementLine([small]) if code.function(node):
                yield from _statement(code, node, small)
            case cst.IfExp(test, body, orelse):
                yield code.reduced(GUARD, node, orelse, f"no case for {code.quote(test)}")
                yield code.reduced(GUARD, node, body, f"{code.quote(test)} taken for granted")
            case cst.BooleanOperation(left, _, right):
                for kept, lost in ((left, right), (right, left)):
                    yield code.reduced(GUARD, node, kept, f"no test of {code.quote(lost)}")
            case cst.Comparison():
                yield from _comparison(code, node)
            case cst.CompIf(test):
                start, stop = code.span(node)[0], code.span(test, bracketed=True)[1]
                splice = Splice(len(code.source[:start].rstrip()), stop, "")
                spot = Spot(*code.span(test), "True")
                yield code.mistake(GUARD, f"no filter {code.quote(test)}", node, [splice], spot)
            case cst.Call():
                yield from _call(code, node, tidying)


def _branches(code: Code, node: cst.If) -> Iterator[Mistake]:
    """An arm is left out, or else the test is, so that the arm always runs."""
    test, whole, body = code.quote(node.test), code.rows(node), node.body.body
    taken, is_elif = code.reached(body[0]), isinstance(code.parent[node], cst.If)
    match node.orelse:
        case None:
            rest = ""
        case cst.If() if not is_elif:
            rest = code.rows(node.orelse).text.replace("elif", "if", 1)
        case cst.Else(cst.IndentedBlock(others)) if not is_elif:
            rest = code.shifted(code.rows(others[0], others[-1]).text, -1)
        case other:
            rest = code.rows(other).text
    yield code.mistake(GUARD, f"no case for {test}", node, [whole._replace(text=rest)], taken)
    if not is_elif and (node.orelse or not ends_in_jump(node.body)):
        always = whole._replace(text=code.shifted(code.rows(body[0], body[-1]).text, -1))
        spot = Spot(*code.span(node.test), "True")
        yield code.mistake(GUARD, f"{test} taken for granted", node, [always], spot)
    if isinstance(node.orelse, cst.Else):
        splice, spot = (
            code.rows(node.orelse)._replace(text=""),
            code.reached(node.orelse.body.body[0]),
        )
        yield code.mistake(GUARD, f"nothing done unless {test}", node, [splice], spot)


def ends_in_jump(node: cst.CSTNode) -> bool:
    """Whether a statement or block never goes on to what follows it."""
    if isinstance(node, cst.BaseSuite | cst.SimpleStatementLine):
        return ends_in_jump(node.body[-1])
    return isinstance(node, cst.Return | cst.Raise | cst.Break | cst.Continue)


def _statement(
    code: Code, line: cst.SimpleStatementLine, small: cst.BaseSmallStatement
) -> Iterator[Mistake]:
    block = code.parent[line]
    if not isinstance(block, cst.IndentedBlock) or len(block.body) == 1:
        return
    kind = STEP
    match small:
        case cst.Assign([cst.AssignTarget(target)], value) | cst.AnnAssign(target, _, value):
            if value is None or _is_only_binding(code, target):
                return
            if _START_VALUE.fullmatch(code.text(value)) or _sets_a_flag(code, value):
                kind = INITIALISATION
                yield from _wrong_start(code, target, value)
        case cst.Return() if isinstance(code.parent[block], cst.FunctionDef):
            return
        case cst.Expr(cst.Call(cst.Attribute(attr=cst.Name("clear" | "reset")))):
            kind = INITIALISATION
    splice = code.rows(line)._replace(text="")
    yield code.mistake(kind, f"{code.quote(small)} left out", line, [splice], code.reached(line))


def _is_only_binding(code: Code, target: cst.BaseExpression) -> bool:
    """Whether a name would be undefined without this assignment, which a first run shows."""
    function = code.function(target)
    if not (isinstance(target, cst.Name) and function):
        return False
    binding = rf"\b{target.value}\b(?=(, \w+)*(: [^=\n]+)? [-+*/|&:]?= )"
    is_parameter = re.search(rf"\b{target.value}\b", code.text(function.params))
    return not is_parameter and len(re.findall(binding, code.text(function.body))) < 2


def _sets_a_flag(code: Code, value: cst.BaseExpression) -> bool:
    """As in `reader._replace(quoted=False)`."""
    arguments = value.args if isinstance(value, cst.Call) else ()
    return bool(arguments) and all(
        each.keyword and _START_VALUE.fullmatch(code.text(each.value)) for each in arguments
    )


def _wrong_start(code: Code, target: cst.CSTNode, value: cst.CSTNode) -> Iterator[Mistake]:
    """Python has no unset variables, so one that is never set up has another start instead."""
    if other := {"True": "False", "False": "True", "None": "0"}.get(code.text(value)):
        title = f"{code.quote(target)} set to {other}"
        yield code.rewritten(INITIALISATION, value, other, title=title)


def _comparison(code: Code, node: cst.Comparison) -> Iterator[Mistake]:
    """One end of a range is not checked, or one of several values is not."""
    first, *others = node.comparisons
    if len(others) == 1:
        (start, stop), middle = code.span(node), code.span(first.comparator, bracketed=True)
        lower, upper = code.source[start : middle[1]], code.source[middle[0] : stop]
        for kept, lost in ((lower, upper), (upper, lower)):
            title = f"no test of {code.quote(lost)}"
            yield code.rewritten(GUARD, node, kept, COMPARISON, title=title)
    elif isinstance(listed := first.comparator, cst.Tuple | cst.List | cst.Set):
        if not isinstance(first.operator, cst.In | cst.NotIn) or len(listed.elements) < 2:
            return
        for index, element in enumerate(listed.elements):
            new = code.within(node, (listed, code.without(listed, listed.elements, index)))
            if len(listed.elements) == 2:
                sign = "==" if isinstance(first.operator, cst.In) else "!="
                kept = code.text(listed.elements[1 - index].value, COMPARISON + 1)
                new = f"{code.text(node.left, COMPARISON + 1)} {sign} {kept}"
            title = f"no case for {code.quote(element.value)}"
            yield code.rewritten(GUARD, node, new, COMPARISON, title=title)


def _call(code: Code, node: cst.Call, tidying: set[str]) -> Iterator[Mistake]:
    name = code.text(node.func).rpartition(".")[2]
    plain = [each.value for each in node.args if not (each.keyword or each.star)]
    title = f"{code.quote(name)} not applied"
    if name in ("min", "max") and len(plain) == len(node.args) == 2:
        for kept, lost in (plain, plain[::-1]):
            yield code.reduced(GUARD, node, kept, f"no limit of {code.quote(lost)}")
    elif name in _TIDYING_METHODS and isinstance(node.func, cst.Attribute) and len(plain) != 1:
        yield code.reduced(STEP, node, node.func.value, title)
    elif name in tidying and plain and not isinstance(plain[0], cst.GeneratorExp):
        yield code.reduced(STEP, node, plain[0], f"{title} to {code.quote(plain[0])}")
    for index, argument in enumerate(node.args if len(node.args) > 1 else ()):
        if argument.keyword and argument.keyword.value not in _STRICTNESS:
            kind = INITIALISATION if _START_VALUE.fullmatch(code.text(argument.value)) else STEP
            new, title = (
                code.without(node, node.args, index),
                f"{code.quote(argument.keyword)} not set",
            )
            yield code.rewritten(kind, node, new, title=title)


def _own_tidying(code: Code) -> Iterator[str]:
    """The module's functions that return what their first parameter is, as far as it says."""
    for node in code.nodes:
        is_top = isinstance(code.parent.get(node), cst.Module)
        if is_top and isinstance(node, cst.FunctionDef) and node.params.params:
            given, result = node.params.params[0].annotation, node.returns
            if given and result:
                if given.annotation.deep_equals(result.annotation):
                    yield node.name.value
            elif len(node.params.params) == 1:
                yield node.name.value
