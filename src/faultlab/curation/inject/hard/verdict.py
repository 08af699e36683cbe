"""Which candidates a method's cases find, by the same judge that `compare` will use on them."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import fields, replace
from functools import lru_cache

from faultlab.corpus.fault import Case, Fault
from faultlab.corpus.program import Program
from faultlab.corpus.seeded import SeededProgram
from faultlab.curation.inject.bench import Bench
from faultlab.curation.inject.mistake import edits_between
from faultlab.curation.inject.proof import Candidate
from faultlab.execution.judge import Judge
from faultlab.execution.variants import InvalidCase


def found_in(bench: Bench, job: tuple[tuple[Candidate, ...], Sequence[Case]]) -> int:
    """The candidates that fail on some case, as bits."""
    candidates, cases = job
    judge, found = _judge(bench.program, candidates), 0
    for case in cases:
        if found == judge.everyone:
            break
        with suppress(InvalidCase):
            found |= judge.failing(case, among=judge.everyone & ~found)
    return found


@lru_cache(maxsize=1)
def _judge(program: Program, candidates: tuple[Candidate, ...]) -> Judge:
    faults = tuple(_fault(program, n, each) for n, each in enumerate(candidates, 1))
    own = {field.name: getattr(program, field.name) for field in fields(Program)}
    return Judge(SeededProgram(**own, known=faults), [1 << n for n in range(len(faults))])


def _fault(program: Program, number: int, candidate: Candidate) -> Fault:
    path = candidate.mistake.path
    edits = edits_between(program.sources[path].text, candidate.text)
    return Fault(
        id=f"{program.name}/{number}",
        title=candidate.mistake.title,
        origin="injected",
        sources=(),
        category=candidate.mistake.kind,
        sets=(),
        description="",
        diff="",
        edits=tuple(replace(edit, path=path) for edit in edits),
        file="",
        witness_json="{}",
        witness_line=0,
    )
