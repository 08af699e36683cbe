"""The one way in which every experiment spreads its units, stores their results and resumes."""

import json
from collections.abc import Callable, Generator, Sequence
from contextlib import closing, suppress
from dataclasses import MISSING, fields, replace
from typing import Any, NamedTuple, TypedDict, TypeVar, Unpack

from faultlab.corpus.seeded import SeededProgram
from faultlab.errors import FaultlabError, require_at_least
from faultlab.files import StrPath
from faultlab.plain import plain, to_json
from faultlab.runs import store
from faultlab.runs.basis import as_begun, basis_of
from faultlab.runs.editions import edition_of
from faultlab.runs.resume import require_same
from faultlab.runs.spread import spread
from faultlab.runs.store import Record

Progress = Callable[[int, int], None]
_Seeded = TypeVar("_Seeded", bound=SeededProgram)


class Running(TypedDict, total=False):
    """How an experiment is run. None of it changes a result.

    `jobs` local processes (default: all cores) or a Dask `scheduler` do the work. `out` stores
    the run, and resumes it if the file holds a part; `overwrite` replaces the file instead.
    `progress(done, total)` hears of the start and of each finished unit.
    """

    jobs: int | None
    scheduler: str | None
    out: StrPath | None
    overwrite: bool
    progress: Progress | None


class Spreading(NamedTuple):
    """Work that starts its own processes: `results(units)` yields each unit with its result."""

    results: Callable[[list[int]], Generator[tuple[int, Any], None, None]]


def resumed(subject: _Seeded, running: Running) -> _Seeded:
    """The subject to choose faults from, so that a repeated command means the same faults."""
    if (out := running.get("out")) is not None and not running.get("overwrite"):
        with suppress(FaultlabError):  # No file yet, or one that `conduct` will refuse.
            return as_begun(subject, store.read_record(out))
    return subject


def conduct(
    experiment: str,
    work: Callable[[int], Any] | Spreading,
    units: int,
    *,
    settings: Any,
    subjects: Sequence[SeededProgram],
    digests: dict[str, str],
    context: dict[str, Any],
    sequel: tuple[int, Callable[[Record], Callable[[int], Any] | Spreading]] | None = None,
    **running: Unpack[Running],
) -> Record:
    """Run `work` on the unit numbers below `units` that are not stored yet.

    Results pass through JSON, so a fresh record and a stored one are analysed alike. With
    `sequel`, the units from its number on get the work that it makes from the earlier results.
    """
    if unknown := running.keys() - Running.__optional_keys__:
        raise TypeError(f"{experiment}() got an unexpected keyword argument {min(unknown)!r}")
    jobs, scheduler, out = running.get("jobs"), running.get("scheduler"), running.get("out")
    require_at_least(1, jobs=jobs)
    record = Record(experiment, digests, plain(settings), plain(context), units)
    if out is not None:
        basis = plain({subject.name: basis_of(subject) for subject in subjects})
        record = replace(record, edition=edition_of(experiment), basis=basis)
        if stored := store.begin(out, record, overwrite=running.get("overwrite", False)):
            # A setting that came after the run was stored has a default, which is the old way.
            defaults = {f.name: f.default for f in fields(settings) if f.default is not MISSING}
            stored = replace(stored, settings=plain(defaults) | stored.settings)
            require_same(stored, record, subjects, out)
            is_current = stored.edition == record.edition
            record = replace(stored, context=record.context) if is_current else stored
    units = record.units
    progress = running.get("progress") or (lambda done, total: None)
    progress(len(record.results), units)

    def complete(work: Callable[[int], Any] | Spreading, stop: int) -> None:
        missing = [unit for unit in range(stop) if unit not in record.results]
        if not missing:
            return
        if isinstance(work, Spreading):
            results = _as_json(work.results(missing))
        else:
            results = spread(lambda n: to_json(work(n)), missing, jobs=jobs, scheduler=scheduler)
        with closing(results):
            for unit, result in results:
                if out is not None:
                    store.save(out, unit, result)
                record.results[unit] = json.loads(result)
                progress(len(record.results), units)

    complete(work, min(sequel[0], units) if sequel else units)
    if sequel and not record.finished:
        complete(sequel[1](record), units)
    return record


def _as_json(
    results: Generator[tuple[int, Any], None, None],
) -> Generator[tuple[int, str], None, None]:
    with closing(results):
        yield from ((unit, to_json(result)) for unit, result in results)
