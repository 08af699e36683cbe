"""`faultlab fit`."""

from typing import Annotated, Any

from typer import Argument, Option

from faultlab.cli import options as o
from faultlab.cli.output import Output

_RESOURCE = "NAME:AVAILABLE:PER_TIME:PER_FAILURE[:UTILIZATION]"


def _option(name: str, metavar: str, text: str) -> Any:
    return Option(name, metavar=metavar, help=text)


def fit(
    source: Annotated[
        str,
        Argument(
            metavar="SOURCE",
            help="A CSV, text or xlsx file, a stored run or graph, or a data set: musa-sys1, ...",
        ),
    ],
    models: Annotated[
        str | None, _option("--models", "NAMES", "Models, with commas between. [default: all]")
    ] = None,
    end: Annotated[
        str | None,
        o.shared("--end", "A time or a date. [default: the source's, or the last failure]"),
    ] = None,
    target: Annotated[
        float | None, _option("--target", "RATE", "Forecast the way to this failure rate.")
    ] = None,
    resource: Annotated[
        list[str] | None,
        _option("--resource", "SPEC", f"For calendar time to the target: {_RESOURCE}. Repeatable."),
    ] = None,
    window: Annotated[
        int | None, _option("--window", "N", "Fit only the latest N failures or periods.")
    ] = None,
    steps: Annotated[
        int | None,
        _option("--steps", "N", "Validate on the last N entries. [default: half, at most 100]"),
    ] = None,
    confidence: Annotated[float, _option("--confidence", "SHARE", "Of the intervals.")] = 0.95,
    mission: Annotated[
        float | None, _option("--mission", "TIME", "Give the chance of no failure over this time.")
    ] = None,
    after: Annotated[
        float | None, _option("--after", "TIME", "And again after so much more testing.")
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
    html: o.Html = None,
    csv: o.Csv = None,
    latex: o.Latex = None,
    pdf: o.Pdf = None,
    svg: o.Svg = None,
    verbose: o.Verbose = False,
    json: o.Json = False,
) -> None:
    """Fit reliability growth models to one failure history.

    The models are jelinski-moranda, geometric, musa-basic, log-poisson, power-law,
    schick-wolverton, pareto, gamma-rayleigh, delayed-s-shaped, inflection-s-shaped, weibull, gamma,
    log-normal, log-logistic and littlewood-verrall. Each is ranked, and validated one step ahead. A
    debugging graph gives the log ratios of predicted to measured time to failure along its paths.
    """
    from faultlab.reliability.growth.page import fit_document
    from faultlab.sources.fit import fit

    output = Output(json, html, csv, verbose=verbose, latex=latex, pdf=pdf, svg=svg, keep=[source])
    result = fit(
        source,
        models=models,
        end=end,
        target=target,
        resources=resource or (),
        window=window,
        steps=steps,
        confidence=confidence,
        mission=mission,
        after=after,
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
    )
    output.deliver(result, fit_document(result))
