"""`faultlab run` and `faultlab replay`."""

from typing import Annotated

from typer import Argument, Option

from faultlab.cli import options as o
from faultlab.cli.output import Output, progress_bar


def run(
    subject: o.SubjectName,
    faults: o.Faults = None,
    method: o.Method = "usage",
    cases: o.Cases = 10_000,
    replicates: o.Replicates = 50,
    isolated: Annotated[bool, Option("--isolated", help="Time each fault alone.")] = False,
    seed: o.Seed = 0,
    corpus: o.Corpus = None,
    *,
    running: o.Running,
    outputs: o.WithPlots,
) -> None:
    """Debug a subject many times over, and time each discovery.

    Each replicate starts with all faults present. At a failure it repairs the faults responsible
    and goes on. The CSV has one row for each failure.
    """
    from faultlab.experiments.debugging.page import run_document
    from faultlab.experiments.debugging.work import run

    output = Output(**outputs, keep=[running["out"], method])
    with progress_bar("replicates", running["out"]) as progress:
        result = run(
            subject,
            faults=faults,
            method=method,
            cases=cases,
            replicates=replicates,
            seed=seed,
            isolated=isolated,
            corpus=corpus,
            **running,
            progress=progress,
        )
    output.deliver(result, run_document(result))


def replay(
    source: Annotated[
        str, Argument(metavar="SOURCE", help="A file stored with --out, or a subject.")
    ],
    replicate: Annotated[int | None, o.shared("--replicate")] = None,
    case: Annotated[
        int | None, Option("--case", metavar="N", help="The case, counted from 1.")
    ] = None,
    faults: o.Faults = None,
    method: Annotated[str | None, o.shared("--method")] = None,
    seed: Annotated[int | None, o.shared("--seed", "For a subject only.")] = None,
    corpus: o.Corpus = None,
    *,
    outputs: o.Report,
) -> None:
    """Rerun a recorded case and show both outcomes.

    From a run or a comparison it takes the first discovery that fits the options. From a graph or
    a subject it takes case --case, on the variant with --faults.
    """
    from faultlab.experiments.debugging.page import replay_document
    from faultlab.experiments.debugging.replay import replay

    output = Output(**outputs, keep=[source, method])
    result = replay(
        source,
        replicate=replicate,
        case=case,
        faults=faults,
        method=method,
        seed=seed,
        corpus=corpus,
    )
    output.deliver(result, replay_document(result))
