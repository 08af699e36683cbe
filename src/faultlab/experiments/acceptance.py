"""Demonstration plans, tried on a variant of a subject."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import islice
from statistics import fmean
from typing import Any

from faultlab.errors import FaultlabError
from faultlab.execution.judge import Judge
from faultlab.experiments.context import corpus_of
from faultlab.experiments.trial import Trial
from faultlab.methods.registry import find_profile
from faultlab.reliability.demonstration import work as designs
from faultlab.reliability.demonstration.statistics.rules import Point, Rule, Verdict
from faultlab.runs.conduct import Running, conduct
from faultlab.runs.store import Record
from faultlab.statistics.rates import estimate_rate
from faultlab.subject import Subject

MOST_CASES = 10_000_000


def try_on(
    subject: Subject, settings: designs.DemonstrationSettings, running: Running
) -> designs.Demonstration:
    rules = designs.rules_of(settings)
    for name, rule in rules.items():
        if rule.duration > MOST_CASES:
            raise FaultlabError(
                f"the {name} plan can take {rule.duration:,} cases, and the limit on a variant is"
                f" {MOST_CASES:,}; choose another with --plan, or rates higher or further apart"
            )
    method, seed = find_profile(subject, settings.profile), settings.seed or 0
    subject.bits(settings.faults)  # Refuses faults that cannot be in one variant.

    def work(unit: int) -> dict[str, Any]:
        return _replicate(Trial(subject, settings.faults, method, seed, unit + 1, None), rules)

    record = conduct(
        "demonstrate",
        work,
        settings.replicates or 1,
        settings=settings,
        subjects=[subject],
        digests={subject.name: subject.digest},
        context={"corpus": corpus_of(subject)},
        **running,
    )
    return _analyse(record, settings, rules)


def analyse_trials(record: Record) -> designs.Demonstration:
    """The figures of a stored demonstration."""
    lists: dict[str, Any] = {key: tuple(record.settings[key]) for key in ("plans", "faults")}
    settings = designs.DemonstrationSettings(**record.settings | lists)
    return _analyse(record, settings, designs.rules_of(settings))


def _replicate(trial: Trial, rules: Mapping[str, Rule]) -> dict[str, Any]:
    """Run cases, with no repair, until every plan has decided. All plans see the same cases."""
    judge = Judge(trial.subject, [trial.subject.bits(trial.faults)])
    cases = trial.drawn()
    failures: list[int] = []
    done = 0
    while True:
        batch = max(20, done // 16)
        failures += [n for n, _ in trial.failures(judge, list(islice(cases, batch)), done)]
        done += batch
        verdicts = {name: rule.decide(failures, done) for name, rule in rules.items()}
        if all(verdict.decision != "continue" for verdict in verdicts.values()):
            return {"cases": done, "failures": len(failures), "verdicts": verdicts}


def _analyse(
    record: Record, settings: designs.DemonstrationSettings, rules: Mapping[str, Rule]
) -> designs.Demonstration:
    results = record.ordered()
    failures, cases = (sum(result[key] for result in results) for key in ("failures", "cases"))
    rate = estimate_rate(failures, cases)
    plans = []
    for name, rule in rules.items():
        verdicts = [Verdict(**result["verdicts"][name]) for result in results]
        tried = _tried(verdicts, rule.at(rate.rate))
        plans.append(replace(designs.plan_of(name, rule, settings), tried=tried))
    variant = designs.Variant(
        failures, cases, rate.rate, rate.low, rate.high, record.digests, record.version
    )
    return designs.Demonstration(settings, tuple(plans), variant=variant)


def _tried(verdicts: Sequence[Verdict], predicted: Point) -> designs.Tried:
    accepted = sum(verdict.decision == "accept" for verdict in verdicts)
    share = estimate_rate(accepted, len(verdicts))
    mean = fmean(verdict.time for verdict in verdicts)
    return designs.Tried(
        accepted, share.rate, share.low, share.high, mean, predicted, tuple(verdicts)
    )
