"""The options that `grade` and `autograder` share."""

from typing import Annotated

from typer import Option

Weights = Annotated[
    str | None,
    Option(
        "--weights",
        metavar="WEIGHTS",
        help="Points per fault: 3=2,5=0.5, or a table with fault and weight. [default: 1]",
    ),
]
MaxTests = Annotated[
    int | None, Option("--max-tests", metavar="N", help="Only a student's first N tests count.")
]
MaxCalls = Annotated[
    int | None,
    Option(
        "--max-calls", metavar="N", help="Tests count until they have called the program N times."
    ),
]
WrongTestCost = Annotated[
    float,
    Option(
        "--wrong-test-cost",
        metavar="POINTS",
        help="For each test that fails on the correct program.",
    ),
]
FullMarks = Annotated[
    float | None,
    Option("--full-marks", metavar="POINTS", help="The most that faults earn. [default: all]"),
]
Withhold = Annotated[
    bool, Option("--withhold", help="No points for a catch that saw no wrong outcome.")
]
Hints = Annotated[
    str, Option("--hints", metavar="LEVEL", help="For missed faults: none, place, title or input.")
]
Visibility = Annotated[
    str,
    Option(
        "--visibility",
        metavar="WHEN",
        help="On Gradescope: visible, after_due_date, after_published or hidden.",
    ),
]
Timeout = Annotated[
    float, Option("--timeout", metavar="SECONDS", help="The limit for one student's tests.")
]
TestTimeout = Annotated[
    float, Option("--test-timeout", metavar="SECONDS", help="The limit for one test.")
]
Memory = Annotated[int, Option("--memory", metavar="MB", help="The limit for one student's tests.")]
