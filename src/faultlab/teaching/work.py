"""Grade a class: their tests by the faults caught, or their debugging by the faults repaired."""

import os
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime

from faultlab.corpus.seeded import Selection
from faultlab.errors import FaultlabError, require_at_least
from faultlab.files import StrPath
from faultlab.runs.conduct import Progress, Spreading, conduct
from faultlab.subject import Subject, as_subject
from faultlab.teaching.debugging import exercise_of, mark_labs
from faultlab.teaching.downloads.enrolment import enrol
from faultlab.teaching.downloads.reader import LAYOUTS, read_download, with_lateness
from faultlab.teaching.downloads.roster import Roster, read_roster
from faultlab.teaching.downloads.submissions import Download, Submission, contents, told_apart
from faultlab.teaching.gradebook import entries_that_stand
from faultlab.teaching.integrity.identical import digest, identical
from faultlab.teaching.marking import mark_tests
from faultlab.teaching.results import Grades, Marks
from faultlab.teaching.scores import Scorer
from faultlab.teaching.settings import EXERCISES, Rules, Settings, deadline, require_one_of
from faultlab.teaching.weights import Weights, read_weights
from faultlab.version import __version__

MAX_STUDENTS = 5_000
_SAME = {
    "tests": "The tests are the same as those of {}, but for comments, layout and imports.",
    "debug": "The log has the same checks, to the second, as that of {}.",
}


def grade(
    subject: Subject | str,
    submissions: Sequence[StrPath] | StrPath,
    *,
    faults: Selection | None = None,
    weights: Weights | None = None,
    exercise: str | None = None,
    layout: str | None = None,
    roster: StrPath | None = None,
    assignment: str | None = None,
    due: datetime | str | None = None,
    max_tests: int | None = None,
    max_calls: int | None = None,
    wrong_test_cost: float = 0,
    late_cost: float = 0,
    full_marks: float | None = None,
    withhold: bool = False,
    hints: str = "none",
    timeout: float = 120,
    test_timeout: float = 10,
    memory: int = 1_000,
    corpus: StrPath | None = None,
    jobs: int | None = None,
    out: StrPath | None = None,
    overwrite: bool = False,
    progress: Progress | None = None,
) -> Grades:
    """Grade a platform's download, or a folder or a file for each student.

    This runs students' code, and is no sandbox. `exercise` is "tests" or "debug", by default what
    most have handed in. `weights` maps faults to points, or names a table that does. A student's
    tests get `timeout` seconds in all, `test_timeout` for one run of one test (or one logged
    check), and `memory` megabytes. The other arguments are the options of `faultlab grade`.
    """
    settings = Settings(timeout, test_timeout, memory, max_tests, max_calls)
    rules = Rules(wrong_test_cost, withhold, hints, full_marks, late_cost)
    require_at_least(1, jobs=jobs)
    require_one_of(EXERCISES, exercise=exercise)
    require_one_of(LAYOUTS, layout=layout)
    loaded = as_subject(subject, corpus)
    paths = [submissions] if isinstance(submissions, str | os.PathLike) else submissions
    class_list = None if roster is None else read_roster(roster)
    download = _read_class(paths, layout, class_list, due)
    standing = entries_that_stand(class_list, assignment or loaded.name, download.submissions)
    handed_in = [each for each in download.submissions if not each.missing]
    usual, content = _survey(handed_in)
    reading = download.reading
    if exercise is None and usual == "debug":
        reading = [*reading, "Most of it is debugging logs; for tests, add --exercise tests."]
    exercise = exercise or usual
    if exercise == "debug":  # A fault that was handed out is graded, though it is retired since.
        sets = {fault.id: fault.stated_sets for fault in loaded.known}
        loaded = loaded.offering(sets.keys(), sets)
    scorer = Scorer(loaded, exercise, read_weights(loaded, loaded.study(faults), weights), rules)
    settings = replace(settings, exercise=exercise, faults=tuple(scorer.weights))
    mark = mark_labs if exercise == "debug" else mark_tests
    record = conduct(
        "grade",
        Spreading(lambda units: mark(loaded, {n: handed_in[n] for n in units}, settings, jobs)),
        len(handed_in),
        settings=settings,
        subjects=[loaded],
        digests={loaded.name: loaded.digest, "submissions": content},
        context={},
        out=out,
        overwrite=overwrite,
        progress=progress,
    )
    marks = {each.name: Marks.from_json(record.results[n]) for n, each in enumerate(handed_in)}
    prints = {name: each.fingerprints for name, each in marks.items()}
    copied = identical(handed_in, prints, _SAME[exercise])
    nothing = Marks(False, ("Not scored: nothing was handed in.",))
    students = tuple(
        scorer.student(each, marks.get(name, nothing), copied.get(name, ()), standing.get(name, ""))
        for each, name in ((each, each.name) for each in download.submissions)
    )
    return Grades(
        subject=loaded.name,
        exercise=exercise,
        version=__version__,
        digests={loaded.name: loaded.digest},
        students=students,
        faults=tuple(scorer.by_fault(students)),
        platform=download.platform,
        reading=tuple(reading),
    )


def _read_class(
    paths: Sequence[StrPath], layout: str | None, roster: Roster | None, due: datetime | str | None
) -> Download:
    download = read_download(paths, layout)
    if (size := len(download.submissions)) > MAX_STUDENTS:
        raise FaultlabError(
            f"there are {size:,} submissions, past the limit of {MAX_STUDENTS:,};"
            " grade the class in parts, such as by section"
        )
    if due is not None:
        download = with_lateness(download, deadline(due))
    if roster is not None:
        download = enrol(roster, download)
    return replace(download, submissions=told_apart(download.submissions))


def _survey(submissions: Sequence[Submission]) -> tuple[str, str]:
    """The exercise that most have handed in, and a digest of all their files."""
    votes, digests = Counter[str | None](), []
    for submission in submissions:
        try:
            files = contents(submission.entries).files
        except FaultlabError:
            files = {}
        votes[exercise_of(files)] += 1
        digests.append(digest(part for pair in files.items() for part in pair))
    debug = votes["debug"] > votes["tests"]
    return "debug" if debug else "tests", digest(digests)
