"""`faultlab demonstrate`."""

from typing import Annotated, Any

from typer import Option

from faultlab.cli import options as o
from faultlab.cli.output import Output, progress_bar


def _option(metavar: str, text: str) -> Any:
    return Option(metavar=metavar, help=text)


def demonstrate(
    acceptable: Annotated[float, _option("RATE", "A failure rate that should be accepted.")],
    unacceptable: Annotated[float, _option("RATE", "A higher rate that should be rejected.")],
    producer_risk: Annotated[float, _option("SHARE", "Of rejecting the acceptable rate.")] = 0.1,
    consumer_risk: Annotated[float, _option("SHARE", "Of accepting the unacceptable rate.")] = 0.1,
    plan: Annotated[
        str | None,
        _option("NAME", "fixed-length, failure-free-period or sequential. [default: all]"),
    ] = None,
    per_case: Annotated[
        bool, Option("--per-case", help="Time is cases, and a rate is the chance that one fails.")
    ] = False,
    copies: Annotated[int, _option("N", "Copies that share the time on test.")] = 1,
    log: Annotated[
        str | None,
        _option("SOURCE", "Judge these failure times: a table, a stored run or a data set."),
    ] = None,
    end: Annotated[
        str | None,
        o.shared("--end", "A time or a date. Without --log, nothing has failed by then."),
    ] = None,
    growth: Annotated[
        str | None, _option("MODEL", "Faults were repaired meanwhile: musa-basic or log-poisson.")
    ] = None,
    decay: Annotated[
        float | None, _option("RATE", "The growth model's decay. [default: fitted to the log]")
    ] = None,
    replicate: o.Replicate = None,
    kind: o.Kind = None,
    column: o.Column = None,
    sheet: o.Sheet = None,
    decimal: o.DecimalMark = None,
    time_column: o.TimeColumn = None,
    periods: o.Periods = None,
    where: o.Where = None,
    unit: o.Unit = None,
    start: o.Start = None,
    group: o.Group = None,
    date_order: o.DateOrder = None,
    subject: Annotated[str | None, _option("SUBJECT", "Run the plans on this subject.")] = None,
    faults: o.Faults = None,
    profile: o.Profile = "usage",
    replicates: o.Replicates = 50,
    seed: o.Seed = 0,
    corpus: o.Corpus = None,
    jobs: o.Jobs = None,
    scheduler: o.Scheduler = None,
    out: o.Out = None,
    overwrite: o.Overwrite = False,
    html: o.Html = None,
    csv: o.Csv = None,
    latex: o.Latex = None,
    pdf: o.Pdf = None,
    svg: o.Svg = None,
    verbose: o.Verbose = False,
    json: o.Json = False,
) -> None:
    """Design acceptance tests, and judge a log or a variant.

    Every plan keeps within both risks. The exit status is 0 whatever the verdict. The CSV holds
    each plan's operating characteristic.
    """
    from faultlab.reliability.demonstration.page import demonstration_document
    from faultlab.sources.demonstrate import demonstrate

    output = Output(
        json, html, csv, verbose=verbose, latex=latex, pdf=pdf, svg=svg, keep=[log, out]
    )
    with progress_bar("replicates", out) as progress:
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
            replicate=replicate,
            kind=kind,
            column=column,
            sheet=sheet,
            decimal=decimal,
            time_column=time_column,
            periods=periods,
            where=where,
            unit=unit,
            start=start,
            group=group,
            date_order=date_order,
            subject=subject,
            faults=faults,
            profile=profile,
            replicates=replicates,
            seed=seed,
            corpus=corpus,
            jobs=jobs,
            scheduler=scheduler,
            out=out,
            overwrite=overwrite,
            progress=progress,
        )
    output.deliver(result, demonstration_document(result))
