"""Where the command line departs from Typer's ways.

Contexts are typed as Any: they are Click's in older versions of Typer, and its own in newer ones.
"""

from itertools import groupby
from typing import Any

from typer import Exit
from typer.core import TyperCommand, TyperGroup

_LISTS = ("IDS", "NAMES")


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
    """Takes `--faults 1 --faults 2` as `--faults 1,2`, where Typer would drop the first."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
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
