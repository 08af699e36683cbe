"""Try the candidates side by side, and store each finding as it comes."""

import hashlib
import sys
import threading
from pathlib import Path
from typing import Any

from faultlab.curation.harvest.bench import Bench
from faultlab.curation.harvest.candidates import Candidate
from faultlab.curation.harvest.trial import Finding, Trial
from faultlab.errors import FaultlabError
from faultlab.files import write_tree
from faultlab.plain import to_json
from faultlab.runs import store
from faultlab.runs.conduct import Progress
from faultlab.suites.results import Control
from faultlab.suites.threads import Threads
from faultlab.version import __version__

# Candidates that are tried together share one start of pytest and one run of the correct program.
_BATCH = 12


def _stored(file: Path, bench: Bench, trial: Trial, candidates: list[Candidate]) -> dict[int, Any]:
    """The findings that `file` holds on these candidates. If it is of others, it starts afresh."""
    inputs = (
        sys.version,
        __version__,
        bench.subject.files,
        bench.suite.digest,
        sorted(trial.usable),
        candidates,
    )
    digests = {bench.subject.name: hashlib.sha256(repr(inputs).encode()).hexdigest()[:16]}
    try:
        if (record := store.read_record(file)).digests == digests:
            return record.results
    except FaultlabError:
        write_tree(file.parent, {".gitignore": "*.db\n"})
    store.begin(file, store.Record("harvest", digests, {}, {}, len(candidates)), overwrite=True)
    return {}


def try_all(
    bench: Bench,
    control: Control,
    trial: Trial,
    candidates: list[Candidate],
    *,
    file: Path,
    jobs: int | None,
    progress: Progress,
) -> list[Finding]:
    """Each candidate's finding. Those that `file` holds already are not tried again."""
    findings = _stored(file, bench, trial, candidates)
    progress(len(findings), len(candidates))
    waiting = [place for place in range(len(candidates)) if place not in findings]
    threads, saving = Threads(jobs), threading.Lock()

    def work(batch: list[int]) -> None:
        with bench.runner(control, threads.cancelled) as runner:
            results = trial.run(runner, [candidates[place] for place in batch])
            for place, finding in zip(batch, results, strict=True):
                with saving:
                    store.save(file, place, to_json(finding))
                    findings[place] = finding
                    progress(len(findings), len(candidates))

    batches = [waiting[at : at + _BATCH] for at in range(0, len(waiting), _BATCH)]
    with threads:
        threads.map(work, batches)
    return [findings[place] for place in range(len(candidates))]
