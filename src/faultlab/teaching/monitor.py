"""A pytest plugin for a graded run: it says which step is under way, and what went wrong.

If a step never ends, the grader ends the process and starts again without that step: for
one fault, if it was only that fault's doing.
"""

import json
import os
from collections.abc import Generator
from pathlib import Path
from typing import Any

import pytest

PLAN, STEP, NOTES = "plan.json", "step", "notes.jsonl"
STEP_BYTES = 2_000
_MESSAGE_LENGTH = 200


def pytest_configure(config: pytest.Config) -> None:
    config.pluginmanager.register(Monitor(config))


def step_name(nodeid: str) -> str:
    """A test's or a file's id as it is posted."""
    return json.dumps(nodeid)[:STEP_BYTES]


class Monitor:
    """Its files lie beside `root`, the copy of the submission."""

    def __init__(self, config: pytest.Config) -> None:
        self.root = root = config.rootpath
        self.scoring: Any = config.pluginmanager.getplugin("faultlab-scoring")
        plan = json.loads((root.parent / PLAN).read_bytes())
        self.files, self.left_out = set(plan["files"]), set(plan["left_out"])
        self.skipped = set(map(tuple, plan["skipped"]))
        self.post = (root.parent / STEP).open("wb", buffering=0)
        self.steps = 0

    def announce(self, step: str) -> None:
        self.steps += 1
        self.post.seek(0)
        line = f"{self.steps}\t{self.scoring.present or ''}\t{step}"
        self.post.write(line.encode().ljust(2 * STEP_BYTES))

    def during(self, nodeid: str) -> Generator[None, Any, Any]:
        self.announce(step_name(nodeid))
        result = yield
        self.announce("")  # Not after an error: if that ends pytest, this step is to blame.
        return result

    def pytest_ignore_collect(self, collection_path: Path) -> bool:
        name = collection_path.relative_to(self.root).as_posix()
        wanted = name in self.files or collection_path.is_dir()
        return not wanted or step_name(name) in self.left_out

    def pytest_collection_modifyitems(self, items: list[pytest.Item]) -> None:
        items[:] = [item for item in items if step_name(item.nodeid) not in self.left_out]

    @pytest.hookimpl(wrapper=True)
    def pytest_make_collect_report(self, collector: pytest.Collector) -> Generator[None, Any, Any]:
        if not isinstance(collector, pytest.Module):
            return (yield)
        report = yield from self.during(collector.nodeid)
        if report.failed:
            self.note(collector.nodeid, report.longreprtext)
        return report

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_setup(self, item: pytest.Item) -> Generator[None, Any, Any]:
        self.announce(step_name(item.nodeid))
        return (yield)

    @pytest.hookimpl(specname="pytest_runtest_setup", tryfirst=True)
    def pytest_runtest_skip(self, item: pytest.Item) -> None:
        if (self.scoring.present, step_name(item.nodeid)) in self.skipped:
            pytest.skip("it does not end with this fault")

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_teardown(self, item: pytest.Item) -> Generator[None, Any, Any]:
        return (yield from self.during(item.nodeid))

    def note(self, file: str, text: str) -> None:
        """Keep the error of a file that does not import."""
        errors = [line[1:].strip() for line in text.splitlines() if line.startswith("E ")]
        message = (errors or text.splitlines() or [""])[-1][:_MESSAGE_LENGTH]
        if errors and errors[0].startswith("File "):  # A syntax error gives its place first.
            message += f" ({errors[0].rpartition(', ')[2]})"
        with (self.root.parent / NOTES).open("a", encoding="ascii") as stream:
            stream.write(json.dumps([file, message.replace(str(self.root), ".")]) + "\n")

    def pytest_keyboard_interrupt(self) -> None:
        """A test called pytest.exit(). Leave while it is still the step under way."""
        os._exit(pytest.ExitCode.INTERRUPTED)

    def pytest_unconfigure(self) -> None:
        self.post.close()
