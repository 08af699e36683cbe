"""`faultlab export` and `compare`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from faultlab.cli import options as o
from faultlab.cli.output import Output, progress_bar


def export(
    subject: o.SubjectName,
    folder: Annotated[Path, Argument(metavar="DIR", help="A new or empty folder.")],
    corpus: o.Corpus = None,
    json: o.Json = False,
) -> None:
    """Write a subject as a plain folder, for an outside tool.

    It holds the correct program and its specification, and no fault, test, generator or oracle.
    """
    from faultlab.curation.export import export
    from faultlab.render.document import Code, Document, Text
    from faultlab.render.wording import count, quoted

    result = export(subject, folder, corpus=corpus)
    entry = f"Its entry function is {result.entry}. " if result.entry else ""
    own = f" --corpus {quoted(corpus)}" if corpus else ""
    blocks = (
        Text(f"{entry}Put what each run of your tool leaves into one folder, and then:"),
        Code(f"faultlab compare {result.subject}{own} --method RUNS"),
    )
    title = f"Wrote {result.subject} to {folder}"
    Output(json).deliver(result, Document(title, count(len(result.files), "file"), blocks))


def compare(
    subjects: Annotated[
        list[str],
        Argument(metavar="SUBJECT...", help="Subjects, or 'all'; see: faultlab list"),
    ],
    methods: Annotated[
        list[str] | None,
        o.shared("--method", "NAME=METHOD names it. Repeatable. [default: the built-in ones]"),
    ] = None,
    decoders: Annotated[
        list[str] | None,
        Option(
            "--decoder",
            metavar="[NAME=]FUNCTION",
            help="path.py:function, from a fuzzer's bytes to a case; NAME is a method or subject."
            " Repeatable.",
        ),
    ] = None,
    faults: o.Faults = None,
    cases: Annotated[
        int | None, o.shared("--cases", "The budget of each replicate. [default: 1000]")
    ] = None,
    cpu_seconds: Annotated[
        float | None,
        Option(
            "--cpu-seconds", metavar="SECONDS", help="A budget of CPU time in place of --cases."
        ),
    ] = None,
    replicates: o.Replicates = 20,
    seed: o.Seed = 0,
    corpus: o.Corpus = None,
    *,
    running: o.Running,
    outputs: o.WithPlots,
) -> None:
    """Test which method finds faults sooner.

    Each fault is timed alone under each method, at an equal budget for each subject. The CSV has
    one row for each method, fault and replicate.

    METHOD is any that 'faultlab cases' takes, a stored comparison to join, or a folder of an
    outside tool's runs. Each entry of the folder is one replicate: a JSON Lines file, a pytest file
    or a folder of them, or a fuzzer's corpus. For several subjects, it holds a folder for each.
    """
    from faultlab.experiments.compare.page import compare_document
    from faultlab.experiments.compare.work import compare

    read = [path for text in methods or () for path in (text, text.partition("=")[2])]
    output = Output(**outputs, keep=[running["out"], *read])
    with progress_bar("replicates", running["out"]) as progress:
        result = compare(
            subjects,
            methods=methods,
            decoder=decoders,
            faults=faults,
            cases=cases,
            cpu_seconds=cpu_seconds,
            replicates=replicates,
            seed=seed,
            corpus=corpus,
            **running,
            progress=progress,
        )
    output.deliver(result, compare_document(result))
