"""`faultlab cases`."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Option

from faultlab.cli import options as o
from faultlab.cli.output import Output


def cases(
    subject: o.SubjectName,
    method: o.Method = "usage",
    cases: Annotated[
        int | None, o.shared("--cases", "[default: a finite set whole, else 1000]")
    ] = None,
    seed: o.Seed = 0,
    one_per_class: Annotated[
        bool, Option("--one-per-class", help="Keep one of the cases that take the same branches.")
    ] = False,
    corpus: o.Corpus = None,
    out: Annotated[Path | None, o.shared("--out", "It holds the cases, as JSON Lines.")] = None,
    pytest: Annotated[
        Path | None,
        Option("--pytest", metavar="FILE", help="Write them as tests with expected values."),
    ] = None,
    *,
    outputs: o.Report,
) -> None:
    """Build a test set, and report its branch coverage.

    The cases are those of replicate 1 of a run with the same seed. Without --json or a file to
    write, they go to standard output as JSON Lines, and the report goes to standard error.

    METHOD is a usage profile, black-box, white-box, hypothesis, guided, module:function,
    path.py:function, a JSON Lines file, or a TOML file of weights.
    """
    from faultlab.experiments.testsets.page import cases_document, json_lines
    from faultlab.experiments.testsets.pytest_file import pytest_file, require_replaceable
    from faultlab.experiments.testsets.work import cases as build
    from faultlab.files import write_text
    from faultlab.subject import load

    output = Output(**outputs, also=[out, pytest], keep=[method, method.rpartition(":")[0]])
    if pytest:
        require_replaceable(pytest)
    loaded = load(subject, corpus=corpus)
    built = build(loaded, method=method, cases=cases, seed=seed, one_per_class=one_per_class)
    if out:
        write_text(out, json_lines(built))
    if pytest:
        write_text(pytest, pytest_file(built, loaded, pytest))
    document = cases_document(built, [path for path in (out, pytest) if path], asked=cases)
    if output.json or output.html or out or pytest:
        output.deliver(built, document)
    else:
        print(json_lines(built), end="", flush=True)
        output.show(document, sys.stderr)
