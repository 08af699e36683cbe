"""`faultlab fit`."""

from typing import Annotated

from typer import Argument

from faultlab.cli import options as o
from faultlab.cli.output import Output

_RESOURCE = "NAME:AVAILABLE:PER_TIME:PER_FAILURE[:UTILIZATION]"


def fit(
    source: Annotated[
        str,
        Argument(
            metavar="SOURCE",
            help="A CSV, text or xlsx file, a stored run or graph, or a data set: musa-sys1, ...",
        ),
    ],
    models: Annotated[
        str | None, o.option("NAMES", "Models, with commas between. [default: all]")
    ] = None,
    end: Annotated[
        str | None,
        o.shared("--end", "A time or a date. [default: the source's, or the last failure]"),
    ] = None,
    target: Annotated[
        float | None, o.option("RATE", "Forecast the way to this failure rate.")
    ] = None,
    resource: Annotated[
        list[str] | None,
        o.option("SPEC", f"For calendar time to the target: {_RESOURCE}. Repeatable."),
    ] = None,
    window: Annotated[
        int | None, o.option("N", "Fit only the latest N failures or periods.")
    ] = None,
    steps: Annotated[
        int | None,
        o.option("N", "Validate on the last N entries. [default: half, at most 100]"),
    ] = None,
    confidence: Annotated[float, o.option("SHARE", "Of the intervals.")] = 0.95,
    mission: Annotated[
        float | None, o.option("TIME", "Give the chance of no failure over this time.")
    ] = None,
    after: Annotated[
        float | None, o.option("TIME", "And again after so much more testing.")
    ] = None,
    *,
    reading: o.Reading,
    outputs: o.WithPlots,
) -> None:
    """Fit reliability growth models to one failure history.

    Each model is ranked, and validated one step ahead. A debugging graph gives the log ratios of
    predicted to measured time to failure along its paths.

    \b
    The models are jelinski-moranda, geometric, musa-basic, log-poisson,
    power-law, schick-wolverton, pareto, gamma-rayleigh, delayed-s-shaped,
    inflection-s-shaped, weibull, gamma, log-normal, log-logistic and
    littlewood-verrall.
    """
    from faultlab.reliability.growth.page import fit_document
    from faultlab.sources.fit import fit

    output = Output(**outputs, keep=[source])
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
        **reading,
    )
    output.deliver(result, fit_document(result))
