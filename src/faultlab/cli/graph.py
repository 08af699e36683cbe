"""`faultlab graph`."""

from typing import Annotated

from faultlab.cli import options as o
from faultlab.cli.output import Output, progress_bar
from faultlab.errors import FaultlabError


def graph(
    subject: o.SubjectName,
    faults: o.Faults = None,
    cases: o.Cases = 10_000,
    profile: o.Profile = "usage",
    unknown: Annotated[
        str | None,
        o.option(
            "IDS",
            "Leave these faults in every variant, and judge against the best known one.",
        ),
    ] = None,
    levels: Annotated[
        str | None,
        o.option("N,N", "A partial graph: the variants after this many repairs."),
    ] = None,
    path: Annotated[
        list[str] | None, o.option("IDS", "An order of repairs to follow. Repeatable.")
    ] = None,
    vote: Annotated[
        list[str] | None,
        o.option("IDS", "The faults of one version in an N-version vote. Repeatable."),
    ] = None,
    fail_set: Annotated[
        list[str] | None,
        o.option("IDS", "List the cases on which this variant fails. Repeatable."),
    ] = None,
    seed: o.Seed = 0,
    corpus: o.Corpus = None,
    *,
    running: o.Running,
    outputs: o.WithPlots,
) -> None:
    """Measure every partly repaired variant: the debugging graph.

    The full graph takes up to 16 faults. For more, choose --levels or a --path. The CSV has one
    row for each variant.
    """
    from faultlab.experiments.graph.page import graph_document
    from faultlab.experiments.graph.work import graph

    output = Output(**outputs, keep=[running["out"]])
    with progress_bar("blocks of cases", running["out"]) as progress:
        result = graph(
            subject,
            faults=faults,
            cases=cases,
            profile=profile,
            seed=seed,
            unknown=unknown or (),
            levels=None if levels is None else _levels(levels),
            paths=path or (),
            votes=vote or (),
            fail_sets=fail_set or (),
            corpus=corpus,
            **running,
            progress=progress,
        )
    output.deliver(result, graph_document(result, own_corpus=corpus is not None))


def _levels(text: str) -> list[int]:
    try:
        return [int(level) for level in text.split(",")]
    except ValueError:
        raise FaultlabError(f"--levels is '{text}'; expected numbers, as in 1,2,9") from None
