"""`demonstrate`, on a failure log, on a variant or on neither."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Unpack

from faultlab.corpus.seeded import Selection
from faultlab.errors import FaultlabError, require_at_least
from faultlab.experiments.acceptance import try_on
from faultlab.files import StrPath
from faultlab.methods.registry import find_profile
from faultlab.reliability.demonstration import work
from faultlab.reliability.histories.results import Failures
from faultlab.reliability.histories.settings import options_among
from faultlab.reliability.source import Paths
from faultlab.runs.conduct import Running, resumed
from faultlab.sources.failures import read_failures
from faultlab.subject import Subject, as_subject

_REPLICATES = 50


def demonstrate(
    acceptable: float,
    unacceptable: float,
    *,
    producer_risk: float = 0.1,
    consumer_risk: float = 0.1,
    plan: str | None = None,
    per_case: bool = False,
    copies: int = 1,
    log: StrPath | Iterable[float] | None = None,
    end: float | str | None = None,
    growth: str | None = None,
    decay: float | None = None,
    replicate: int | None = None,
    kind: str | None = None,
    column: str | int | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    time_column: str | int | None = None,
    periods: str | None = None,
    where: str | Sequence[str] | None = None,
    unit: str | None = None,
    start: str | None = None,
    group: str | None = None,
    date_order: str | None = None,
    subject: Subject | str | None = None,
    faults: Selection | None = None,
    profile: str = "usage",
    replicates: int = _REPLICATES,
    seed: int = 0,
    corpus: StrPath | None = None,
    **running: Unpack[Running],
) -> work.Demonstration:
    """Design tests that tell an `acceptable` failure rate from an `unacceptable` one.

    `per_case` counts time in cases, each of which passes or fails. `log` holds failure times to
    judge, and is read as `fit` reads its source, with the keywords from `replicate` to
    `date_order`. `end` is the time on test so far; alone, it says that nothing has failed.
    If faults were repaired meanwhile, `growth` names the model of that, whose `decay` is fitted
    unless given. With a `subject`, each replicate runs the plans on its variant with `faults`,
    on cases from `profile`.
    """
    require_at_least(1, copies=copies, replicates=replicates)
    require_at_least(0, seed=seed)
    logged = log is not None or end is not None
    if subject is not None and logged:
        raise FaultlabError("judge either a log (--log, --end) or a variant (--subject), not both")
    _needs("--subject", subject, faults=faults, corpus=corpus, out=running.get("out"))
    _needs("--subject", subject, replicates=replicates != _REPLICATES or None, seed=seed or None)
    _needs("--subject", subject, profile=profile != "usage" or None)
    options, end = options_among(locals())
    if log is None:
        _needs("--log", None, **{k: v for k, v in vars(options).items() if k != "end"})
        options.without("a test without a log", "end")
    _needs("--log", logged or None, growth=growth)
    _needs("--growth", growth, decay=decay)
    rates_and_risks = (acceptable, unacceptable, producer_risk, consumer_risk)
    settings = work.DemonstrationSettings(
        *rates_and_risks, per_case or subject is not None, work.plan_names(plan), copies
    )
    if subject is not None:
        loaded = resumed(as_subject(subject, corpus), running)
        ids, left_out = (tuple(f.id for f in part) for part in loaded.present(faults))
        settings = replace(
            settings,
            subject=loaded.name,
            faults=ids,
            replicates=replicates,
            seed=seed,
            profile=find_profile(loaded, profile).name,
        )
        return replace(try_on(loaded, settings, running), left_out=left_out)
    failures: Failures | Paths = Failures((), None, "no failures")
    if log is not None:
        _, failures = read_failures(log, options)
    return work.judge_log(settings, failures if logged else None, end, growth, decay)


def _needs(option: str, given: object, **dependents: object) -> None:
    for name, value in dependents.items():
        if value is not None and given is None:
            flag = f"--{name.replace('_', '-')}"
            raise FaultlabError(f"{flag} applies only with {option}; add that, or leave it out")
