"""What is read from a program's text once: where each fault lies, and what may be tried."""

import ast
from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from types import CodeType

from faultlab.corpus.assembly import Assembly, Part
from faultlab.corpus.modules import SourceFile
from faultlab.corpus.seeded import SeededProgram
from faultlab.corpus.statements import is_main_guard, syntax_tree, walk
from faultlab.execution.sharing.effects import Effects
from faultlab.execution.sharing.scopes import COMPREHENSIONS, NESTED, name_bound, names_in
from faultlab.execution.sharing.soundness import at_import, bound_names, obstacle
from faultlab.execution.sharing.weaving import Site, Weaver

_LOOPS = (ast.For, ast.While, *COMPREHENSIONS)


class Unshareable(Exception):
    """Some faults do together what the analysis of each did not foresee."""


@dataclass
class Function:
    """A top-level function, over all its versions.

    `faults` change its own text, or one of the `constants` that it reads.
    """

    name: str
    part: Part
    faults: int
    constants: dict[str, Part] = field(default_factory=dict)


@dataclass
class Layout:
    """`at_start` holds the faults that change anything but function bodies and plain constants.

    `reach` has the top-level names that each can lead to. The `spine` is the entry function and
    those that it calls just once, in turn, as long as nothing at all is changed in them.
    """

    assembly: Assembly
    functions: dict[str, Function]
    at_start: int
    reach: dict[str, set[str]]
    effects: Effects
    spine: set[str]
    _woven: dict[object, tuple[CodeType, list[Site]]] = field(default_factory=dict)

    def woven(
        self, function: Function, versions: tuple[int, ...], *, remembering: bool
    ) -> tuple[CodeType, list[Site]]:
        """The code and the sites of a function, whose versions have these faults."""
        key = function.name, versions, remembering
        if key not in self._woven:
            trees = [_version(function, present) for present in versions]
            if not all(map(self.effects.holds_for, trees)):
                raise Unshareable
            if remembering and not all(_is_inert(self.effects, tree) for tree in trees):
                raise Unshareable
            remember = frozenset(self.functions if remembering else ())
            weaver = Weaver(trees, self.effects, remember)
            text = SourceFile(f"<{function.name}, woven>", ast.unparse(weaver.module()))
            code = text.compile(steps=self.assembly.steps, flags=self.assembly.flags)
            self._woven[key] = code, weaver.sites
        return self._woven[key]


def constant_name(name: str, present: int) -> str:
    """What a constant is called in the version that has these of its faults."""
    return f"__{name}_with_{present}__" if present else name


def _version(function: Function, present: int) -> ast.FunctionDef:
    (tree,) = syntax_tree(function.part.text(present)).body
    assert isinstance(tree, ast.FunctionDef)
    for node in walk(tree.body):
        if isinstance(node, ast.Name) and (constant := function.constants.get(node.id)):
            node.id = constant_name(node.id, present & constant.faults)
    return tree


@dataclass(frozen=True)
class _Versions:
    """One part as it reads with no fault, with each of its faults, and with all of them."""

    part: Part
    trees: list[ast.Module]

    @cached_property
    def mentions(self) -> set[str]:
        return set().union(*map(names_in, self.trees))

    @cached_property
    def binds(self) -> set[str]:
        return {name for tree in self.trees for line in tree.body for name in bound_names(line)}

    @cached_property
    def definitions(self) -> list[ast.FunctionDef]:
        return [f for tree in self.trees for f in tree.body if isinstance(f, ast.FunctionDef)]

    @cached_property
    def is_function(self) -> bool:
        """Whether it is one function, of which faults change only the body."""
        heads = {_head(tree) for tree in self.trees}
        return len(heads) == 1 and None not in heads

    def is_constant(self) -> bool:
        """Whether it assigns the same names in every version, and does nothing else."""
        bodies = [tree.body for tree in self.trees]
        return all(
            len(body) == 1
            and isinstance(body[0], ast.Assign | ast.AnnAssign)
            and bound_names(body[0]) == self.binds
            and not any(isinstance(node, ast.Lambda) for node in ast.walk(body[0]))
            for body in bodies
        )


