"""The mutation study: prepare the mutants and the tests, then fill both matrices."""

import json
import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, Unpack

from faultlab.corpus.seeded import SeededProgram, Selection
from faultlab.corpus.tree import module_name
from faultlab.errors import FaultlabError, require_at_least
from faultlab.experiments.context import corpus_of, labels
from faultlab.experiments.mutation import figures, results
from faultlab.experiments.mutation.bench import Baseline, Batch, Row
from faultlab.experiments.mutation.case_bench import CaseBench, case_baseline, draw_pool
from faultlab.experiments.mutation.forecast import forecast
from faultlab.experiments.mutation.mutant import Mutation, chosen_modules, reach
from faultlab.experiments.mutation.suite_bench import suite_baseline
from faultlab.experiments.mutation.workers import Workers
from faultlab.files import StrPath, require_writable
from faultlab.methods.method import digest_of
from faultlab.methods.registry import MethodName, find_method
from faultlab.runs.cluster import require_cluster
from faultlab.runs.conduct import Running, Spreading, conduct, resumed
from faultlab.runs.spread import core_count
from faultlab.runs.store import Record
from faultlab.subject import Subject, as_subject
from faultlab.suites.bundle import own_suite
from faultlab.suites.settings import Suite

DEFAULT_CASES = 100


def mutate(
    subject: Subject | str,
    tests: StrPath | None = None,
    *,
    method: MethodName | None = None,
    cases: int | None = None,
    pool: int = 2_000,
    faults: Selection | None = None,
    modules: Sequence[str] | str = (),
    first: bool = False,
    seed: int = 0,
    corpus: StrPath | None = None,
    notify: Callable[[str], None] | None = None,
    **running: Unpack[Running],
) -> results.MutationStudy:
    """Run mutmut's mutants of a subject, and each of its real `faults`, against the same tests.

    They are the pytest file or folder `tests`, or the first `cases` (100) of `method` (usage); with
    none of these, the subject's own suite if it has one. Survivors are tried against up to `pool`
    cases from the built-in methods. Of a package, `modules` chooses some to mutate, and by default
    the faults in them. With `first`, a mutant's row ends at the first test that kills it.
    `notify(text)` hears beforehand roughly how long a suite will take, if that is minutes.
    """
    require_at_least(1, cases=cases, jobs=running.get("jobs"))
    require_at_least(0, pool=pool, seed=seed)
    loaded = resumed(as_subject(subject, corpus), running)
    paths = chosen_modules(loaded, modules)
    inside = [f for f in loaded.faults if not (modules and set(f.paths).isdisjoint(paths))]
    chosen = inside if faults is None else loaded.study(faults)
    if (out := running.get("out")) is not None:
        require_writable(out)
    require_cluster(running.get("scheduler"))
    names = tuple(map(module_name, paths)) if modules else None
    ids = tuple(fault.id for fault in chosen)
    settings = results.MutationSettings(
        loaded.name, ids, None, None, None, pool, seed, names, first
    )
    alone, scheduler = method is None and cases is None, running.get("scheduler")
    with ExitStack() as stack:
        if tests is None and not (alone and loaded.suite):
            source, cases = find_method(loaded, method or "usage"), cases or DEFAULT_CASES
            survey = partial(case_baseline, loaded, paths, source, seed, cases)
            settings = replace(settings, method=source.name, cases=cases)
        else:
            own = own_suite(loaded) if tests is None else None
            name = f"suites/{loaded.name}" if tests is None else _suite_path(tests, alone=alone)
            suite = stack.enter_context(own.unpacked()) if own else Suite([name])
            ship = scheduler is not None
            survey = partial(suite_baseline, loaded, paths, suite, name, own=own, ship=ship)
            settings = replace(settings, suite=Path(name).as_posix())
        workers = stack.enter_context(closing(Workers(running.get("jobs"), scheduler)))
        record = _study(loaded, settings, paths, survey, workers, running, notify)
    return figures.analyse_mutation(record)


def _prepare(
    subject: Subject,
    settings: results.MutationSettings,
    paths: Sequence[str],
    survey: Callable[[], Baseline],
    workers: Workers,
) -> dict[str, Any]:
    """The "tests", the "pool" and each path's mutants. This process makes the first path's."""
    tasks: dict[str, Callable[[], Any]] = {"tests": survey}
    if settings.pool and subject.has_entry:
        tasks["pool"] = partial(draw_pool, subject, paths, settings.seed, settings.pool)
    tasks |= {path: partial(_mutants, subject, path) for path in paths[1:]}
    with ThreadPoolExecutor(1) as thread:
        try:
            others = thread.submit(dict, workers.spread(lambda name: tasks[name](), list(tasks)))
            return {paths[0]: _mutants(subject, paths[0])} | others.result()
        except BaseException:
            workers.close()
            raise


