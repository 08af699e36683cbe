"""Where a score goes: files, the end of pytest's output, and the exit code."""

import io
from decimal import Decimal

import pytest
from rich.console import Console

from faultlab.errors import FaultlabError
from faultlab.files import write_text
from faultlab.plain import to_json
from faultlab.plugin.options import Reports
from faultlab.render.sheet import to_csv
from faultlab.render.terminal import print_document
from faultlab.suites.page import headline, score_document
from faultlab.suites.score import Score


class Output:
    """A pytest plugin that reports the score, or says why there is none."""

    def __init__(self, config: pytest.Config, reports: Reports) -> None:
        self._config = config
        self._reports = reports
        self._score: Score | None = None
        self._errors: list[str] = []
        self._status = pytest.ExitCode.TESTS_FAILED

    def begin(self, faults: int) -> None:
        """Start a line of progress."""
        self._progress(f"\nfaults ({faults}) ")

    def advance(self) -> None:
        """One more fault is done."""
        self._progress(".")

    def _progress(self, text: str) -> None:
        if reporter := self._config.pluginmanager.getplugin("terminalreporter"):
            reporter.write(text, flush=True)

    def deliver(self, score: Score) -> pytest.ExitCode:
        """Write the files. One that cannot be written costs neither the others nor the table."""
        self._score = score
        for kind, path in self._reports.files.items():
            try:
                write_text(path, _render(score, kind))
            except FaultlabError as error:
                self._errors.append(f"error: {error}")
        least = self._reports.fail_under
        # In decimals, since 100 * 0.29 is less than 29 in floating point.
        if least is not None and 100 * score.caught < Decimal(str(least)) * len(score.faults):
            self._errors.append(f"FAIL {headline(score)}; at least {least:g}% is required")
        return self._status if self._errors else pytest.ExitCode.OK

    def refuse(self, reason: str) -> pytest.ExitCode:
        """Say why there is no score, or why it means nothing."""
        self._errors.append(f"error: {reason}")
        self._status = pytest.ExitCode.USAGE_ERROR
        return self._status

    def pytest_terminal_summary(self, terminalreporter: "pytest.TerminalReporter") -> None:
        if self._config.option.collectonly:
            return
        terminalreporter.section("faultlab")
        if self._score:
            text, writer = io.StringIO(), self._config.get_terminal_writer()
            console = Console(file=text, width=writer.fullwidth, force_terminal=writer.hasmarkup)
            verbose = self._config.get_verbosity() > 0
            print_document(score_document(self._score), console, verbose=verbose)
            terminalreporter.write(text.getvalue())
        elif not self._errors:
            terminalreporter.write_line("No score: that takes a full run; this one ended early.")
        for error in self._errors:
            terminalreporter.write_line(error, red=True, bold=True)


def _render(score: Score, kind: str) -> str:
    if kind == "json":
        return to_json(score, indent=1) + "\n"
    document = score_document(score)
    if kind == "csv" and document.sheet:
        return to_csv(document.sheet)
    from faultlab.render.html import to_html

    return to_html(document)
