"""Where the command line departs from Typer's ways.

Contexts are typed as Any: they are Click's in older versions of Typer, and its own in newer ones.
"""

from collections.abc import Callable, Iterator
from copy import copy
from functools import wraps
from inspect import Parameter, Signature, signature
from itertools import groupby
from typing import Annotated, Any, get_args, is_typeddict

from typer import Exit
from typer.core import TyperCommand, TyperGroup

_LISTS = ("IDS", "NAMES")


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """The command with an option for each key of its parameters that are TypedDicts."""
    own = signature(command).parameters
    groups = {name: p.annotation for name, p in own.items() if is_typeddict(p.annotation)}
    parameters = [p for name, p in own.items() if name not in groups]
    parameters += (option for group in groups.values() for option in _options_of(group))

    @wraps(command)
    def gathering(**given: Any) -> None:
        for name, group in groups.items():
            given[name] = {key: given.pop(key) for key in group.__annotations__}
        command(**given)

    vars(gathering)["__signature__"] = Signature(parameters)
    gathering.__annotations__ = {p.name: p.annotation for p in parameters}
    return gathering


def _options_of(group: type) -> Iterator[Parameter]:
    for name, annotation in group.__annotations__.items():
        kind, option = get_args(annotation)
        option = copy(option)
        option.rich_help_panel = group.__doc__
        default = False if kind is bool else None
        yield Parameter(
            name, Parameter.KEYWORD_ONLY, default=default, annotation=Annotated[kind, option]
        )


class Commands(TyperGroup):
    """Lists the commands under their users, without importing Rich."""

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        width = max(map(len, self.commands))
        commands: list[Any] = list(self.commands.values())
        for user, own in groupby(commands, lambda command: command.rich_help_panel):
            with formatter.section(user):
                formatter.write_dl([(c.name.ljust(width), c.help.split("\n")[0]) for c in own])

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        # Converting any option, even this one, makes Typer import Pydantic: half of the start-up.
        if len(args) == 1 and args[0] in ctx.help_option_names:
            print(self.get_help(ctx))
            raise Exit
        return super().parse_args(ctx, args)


class Command(TyperCommand):
    """Its help has the options in sections, and names arguments without their Python types."""

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        arguments = (p for p in self.params if p.param_type_name == "argument")
        return ["[OPTIONS]", *(str(argument.metavar) for argument in arguments)]

    def format_options(self, ctx: Any, formatter: Any) -> None:
        sections: dict[str, list[tuple[str, str]]] = {}
        parameters: list[Any] = list(self.params)
        for p in parameters:
            if p.param_type_name == "argument":
                sections.setdefault("Arguments", []).append((p.metavar, p.help or ""))
            else:
                title = p.rich_help_panel or "Options"
                sections.setdefault(title, []).append(p.get_help_record(ctx))
        for title, rows in sections.items():
            with formatter.section(title):
                formatter.write_dl(rows)

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        """Take `--faults 1 --faults 2` as `--faults 1,2`, where Typer would drop the first."""
        flags = {p.opts[0] for p in self.params if p.metavar in _LISTS and not p.multiple}
        end = args.index("--") if "--" in args else len(args)
        lists: dict[str, list[str]] = {}
        others, words = [], iter(args[:end])
        for word in words:
            flag, equals, attached = word.partition("=")
            if flag in flags and (value := attached if equals else next(words, None)) is not None:
                lists.setdefault(flag, []).append(value)
            else:
                others.append(word)
        merged = [f"{flag}={','.join(values)}" for flag, values in lists.items()]
        return super().parse_args(ctx, [*merged, *others, *args[end:]])
