"""The subject that users hold: a program, its faults, its cases and the verdict on each."""

from collections.abc import Iterator
from typing import Any

from faultlab.corpus.fault import Case
from faultlab.corpus.loader import read_subject
from faultlab.corpus.seeded import SeededProgram, Selection
from faultlab.errors import require_at_least
from faultlab.execution.outcome import Outcome, agree, pack
from faultlab.execution.variants import variants_of
from faultlab.files import StrPath
from faultlab.methods.registry import MethodName, find_method


class Subject(SeededProgram):
    """A correct program under study, with its faults. `faultlab.load` makes one."""

    def cases(
        self, method: MethodName = "usage", *, seed: int = 0, replicate: int = 1
    ) -> Iterator[Case]:
        """The cases that `method` gives to one replicate of an experiment with this seed."""
        require_at_least(0, seed=seed)
        require_at_least(1, replicate=replicate)
        return find_method(self, method).cases(self, seed, replicate)

    def outcome(self, case: Case, faults: Selection = ()) -> Outcome:
        """What the variant with these faults does with a case: its `kind` and its `value`."""
        variants, packed = variants_of(self), pack(case)
        actual = variants.outcome(packed, self.bits(faults))
        return actual.beside(variants.outcome(packed, 0)) if actual.kind == "rejection" else actual

    def fails(self, case: Case, faults: Selection) -> bool:
        """Whether the variant with these faults fails on a case."""
        return variants_of(self).failure_test(case)(self.bits(faults))

    def agrees(self, case: Case, expected: Any, actual: Any) -> bool:
        """Whether `actual` is as good a result for the case as `expected`, by the oracle's rule."""
        return agree(self, case, Outcome("result", expected), Outcome("result", actual))


def load(name: str, *, corpus: StrPath | None = None) -> Subject:
    """Load a subject from the built-in corpus, or from the folder `corpus`."""
    return read_subject(Subject, name, corpus)


def as_subject(subject: Subject | str, corpus: StrPath | None) -> Subject:
    """Experiments take a loaded subject or its name."""
    return subject if isinstance(subject, Subject) else load(subject, corpus=corpus)
