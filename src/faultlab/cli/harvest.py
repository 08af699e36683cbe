"""`faultlab harvest`."""

import sys
from typing import Annotated

from typer import Argument, Option

from faultlab.cli import options as o
from faultlab.cli.output import Output, progress_bar


def harvest(
    repository: Annotated[
        str, Argument(metavar="REPOSITORY", help="A git clone on this machine.", show_default=False)
    ],
    into: o.Into,
    revision: Annotated[
        str, Option("--revision", metavar="REV", help="The commit or tag to take as today.")
    ] = "HEAD",
    package: Annotated[
        str | None,
        Option("--package", metavar="PATH", help="The package or module. [default: found]"),
    ] = None,
    tests: Annotated[
        list[str] | None,
        Option("--tests", metavar="PATH", help="A folder or file. Repeatable. [default: found]"),
    ] = None,
    jobs: o.Jobs = None,
    overwrite: Annotated[
        bool, o.shared("--overwrite", "Replace edits to harvested files.")
    ] = False,
    *,
    outputs: o.WithData,
) -> None:
    """Turn a library's git history into faults to switch on.

    It copies the package and its tests, undoes each fix on today's code, and keeps those that
    today's tests catch. This runs the repository's code, and never changes the repository. The same
    command resumes, or brings the corpus up to date. The CSV has one row for each commit.
    """
    from faultlab.curation.harvest.page import harvest_document
    from faultlab.curation.harvest.work import harvest

    output = Output(**outputs)
    with progress_bar("candidates", into) as progress:
        found = harvest(
            repository,
            into,
            revision=revision,
            package=package,
            tests=tests or (),
            jobs=jobs,
            overwrite=overwrite,
            progress=progress,
            notify=lambda text: print(text, file=sys.stderr, flush=True),
        )
    output.deliver(found, harvest_document(found))
