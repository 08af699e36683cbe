"""The manual stays true: its commands run, its links lead somewhere, its references are fresh."""

import re
import runpy
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from typer.main import get_command

from faultlab.cli import app

COMMANDS = get_command(app).commands
ROOT = Path(__file__).parents[1]
PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md"), *ROOT.glob("faults/*.md")])
QUICK = ("classes", "demonstrate", "failure-data", "fit", "formats", "report", "run", "system")
BLOCK = re.compile(r'^```(\w+)(?: title="([^"]+)")?\n(.*?)^```$', re.MULTILINE | re.DOTALL)


def steps(page):
    blocks = BLOCK.findall(page.read_text("utf-8"))
    return [block for block in blocks if block[1] or block[0] in ("console", "python")]


def with_workers(page):
    """A mutation study needs real workers."""
    marks = [pytest.mark.real_workers] * ("$ faultlab mutate" in page.read_text("utf-8"))
    marks += [pytest.mark.slow] * (page.stem not in QUICK)
    return pytest.param(page, marks=marks, id=page.name)


def words(text):
    """Output without its layout, and without the timings that pytest prints."""
    return " ".join(re.sub(r" in [\d.]+s|[-=]{3,}", " ", text).split())


def run_session(session, cli):
    for command, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", session, re.MULTILINE):
        program, *arguments = shlex.split(command)
        if program == "faultlab":
            done = cli(*arguments)
            code, printed = done.code, done.err + done.out
        else:
            call = [sys.executable, "-m", program, *arguments]
            done = subprocess.run(call, capture_output=True, text=True, check=False)
            code, printed = done.returncode, done.stderr + done.stdout
        assert code == 0, f"{command}\n{printed}"
        for line in shown.splitlines():
            assert words(line.strip(".")) in words(printed), f"{command}\n{printed}"


@pytest.mark.parametrize("page", list(map(with_workers, filter(steps, PAGES))))
def test_examples_run_and_print_what_the_page_shows(page, cli):
    shutil.copytree(ROOT / "examples", "examples")
    for language, title, text in steps(page):
        if title:
            Path(title).parent.mkdir(parents=True, exist_ok=True)
            Path(title).write_text(text, "utf-8")
        elif language == "python":
            exec(text, {"__name__": "example"})
        else:
            run_session(text, cli)


def test_the_readmes_quick_commands_run(cli):
    shutil.copytree(ROOT / "examples", "examples")
    for language, _, text in steps(ROOT / "README.md"):
        if language == "console" and not re.search(r"\$ (pytest|\w+ (run|fit|mutate|grade))", text):
            run_session(text, cli)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_command_that_a_page_shows_has_those_flags(page):
    shown = re.findall(r"(?:^|\$ |`)faultlab ([a-z]+) ([^`\n]*)", page.read_text("utf-8"), re.M)
    for name, arguments in filter(lambda each: each[0] in COMMANDS, shown):
        flags = {flag for option in COMMANDS[name].params for flag in option.opts}
        assert set(re.findall(r"(?<!\S)--[a-z-]+", arguments)) <= flags | {"--help"}, arguments


def anchors(page):
    titles = re.findall(r"^#+ (.*)", BLOCK.sub("", page.read_text("utf-8")), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"`[^`]*`", "", BLOCK.sub("", page.read_text("utf-8")))
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / file if file else page
        assert target.exists()
        assert not anchor or anchor in anchors(target)


def test_generated_pages_are_fresh():
    for name, text in runpy.run_path(str(ROOT / "docs/generate.py"))["pages"]().items():
        stored = (ROOT / "docs" / name).read_text("utf-8")
        assert stored.split() == text.split(), "run: python docs/generate.py"
