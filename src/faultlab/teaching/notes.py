"""Why some of a student's tests earn nothing, in sentences for the table and the feedback."""

import ast
import re
from collections import Counter
from collections.abc import Collection, Iterator

from faultlab.corpus.statements import walk
from faultlab.render.wording import listed
from faultlab.suites.results import Control, function_of
from faultlab.teaching.staging.stage import Staged
from faultlab.teaching.staging.syntax import identifiers, parse

MOST_LISTED, LONGEST = 10, 2_000
WHAT_IS_A_TEST = (
    "a test is a function whose name starts with test_, at the top level of a file or in a class"
    " named Test... without __init__"
)
_SCRATCH = re.compile(r"[^\s'\"(]*[/\\]faultlab-\w{8}[/\\](work[/\\]|subjects[/\\])?")
_FUNCTIONS = (ast.FunctionDef, ast.AsyncFunctionDef)


def tidy(message: str) -> str:
    """Without the temporary folders, which differ from run to run."""
    return _SCRATCH.sub("", message[:LONGEST])


def run_notes(
    staged: Staged, control: Control, slow: Collection[str], most_tests: int | None
) -> Iterator[str]:
    """What the run on the correct program shows. The `slow` functions have their note already."""
    stopped: dict[str, list[str]] = {}
    for step in control.stopped:
        stopped.setdefault(function_of(step), []).append(step)
    for function, steps in stopped.items():
        name = function if function in steps else listed(steps, MOST_LISTED)
        yield f"{name} was left out: it {control.stopped[steps[0]]}."
    for file, message in control.broken.items():
        yield f"{file} was left out: it does not import. {tidy(message).rstrip('.')}."
    if failing := listed(list(control.failing), MOST_LISTED):
        yield f"These fail on the correct program and earn nothing: {failing}."
        if not control.passing:
            why = " ".join(tidy(next(iter(control.failing.values()))).split())
            yield f"The first ends with: {why[:200].rstrip('.')}."
    if unstable := listed(control.unstable, MOST_LISTED):
        yield f"These do not pass every time and earn nothing: {unstable}."
    if skipped := listed(control.skipped, MOST_LISTED):
        yield f"These are skipped or expected to fail, and earn nothing: {skipped}."
    lost = {*control.broken, *control.stopped, *slow}
    trees = {n: tree for n in staged.tests if n not in lost and (tree := parse(staged.texts[n]))}
    if hidden := [f"{file}::{name}" for file, tree in trees.items() for name in _hidden(tree)]:
        yield f"Of tests with one name only the last runs: {listed(hidden, MOST_LISTED)}."
    if len(control.tests) == most_tests:
        yield f"Only the first {most_tests:,} tests count, up to {control.tests[-1][:200]}."
    elif unseen := listed(_unseen(trees, [*control.tests, *lost]), MOST_LISTED):
        yield f"pytest does not run {unseen}: {WHAT_IS_A_TEST}."
    elif not (control.tests or lost):
        yield f"No test was run: {WHAT_IS_A_TEST}."
    if control.passing and not any(control.lines.values()):
        yield "No test calls the program. Call it, and assert on what it gives."


def _hidden(tree: ast.Module) -> Iterator[str]:
    for body in (tree.body, *(node.body for node in tree.body if isinstance(node, ast.ClassDef))):
        names = Counter(node.name for node in body if isinstance(node, _FUNCTIONS))
        yield from (name for name, times in names.items() if times > 1 and name.startswith("test"))


def _unseen(trees: dict[str, ast.Module], collected: list[str]) -> list[str]:
    """Functions that are named like tests, and are no test, nor a test's helper or fixture."""
    known = {function_of(test).rpartition("::")[2] for test in collected}
    found = {
        node.name: f"{file}::{node.name}"
        for file, tree in trees.items()
        for node in walk([tree])
        if isinstance(node, _FUNCTIONS) and re.search(r"^test|_test$", node.name, re.IGNORECASE)
    }
    if collected and found.keys() - known:
        known = known.union(*map(identifiers, trees.values()))
    return [place for name, place in found.items() if name not in known]