@lru_cache(maxsize=16)
def layout_of(subject: SeededProgram) -> Layout | None:
    """The subject's layout, or None if it has to be run plainly."""
    if not subject.is_simple:
        return None
    if any(map(obstacle, subject.outlines)):
        return None
    fullest = list(map(subject.bits, subject.covering))
    parts = [_versions(part, fullest) for part in subject.assembly.parts]
    bodies = {min(each.binds): each for each in parts if each.is_function}
    functions = {name: Function(name, each.part, each.part.faults) for name, each in bodies.items()}
    others, at_start = [each for each in parts if not each.is_function], 0
    for each in others:
        readers = [name for name, body in bodies.items() if each.binds & body.mentions]
        if not (each.part.faults and readers and _is_read_by_functions_alone(each, parts)):
            at_start |= each.part.faults
            continue
        for name in readers:
            functions[name].faults |= each.part.faults
            functions[name].constants |= dict.fromkeys(each.binds, each.part)
    direct = {name: each.mentions for each in bodies.values() for name in each.binds}
    direct |= {name: each.mentions - each.binds for each in others for name in each.binds}
    reach = {name: _reach(mentions, direct) for name, mentions in direct.items()}
    # Sharing deepens the stack, and a handler could hide the RecursionError that tells us so.
    nodes = walk(tree for each in parts for tree in each.trees)
    handles = any(isinstance(node, ast.Try | ast.TryStar | ast.With) for node in nodes)
    if handles and any(name in reached for name, reached in reach.items()):
        return None
    effects = Effects(
        {name: each.definitions for name, each in bodies.items()},
        [statement for each in others for tree in each.trees for statement in tree.body],
    )
    spine = _spine(subject.entry, bodies, parts, effects)
    return Layout(subject.assembly, functions, at_start, reach, effects, spine)


def _versions(part: Part, fullest: list[int]) -> _Versions:
    versions = {0, *(part.faults & bits for bits in fullest), *(bit for bit, _ in part.edits)}
    trees = [syntax_tree(part.text(present)) for present in versions]
    for tree in trees:
        tree.body = [statement for statement in tree.body if not is_main_guard(statement)]
    return _Versions(part, trees)


def _head(tree: ast.Module) -> str | None:
    match tree.body:
        case [ast.FunctionDef(name, arguments, _, [], returns)]:
            return f"{name} {ast.dump(arguments)} {returns and ast.dump(returns)}"
    return None


def _is_read_by_functions_alone(constant: _Versions, parts: list[_Versions]) -> bool:
    """Whether a constant can be evaluated late, and a version of it given to each reader."""
    if not constant.is_constant():
        return False
    for other in parts:
        if other is constant:
            continue
        if other.is_function:
            early = {n.id for n in at_import(other.trees[0]) if isinstance(n, ast.Name)}
            early |= {name_bound(node) or "" for node in walk(other.trees)}
        else:
            early = other.mentions
        unsettled = other.part.start > constant.part.start or other.part.faults
        if early & constant.binds or (unsettled and other.binds & constant.mentions):
            return False
    return True


def _spine(
    entry: str, bodies: dict[str, _Versions], parts: list[_Versions], effects: Effects
) -> set[str]:
    users = Counter(name for each in parts for name in each.mentions)
    spine, found = set(), [entry] if entry in bodies and not users[entry] else []
    while found:
        versions = bodies[name := found.pop()].definitions
        if all(_is_inert(effects, version) for version in versions):
            spine.add(name)
            once = set.intersection(*map(_called_once, versions))
            found += [callee for callee in once & bodies.keys() if users[callee] == 1]
    return spine


def _is_inert(effects: Effects, version: ast.FunctionDef) -> bool:
    return effects.is_inert(version.body, effects.scope([version]))


def _called_once(function: ast.FunctionDef) -> set[str]:
    nodes = walk(function.body)
    mentions = Counter(node.id for node in nodes if isinstance(node, ast.Name))
    repeated = names_in(*(node for node in nodes if isinstance(node, _LOOPS + NESTED)))
    called = {getattr(node.func, "id", "") for node in nodes if isinstance(node, ast.Call)}
    return {name for name in called - repeated if mentions[name] == 1}


def _reach(names: set[str], direct: dict[str, set[str]]) -> set[str]:
    reached: set[str] = set()
    while fresh := (names & direct.keys()) - reached:
        reached |= fresh
        names = set().union(*(direct[name] for name in fresh))
    return reached
