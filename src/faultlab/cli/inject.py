"""`faultlab inject`."""

from typing import Annotated

from typer import Option

from faultlab.cli import options as o
from faultlab.cli.output import Output, progress_bar


def inject(
    subject: o.SubjectName,
    into: o.Into,
    count: Annotated[int, o.shared("--count")] = 10,
    seed: Annotated[int | None, o.shared("--seed", "[default: drawn, and printed]")] = None,
    rate: Annotated[
        str | None,
        Option("--rate", metavar="LOW..HIGH", help="Only faults with a failure rate in this band."),
    ] = None,
    hard: Annotated[
        bool, Option("--hard", help="Only faults that all built-in methods but one miss.")
    ] = False,
    profile: o.Profile = "usage",
    corpus: o.Corpus = None,
    jobs: o.Jobs = None,
    *,
    outputs: o.WithData,
) -> None:
    """Make new, proven faults for a subject.

    Writes a complete corpus that has the subject and only the new faults. Each has a witness and
    a measured rate, and fails unlike the others and unlike the subject's known faults.
    """
    from faultlab.curation.inject.page import injection_document
    from faultlab.curation.inject.work import inject

    output = Output(**outputs)
    with progress_bar("steps of the search" if hard else "faults") as progress:
        result = inject(
            subject,
            into,
            count=count,
            seed=seed,
            rate=rate,
            hard=hard,
            profile=profile,
            corpus=corpus,
            jobs=jobs,
            progress=progress,
        )
    output.deliver(result, injection_document(result))
