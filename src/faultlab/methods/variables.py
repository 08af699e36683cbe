"""The variables that each decision of a program depends on or sets."""

import ast
from collections import defaultdict
from collections.abc import Iterator

Function = ast.FunctionDef | ast.AsyncFunctionDef
# The line of its function, and its name.
Variable = tuple[int, str]


def decision_variables(tree: ast.Module) -> dict[int, set[Variable]]:
    """By line: the local variables that a decision reads, and those assigned under its control.

    A parameter also stands for each variable that is passed to it, so decisions in different
    functions can share one.
    """
    functions = [node for node in ast.walk(tree) if isinstance(node, Function)]
    passed = _passed(functions)
    variables: dict[int, set[Variable]] = {}
    for function in functions:
        local = {node.arg for node in ast.walk(function) if isinstance(node, ast.arg)}
        local |= _assigned(function)
        for line, test, controlled in _decisions(function):
            read = {node.id for node in ast.walk(test) if isinstance(node, ast.Name)}
            own = {(function.lineno, name) for name in (read | _assigned(controlled)) & local}
            variables[line] = _with_origins(own, passed)
    return variables


def _decisions(function: Function) -> Iterator[tuple[int, ast.expr, ast.AST]]:
    for node in ast.walk(function):
        match node:
            case ast.If(test) | ast.While(test) | ast.For(iter=test):
                yield node.lineno, test, node
            case ast.Match(subject, cases):
                yield from ((case.pattern.lineno, subject, case) for case in cases)


def _assigned(tree: ast.AST) -> set[str]:
    names = (node for node in ast.walk(tree) if isinstance(node, ast.Name))
    return {name.id for name in names if isinstance(name.ctx, ast.Store)}


def _passed(functions: list[Function]) -> dict[Variable, set[Variable]]:
    """For each parameter, the callers' variables that are given to it as they are."""
    by_name = {function.name: function for function in functions}
    passed = defaultdict(set)
    for caller in functions:
        for call in ast.walk(caller):
            if not (isinstance(call, ast.Call) and isinstance(call.func, ast.Name)):
                continue
            if (callee := by_name.get(call.func.id)) is None:
                continue
            parameters = [each.arg for each in (*callee.args.posonlyargs, *callee.args.args)]
            keywords = [(keyword.arg or "", keyword.value) for keyword in call.keywords]
            for parameter, value in (*zip(parameters, call.args, strict=False), *keywords):
                if isinstance(value, ast.Name):
                    passed[callee.lineno, parameter].add((caller.lineno, value.id))
    return passed


def _with_origins(own: set[Variable], passed: dict[Variable, set[Variable]]) -> set[Variable]:
    found, new = set(own), own
    while new := {origin for each in new for origin in passed.get(each, ())} - found:
        found |= new
    return found
