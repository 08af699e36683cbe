"""Write the pages that come from the code and the corpus: python docs/generate.py"""

import dataclasses
import inspect
import re
from pathlib import Path

from typer.main import get_command

import faultlab
from faultlab.cli import app
from faultlab.curation.catalogue import subject_entries
from faultlab.curation.fidelity import fidelity
from faultlab.render.wording import number
from faultlab.runs.conduct import Running

NOTE = "<!-- Written by docs/generate.py. Change the code or the corpus, and run it again. -->\n"
EVIDENCE = ("guessed", "best-evidence")


def table(columns, rows):
    lines = [columns, ["---"] * len(columns), *rows]
    return "".join(f"| {' | '.join(map(str, line))} |\n" for line in lines)


def commands():
    group = get_command(app)
    root = group.context_class(group, info_name="faultlab", terminal_width=100)
    page = (
        "# Command reference\n\nExit codes: 0 for success, 1 for a failed check, 2 for bad input"
        " and 130 after Ctrl-C. Progress goes to\nstandard error. The pytest options are in"
        " [the plugin's guide](plugin.md).\n\nA report that would not fit one screen is cut to the"
        " answer, how the input was read, and any warnings.\n`--verbose`, `--html` and `--json`"
        " have all of it.\n"
    )
    for name, command in group.commands.items():
        context = command.context_class(command, root, name, terminal_width=100)
        page += f"\n## {name}\n\n```text\n{command.get_help(context)}\n```\n"
    return page


def described(name, function):
    signature = inspect.signature(function)
    parameters = [
        parameter.replace(annotation=parameter.empty)
        for parameter in signature.parameters.values()
        if parameter.name != "self"
    ]
    returns = re.sub(r"\b(\w+\.)+", "", inspect.formatannotation(signature.return_annotation))
    call = f"{name}{inspect.Signature(parameters)} -> {returns}"
    return f"\n### {name}\n\n`{call}`\n\n{inspect.getdoc(function)}\n"


def python():
    page = (
        "# Python reference\n\nThese names of `faultlab`, and the modules of `faultlab.subjects`,"
        " are the public interface. Results\nare frozen dataclasses whose fields are the keys of"
        " `--json`. Bad input raises `faultlab.FaultlabError`.\n\n## Subjects\n"
    )
    page += described("load", faultlab.load)
    page += (
        "\nA `Subject` has `name`, `specification`, `entry`, `faults` and `sets`. A `Fault` has "
    )
    shown = [field.name for field in dataclasses.fields(faultlab.Fault) if field.repr]
    page += ", ".join(f"`{name}`" for name in shown) + ", `witness`, `published` and `diff`.\n"
    for name in ("variant", "importing", "cases", "fails", "outcome", "agrees", "select"):
        page += described(f"Subject.{name}", getattr(faultlab.Subject, name))
    page += f"\n## Experiments and analyses\n\n`**running`: {inspect.getdoc(Running)}\n"
    for name in sorted(set(faultlab.__all__) - {"load"}):
        if inspect.isfunction(function := getattr(faultlab, name)):
            page += described(name, function)
    return page


def fidelity_section(catalogues):
    groups = {
        name: [pair for catalogue in by_profile.values() for pair in catalogue.fidelity.pairs]
        for name, by_profile in catalogues.items()
    }
    every = [pair for pairs in groups.values() for pair in pairs]
    guessed = {id for c in catalogues.values() for id in c["usage"].sets.get("guessed", ())}
    hoppa = [pair for pair in every if pair.source.startswith("Hoppa")]
    groups |= {
        "All": every,
        "All but `guessed`": [pair for pair in every if pair.fault not in guessed],
        "Hoppa's alone": hoppa,
        "Hoppa's but `guessed`": [pair for pair in hoppa if pair.fault not in guessed],
    }
    found = {name: fidelity(pairs) for name, pairs in groups.items() if pairs}
    return (
        "\n## Fidelity\n\nEach published rate against ours under the"
        " [matching profile](corpus.md#fidelity). Bahr published no rates.\n\n"
    ) + table(
        ["Rates", "Count", "Rank correlation", "Within tenfold", "Never failing"],
        [
            [
                *(name, len(f.pairs)),
                "-" if f.rank_correlation is None else f"{f.rank_correlation:.2f}",
                *(f.within_tenfold, f.never_failing),
            ]
            for name, f in found.items()
        ],
    )


def subject_section(subject, by_profile):
    page = f"\n## {subject.name}\n\n[Specification](../subjects/{subject.name}.md). Sets: "
    page += ", ".join(f"`{name}`" for name in subject.sets) + ". Rates are from "
    page += " and ".join(f"{c.cases:,} `{profile}` cases" for profile, c in by_profile.items())
    rates = [{fault.id: fault.rate for fault in c.faults} for c in by_profile.values()]
    columns = [f"Rate, `{profile}`" for profile in by_profile]
    return f"{page}.\n\n" + table(
        ["Fault", "Title", "Origin", "Category", *columns, "Published", "Sources"],
        [
            [
                f"[{fault.id}](../faults/{subject.name}/{Path(fault.file).name})",
                fault.title,
                ", ".join([fault.origin, *(name for name in EVIDENCE if name in fault.sets)]),
                fault.category,
                *(number(rate[fault.id], digits=2) for rate in rates),
                "<br>".join(source.figure or "-" for source in fault.sources),
                "<br>".join(map(str, fault.sources)),
            ]
            for fault in subject.faults
        ],
    )


def faults():
    entries = subject_entries()
    page = (
        "# Fault catalogue\n\nThe rate is failures per case with that fault alone, on the first"
        " cases of seed 0\n(`faultlab list SUBJECT --profile NAME --cases N`). The published"
        " figure is a rate, or how many of Bahr's 22\nprogrammers found the fault."
        " [The corpus](corpus.md) explains origins, categories and measures, and why\nrates differ"
        " from the published ones. [The ledger](../faults/LEDGER.md) lists every recorded"
        " fault, and the retired ids.\n\n"
    )
    page += table(
        ["Subject", "Faults", "Lines", "McCabe", "Operator ratio"],
        [
            [f"[{e.name}](#{e.name})", e.faults, e.lines, e.mccabe, f"{e.operator_ratio:.0%}"]
            for e in entries
        ],
    )
    subjects = [faultlab.load(entry.name) for entry in entries]
    catalogues = {
        subject.name: {p: faultlab.catalogue(subject, profile=p) for p in subject.profiles}
        for subject in subjects
    }
    page += fidelity_section(catalogues)
    return page + "".join(subject_section(each, catalogues[each.name]) for each in subjects)


def pages():
    """Each generated page's file name and text."""
    return {f"{write.__name__}.md": NOTE + write() for write in (commands, python, faults)}


if __name__ == "__main__":
    for name, text in pages().items():
        Path(__file__).with_name(name).write_bytes(text.encode())
