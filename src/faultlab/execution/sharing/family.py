"""Run a case once for a whole family of variants, and again only for those that a site sets apart.

The groups that reach the end partition the family exactly.
"""

import marshal
import pickle
from collections.abc import Callable, Hashable, Sequence
from typing import Any

from faultlab.corpus.assembly import own_copy
from faultlab.corpus.fault import Case
from faultlab.corpus.modules import new_module
from faultlab.corpus.seeded import SeededProgram
from faultlab.execution import backstop
from faultlab.execution.outcome import RAISED, Entry, Outcome, outcome_of, pack
from faultlab.execution.sharing.layout import Function, Layout, constant_name
from faultlab.execution.sharing.sites import ENGINE_LIMITS, Run
from faultlab.execution.sharing.weaving import Site

Leaves = list[tuple[int, Outcome]]
# Gives each case's leaves for a group.
Way = Callable[[Sequence[Case], int], list[Leaves]]
# The parts of a group that agree on some faults, each with those of them that it has.
_Split = list[tuple[int, int]]
_NONE: Leaves = []
_new = tuple.__new__


class Family:
    """Those of `variants`, each given by the bits of its faults, that are in the group `among`.

    If it is `remembering`, a rerun repeats only the calls of the spine that lead to a difference.
    That slows the first run, so it pays only where there are many reruns or long ones. A case
    whose outcome may be due to sharing itself is run `plainly`.
    """

    def __init__(
        self,
        subject: SeededProgram,
        layout: Layout,
        variants: Sequence[int],
        among: int,
        plainly: Way,
        *,
        remembering: bool,
    ) -> None:
        self.subject, self.layout = subject, layout
        self.remembering, self._plainly = remembering, plainly
        self._name = hash(tuple(variants))
        self._run, self._last = Run(), 1 << len(variants) - 1
        holders = (
            (fault, int("".join("1" if v & fault else "0" for v in reversed(variants)), 2))
            for fault in (1 << index for index in range(max(variants).bit_length()))
        )
        self._holders = [(fault, group) for fault, group in holders if group & among]
        starts = self._split(among, layout.at_start)
        self._entries = [(group, self._build(group, present)) for group, present in starts]

    def leaves(self, cases: Sequence[Case], among: int) -> list[Leaves]:
        """For each case, the outcomes of the variants `among`, each with its group.

        There are none where they include the last variant, and all have its result.
        """
        try:
            return self._leaves(cases, among, self._name)
        except backstop.Stopped:
            # Some run blocks. A pair can afford to do without sharing; others find out which.
            if among.bit_count() <= 2:
                return self._plainly(cases, among)
            return [self._leaves_alone(case, among) for case in cases]

    def _leaves_alone(self, case: Case, among: int) -> Leaves:
        try:
            return self._leaves([case], among, (marshal.dumps(case, 2), self._name))[0]
        except backstop.Stopped:
            return self._plainly([case], among)[0]

    def _leaves(self, cases: Sequence[Case], among: int, call: Hashable) -> list[Leaves]:
        run, every, doubtful = self._run, [_NONE] * len(cases), set[int]()
        unanimous = among if among >= self._last else 0
        for group, entry in self._entries:
            if not (group := group & among):
                continue
            for place in backstop.each(len(cases), call):
                run.live = run.scope = group
                while True:
                    try:
                        value = entry(**cases[place])
                        if not isinstance(value, tuple) and hasattr(type(value), "__next__"):
                            value = list(value)
                        if run.live == unanimous:
                            break
                        outcome = _new(Outcome, ("result", value))
                    except RAISED as error:
                        run.spoilt |= isinstance(error, ENGINE_LIMITS)
                        outcome = outcome_of(error)
                    every[place] = [*every[place], (run.live, outcome)]
                    if run.spoilt or not run.pending:
                        break
                    run.live = run.pending.pop()
                if run.spoilt or run.memory:
                    doubtful.update([place] * run.spoilt)
                    run.reset()
        for place in doubtful:
            (every[place],) = self._plainly([cases[place]], among)
        return every

    def _split(self, group: int, faults: int) -> _Split:
        parts = [(group, 0)]
        for fault, holders in self._holders if faults else ():
            if fault & faults:
                halves = ([(g & ~holders, has), (g & holders, has | fault)] for g, has in parts)
                parts = [half for pair in halves for half in pair if half[0]]
        return parts

    def _build(self, group: int, present: int) -> Entry:
        """The entry function, sites and all, for a group that agrees on the faults `at_start`."""
        layout, assembly = self.layout, self.layout.assembly
        by_start = {function.part.start: function for function in layout.functions.values()}
        splits = {name: self._split(group, f.faults) for name, f in layout.functions.items()}
        patched = {name for name, split in splits.items() if len(split) > 1}
        varying = patched | {name for name, reached in layout.reach.items() if reached & patched}
        with new_module(assembly.name, assembly.file) as module:
            namespace = vars(module)
            for part in assembly.parts:
                if not (function := by_start.get(part.start)):
                    assembly.run(part, present & layout.at_start, namespace, lasting=True)
                    continue
                split = splits[function.name]
                remembering = self.remembering and function.name in layout.spine & varying
                if not remembering and split == [(group, 0)]:
                    assembly.run(part, 0, namespace, lasting=True)
                    continue
                versions = tuple(has for _, has in split)
                code, sites = layout.woven(function, versions, remembering=remembering)
                exec(own_copy(code), namespace)
                self._connect(sites, split, varying, namespace)
        for name, function in layout.functions.items():
            self._add_constants(function, splits[name], namespace)
        name, effects = self.subject.entry, layout.effects
        entry: Entry = namespace[name]
        if effects.contained and name in layout.functions.keys() - effects.changing:
            return entry
        return lambda **case: entry(**pickle.loads(pack(case)))

    def _connect(
        self, sites: list[Site], split: _Split, varying: set[str], namespace: dict[str, Any]
    ) -> None:
        """Give each site its groups. Those further in come first."""
        run, varying = self._run, set(varying)
        for site in sites:
            groups = [0] * (max(site.choices) + 1)
            for choice, (group, _) in zip(site.choices, split, strict=True):
                groups[choice] |= group
            functions = [namespace[name] for name in site.functions]
            nested = not varying.isdisjoint(site.mentions)
            if site.remembered:
                namespace[site.name] = run.remembering(*functions, nested=nested, early=site.early)
            elif functions:
                versions = list(zip(groups, functions, strict=True))
                namespace[site.name] = run.comparing(versions, nested=nested)
            else:
                namespace[site.name] = run.deciding(groups)
            if nested or not site.remembered:
                varying.add(site.name)

    def _add_constants(self, function: Function, split: _Split, namespace: dict[str, Any]) -> None:
        for name, part in function.constants.items():
            for _, present in split:
                if (alias := constant_name(name, present & part.faults)) not in namespace:
                    self.layout.assembly.run(part, present, own := dict(namespace))
                    namespace[alias] = own[name]
