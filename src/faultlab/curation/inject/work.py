"""Inject new faults into a subject, and write them as a corpus."""

import secrets
import textwrap
from collections import Counter
from collections.abc import Iterator
from contextlib import closing, suppress
from dataclasses import dataclass, field, replace
from itertools import count as counting
from pathlib import Path
from random import Random

import libcst

from faultlab.corpus.location import subject_names
from faultlab.curation.inject.bench import METHOD_CASES, Bench, Rival, supported_methods
from faultlab.curation.inject.cases import CaseProver
from faultlab.curation.inject.choice import Choice
from faultlab.curation.inject.hard.search import JUDGING, HardSearch, is_hard
from faultlab.curation.inject.mistake import Mistake
from faultlab.curation.inject.operators import mistakes_in
from faultlab.curation.inject.proof import Proof
from faultlab.curation.inject.prospects import by_rate, by_reach
from faultlab.curation.inject.results import InjectedFault, Injection, Stage
from faultlab.curation.inject.settings import InjectSettings, read_band
from faultlab.curation.inject.suite import SuiteProver
from faultlab.curation.inject.writer import patch, require_room, write_corpus
from faultlab.errors import FaultlabError, require_at_least
from faultlab.files import StrPath
from faultlab.methods.registry import find_profile
from faultlab.runs.conduct import Progress
from faultlab.subject import Subject, as_subject, load

# Of a larger package, the seed picks modules up to this many lines. No module may have more.
MOST_LINES = 12_000
MOST_FAULTS = 200


@dataclass
class _Found:
    """The proven faults, with each one's finds by method if they were judged for hardness."""

    proofs: list[Proof]
    stages: list[Stage]
    finds: dict[Mistake, dict[str, int]] = field(default_factory=dict)


