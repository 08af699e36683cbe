"""The command line. Each command parses, calls one function and prints.

Commands import the engine inside their bodies, so that `--help` answers at once.
"""

import io
import sys
from collections.abc import Callable
from functools import cache
from typing import Annotated

import typer
from typer.main import get_command

from faultlab.cli import (
    cases,
    compare,
    corpus,
    demonstrate,
    fit,
    grade,
    graph,
    harvest,
    inject,
    mutate,
    report,
    run,
    system,
    teaching,
)
from faultlab.cli.parsing import Command, Commands, with_groups
from faultlab.errors import FaultlabError
from faultlab.version import __version__

USERS: dict[str, list[Callable[..., None]]] = {
    "Browse the faults, or bring your own programs": [
        *(corpus.list_, corpus.show, corpus.new, corpus.check),
    ],
    "For testing researchers": [
        *(run.run, compare.compare, compare.export, cases.cases, graph.graph),
        *(run.replay, report.report),
    ],
    "For maintainers and mutation researchers": [harvest.harvest, mutate.mutate],
    "For teachers": [inject.inject, teaching.handout, grade.grade, teaching.autograder],
    "For reliability engineers": [fit.fit, demonstrate.demonstrate, system.system],
}

app = typer.Typer(
    cls=Commands,
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
    epilog="To score a pytest suite: pytest --faults=SUBJECT",
)
for _user, _commands in USERS.items():
    for _command in _commands:
        _name = _command.__name__.rstrip("_")
        app.command(_name, cls=Command, rich_help_panel=_user)(with_groups(_command))


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"faultlab {__version__}")
        raise typer.Exit


@app.callback()
def _faultlab(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version and exit.")
    ] = False,
) -> None:
    """How fast does testing find real faults? Start with: faultlab run satellite"""


@cache
def _parser() -> Callable[..., object]:
    return get_command(app)


def main(arguments: list[str] | None = None) -> None:
    """Run a command. Exit 0 on success, 1 for a failed check and 2 for bad input."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        grade.results_in_advance(sys.argv[1:] if arguments is None else arguments)
        _parser()(arguments, prog_name="faultlab")
    except FaultlabError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
