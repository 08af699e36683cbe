"""From the methods as a user names them to those that are compared."""

import os
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import numpy as np

from faultlab.errors import FaultlabError, nearest
from faultlab.experiments.compare.folders import homes, is_test_file
from faultlab.experiments.compare.joining import Earlier, Stored
from faultlab.experiments.compare.reader import Reader
from faultlab.experiments.compare.recorded import Recorded
from faultlab.experiments.compare.results import Origin
from faultlab.experiments.compare.settings import Budget
from faultlab.experiments.compare.units import Drawn
from faultlab.methods.imported import Loader, imported
from faultlab.methods.method import digest_of
from faultlab.methods.own import sendable
from faultlab.methods.registry import BUILT_IN_METHODS, MethodName, find_method, is_built_in
from faultlab.plain import to_json
from faultlab.runs.store import is_stored_run
from faultlab.subject import Subject

Decoder = str | Callable[[bytes], Any]
Methods = MethodName | Iterable[MethodName] | Mapping[str, MethodName]
Decoders = Decoder | Iterable[str] | Mapping[str, Decoder]
_Given = TypeVar("_Given")

_NAMED = re.compile(r"([^=]+)=(.+)", re.DOTALL)
_FOLDER = re.compile(r".*[/\\][^/\\.:]*")


class Asked(NamedTuple):
    """A method, or a stored comparison's, with the short name that it was given, if any."""

    name: str | None
    method: MethodName | Earlier


@dataclass(frozen=True)
class Entrant:
    """A method as it is compared: under a name and a seed of its own, for each subject."""

    name: str
    seed: int
    replicates: int
    sources: Mapping[str, Drawn | Recorded | Stored]
    digest: str
    origin: Origin


def _named(given: Mapping[str, _Given] | Iterable[_Given]) -> Iterator[tuple[str | None, _Given]]:
    """Each with the name before its `=`. The path of something that exists is never split."""
    if isinstance(given, Mapping):
        yield from given.items()
        return
    for each in given:
        match: Any = isinstance(each, str) and not _exists(each) and _NAMED.fullmatch(each)
        # A name may have a slash, as a language model's does, unless it leads into a folder.
        if match and _exists(os.path.expanduser(os.path.dirname(match[1]))):  # noqa: PTH111, PTH120
            match = None
        # A shell expands no tilde after the sign.
        yield (match[1].strip(), os.path.expanduser(match[2].strip())) if match else (None, each)  # noqa: PTH111


def _exists(text: str) -> bool:
    return os.path.exists(text)  # noqa: PTH110, since Path.exists raises for a very long name


def _path(method: object, subject: Subject) -> str | None:
    if isinstance(method, str) and is_built_in(subject, method):
        return None
    text = os.fspath(method) if isinstance(method, str | os.PathLike) else ""
    return text if _exists(text) else None


def asked_for(methods: Methods | None, subject: Subject) -> list[Asked]:
    """Stored comparisons are opened here, since they decide the faults and the budget."""
    if isinstance(methods, str) or not isinstance(methods, Iterable):
        methods = [] if methods is None else [methods]
    asked = []
    for name, method in _named(methods):
        path = _path(method, subject)
        asked.append(Asked(name, Earlier.read(path) if path and is_stored_run(path) else method))
    for name, times in Counter(name for name, _ in asked if name).items():
        if times > 1:
            raise FaultlabError(f"{times} methods are named '{name}'; give each a name of its own")
    return asked


