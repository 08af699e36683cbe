"""`faultlab demonstrate`."""

from typing import Annotated

from typer import Option

from faultlab.cli import options as o
from faultlab.cli.output import Output, progress_bar


def demonstrate(
    acceptable: Annotated[float, o.option("RATE", "A failure rate that should be accepted.")],
    unacceptable: Annotated[float, o.option("RATE", "A higher rate that should be rejected.")],
    producer_risk: Annotated[float, o.option("SHARE", "Of rejecting the acceptable rate.")] = 0.1,
    consumer_risk: Annotated[float, o.option("SHARE", "Of accepting the unacceptable rate.")] = 0.1,
    plan: Annotated[
        str | None,
        o.option("NAME", "fixed-length, failure-free-period or sequential. [default: all]"),
    ] = None,
    per_case: Annotated[
        bool, Option("--per-case", help="Time is cases, and a rate is the chance that one fails.")
    ] = False,
    copies: Annotated[int, o.option("N", "Copies that share the time on test.")] = 1,
    log: Annotated[
        str | None,
        o.option("SOURCE", "Judge these failure times: a table, a stored run or a data set."),
    ] = None,
    end: Annotated[
        str | None,
        o.shared("--end", "A time or a date. Without --log, nothing has failed by then."),
    ] = None,
    growth: Annotated[
        str | None, o.option("MODEL", "Faults were repaired meanwhile: musa-basic or log-poisson.")
    ] = None,
    decay: Annotated[
        float | None, o.option("RATE", "The growth model's decay. [default: fitted to the log]")
    ] = None,
    subject: Annotated[str | None, o.option("SUBJECT", "Run the plans on this subject.")] = None,
    faults: o.Faults = None,
    profile: o.Profile = "usage",
    replicates: o.Replicates = 50,
    seed: o.Seed = 0,
    corpus: o.Corpus = None,
    *,
    reading: o.Reading,
    running: o.Running,
    outputs: o.WithPlots,
) -> None:
    """Design acceptance tests, and judge a log or a variant.

    Every plan keeps within both risks. The exit status is 0 whatever the verdict. The CSV holds
    each plan's operating characteristic.
    """
    from faultlab.reliability.demonstration.page import demonstration_document
    from faultlab.sources.demonstrate import demonstrate

    output = Output(**outputs, keep=[log, running["out"]])
    with progress_bar("replicates", running["out"]) as progress:
        result = demonstrate(
            acceptable,
            unacceptable,
            producer_risk=producer_risk,
            consumer_risk=consumer_risk,
            plan=plan,
            per_case=per_case,
            copies=copies,
            log=log,
            end=end,
            growth=growth,
            decay=decay,
            **reading,
            subject=subject,
            faults=faults,
            profile=profile,
            replicates=replicates,
            seed=seed,
            corpus=corpus,
            **running,
            progress=progress,
        )
    output.deliver(result, demonstration_document(result))
