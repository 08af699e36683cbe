"""`faultlab grade`."""

import re
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import pairwise, takewhile
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from faultlab.cli import grading_options as g
from faultlab.cli import options as o
from faultlab.cli.output import Output, progress_bar
from faultlab.errors import FaultlabError
from faultlab.files import read_text, write_text, write_tree

if TYPE_CHECKING:
    from faultlab.teaching.results import Grades


def results_in_advance(arguments: Sequence[str]) -> None:
    """Before the command line is parsed, so that a typing error or a kill leaves results too."""
    words = list(takewhile(lambda word: word != "--", arguments))
    named = [after for word, after in pairwise(words) if word == "--gradescope"]
    named += [word.partition("=")[2] for word in words if word.startswith("--gradescope=")]
    if named and named[-1][:1] not in ("", "-") and {"-h", "--help"}.isdisjoint(words):
        from faultlab.teaching.gradescope import setup_failure, write_results

        if _is_results(file := Path(named[-1])):
            write_results(file, setup_failure("faultlab refused its options, or was stopped."))


def _is_results(file: Path) -> bool:
    """A file that was named by mistake, such as a submission, must outlast the refusal."""
    return not file.is_file() or re.match(r'\s*(\{\s*("score"|\})|$)', read_text(file)) is not None


def grade(
    subject: o.SubjectName,
    submissions: Annotated[
        list[Path],
        Argument(
            metavar="SUBMISSIONS...",
            help="A platform's download, zipped or not, or a folder or a file for each student.",
        ),
    ],
    faults: o.Faults = None,
    weights: g.Weights = None,
    exercise: Annotated[
        str | None, o.shared("--exercise", "[default: what most handed in]")
    ] = None,
    layout: Annotated[
        str | None,
        Option("--layout", metavar="KIND", help="What a plain folder holds: class or student."),
    ] = None,
    roster: Annotated[
        Path | None,
        Option("--roster", metavar="FILE", help="The class list, or the gradebook's export."),
    ] = None,
    due: Annotated[
        str | None, Option("--due", metavar="TIME", help="Note what came after 2026-03-02T17:00.")
    ] = None,
    max_tests: g.MaxTests = None,
    max_calls: g.MaxCalls = None,
    wrong_test_cost: g.WrongTestCost = 0,
    late_cost: Annotated[
        float, Option("--late-cost", metavar="POINTS", help="For a late submission.")
    ] = 0,
    full_marks: g.FullMarks = None,
    withhold: g.Withhold = False,
    hints: g.Hints = "none",
    timeout: g.Timeout = 120,
    test_timeout: g.TestTimeout = 10,
    memory: g.Memory = 1_000,
    corpus: o.Corpus = None,
    jobs: o.Jobs = None,
    out: o.Out = None,
    overwrite: o.Overwrite = False,
    feedback: Annotated[
        Path | None,
        Option(
            "--feedback", metavar="DIR", help="Write each student's page, text and results.json."
        ),
    ] = None,
    gradebook: Annotated[
        Path | None,
        Option("--gradebook", metavar="FILE", help="Write the CSV that the platform imports."),
    ] = None,
    assignment: Annotated[
        str | None,
        Option("--assignment", metavar="TITLE", help="Its gradebook column. [default: SUBJECT]"),
    ] = None,
    gradescope: Annotated[
        Path | None,
        Option("--gradescope", metavar="FILE", help="Write results.json for one submission."),
    ] = None,
    visibility: g.Visibility = "visible",
    *,
    outputs: o.WithData,
) -> None:
    """Grade students' tests, or their debugging logs.

    This runs students' code with your rights: it is no security sandbox. The CSV has a row for each
    student or, for debugging logs, for each student and fault.
    """
    from faultlab.render.sheet import to_csv
    from faultlab.teaching import gradebook as book
    from faultlab.teaching.downloads.reader import is_platforms_class
    from faultlab.teaching.downloads.roster import read_roster
    from faultlab.teaching.gradescope import VISIBILITIES, results, write_results
    from faultlab.teaching.page import grades_document
    from faultlab.teaching.settings import require_one_of
    from faultlab.teaching.work import grade

    inputs = [weights, roster, out, *submissions]
    with _blaming_the_setup(gradescope):
        many = len(submissions) > 1 or layout == "class" or roster
        if gradescope and (many or (not layout and is_platforms_class(submissions[0]))):
            raise FaultlabError(
                "--gradescope is for one submission; for a class use --feedback DIR"
            )
        require_one_of(VISIBILITIES, visibility=visibility)
        output = Output(**outputs, also=[gradescope, gradebook], keep=inputs)
        if feedback:
            _require_usable(feedback, submissions)
        class_list = read_roster(roster) if roster and gradebook else None
        with progress_bar("submissions", out) as progress:
            result = grade(
                subject,
                submissions,
                faults=faults,
                weights=weights,
                exercise=exercise,
                layout="student" if gradescope else layout,
                roster=roster,
                assignment=assignment,
                due=due,
                max_tests=max_tests,
                max_calls=max_calls,
                wrong_test_cost=wrong_test_cost,
                late_cost=late_cost,
                full_marks=full_marks,
                withhold=withhold,
                hints=hints,
                timeout=timeout,
                test_timeout=test_timeout,
                memory=memory,
                corpus=corpus,
                jobs=jobs,
                out=out,
                overwrite=overwrite,
                progress=progress,
            )
    if gradescope:
        write_results(gradescope, results(result, result.students[0], visibility))
    if gradebook:
        write_text(gradebook, to_csv(book.gradebook(result, class_list, assignment)))
        cautions = book.cautions(result, class_list, assignment)
        result = replace(result, reading=(*result.reading, *cautions))
    if feedback:
        _write_feedback(result, feedback, visibility)
    output.deliver(result, grades_document(result))


@contextmanager
def _blaming_the_setup(file: Path | None) -> Iterator[None]:
    """Nothing that a student does raises here."""
    from faultlab.teaching.gradescope import setup_failure, write_results

    try:
        yield
    except Exception as error:
        if file and _is_results(file):
            write_results(file, setup_failure(f"error: {error}"))
        raise


def _write_feedback(grades: "Grades", folder: Path, visibility: str) -> None:
    from faultlab.plain import to_json
    from faultlab.render.html import to_html
    from faultlab.teaching.feedback import feedback_document, feedback_text
    from faultlab.teaching.gradescope import results

    for student in grades.students:
        files = {
            "feedback.html": to_html(feedback_document(grades, student)),
            "feedback.txt": feedback_text(grades, student),
            "results.json": to_json(results(grades, student, visibility), indent=1),
        }
        write_tree(folder / student.name, files)


def _require_usable(folder: Path, submissions: list[Path]) -> None:
    """Refuse, before the work starts, a folder that cannot be written or holds submissions."""
    target = folder.resolve()
    for path in submissions:
        if target.is_relative_to(path.resolve()) or (
            path.is_dir() and path.resolve().parent == target
        ):
            raise FaultlabError(f"feedback in {folder} would change {path}; name another folder")
    try:
        tempfile.TemporaryFile(dir=next(p for p in (target, *target.parents) if p.exists())).close()
    except OSError as error:
        raise FaultlabError(f"cannot write in {folder}: {error.strerror}") from None