def _study(
    subject: Subject,
    settings: results.MutationSettings,
    paths: Sequence[str],
    survey: Callable[[], Baseline],
    workers: Workers,
    running: Running,
    notify: Callable[[str], None] | None,
) -> Record:
    ready = _prepare(subject, settings, paths, survey, workers)
    baseline: Baseline = ready["tests"]
    spare, pool_methods = ready.get("pool", (CaseBench(subject, [], {}), {}))
    if not (mutants := [mutant for path in paths for mutant in ready[path][1]]):
        raise FaultlabError(
            f"mutmut makes no mutant of {', '.join(settings.modules or [subject.name])}; it changes"
            " only the insides of functions that have no decorator"
        )
    chosen = subject.select(settings.faults)
    witnesses = {fault.id: fault.tests for fault in chosen if fault.tests}

    bench = baseline.bench
    batches = [
        mutants[start : start + bench.batch] for start in range(0, len(mutants), bench.batch)
    ]
    step = 1 if settings.suite is None else bench.batch
    groups = [chosen[start : start + step] for start in range(0, len(chosen), step)]
    first = len(batches) + len(groups)

    if notify and baseline.cost:
        seconds = sum(baseline.cost(*mutant) for mutant in mutants)
        jobs = min(running.get("jobs") or core_count(), len(batches) if baseline.is_parallel else 1)
        if text := forecast(settings, len(mutants), seconds, jobs, is_package=subject.is_package):
            notify(text)

    def work(unit: int) -> dict[str, Any]:
        if unit >= len(batches):
            return {"faults": [row.stored() for row in bench.faults(groups[unit - len(batches)])]}
        found = bench.mutants(batches[unit], first=settings.first, witnesses=[*witnesses.values()])
        rows = zip(found, batches[unit], strict=True)
        return {"mutants": [_with_search(row, spare, *mutant) for row, mutant in rows]}

    def sequel(record: Record) -> Callable[[int], Any] | Spreading:
        rows = figures.rows_of(record, "mutants")
        among = sum(1 << index for index in figures.killing_cases(rows))
        if not among:
            blank = [{"extra": [Row(0).stored()] * len(batch)} for batch in batches]
            return Spreading(lambda units: ((unit, blank[unit - first]) for unit in units))
        stopped = {
            m.id for (m, _), row in zip(mutants, rows, strict=True) if row["stopped"] is not None
        }
        return workers.shared(
            lambda unit: {"extra": _extra_rows(spare, batches[unit - first], among, stopped)}
        )

    return conduct(
        "mutate",
        workers.shared(work, at_once=baseline.is_parallel),
        first + len(batches) * bool(pool_methods and not settings.first),
        settings=settings,
        subjects=[subject],
        digests={
            subject.name: subject.digest,
            "tests": digest_of(baseline.digest, *baseline.tests),
            "mutants": digest_of(repr(mutants)),
            "pool": digest_of(json.dumps(spare.cases)),
        },
        context={
            "corpus": corpus_of(subject),
            "source": subject.source.text,
            "sources": {path: subject.sources[path].text for path in paths if path != subject.top},
            "mutmut": ready[paths[0]][0],
            "mutations": [mutation for mutation, _ in mutants],
            "faults": labels(chosen),
            "witnesses": witnesses,
            "files": {fault.id: fault.paths for fault in chosen},
            "tests": baseline.tests,
            "inputs": dict(zip(baseline.tests, baseline.cases, strict=False)),
            "failing": baseline.failing,
            "skipped": baseline.skipped,
            "branches": [f"{tests:x}" for tests in baseline.branches],
            "pool": pool_methods,
        },
        sequel=(first, sequel),
        **running,
    )


def _suite_path(tests: StrPath, *, alone: bool) -> str:
    if not alone:
        raise FaultlabError("the tests are a pytest suite or a method's cases; give one, not both")
    if not os.path.exists(tests):  # noqa: PTH110, since Path.exists raises for a very long name
        raise FaultlabError(f"there is no file or folder {tests}; name your pytest tests")
    return os.path.normpath(tests)


def _mutants(subject: SeededProgram, path: str) -> tuple[str, Batch]:
    """mutmut's version, and each mutant of one module with the lines that reach it."""
    from faultlab.experiments.mutation.adapter import VERSION, mutations_of

    source = subject.sources[path]
    mutations = mutations_of(path, source)
    return VERSION, list(zip(mutations, reach(source.text, mutations), strict=True))


def _with_search(row: Row, pool: CaseBench, mutation: Mutation, lines: int) -> dict[str, object]:
    if row.failed or row.timed_out or not pool.cases:
        return row.stored()
    return row.stored() | {"search": pool.search(mutation, lines)}


def _extra_rows(
    pool: CaseBench, batch: Batch, among: int, stopped: set[str]
) -> list[dict[str, object]]:
    """The mutants on the killing cases, which the dominator score adds to the tests."""
    rows = (pool.mutant(m, lines, among=0 if m.id in stopped else among) for m, lines in batch)
    return [row.stored() for row in rows]
