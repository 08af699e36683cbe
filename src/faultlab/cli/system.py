"""`faultlab system`."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from faultlab.cli import options as o
from faultlab.cli.output import Output


def system(
    file: Annotated[Path, Argument(metavar="FILE", help="The system, in TOML.")],
    hours: Annotated[
        float | None,
        o.option("TIME", "Give reliability over this time. [default: the file's, or 1]"),
    ] = None,
    *,
    outputs: o.WithPlots,
) -> None:
    """Combine hardware and software failure rates into a system's.

    The file has tables [components.NAME], [blocks.NAME], [pairs.NAME] and [allocations.NAME]; see
    docs/system.md. The CSV holds each block's reliability over time.
    """
    from faultlab.reliability.system.page import system_document
    from faultlab.sources.system import system

    output = Output(**outputs, keep=[file])
    result = system(file, hours=hours)
    output.deliver(result, system_document(result))
