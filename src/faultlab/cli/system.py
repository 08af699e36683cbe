"""`faultlab system`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from faultlab.cli import options as o
from faultlab.cli.output import Output


def system(
    file: Annotated[Path, Argument(metavar="FILE", help="The system, in TOML.")],
    hours: Annotated[
        float | None,
        Option(metavar="TIME", help="Give reliability over this time. [default: the file's, or 1]"),
    ] = None,
    html: o.Html = None,
    csv: o.Csv = None,
    latex: o.Latex = None,
    pdf: o.Pdf = None,
    svg: o.Svg = None,
    verbose: o.Verbose = False,
    json: o.Json = False,
) -> None:
    """Combine hardware and software failure rates into a system's.

    The file has tables [components.NAME], [blocks.NAME], [pairs.NAME] and [allocations.NAME]; see
    docs/system.md. The CSV holds each block's reliability over time.
    """
    from faultlab.reliability.system.page import system_document
    from faultlab.sources.system import system

    output = Output(json, html, csv, verbose=verbose, latex=latex, pdf=pdf, svg=svg, keep=[file])
    result = system(file, hours=hours)
    output.deliver(result, system_document(result))
