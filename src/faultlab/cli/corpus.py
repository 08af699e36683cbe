"""`faultlab list`, `show`, `check` and `new`."""

from typing import Annotated

from typer import Argument, Exit, Option

from faultlab.cli import options as o
from faultlab.cli.output import Output, progress_bar
from faultlab.errors import FaultlabError


def list_(
    subject: Annotated[
        str | None, Argument(metavar="[SUBJECT]", help="List this subject's faults.")
    ] = None,
    cases: Annotated[
        int | None, o.shared("--cases", "With it, the rates are measured anew.")
    ] = None,
    profile: Annotated[
        str,
        o.shared("--method", "Here, a usage profile, or a TOML file of weights.", also="--profile"),
    ] = "usage",
    faults: o.Faults = None,
    save: Annotated[bool, Option("--save", help="Keep the rates in the corpus.")] = False,
    corpus: o.Corpus = None,
    jobs: o.Jobs = None,
    *,
    outputs: o.WithData,
) -> None:
    """List the subjects, or one subject's faults."""
    from faultlab.curation.catalogue import catalogue, subject_entries
    from faultlab.curation.page import catalogue_document, subjects_document

    output = Output(**outputs)
    if subject is not None:
        result = catalogue(
            subject,
            cases=cases,
            profile=profile,
            faults=faults,
            save=save,
            corpus=corpus,
            jobs=jobs,
        )
        output.deliver(result, catalogue_document(result))
    elif save or cases is not None or faults or profile != "usage":
        raise FaultlabError(
            "--cases, --profile, --faults and --save need a subject, as in: faultlab list tax"
        )
    else:
        entries = subject_entries(corpus=corpus)
        output.deliver({"subjects": entries}, subjects_document(entries))


def show(
    fault: Annotated[str, Argument(metavar="FAULT", help="A fault id, such as tax/3.")],
    corpus: o.Corpus = None,
    *,
    outputs: o.Report,
) -> None:
    """Show a fault: patch, sources, witness and outcomes."""
    from faultlab.curation.catalogue import show
    from faultlab.curation.page import fault_document

    output = Output(**outputs)
    found, outcomes = show(fault, corpus=corpus)
    keys = ("id", "title", "origin", "category", "sources", "description", "diff", "witness")
    result = {key: getattr(found, key) for key in keys} | {
        "retired": found.retired,
        "contrast": None if found.tests else outcomes,
        "tests": outcomes if found.tests else [],
    }
    output.deliver(result, fault_document(found, outcomes))


def check(
    subjects: Annotated[
        list[str] | None, Argument(metavar="[SUBJECT]...", help="By default, all subjects.")
    ] = None,
    cases: o.Cases = 1_000,
    seed: o.Seed = 0,
    corpus: o.Corpus = None,
    jobs: o.Jobs = None,
    *,
    outputs: o.Report,
) -> None:
    """Verify a corpus: oracles, patches and witnesses.

    Each subject must import in a new interpreter, and agree with its oracle on --cases cases of
    each profile. Every patch must apply alone, and with all that it does not conflict with. Every
    witness must fail with its fault alone, and pass without it. Exits with 1 if anything is wrong.
    """
    from faultlab.curation.check import check
    from faultlab.curation.page import check_document

    output = Output(**outputs)
    with progress_bar("checks") as progress:
        result = check(
            subjects or (), cases=cases, seed=seed, corpus=corpus, jobs=jobs, progress=progress
        )
    output.deliver(result, check_document(result))
    if not result.ok:
        raise Exit(1)


def new(
    name: Annotated[str, Argument(metavar="NAME", help="The name of your subject.")],
    corpus: o.Corpus = None,
    json: o.Json = False,
) -> None:
    """Start a corpus of your own.

    Writes a small working subject with two faults into the folder NAME, or adds it to --corpus.
    """
    from faultlab.curation.new import start_corpus
    from faultlab.render.document import Code, Document, Text
    from faultlab.render.wording import quoted

    files = start_corpus(name, corpus=corpus)
    folder = files[0].parents[1]
    where = quoted(folder)
    steps = f"faultlab check --corpus {where}\nfaultlab run {name} --corpus {where}"
    blocks = (Code("\n".join(map(str, files))), Text("Next:"), Code(steps))
    document = Document(f"Wrote the subject {name}", "", blocks)
    Output(json).deliver({"corpus": folder, "files": files}, document)
