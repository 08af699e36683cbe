"""Black-box testing: a finite set from the specification alone (Bahr 1980, appendix D)."""

import json
from collections.abc import Iterator

import numpy as np

from faultlab.corpus.fault import Case
from faultlab.corpus.program import Program
from faultlab.methods import supplies
from faultlab.methods.method import Method, generator, shuffled
from faultlab.methods.pairwise import cover


def method(program: Program) -> Method:
    """The method, if the generator has what it takes."""
    if not supplies.partitions(program) and not supplies.has(program, "special_cases"):
        what = "PARTITIONS and build(classes, rng), or special_cases(), or both,"
        raise supplies.lacking(program, "method 'black-box'", what)
    return Method("black-box", _draw, usual_count=None)


def _draw(program: Program, seed: int, replicate: int) -> Iterator[Case]:
    rng = generator(seed, replicate, 1)
    cases = [*supplies.special_cases(program), *pairwise_cases(program, rng)]
    yield from shuffled(list({json.dumps(case): case for case in cases}.values()), rng)


def pairwise_cases(program: Program, rng: np.random.Generator) -> Iterator[Case]:
    """Cases in which every two classes meet, unless they contradict each other."""
    partitions = supplies.partitions(program)

    def build(row: list[int]) -> Case | None:
        chosen = zip(partitions.items(), row, strict=True)
        return supplies.build(program, {name: classes[i] for (name, classes), i in chosen}, rng)

    if partitions:
        yield from cover([len(classes) for classes in partitions.values()], build, rng)
