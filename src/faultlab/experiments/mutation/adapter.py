"""All that faultlab knows of mutmut, whose internals are not a public API.

mutmut chooses the mutants and their order. Its own next step writes one copy of the function
for each mutant; here each becomes a replacement in the text, which is many times faster.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from types import SimpleNamespace
from typing import Any

import libcst as cst
import mutmut
from libcst.metadata import MetadataWrapper
from mutmut import configuration
from mutmut.mutation import file_mutation, mutators
from mutmut.mutation.pragma_handling import IgnoredCode, PragmaParseError, get_ignored_lines
from mutmut.mutation.trampoline_templates import mangle_function_name

from faultlab.corpus.modules import SourceFile
from faultlab.corpus.tree import module_name
from faultlab.errors import FaultlabError
from faultlab.experiments.mutation.mutant import Mutation

VERSION: str = mutmut.__version__


def mutations_of(path: str, source: SourceFile) -> list[Mutation]:
    """mutmut's mutants of the module at `path`, under mutmut's names and in its order."""
    name, text = module_name(path), source.text
    try:
        with _default_configuration():
            wrapper = MetadataWrapper(cst.parse_module(text), unsafe_skip_copy=True)
            ignored = IgnoredCode(set(), set(), set())
            if "no mutate" in text:
                ignored = get_ignored_lines(source.file, text, wrapper)
            visitor = _Visitor(ignored)
            module = wrapper.visit(visitor)
    except (cst.ParserSyntaxError, PragmaParseError) as error:
        raise FaultlabError(f"mutmut cannot read {source.file}: {error}") from None
    grouped = file_mutation.group_by_top_level_node(visitor.mutations)
    return [
        Mutation(
            f"{name}.{mangled}__mutmut_{number}",
            visitor.operators[id(mutation)],
            *_replacement(module, text, mutation),
            path,
        )
        for mangled, function in _functions(module)
        for number, mutation in enumerate(grouped.get(function, ()), 1)
    ]


@contextmanager
def _default_configuration() -> Iterator[None]:
    """mutmut would take its settings from the current folder, and fail if it found no source."""
    before = configuration._config
    defaults: Any = SimpleNamespace(do_not_mutate_patterns=[], should_mutate_type=lambda _: True)
    configuration._config = defaults
    try:
        yield
    finally:
        configuration._config = before


class _Visitor(file_mutation.MutationVisitor):
    """mutmut's visitor, made to note which operator gave each mutant."""

    def __init__(self, ignored: Any) -> None:
        super().__init__([], ignored)
        self.operators: dict[int, str] = {}

    def _create_mutations(self, node: cst.CSTNode) -> None:
        for entry in mutators.mutation_operators:
            kind, name, operator = entry
            # The swap is offered every node, and is slow to see that most have no operator.
            idle = operator is mutators.operator_swap_op and not hasattr(node, "operator")
            if isinstance(node, kind) and not idle:
                self._operators, known = [entry], len(self.mutations)
                super()._create_mutations(node)
                self.operators.update((id(new), name) for new in self.mutations[known:])


def _functions(module: cst.Module) -> Iterator[tuple[str, cst.FunctionDef]]:
    for node in module.body:
        owner, members = None, [node]
        if isinstance(node, cst.ClassDef):
            owner, members = node.name.value, list(node.body.body)  # type: ignore[arg-type]
        for member in members:
            if isinstance(member, cst.FunctionDef):
                yield mangle_function_name(name=member.name.value, class_name=owner), member


def _replacement(module: cst.Module, text: str, mutation: Any) -> tuple[int, int, str]:
    """Where the text changes, and to what."""
    old, new = mutation.original_node, mutation.mutated_node
    if found := _find(module, text, mutation):
        return found
    mutated = cst.ensure_type(file_mutation.deep_replace(module, old, new), cst.Module).code
    start = _shared(text, mutated)
    end = _shared(text[start:][::-1], mutated[start:][::-1])
    return start, len(text) - end, mutated[start : len(mutated) - end]


def _shared(a: str, b: str) -> int:
    """The length of the start that two texts have in common."""
    return next(
        (n for n, (x, y) in enumerate(zip(a, b, strict=False)) if x != y), min(len(a), len(b))
    )


def _find(module: cst.Module, text: str, mutation: Any) -> tuple[int, int, str] | None:
    """The replacement from the two nodes alone, if they read as they would in their place."""
    span, old = mutation.source_span, mutation.original_node
    in_sequence = isinstance(getattr(old, "semicolon", None), cst.Semicolon)
    if span is None or in_sequence or isinstance(old, cst.Match):
        return None
    lines = text.split("\n", span.start_line)[: span.start_line]
    first = sum(len(line) + 1 for line in lines[:-1]) + span.start_column
    # A node of several lines renders them relative to its block, whose depth it does not know.
    for width in range(len(lines[-1]) - len(lines[-1].lstrip()), -1, -1):
        before = _render(module, old, lines[-1][:width])
        # The span leaves out the node's own parentheses, which the rendering has.
        start = text.rfind(before, 0, first + len(before))
        if start >= 0 and first < start + len(before):
            after = _render(module, mutation.mutated_node, lines[-1][:width])
            return _without_shared_space(start, before, after)
    return None


@lru_cache(maxsize=64)  # Many mutants replace the same node.
def _render(module: cst.Module, node: Any, indent: str) -> str:
    if not indent:
        return module.code_for_node(node)
    return module.code_for_node(cst.IndentedBlock([node], indent=indent)).removeprefix("\n")


def _without_shared_space(start: int, before: str, after: str) -> tuple[int, int, str]:
    while before[:1] == after[:1] == " ":
        start, before, after = start + 1, before[1:], after[1:]
    while before[-1:] == after[-1:] == " ":
        before, after = before[:-1], after[:-1]
    return start, start + len(before), after
