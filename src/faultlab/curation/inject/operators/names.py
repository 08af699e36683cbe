"""One name or subscript written for another like it, and arguments in the wrong order."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from difflib import SequenceMatcher
from itertools import combinations

import libcst as cst

from faultlab.curation.inject.kinds import SWAP, VARIABLE
from faultlab.curation.inject.mistake import Mistake, Splice
from faultlab.curation.inject.operators.code import CHOICE, Code

_OTHER_ENDS = {"0": ("1", "-1"), "1": ("0", "2"), "-1": ("0", "-2"), "2": ("1",), "-2": ("-1",)}
_ALTERNATIVES = 3
_UNORDERED = {"min", "max", "isinstance", "issubclass", "hasattr", "getattr", "map", "filter"}

# For each name, the names that could be written for it.
_Peers = dict[str, dict[str, None]]


def mistakes(code: Code) -> Iterator[Mistake]:
    """Every wrong name, subscript and order."""
    yield from _wrong_names(code)
    for node in code.nodes:
        match node:
            case cst.Index(value) if code.function(node):
                subscript = code.parent[code.parent[node]]
                for other in _OTHER_ENDS.get(code.text(value), ()):
                    new = code.within(subscript, (value, other))
                    title = f"{code.quote(new)} for {code.quote(subscript)}"
                    yield code.rewritten(VARIABLE, value, other, title=title)
            case cst.Call(function, arguments) if code.text(function) not in _UNORDERED:
                yield from _swapped(
                    code, node, [a.value for a in arguments if not (a.keyword or a.star)]
                )
            case cst.Tuple(elements) if code.function(node):
                yield from _swapped(
                    code, node, [e.value for e in elements if isinstance(e, cst.Element)]
                )
            case cst.BinaryOperation(left, cst.Subtract() | cst.Divide(), right):
                binds = code.binding(node)
                sign = code.symbol(node.operator)
                new = f"{code.text(right, binds)} {sign} {code.text(left, binds + 1)}"
                yield code.rewritten(SWAP, node, new, binds)
            case cst.IfExp(test, body, orelse):
                new = code.within(
                    node, (body, code.text(orelse, CHOICE + 1)), (orelse, code.text(body))
                )
                title = f"the results for {code.quote(test)} swapped"
                yield code.rewritten(SWAP, node, new, CHOICE, title=title)


def _swapped(code: Code, node: cst.CSTNode, items: Sequence[cst.CSTNode]) -> Iterator[Mistake]:
    for (i, first), (j, second) in combinations(enumerate(items), 2):
        if j - i == 1 or len(items) == 3:
            new = code.within(node, (first, code.text(second)), (second, code.text(first)))
            title = f"{code.quote(first)} and {code.quote(second)} swapped"
            yield code.rewritten(SWAP, node, new, title=title)


def _wrong_names(code: Code) -> Iterator[Mistake]:
    shared, fields = _module_peers(code), _field_peers(code)
    inside: dict[cst.FunctionDef | None, list[cst.CSTNode]] = defaultdict(list)
    for node in code.nodes:
        inside[code.function(node)].append(node)
    for function, nodes in inside.items():
        if function is None:
            continue
        local = _local_peers(code, function, nodes)
        for node in (each for each in nodes if isinstance(each, cst.Name)):
            match outer := code.parent[node]:
                case cst.Attribute(owner, attribute) if attribute is node:
                    if not isinstance(code.parent[outer], cst.Call):
                        peers = fields[_owner(code, owner)].get(node.value, {})
                        for other in _nearest(node.value, peers):
                            yield code.rewritten(VARIABLE, outer, code.within(outer, (node, other)))
                case cst.AugAssign(target) if target is node:
                    for other in _nearest(node.value, local.get(node.value, ())):
                        title = f"{code.quote(outer)} applied to `{other}`"
                        splice = Splice(*code.span(node), other)
                        yield code.mistake(VARIABLE, title, node, [splice], code.reached(outer))
                case _ if _is_read(code, node):
                    peers = local.get(node.value) or shared.get(node.value, {})
                    for other in _nearest(node.value, peers):
                        yield code.rewritten(VARIABLE, node, other)


def _is_read(code: Code, node: cst.CSTNode) -> bool:
    outer = code.parent[node]
    if isinstance(outer, cst.Element | cst.StarredElement | cst.Tuple | cst.List):
        return _is_read(code, outer)
    roles = (getattr(outer, role, None) for role in ("target", "keyword", "name"))
    return not any(role is node for role in roles)


def _nearest(name: str, peers: Iterable[str]) -> list[str]:
    """The few peers that are spelt most like a name."""
    others = [peer for peer in peers if peer != name and peer.strip("_")]
    return sorted(others, key=lambda peer: -SequenceMatcher(None, name, peer).ratio())[
        :_ALTERNATIVES
    ]


def _join(peers: _Peers, names: Sequence[str]) -> None:
    for index, name in enumerate(names):
        # In a long list, only neighbours get mixed up.
        peers.setdefault(name, {}).update(dict.fromkeys(names[max(index - 4, 0) : index + 5]))


def _local_peers(code: Code, function: cst.FunctionDef, nodes: Sequence[cst.CSTNode]) -> _Peers:
    """Variables of one declared type, or that are unpacked, combined or computed alike."""
    groups: dict[object, list[str]] = defaultdict(list)
    for parameter in (*function.params.params, *function.params.kwonly_params):
        if parameter.name.value not in ("self", "cls"):
            kind = parameter.annotation and code.text(parameter.annotation.annotation)
            groups["parameter", kind].append(parameter.name.value)
    bound = {name for names in groups.values() for name in names}
    bound |= {n.value for n in nodes if isinstance(n, cst.Name) and not _is_read(code, n)}
    for node in nodes:
        if not (isinstance(node, cst.Name) and node.value in bound):
            continue
        match outer := code.parent[node]:
            case cst.Element():
                groups[code.parent[outer]].append(node.value)
            case (
                cst.BinaryOperation() | cst.Comparison() | cst.ComparisonTarget() | cst.AugAssign()
            ):
                groups["operand"].append(node.value)
            case cst.Index() | cst.Slice():
                groups["subscript"].append(node.value)
            case cst.AssignTarget():
                groups[code.parent[outer]].append(node.value)
    peers: _Peers = {}
    for names in groups.values():
        _join(peers, list(dict.fromkeys(names)))
    return peers


def _module_peers(code: Code) -> _Peers:
    """Functions with one signature, and constants that are set together or are named alike."""
    groups: dict[object, list[str]] = defaultdict(list)
    for node in code.nodes:
        if isinstance(node, cst.FunctionDef) and isinstance(code.parent[node], cst.Module):
            types = [
                p.annotation and code.text(p.annotation.annotation) for p in node.params.params
            ]
            if node.returns:
                groups[*types, code.text(node.returns.annotation)].append(node.name.value)
        elif isinstance(node, cst.AssignTarget) and not code.function(node):
            for name in re.findall(r"\b[A-Z][A-Z_\d]+\b", code.text(node.target)):
                for key in (node, *name.split("_")):
                    groups[key].append(name)
    peers: _Peers = {}
    for names in groups.values():
        _join(peers, names)
    return peers


def _owner(code: Code, node: cst.CSTNode) -> object:
    """An object is known by its spelling, but `self` by its class."""
    classes = (outer for outer in code.above(node) if isinstance(outer, cst.ClassDef))
    return next(classes, None) if code.text(node) in ("self", "cls") else code.text(node)


def _field_peers(code: Code) -> dict[object, _Peers]:
    """For each object, the fields that the module uses."""
    used: dict[object, dict[str, None]] = defaultdict(dict)
    for node in code.nodes:
        if isinstance(node, cst.Attribute) and not isinstance(code.parent[node], cst.Call):
            used[_owner(code, node.value)][node.attr.value] = None
    return defaultdict(dict, {owner: dict.fromkeys(names, names) for owner, names in used.items()})
