"""`faultlab mutate`."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from faultlab.cli import options as o
from faultlab.cli.output import Output, progress_bar


def mutate(
    subject: o.SubjectName,
    tests: Annotated[
        Path | None,
        Argument(metavar="[TESTS]", help="A pytest file or folder. [default: its own]"),
    ] = None,
    method: Annotated[
        str | None, o.shared("--method", "They serve as tests. [default: usage]")
    ] = None,
    cases: Annotated[
        int | None, o.shared("--cases", "The most to take as tests. [default: 100]")
    ] = None,
    pool: Annotated[
        int, Option("--pool", metavar="N", help="Cases to try survivors against; 0 for none.")
    ] = 2_000,
    faults: o.Faults = None,
    modules: Annotated[
        list[str] | None,
        Option("--module", metavar="NAME", help="Mutate only this module. Repeatable."),
    ] = None,
    first: Annotated[
        bool, Option("--first", help="Stop at each mutant's first kill: no full matrix.")
    ] = False,
    seed: o.Seed = 0,
    corpus: o.Corpus = None,
    stryker: Annotated[
        Path | None,
        Option("--stryker", metavar="FILE", help="Write a Stryker mutation-testing report."),
    ] = None,
    *,
    running: o.Running,
    outputs: o.WithPlots,
) -> None:
    """Run the same tests on mutmut's mutants and on real faults.

    It gives both full matrices, tries the survivors against a pool of cases, and measures how
    well the mutants stand in for the faults. The CSV has one row for each mutant and each fault,
    and one column for each test.
    """
    from faultlab.experiments.mutation.page import mutation_document
    from faultlab.experiments.mutation.stryker import stryker_report
    from faultlab.experiments.mutation.work import mutate
    from faultlab.files import write_text
    from faultlab.plain import to_json

    output = Output(**outputs, also=[stryker], keep=[running["out"], tests, method])
    with progress_bar("batches", running["out"]) as progress:
        study = mutate(
            subject,
            tests,
            method=method,
            cases=cases,
            pool=pool,
            faults=faults,
            modules=modules or (),
            first=first,
            seed=seed,
            corpus=corpus,
            **running,
            progress=progress,
            notify=lambda text: print(text, file=sys.stderr),
        )
    if stryker:
        write_text(stryker, to_json(stryker_report(study)))
    output.deliver(study, mutation_document(study))