@dataclass
class Field:
    """Makes the entrants of one comparison."""

    subjects: Sequence[Subject]
    faults: frozenset[str]
    budget: Budget
    replicates: int
    seed: int

    def entrants(self, asked: list[Asked], decoders: Decoders | None) -> list[Entrant]:
        """In the order given. One whose name is taken gets a number, and a drawn one a new seed."""
        self._decoders = self._load(decoders, asked)
        self._copies = Counter[str]()
        entrants: dict[str, Entrant] = {}
        # These come first, so that no drawn method takes a seed that a stored one has used.
        joined = self._joined(asked)
        asked = asked or [Asked(None, name) for name in self._supported()]
        for place, (name, method) in enumerate(asked):
            if isinstance(method, Earlier):
                new = joined[place]
            elif (path := _path(method, self.subjects[0])) and _is_recorded(Path(path)):
                new = [self._recorded(name or path, path)]
            else:
                new = [self._drawn(name, method)]
            for entrant in new:
                names = (entrant.name, *(f"{entrant.name}#{n + 2}" for n in range(len(entrants))))
                free = next(each for each in names if each not in entrants)
                entrants[free] = replace(entrant, name=free)
        return list(entrants.values())

    def _supported(self) -> list[str]:
        """The built-in methods that suit every subject; failing that, one that will say why."""
        supported = []
        for name in BUILT_IN_METHODS:
            with suppress(FaultlabError):
                for subject in self.subjects:
                    find_method(subject, name)
                supported.append(name)
        return supported or [BUILT_IN_METHODS[0]]

    def _drawn(self, name: str | None, given: MethodName) -> Entrant:
        if isinstance(given, str) and _FOLDER.fullmatch(given) and not _exists(given):
            raise FaultlabError(f"there is no folder {given}; name the one with your tool's runs")
        methods = {subject.name: find_method(subject, given) for subject in self.subjects}
        last = methods[self.subjects[-1].name]
        self._copies[last.name] += 1
        seed = self.seed
        if (copy := self._copies[last.name]) > 1:
            seed = int(np.random.SeedSequence([seed, copy]).generate_state(1)[0])
        sources = {subject: Drawn(method, seed) for subject, method in methods.items()}
        digest = digest_of(last.name, last.digest) if name else last.digest
        return Entrant(name or last.name, seed, self.replicates, sources, digest, Origin(last.name))

    def _recorded(self, name: str, path: str) -> Entrant:
        folders = homes(Path(path), [subject.name for subject in self.subjects])
        sources, ignored, digests = {}, [], []
        for subject in self.subjects:
            keys = (key for key in (name, subject.name, None) if key in self._decoders)
            decoder, digest = next(map(self._decoders.__getitem__, keys), (None, ""))
            found = Reader(subject, self.budget, bool(decoder)).read(folders[subject.name])
            sources[subject.name] = Recorded(found.runs, decoder)
            ignored += found.ignored
            digests += [digest, *(run.digest for run in found.runs)]
        count = min(len(source.runs) for source in sources.values())
        surplus = tuple(run.path for source in sources.values() for run in source.runs[count:])
        origin = Origin(path, ignored=tuple(ignored), surplus=surplus)
        return Entrant(name, self.seed, count, sources, digest_of(*digests), origin)

    def _joined(self, asked: list[Asked]) -> dict[int, list[Entrant]]:
        """What each stored comparison brings. A shared method is taken once, at its longest."""
        brought = [
            (place, entrant)
            for place, (name, method) in enumerate(asked)
            if isinstance(method, Earlier)
            for entrant in self._stored(name, method)
        ]
        kept: list[tuple[int, Entrant]] = []
        for place, entrant in sorted(brought, key=lambda each: -each[1].replicates):
            if not any(self._repeats(entrant, other) for _, other in kept):
                kept.append((place, entrant))
                self._copies[entrant.origin.source] += 1
        return {n: [e for p, e in brought if p == n and (p, e) in kept] for n, _ in brought}

    def _stored(self, name: str | None, earlier: Earlier) -> Iterator[Entrant]:
        methods = list(earlier.methods())
        for own, seed, origin, stored in methods:
            sources = {subject.name: stored[subject.name] for subject in self.subjects}
            times = [source.times(self.faults) for source in sources.values()]
            digest = digest_of(origin.source, str(seed), to_json(times))
            new = own if name is None else name if len(methods) == 1 else f"{name}:{own}"
            yield Entrant(new, seed, len(times[0]), sources, digest, origin)

    def _repeats(self, entrant: Entrant, longer: Entrant) -> bool:
        """Whether its replicates are the first ones of the other."""

        def essence(each: Entrant) -> object:
            stored = (source for source in each.sources.values() if isinstance(source, Stored))
            times = [source.times(self.faults)[: entrant.replicates] for source in stored]
            return each.name, each.origin.source, each.seed, times

        return essence(entrant) == essence(longer)

    def _load(
        self, decoders: Decoders | None, asked: list[Asked]
    ) -> dict[str | None, tuple[Loader, str]]:
        if isinstance(decoders, str) or not isinstance(decoders, Iterable):
            decoders = [] if decoders is None else [decoders]  # type: ignore[list-item]
        known = [*(subject.name for subject in self.subjects), *(n for n, _ in asked if n)]
        loaded: dict[str | None, tuple[Loader, str]] = {}
        for name, decoder in _named(decoders):
            if name in loaded or name not in (None, *known):
                what = f"'{name}' is no subject or NAME here.{nearest(name, known)}" if name else ""
                raise FaultlabError(
                    f"{'two decoders serve the same runs.' if name in loaded else what} Say which"
                    " method or subject each is for, as in --decoder NAME=path.py:function"
                )
            loaded[name] = _decoder(decoder)
        return loaded


def _decoder(given: Decoder) -> tuple[Loader, str]:
    if callable(given):
        return lambda: given, sendable("the decoder", given, ("data",))
    home, _, function = str(given).rpartition(":")
    if not (home and function.isidentifier()):
        raise FaultlabError(
            f"decoder is '{given}'; name a function from bytes to a case, as in path.py:function"
        )
    return imported(given, "decoder", ("data",))


def _is_recorded(path: Path) -> bool:
    return path.is_dir() or path.suffix.lower() not in (".py", ".toml") or is_test_file(path)