def inject(
    subject: Subject | str,
    into: StrPath,
    *,
    count: int = 10,
    seed: int | None = None,
    rate: str | tuple[float, float] | None = None,
    hard: bool = False,
    profile: str = "usage",
    corpus: StrPath | None = None,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> Injection:
    """Write the subject with `count` new faults, or as many as there are, as the corpus `into`.

    `rate` keeps faults whose failure rate under `profile` lies between two
    bounds. `hard` keeps those that all but one of the built-in methods miss. Without a `seed`,
    one is drawn, and the result gives it.
    """
    require_at_least(1, count=count, jobs=jobs)
    require_at_least(0, seed=seed)
    if count > MOST_FAULTS:
        raise FaultlabError(
            f"count is {count:,}; the limit is {MOST_FAULTS}, since all faults must compose."
            " For more, make several corpora with other seeds"
        )
    band = None if rate is None else read_band(rate)
    loaded, folder = as_subject(subject, corpus), Path(into).expanduser()
    require_room(folder, loaded)
    seed = secrets.randbelow(10**12) if seed is None else int(seed)
    measured = _profile(loaded, profile, needed=hard or band is not None)
    settings = InjectSettings(count, seed, band, hard, measured)
    by_cases = bool(measured or (loaded.has_entry and supported_methods(loaded)))
    search = _by_cases if by_cases else _by_tests
    found = search(loaded, settings, jobs, progress or (lambda done, total: None))
    # Numbered in a random order, since feedback gives the numbers away.
    Random(seed).shuffle(found.proofs)
    faults, patches = list[InjectedFault](), dict[str, bytes]()
    titles = Counter(proof.candidate.mistake.title for proof in found.proofs)
    for number, proof in enumerate(found.proofs, 1):
        mistake = proof.candidate.mistake
        fault = _fault(
            f"{loaded.name}/{number}", proof, found, measured=bool(measured) or not by_cases
        )
        if titles[fault.title] > 1:
            line = mistake.lines(loaded.sources[mistake.path].text).start + 1
            fault = replace(fault, title=f"{fault.title}, line {line}")
        faults.append(fault)
        patches |= patch(loaded, fault, proof, _description(fault, settings))
    write_corpus(folder, loaded, patches)
    return Injection(
        subject=loaded.name,
        corpus=folder,
        seed=seed,
        count=count,
        rate=band and (band.low, band.high),
        hard=hard,
        profile=measured,
        witnesses="cases" if by_cases else "tests",
        replicates=JUDGING if hard else 0,
        faults=tuple(faults),
        search=tuple(found.stages),
    )


def _profile(subject: Subject, name: str, *, needed: bool) -> str | None:
    if subject.profiles and (needed or name != "usage" or "usage" in subject.profiles):
        return find_profile(subject, name).name
    if needed or name != "usage":
        raise FaultlabError(
            f"--rate, --hard and --profile need a generator: define usage(rng, count) in"
            f" generators/{subject.name}.py; 'faultlab new' writes an example"
        )
    return None


def _mistakes(subject: Subject, paths: list[str], random: Random) -> list[Mistake]:
    sizes = {path: len(subject.lines(path)) for path in random.sample(paths, len(paths))}
    mistakes, room = list[Mistake](), MOST_LINES
    for path, size in sizes.items():
        if size <= room:
            room -= size
            with suppress(libcst.ParserSyntaxError, RecursionError):
                mistakes += mistakes_in(path, subject.sources[path].text)
    if not mistakes and (large := [path for path in paths if sizes[path] > MOST_LINES]):
        raise FaultlabError(
            f"subjects/{large[0]} has {sizes[large[0]]:,} lines; the limit for a module is"
            f" {MOST_LINES:,}. Split it into a package"
        )
    return mistakes


def _public(subject: Subject) -> Iterator[Rival]:
    """Its own faults, and those of the built-in subject of which it is a copy."""
    owners = [subject]
    if not subject.built_in and subject.name in subject_names():
        owners += [s for s in [load(subject.name)] if s.source.text == subject.source.text]
    return (Rival(owner.changes([f]), f.case) for owner in owners for f in owner.known)


def _by_cases(
    subject: Subject, settings: InjectSettings, jobs: int | None, progress: Progress
) -> _Found:
    random, program = Random(settings.seed), subject.without_faults()
    progress(0, settings.count)
    mistakes = _mistakes(subject, list(subject.modules), random)
    bench = Bench(program, settings, list(_public(subject)))
    with closing(CaseProver(bench, jobs)) as prover:
        if settings.hard:
            return _hard(subject, settings.count, mistakes, prover, random, progress)
        reached, others = by_reach(bench, prover, mistakes)
        stages = [Stage("proposed", len(mistakes)), Stage("in code that cases run", len(reached))]
        if settings.band and settings.profile:
            reached, others = by_rate(prover, reached, settings.band, settings.profile, random)
            stages.append(Stage("with a rate that may lie in the band", len(reached)))
        choice = Choice(program, reached, prover, random, spare=others)
        choice.fill(settings.count, progress)
    tried = "tried" if len(choice.tried) <= len(reached) else "tried, with some from earlier stages"
    return _Found(choice.chosen, [*stages, Stage(tried, len(choice.tried))])


def _hard(
    subject: Subject,
    count: int,
    mistakes: list[Mistake],
    prover: CaseProver,
    random: Random,
    progress: Progress,
) -> _Found:
    done = counting(1)

    def step() -> None:
        progress(min(next(done), search.steps - 1), search.steps)

    search = HardSearch(prover, supported_methods(subject), random, step)
    ranks = search.shortlist(mistakes)
    choice = Choice(subject.without_faults(), list(ranks), prover, random, ranks=ranks)
    finds: dict[Mistake, dict[str, int]] = {}
    # A round of judging costs nearly as much for one fault as for ten, hence the spares.
    while len(choice.chosen) < count:
        choice.fill(count + 2, lambda done, total: None)
        if not (new := [p for p in choice.chosen if p.candidate.mistake not in finds]):
            break
        finds |= zip((p.candidate.mistake for p in new), search.judge(new), strict=True)
        choice.drop([p for p in new if not is_hard(finds[p.candidate.mistake])])
    stages = [Stage("proposed", len(mistakes)), *search.stages]
    stages += [
        Stage("proven and judged on other seeds", len(finds)),
        Stage("hard", len(choice.chosen)),
    ]
    return _Found(choice.chosen[:count], stages, finds)


def _by_tests(
    subject: Subject, settings: InjectSettings, jobs: int | None, progress: Progress
) -> _Found:
    if subject.suite is None:
        raise FaultlabError(
            f"{subject.name} has neither cases nor tests to prove a fault with. Define"
            f" usage(rng, count) in generators/{subject.name}.py, or put its tests in"
            f" suites/{subject.name}/"
        )
    random = Random(settings.seed)
    progress(0, settings.count)
    with closing(SuiteProver(subject, jobs)) as prover:
        mistakes = _mistakes(subject, prover.paths, random)
        reached = prover.reached(mistakes)
        choice = Choice(subject.without_faults(), reached, prover, random)
        choice.fill(settings.count, progress)
    stages = [Stage("proposed", len(mistakes)), Stage("in code that the tests run", len(reached))]
    return _Found(choice.chosen, [*stages, Stage("tried", len(choice.tried))])


def _fault(id: str, proof: Proof, found: _Found, *, measured: bool) -> InjectedFault:
    mistake = proof.candidate.mistake
    failures, cases = (len(proof.failing), proof.cases) if measured else (0, 0)
    return InjectedFault(
        id=id,
        title=mistake.title,
        kind=mistake.kind,
        place=mistake.place,
        rate=failures / cases if cases else None,
        failures=failures,
        cases=cases,
        witness=proof.witness,
        found_by=found.finds.get(mistake),
    )


def _description(fault: InjectedFault, settings: InjectSettings) -> str:
    text = f"Injected with seed {settings.seed}."
    if fault.cases:
        what = f"{settings.profile} cases" if settings.profile else "tests"
        text += f" Alone it fails on {fault.failures:,} of {fault.cases:,} {what}."
    if fault.found_by is not None:
        finds = [f"by {method} in {count}" for method, count in fault.found_by.items() if count]
        text += f" Of {JUDGING} replicates of {METHOD_CASES:,} cases, it was found"
        text += f" {' and '.join(finds) or 'by no built-in method in any'}."
    return textwrap.fill(text, 100, break_on_hyphens=False)
