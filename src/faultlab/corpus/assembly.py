"""Variants put together from cached parts, in microseconds where compiling takes milliseconds."""

import ast
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from types import CodeType
from typing import Any

from faultlab.corpus.modules import SourceFile, new_module
from faultlab.corpus.patch import Edit, compose, split_lines
from faultlab.corpus.statements import first_line, syntax_tree


@dataclass
class Part:
    """Top-level statements of the correct program, and the edits that faults make in them.

    A set of faults is an integer here, whose bit i says that the subject's fault i is present.
    """

    start: int
    lines: list[str]
    edits: list[tuple[int, Edit]]
    faults: int
    code: dict[int, CodeType] = field(default_factory=dict)

    def text(self, present: int) -> str:
        """The part as it reads with these faults present."""
        edits = [edit for fault, edit in self.edits if fault & present]
        return compose(self.lines, edits, start=self.start)


class Assembly:
    """Builds the namespace of any variant of one subject."""

    def __init__(
        self, name: str, source: SourceFile, faults: Sequence[Sequence[Edit]], steps: int
    ) -> None:
        self.name = name
        self.file = source.file
        self.steps = steps
        edits = [(1 << index, edit) for index, fault in enumerate(faults) for edit in fault]
        self.flags = source.future_flags()
        lines = split_lines(source.text)
        self.parts = _split(lines, _boundaries(source.text, [edit for _, edit in edits]), edits)
        if not all(map(_stands_alone, self.parts)):
            self.parts = _split(lines, [0], edits)
        self._records = {part.start: _record_name(part) for part in self.parts}
        self._classes: dict[int, type] = {}

    def code(self, part: Part, present: int) -> CodeType:
        """One part, compiled under the step budget with these faults present."""
        present &= part.faults
        if present not in part.code:
            text = SourceFile(self.file, "\n" * part.start + part.text(present))
            part.code[present] = text.compile(steps=self.steps, flags=self.flags)
        return part.code[present]

    def run(
        self, part: Part, present: int, namespace: dict[str, Any], *, lasting: bool = False
    ) -> None:
        """Add one part's definitions to `namespace`; `lasting` ones get code of their own."""
        record = self._records[part.start]
        if record and part.start in self._classes:
            namespace[record] = self._classes[part.start]
            return
        code = self.code(part, present)
        exec(own_copy(code) if lasting else code, namespace)
        if record:
            self._classes[part.start] = namespace[record]

    def namespace(self, present: int, *, lasting: bool = False) -> dict[str, Any]:
        """The globals of the variant with these faults present."""
        with new_module(self.name, self.file) as module:
            for part in self.parts:
                self.run(part, present, vars(module), lasting=lasting)
        return vars(module)

    def outlines(self, variants: Sequence[int]) -> list[str]:
        """The variants' texts, to be analysed and not run.

        A function is left hollow where an earlier text had it among the same other statements.
        """
        outlines, seen = [], set[tuple[str, str]]()
        for present in variants:
            texts = [part.text(present) for part in self.parts]
            around = "".join(map(_hollow, texts))
            outlines.append("".join(_hollow(t) if (around, t) in seen else t for t in texts))
            seen.update((around, text) for text in texts)
        return outlines


def _hollow(text: str) -> str:
    """A text that holds only functions, without their insides. Any other stays as it is."""
    if re.search(r"^(?!def |[\s#)]|$)", text, re.MULTILINE):
        return text
    return "".join(f"def {name}(): pass\n" for name in re.findall(r"^def (\w+)", text, re.M))


def own_copy(code: CodeType) -> CodeType:
    """Python tunes a code object to one set of globals, so variants that share it run slowly."""
    inner = (own_copy(each) if isinstance(each, CodeType) else each for each in code.co_consts)
    return code.replace(co_consts=tuple(inner))


def _boundaries(text: str, edits: Sequence[Edit]) -> list[int]:
    """The lines at which a top-level statement starts and which no edit reaches across."""
    starts, end = [0], 0
    for statement in syntax_tree(text).body:
        first = first_line(statement)
        if 0 < end < first and not any(edit.start < first - 1 < edit.stop for edit in edits):
            starts.append(first - 1)
        end = statement.end_lineno or first
    return starts


def _split(lines: list[str], starts: list[int], edits: list[tuple[int, Edit]]) -> list[Part]:
    parts = []
    for start, stop in zip(starts, [*starts[1:], len(lines)], strict=True):
        # An insertion between two parts goes to the earlier, whose body it may continue.
        own = [(bit, e) for bit, e in edits if start < e.stop <= stop or start == e.stop == 0]
        parts.append(Part(start, lines[start:stop], own, sum({bit for bit, _ in own})))
    return parts


def _stands_alone(part: Part) -> bool:
    """Whether the part is still whole statements with each of its faults present."""
    try:
        for fault in {bit for bit, _ in part.edits}:
            syntax_tree(part.text(fault))
    except SyntaxError:
        return False
    return True


def _record_name(part: Part) -> str | None:
    """The name of a NamedTuple with only fields: slow to define, and alike in all variants."""
    match syntax_tree(part.text(0)).body:
        case [ast.ClassDef(name, [ast.Name("NamedTuple")], [], body, [])] if not part.faults:
            bare = (
                isinstance(line, ast.Expr) or (isinstance(line, ast.AnnAssign) and not line.value)
                for line in body
            )
            return name if all(bare) else None
    return None
