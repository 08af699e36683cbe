"""Sites on changes that nobody chose for the purpose: mutmut's mutants, and lost statements."""

import ast
import colorsys
import heapq
import inspect
import random
from dataclasses import replace
from functools import cache
from itertools import islice

import pytest
from corpora import NAMES, built_in, toy
from sharing import assert_exact, subsets

from faultlab.corpus.patch import Edit, split_lines
from faultlab.experiments.mutation.adapter import mutations_of

pytestmark = pytest.mark.filterwarnings("ignore::SyntaxWarning")
HEAP = ("heappush", "heappop", "heapify", "_siftdown", "_siftup")
STANDARD = {
    "colorsys": inspect.getsource(colorsys)
    + """
def main(x):
    rgb = [(x * n) % 7 / 6 for n in (1, 2, 5)]
    return hls_to_rgb(*rgb_to_hls(*rgb)), hsv_to_rgb(*rgb_to_hsv(*rgb)), yiq_to_rgb(*rgb)
""",
    "heapq": "\n".join(
        ast.unparse(node)
        for node in ast.parse(inspect.getsource(heapq)).body
        if getattr(node, "name", None) in HEAP
    )
    + """
def main(x):
    heap = [(x * n) % 7 for n in range(x % 9)]
    heapify(heap)
    heappush(heap, 3)
    return heappop(heap), heap
""",
}


def widely(names):
    return [pytest.param(name, 30, marks=pytest.mark.slow) for name in names]


@cache
def edits_of(path, source):
    return sorted(_edits(path, source), key=lambda edit: edit.start)


def _edits(path, source):
    text = source.text
    for mutation in mutations_of(path, source):
        first, last = (text.count("\n", 0, at) for at in (mutation.start, mutation.stop))
        lines = split_lines(mutation.excerpt(text, first, last + 1))[first:]
        yield Edit(first, last + 1, tuple(lines), 0, path)
    for node in ast.walk(ast.parse(text)):
        if isinstance(node, ast.stmt) and node.col_offset and not isinstance(node, ast.AnnAssign):
            lost = (" " * node.col_offset + "pass",)
            if split_lines(text)[node.lineno - 1].split()[0] != "elif":
                yield Edit(node.lineno - 1, node.end_lineno, lost, 0, path)


def assert_exact_with_mutants(subject, cases, rounds):
    rng, edits = random.Random(rounds), edits_of(subject.top, subject.source)
    for _ in range(rounds):
        # Neighbours meet in one function, and often in one statement.
        start = rng.randrange(len(edits))
        chosen = rng.sample(edits[max(start - 20, 0) : start + 20], 6) + rng.sample(edits, 4)
        faults = [
            replace(subject.known[0], id=f"{subject.name}/{n}", edits=(edit,))
            for n, edit in enumerate(chosen, 1)
        ]
        mutated = replace(subject, known=tuple(faults))
        together = mutated.compatible(faults)[:3]
        variants = [*(1 << n for n in range(len(faults))), *subsets(mutated, together)]
        assert_exact(mutated, variants, cases)


@pytest.mark.parametrize(("name", "rounds"), [("tax", 3), *widely(NAMES)])
def test_mutants_of_the_subjects(name, rounds):
    subject = built_in(name)
    cases = [*islice(subject.cases(), 3), *(f.witness for f in subject.faults[:3])]
    assert_exact_with_mutants(subject, cases, rounds)


@pytest.mark.parametrize(("name", "rounds"), [("heapq", 4), *widely(STANDARD)])
def test_mutants_of_the_standard_library(tmp_path, name, rounds):
    source = STANDARD[name].replace("__all__ =", "NAMES =")
    generator = 'ENTRY = "main"\nSTEP_BUDGET = 100'
    subject = toy(tmp_path, source, ("(x * n)", "(x + n)"), generator=generator)
    assert_exact_with_mutants(subject, [{"x": x} for x in range(12)], rounds)
