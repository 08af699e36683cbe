"""Where several versions of some code differ."""

import ast
from collections.abc import Sequence
from difflib import SequenceMatcher
from typing import Any

Block = list[ast.stmt]
TESTS = (ast.Compare, ast.BoolOp, ast.IfExp)


def aligned(blocks: list[Block]) -> list[list[Block]]:
    """The blocks in pieces, each a run from every block: alike in all, or as short as can be."""
    keys = [list(map(_key, block)) for block in blocks]
    places = []
    for other in keys:
        found = SequenceMatcher(None, keys[0], other, autojunk=False).get_matching_blocks()
        places.append({a + n: b + n for a, b, size in found for n in range(size)})
    common = [[each[n] for each in places] for n in places[0] if all(n in each for each in places)]
    pieces, starts = [], [0] * len(blocks)
    for stops in [*common, list(map(len, blocks))]:
        between = [block[a:b] for block, a, b in zip(blocks, starts, stops, strict=True)]
        if len(set(map(len, between))) == 1:
            pieces += [[[line] for line in lines] for lines in zip(*between, strict=True)]
        else:
            pieces.append(between)
        pieces.append([block[n : n + 1] for block, n in zip(blocks, stops, strict=True)])
        starts = [stop + 1 for stop in stops]
    return pieces[:-1]


def with_guards(runs: list[Block]) -> list[Block]:
    """To lack an `if` is to have one whose test is false."""
    match next(run for run in runs if run):
        case [ast.If(_, body, [])]:
            return [run or [ast.If(ast.Constant(False), body, [])] for run in runs]
    return runs


def differ_in_a_test(nodes: list[Any]) -> bool:
    """Whether the one place where they differ lies inside a test that is further in."""
    if len(set(map(type, nodes))) > 1 or not isinstance(nodes[0], ast.AST):
        return False
    children = [list(ast.iter_child_nodes(node)) for node in nodes]
    if len(set(map(len, children))) > 1:
        return False
    places = [list(each) for each in zip(*children, strict=True) if len(distinct(each)[1]) > 1]
    return len(places) == 1 and (
        all(isinstance(node, TESTS) for node in places[0]) or differ_in_a_test(places[0])
    )


def distinct(values: Sequence[Any]) -> tuple[list[int], list[Any]]:
    """For each value its place among the different ones, and those."""
    keys = list(map(_key, values))
    different = dict(zip(keys, values, strict=True))
    places = {key: place for place, key in enumerate(different)}
    return [places[key] for key in keys], list(different.values())


def _key(value: Any) -> str:
    if isinstance(value, list):
        return str(list(map(_key, value)))
    return ast.dump(value) if isinstance(value, ast.AST) else repr(value)
