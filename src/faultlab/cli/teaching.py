"""`faultlab handout` and `faultlab autograder`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from faultlab.cli import grading_options as g
from faultlab.cli import options as o
from faultlab.cli.output import Output


def handout(
    subject: o.SubjectName,
    folder: Annotated[Path, Argument(metavar="DIR", help="A new or empty folder.")],
    black_box: Annotated[bool, Option("--black-box", help="Leave out the source.")] = False,
    debug: Annotated[bool, Option("--debug", help="Give a faulty program to repair.")] = False,
    faults: o.Faults = None,
    count: Annotated[int | None, o.shared("--count", "With --debug, these are drawn.")] = None,
    seed: o.Seed = 0,
    corpus: o.Corpus = None,
    json: o.Json = False,
) -> None:
    """Write an assignment: tests to write, or a program to debug."""
    from faultlab.teaching.handout import handout
    from faultlab.teaching.page import handout_document

    result = handout(
        subject,
        folder,
        black_box=black_box,
        debug=debug,
        faults=faults,
        count=count,
        seed=seed,
        corpus=corpus,
    )
    Output(json).deliver(result, handout_document(result))


def autograder(
    subject: o.SubjectName,
    file: Annotated[Path, Argument(metavar="FILE", help="The zip to write.")],
    faults: o.Faults = None,
    weights: g.Weights = None,
    exercise: Annotated[str, o.shared("--exercise")] = "tests",
    max_tests: g.MaxTests = None,
    max_calls: g.MaxCalls = None,
    wrong_test_cost: g.WrongTestCost = 0,
    full_marks: g.FullMarks = None,
    withhold: g.Withhold = False,
    hints: g.Hints = "none",
    visibility: g.Visibility = "visible",
    timeout: g.Timeout = 120,
    test_timeout: g.TestTimeout = 10,
    memory: g.Memory = 500,
    corpus: o.Corpus = None,
    json: o.Json = False,
) -> None:
    """Build the zip of a Gradescope autograder.

    It has faultlab and the corpus in it.
    """
    from faultlab.teaching.autograder import autograder
    from faultlab.teaching.page import autograder_document

    result = autograder(
        subject,
        file,
        faults=faults,
        weights=weights,
        exercise=exercise,
        max_tests=max_tests,
        max_calls=max_calls,
        wrong_test_cost=wrong_test_cost,
        full_marks=full_marks,
        withhold=withhold,
        hints=hints,
        visibility=visibility,
        timeout=timeout,
        test_timeout=test_timeout,
        memory=memory,
        corpus=corpus,
    )
    Output(json).deliver(result, autograder_document(result))
