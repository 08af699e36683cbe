"""`faultlab fit`."""

from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from faultlab.cli import options as o
from faultlab.cli.output import Output
from faultlab.errors import FaultlabError

if TYPE_CHECKING:
    from faultlab.analysis.growth import Resource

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
        float | None,
        _option(
            "--end", "TIME", "When testing ended. [default: the source's, or the last failure]"
        ),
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
    replicate: Annotated[
        int | None, _option("--replicate", "N", "The replicate of a run. [default: the first]")
    ] = None,
    kind: Annotated[
        str | None,
        _option(
            "--kind", "KIND", "What a file holds: intervals, times, counts, cumulative-counts."
        ),
    ] = None,
    column: Annotated[
        str | None, _option("--column", "NAME", "The column to read: a header, or a number from 1.")
    ] = None,
    sheet: Annotated[str | None, _option("--sheet", "NAME", "The sheet of a workbook.")] = None,
    decimal: Annotated[
        str | None, _option("--decimal", "MARK", "The file's decimal mark: point or comma.")
    ] = None,
    html: o.Html = None,
    csv: o.Csv = None,
    json: o.Json = False,
) -> None:
    """Fit reliability growth models to one failure history.

    The models are jelinski-moranda, geometric, musa-basic, log-poisson, power-law,
    schick-wolverton and pareto. Each is ranked, and validated one step ahead. A debugging graph
    gives the log ratios of predicted to measured time to failure along its paths.
    """
    from faultlab.experiments.fit import fit
    from faultlab.report.fit import fit_document

    output = Output(json, html, csv, keep=[source])
    result = fit(
        source,
        models=models,
        end=end,
        target=target,
        resources=[_resource(text) for text in resource or ()],
        window=window,
        steps=steps,
        confidence=confidence,
        replicate=replicate,
        kind=kind,
        column=column,
        sheet=sheet,
        decimal=decimal,
    )
    output.deliver(result, fit_document(result))


def _resource(text: str) -> "Resource":
    from faultlab.analysis.growth import Resource

    name, *numbers = text.split(":")
    try:
        amounts = [float(number) for number in numbers]
    except ValueError:
        amounts = []
    if len(amounts) not in (3, 4):
        raise FaultlabError(f"resource is '{text}'; expected {_RESOURCE}, such as testers:2:3:1.5")
    return Resource(name, *amounts)
