"""The commands are one product: an idea has one flag, and a flag has one meaning."""

import subprocess
import sys
from collections import defaultdict

import pytest
from typer.main import get_command

from faultlab.cli import app

COMMANDS = get_command(app).commands
OPTIONS = {
    name: {flag: p for p in command.params if p.param_type_name == "option" for flag in p.opts}
    for name, command in COMMANDS.items()
}


def having(flag):
    return {name for name, options in OPTIONS.items() if flag in options}


def test_a_flag_has_one_value_and_one_first_sentence():
    meanings = defaultdict(set)
    for options in OPTIONS.values():
        for flag, option in options.items():
            sentence = option.help.partition(". ")[0].rstrip(".")
            meanings[flag].add((option.metavar, option.is_flag, sentence))
    assert {flag: found for flag, found in meanings.items() if len(found) > 1} == {}


@pytest.mark.parametrize(
    ("flag", "companions"),
    [
        ("--html", ["--verbose", "-v"]),
        ("--verbose", ["--html"]),
        ("--pdf", ["--svg", "--latex", "--csv"]),
        ("--profile", ["--method"]),
        ("--scheduler", ["--jobs", "--out", "--overwrite", "--seed"]),
        ("--faults", ["--corpus"]),
    ],
)
def test_flags_come_with_their_companions(flag, companions):
    assert having(flag)
    assert all(having(flag) <= having(other) for other in companions)


def test_every_command_prints_json_and_says_which_flags_repeat():
    assert having("--json") == set(COMMANDS)
    every = [option for options in OPTIONS.values() for option in options.values()]
    assert [o.opts for o in every if o.multiple != ("Repeatable." in o.help)] == []


def test_a_list_may_be_given_in_parts(cli, parcel):
    command = ("replay", "parcel", "--corpus", parcel, "--case", 1, "--json")
    present = cli(*command, "--faults", 1, "--faults=2").json["contrast"]["present"]
    assert present == ["parcel/1", "parcel/2"]
    assert "requires an argument" in cli(*command, "--faults").err


@pytest.mark.parametrize("option", ["--help", "-h"])
def test_help_lists_each_command_on_one_line_under_its_user(cli, option):
    sections = {
        title: [line.split()[0] for line in lines]
        for title, *lines in map(str.splitlines, cli(option).out.split("\n\n"))
        if title.endswith(":") and title != "Options:"
    }
    assert [name for names in sections.values() for name in names] == list(COMMANDS)
    assert sections["For reliability engineers:"] == ["fit", "demonstrate", "system"]
    assert "grade" in sections["For teachers:"]


def test_a_commands_help_has_sections_and_no_python_types(cli):
    text = cli("compare", "--help").out
    assert text.startswith("Usage: faultlab compare [OPTIONS] SUBJECT...\n")
    titles = [line for line in text.splitlines() if line.endswith(":") and line[0] != " "]
    assert titles == ["Arguments:", "Options:", "Running and resuming:", "Output:"]
    assert "<" not in text
    assert all(flag == flag.lower() for options in OPTIONS.values() for flag in options)


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "faultlab", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "faultlab" in done.stdout
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    heavy = {"numpy", "scipy", "rich", "matplotlib", "hypothesis", "pytest", "pydantic"}
    assert not imported & heavy


def test_the_version_is_printed(cli):
    assert cli("--version").out.startswith("faultlab ")
