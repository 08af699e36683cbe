"""Run a case once for a whole family of variants, and again only for those that a site sets apart.

The groups that reach the end partition the family exactly.
"""

import marshal
import pickle
from collections.abc import Sequence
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
# The parts of a group that agree on some faults, each with those of them that it has.
_Split = list[tuple[int, int]]
_new = tuple.__new__


class Family:
    """Those of `variants`, each given by the bits of its faults, that are in the group `among`.

    If it is `remembering`, a rerun repeats only the calls of the spine that lead to a difference.
    That slows the first run, so it pays only where there are many reruns or long ones.
    """

    def __init__(
        self,
        subject: SeededProgram,
        layout: Layout,
        variants: Sequence[int],
        among: int,
        *,
        remembering: bool,
    ) -> None:
        self.subject, self.layout = subject, layout
        self.remembering = remembering
        self._name, self._is_pair = hash(tuple(variants)), among.bit_count() == 2
        self._run = Run()
        holders = (
            (fault, int("".join("1" if v & fault else "0" for v in reversed(variants)), 2))
            for fault in (1 << index for index in range(max(variants).bit_length()))
        )
        self._holders = [(fault, group) for fault, group in holders if group & among]
        effects = layout.effects
        self._copies = not effects.contained or subject.entry in effects.changing
        self._copies |= subject.entry not in layout.functions
        starts = self._split(among, layout.at_start)
        self._entries = [(group, self._build(group, present)) for group, present in starts]

    def leaves(self, case: Case, among: int) -> Leaves | None:
        """The outcomes of the variants `among`, each with its group; None if it is in doubt."""
        run, leaves = self._run, []
        try:
            # After a run that blocks, a pair can afford to do without sharing on all its cases.
            backstop.enter(self._name if self._is_pair else (marshal.dumps(case), self._name))
            for group, entry in self._entries:
                run.scope = live = group & among
                while live:
                    run.live = live
                    try:
                        value = entry(**(pickle.loads(pack(case)) if self._copies else case))
                        if not isinstance(value, tuple) and hasattr(type(value), "__next__"):
                            value = list(value)
                        leaves.append((run.live, _new(Outcome, ("result", value))))
                    except RAISED as error:
                        run.spoilt |= isinstance(error, ENGINE_LIMITS)
                        leaves.append((run.live, outcome_of(error)))
                    live = run.pending.pop() if run.pending and not run.spoilt else 0
        except backstop.Stopped:
            return None
        finally:
            backstop.leave()
        if run.spoilt:
            run.reset()
            return None
        if run.memory:
            run.reset()
        return leaves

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
        entry: Entry = namespace[self.subject.entry]
        return entry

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
