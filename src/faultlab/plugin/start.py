"""Put the subjects in place, for scoring or for one run with faults present."""

import os
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

import pytest

import faultlab.subjects
from faultlab.corpus.location import corpus_root, subject_names
from faultlab.errors import FaultlabError
from faultlab.plugin.options import Chosen, choose_faults, read_reports
from faultlab.suites.events import Run
from faultlab.suites.inside.job import LOG, Channel, Served, Setup
from faultlab.suites.inside.loading import LONG, Finder, other_copies, own_modules
from faultlab.suites.inside.repeatable import Repeatable
from faultlab.suites.page import not_loaded
from faultlab.suites.settings import Suite
from faultlab.suites.stage import Stage
from faultlab.suites.starting import warm_up


def start(config: pytest.Config) -> None:
    """Act on the plugin's options, until pytest ends."""
    options = config.known_args_namespace
    if options.help or options.version:
        return
    patch = pytest.MonkeyPatch()
    config.add_cleanup(patch.undo)
    corpus = None if options.faults_corpus is None else Path(options.faults_corpus)
    try:
        reports = read_reports(options)
        folder = str(corpus_root(corpus).resolve() / "subjects")
        subjects = dict.fromkeys(subject_names(corpus), Served(folder))
        for name in subjects:
            # Coverage names a file after the first code that runs from it, so that comes first.
            file = str(Path(folder, f"{name}.py"))
            exec(compile("", file, "exec"), {"__name__": LONG + name, "__file__": file})
        suite = _suite_of(config) if options.faults else None
        named = options.faults or options.fault
        chosen = choose_faults(named, corpus, together=not options.faults) if named else {}
        subjects |= {s.name: Served(folder, s.step_budget, wins=True) for s in chosen}
        stage = Stage(subjects)
        config.add_cleanup(stage.close)
        if suite:
            from faultlab.plugin.scoring import Scoring

            config.pluginmanager.register(Scoring(suite, chosen, reports, subjects))
            for subject in chosen:  # For its metadata; the ordinary run imports the real files.
                subject.write(stage.folder)
        elif options.fault:
            for subject, faults in chosen.items():
                stage.add(subject, subject.changes(faults))
            config.pluginmanager.register(FaultsPresent(chosen, stage))
    except FaultlabError as error:
        raise pytest.UsageError(str(error)) from None
    _serve(config, stage, patch)
    patch.setattr(faultlab.subjects, "__path__", [folder, *faultlab.subjects.__path__])
    if chosen:
        config.pluginmanager.register(Repeatable(patch))


def _suite_of(config: pytest.Config) -> Suite:
    """What this pytest was asked to run. A second one starts while the subjects load."""
    given, path = config.invocation_params, [str(Path(entry).absolute()) for entry in sys.path]
    suite = Suite(given.args, given.dir, dict(os.environ), path=path)
    if not (config.known_args_namespace.collectonly or "PYTEST_XDIST_WORKER" in os.environ):
        warm_up(suite)
    return suite


def _serve(config: pytest.Config, stage: Stage, patch: pytest.MonkeyPatch) -> None:
    """Give the stage's subjects to this process and its children."""
    stage.set_up(Setup(stage.subjects))
    channel = Channel(str(stage.scratch))
    for name, value in stage.environment(os.environ).items():
        patch.setenv(name, value)
    patch.setattr(sys, "meta_path", list(sys.meta_path))
    patch.setattr(sys, "path", list(sys.path))
    Finder(channel).install()

    def forget() -> None:
        for subject in stage.subjects:
            vars(faultlab.subjects).pop(subject, None)
            for name in list(own_modules(subject)):
                del sys.modules[name]

    forget()
    config.add_cleanup(channel.close)
    config.add_cleanup(forget)


class FaultsPresent:
    """`--fault`: a plain pytest run on a variant, which fails if the tests never import that."""

    def __init__(self, chosen: Chosen, stage: Stage) -> None:
        self._ids = [fault.id for faults in chosen.values() for fault in faults]
        self._copies: dict[str, list[str]] = {subject.name: [] for subject in chosen}
        self._stage = stage
        self._run = Run()
        self._errors: list[str] = []

    def pytest_report_header(self) -> str:
        return f"faults present: {', '.join(self._ids)}"

    @pytest.hookimpl(optionalhook=True)
    def pytest_testnodedown(self, node: Any) -> None:
        """Each of pytest-xdist's workers has a stage of its own."""
        with suppress(AttributeError, KeyError):
            loaded, copies = node.workeroutput["faultlab"]
            self._run.loaded.update(loaded)
            self._copies |= {name: files for name, files in copies.items() if files}

    def pytest_sessionfinish(self, session: pytest.Session) -> None:
        with (self._stage.scratch / LOG).open("rb") as log:
            self._run.hear(log)
        copies = {name: files or other_copies(name) for name, files in self._copies.items()}
        if (output := getattr(session.config, "workeroutput", None)) is not None:
            output["faultlab"] = sorted(self._run.loaded), copies
        elif session.testscollected and not session.config.option.collectonly:
            unused = [name for name in copies if name not in self._run.loaded]
            self._errors = [not_loaded(name, copies[name]) for name in unused]
            if self._errors and session.exitstatus == pytest.ExitCode.OK:
                session.exitstatus = pytest.ExitCode.USAGE_ERROR

    def pytest_terminal_summary(self, terminalreporter: "pytest.TerminalReporter") -> None:
        for error in self._errors:
            terminalreporter.write_line(f"error: {error}", red=True, bold=True)
