"""A program together with its faults, from which any variant can be made."""

import hashlib
import json
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import combinations
from types import ModuleType
from typing import Self

from faultlab.corpus.assembly import Assembly
from faultlab.corpus.fault import Fault
from faultlab.corpus.importing import Importer
from faultlab.corpus.modules import SourceFile
from faultlab.corpus.patch import compose
from faultlab.corpus.program import Program
from faultlab.corpus.statements import syntax_error
from faultlab.errors import FaultlabError, nearest

# Ids, numbers and names of sets: in one comma-separated string, or one by one.
Selection = str | Iterable[str | Fault]


def selection_names(faults: Selection) -> list[str]:
    """The separate names in a selection, in lower case."""
    items = [faults] if isinstance(faults, str) else faults
    text = ",".join(item.id if isinstance(item, Fault) else str(item) for item in items)
    return [name.strip().lower() for name in text.split(",") if name.strip()]


@dataclass(frozen=True, eq=False)
class SeededProgram(Program):
    """A correct program and the faults that can be seeded into it.

    `known` holds every fault that has an id, retired or not, in the order of the ids.
    """

    known: tuple[Fault, ...] = field(repr=False)

    @cached_property
    def faults(self) -> tuple[Fault, ...]:
        """The faults that "all" and every default mean."""
        return tuple(fault for fault in self.known if fault.default)

    def offering(self, default: Collection[str], sets: Mapping[str, Sequence[str]]) -> Self:
        """The subject as it stood when these ids were the default, and each was in these sets."""
        known = tuple(
            replace(fault, default=fault.id in default, sets=tuple(sets.get(fault.id, ())))
            for fault in self.known
        )
        return self if known == self.known else replace(self, known=known)

    @cached_property
    def conflicts(self) -> dict[str, tuple[str, ...]]:
        """For each fault's id, those of the faults that change the same lines."""
        found: dict[str, list[str]] = {fault.id: [] for fault in self.known}
        for first, second in combinations(self.known, 2):
            if first.overlaps(second):
                found[first.id].append(second.id)
                found[second.id].append(first.id)
        return {fault: tuple(others) for fault, others in found.items()}

    def compatible(self, faults: Iterable[Fault]) -> tuple[Fault, ...]:
        """The faults in turn, but for each that no variant can have along with those before it."""

        def taken(faults: Iterable[Fault], *, carefully: bool) -> list[Fault]:
            group: dict[str, Fault] = {}
            for fault in faults:
                fits = group.keys().isdisjoint(self.conflicts[fault.id])
                if fits and not (carefully and self.syntax_error([*group.values(), fault])):
                    group[fault.id] = fault
            return list(group.values())

        faults = list(faults)
        group = taken(faults, carefully=False)
        if self.syntax_error(group):
            group = taken(faults, carefully=True)
        return tuple(sorted(group, key=lambda fault: fault.number))

    def together(self, faults: Selection | None) -> tuple[tuple[Fault, ...], tuple[Fault, ...]]:
        """Those of `study(faults)` that can all be present at once, and those left out for that.

        A fault that is named by itself is never left out: two such that conflict are refused.
        """
        chosen = self.study(faults)
        names = [] if faults is None else selection_names(faults)
        named = self.select(name for name in names if name.rpartition("/")[2].isdecimal())
        self.changes(named)
        kept = self.compatible([*named, *chosen])
        return kept, tuple(fault for fault in chosen if fault not in kept)

    def present(self, faults: Selection | None) -> tuple[tuple[Fault, ...], tuple[Fault, ...]]:
        """As `together`, where the variant may also have no fault at all."""
        is_empty = not (self.faults if faults is None else self.select(faults))
        return ((), ()) if is_empty else self.together(faults)

    @cached_property
    def covering(self) -> tuple[tuple[Fault, ...], ...]:
        """Variants, each as full as it can be, that between them hold every known fault."""
        groups, held = [], set[str]()
        for first in self.known:
            if first.id not in held:
                groups.append(self.compatible([first, *self.known]))
                held.update(fault.id for fault in groups[-1])
        return tuple(groups)

    def syntax_error(self, faults: Sequence[Fault]) -> str | None:
        """What makes the variant with these faults invalid Python, if anything does."""
        for path, text in self._composed(faults).items():
            if path.endswith(".py") and (why := syntax_error(text)):
                was_valid = path not in self.sources or not syntax_error(self.sources[path].text)
                if was_valid:
                    return why
        return None

    def _composed(self, faults: Sequence[Fault]) -> dict[str, str]:
        edits = [edit for fault in faults for edit in fault.edits]
        changes = {}
        for path in sorted({edit.path for edit in edits}):
            text = compose(self.lines(path), [edit for edit in edits if edit.path == path])
            is_data = path in self.files and path not in self.sources
            unended = is_data and not self.files[path].endswith((b"\n", b"\r"))
            changes[path] = text.removesuffix("\n") if unended else text
        return changes

    def _unconflicting(self, faults: Selection) -> tuple[Fault, ...]:
        chosen = self.select(faults)
        ids = {fault.id for fault in chosen}
        for fault in chosen if len(chosen) > 1 else ():
            if other := next((each for each in self.conflicts[fault.id] if each in ids), None):
                raise FaultlabError(
                    f"{fault.id} and {other} conflict: they change the same lines, so no variant"
                    " has both; leave one out"
                )
        return chosen

    @cached_property
    def sets(self) -> dict[str, tuple[Fault, ...]]:
        """The named sets: one per original program and per origin, and any that headers add."""
        names = sorted({name for fault in self.known for name in (*fault.sets, *fault.former_sets)})
        return {name: tuple(f for f in self.known if name in f.sets) for name in names}

    def select(self, faults: Selection) -> tuple[Fault, ...]:
        """The faults that ids, numbers and sets name, each once and in the order of their ids."""
        chosen = {fault.id for name in selection_names(faults) for fault in self._named(name)}
        return tuple(fault for fault in self.known if fault.id in chosen)

    def study(self, faults: Selection | None) -> tuple[Fault, ...]:
        """The faults that an experiment studies: all by default, and never none."""
        chosen = self.faults if faults is None else self.select(faults)
        if not chosen and not self.faults:
            raise FaultlabError(f"{self.name} has no faults; add patches to faults/{self.name}/")
        if not chosen:
            raise FaultlabError(f"no fault is named. See: faultlab list {self.name}")
        return chosen

    def _named(self, name: str) -> tuple[Fault, ...]:
        if name in ("all", self.name.lower()):
            return self.faults
        short = name.removeprefix(f"{self.name.lower()}/")
        if short in self.sets:
            return self.sets[short]
        if found := [f for f in self.known if short.lstrip("0") == str(f.number).lstrip("0")]:
            return (found[0],)
        see = f"See: faultlab list {self.name}"
        if short.isdecimal() or "/" in name:
            raise FaultlabError(f"no fault '{name}'; {self.name} has {self._numbers()}. {see}")
        raise FaultlabError(
            f"no fault or set '{name}'; {self.name} has {self._numbers()} and the sets"
            f" {', '.join(self.sets)}.{nearest(short, self.sets)} {see}"
        )

    def _numbers(self) -> str:
        numbers = [fault.number for fault in self.known]
        if len(numbers) > 2 and numbers == list(range(numbers[0], numbers[-1] + 1)):
            return f"faults {numbers[0]} to {numbers[-1]}"
        return f"faults {', '.join(map(str, numbers))}" if numbers else "no faults"

    def bits(self, faults: Selection) -> int:
        """A variant as an integer, whose bit i stands for `self.known[i]`."""
        chosen = {fault.id for fault in self._unconflicting(faults)}
        return sum(1 << index for index, fault in enumerate(self.known) if fault.id in chosen)

    def ids(self, bits: int) -> tuple[str, ...]:
        """The ids of the faults in `bits`."""
        return tuple(fault.id for index, fault in enumerate(self.known) if bits >> index & 1)

    def changes(self, faults: Selection = ()) -> dict[str, str]:
        """A variant: the text of each file that these faults change, by its path."""
        chosen = self._unconflicting(faults)
        if len(chosen) > 1 and (why := self.syntax_error(chosen)):
            for fault in chosen:
                rest = tuple(each for each in chosen if each is not fault)
                chosen = rest if self.syntax_error(rest) else chosen
            raise FaultlabError(
                f"{' and '.join(fault.id for fault in chosen)} conflict: together they leave"
                f" invalid Python ({why}); leave one out"
            )
        return self._composed(chosen)

    def variant_source(self, faults: Selection = ()) -> SourceFile:
        """The text of a variant's top module, under the file name that its tracebacks show."""
        chosen = self._unconflicting(faults)
        if (text := self._composed(chosen).get(self.top)) is None:
            return self.source
        return SourceFile(f"<{self.top} with {','.join(f.id for f in chosen)}>", text)

    def variant(self, faults: Selection = ()) -> ModuleType:
        """A new module, or package, with these faults present; by default the correct program.

        It is not in `sys.modules`. For a package that looks itself up there, use `importing`.
        """
        chosen = self.select(faults)
        return self.new_module(self.changes(chosen), label=",".join(f.id for f in chosen))

    def importing(self, faults: Selection = ()) -> Importer:
        """For a `with` block, in which `import NAME` gives the variant with these faults."""
        return Importer(self, self.changes(faults), steps=self.step_budget)

    @cached_property
    def assembly(self) -> Assembly:
        """The fast way to the many variants that an experiment runs, if it `is_simple`."""
        edits = [fault.edits for fault in self.known]
        return Assembly(self.name, self.source, edits, self.step_budget)

    @cached_property
    def outlines(self) -> list[str]:
        """Texts that between them show all the code of the correct program and of each fault."""
        return self.assembly.outlines([0, *map(self.bits, self.covering)])

    @cached_property
    def digest(self) -> str:
        """Changes with the program, the oracle, the generator and any patch but an optional one."""
        faults = [fault for fault in self.known if not fault.optional]
        files = (self.source, self.generator_source, self.oracle_source)
        patches = {f.id: [(e.start, e.stop, e.lines) for e in f.edits] for f in faults}
        content: list[object] = [[file and file.text for file in files], patches]
        if self.is_package:
            content.append({path: self.text(path) for path in self.sources})
            content.append({p: d.hex() for p, d in self.files.items() if p not in self.sources})
            content.append([[edit.path for edit in fault.edits] for fault in faults])
        return hashlib.sha256(json.dumps(content).encode()).hexdigest()[:16]
