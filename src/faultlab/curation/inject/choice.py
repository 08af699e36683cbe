"""Choose which mistakes to try next, and keep those that are proven and fit with the others."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from random import Random

from faultlab.corpus.patch import Edit, compose
from faultlab.corpus.program import Program
from faultlab.corpus.tree import Changes
from faultlab.curation.inject.kinds import LEDGER
from faultlab.curation.inject.mistake import Mistake, edits_between
from faultlab.curation.inject.polish import Polisher
from faultlab.curation.inject.proof import Candidate, Proof, Prover, Refusal

# So many are tried side by side. It is fixed, so that the number of workers cannot matter.
_WAVE = 8
# Faults this far apart keep out of each other's context lines.
_ROOM = 3
# A kind whose candidates keep being refused gives up one of its places for so many of them.
_REFUSALS_PER_PLACE = 25
# After so many refusals in a row it asks for less, and after as many again it gives up.
_PATIENCE = 250


class Choice:
    """Fills up with faults whose kinds are in about the ledger's proportions.

    Of two mistakes, the one with the lower `ranks` entry is preferred, whatever their kinds.
    The `spare` ones are tried only when the others do not suffice.
    """

    def __init__(
        self,
        program: Program,
        mistakes: Sequence[Mistake],
        prover: Prover,
        random: Random,
        *,
        ranks: Mapping[Mistake, int] | None = None,
        spare: Sequence[Mistake] = (),
    ) -> None:
        self.chosen: list[Proof] = []
        self.tried: set[Mistake] = set()
        self._program, self._prover, self._ranks = program, prover, ranks or {}
        self._polisher = Polisher(program)
        self._waiting = _shuffled(mistakes, random)
        self._spare = _shuffled(spare, random)
        self._later: list[Mistake] = []
        self._picky, self._in_vain = True, 0
        self._refused = Counter[str]()
        # Added to each kind's share, so that a small set has each kind with the right chance.
        self._luck = {kind: random.random() for kind in LEDGER}
        self._claims: dict[Mistake, range] = {}

    def fill(self, count: int, progress: Callable[[int, int], None]) -> None:
        """Go on until there are `count` faults, or no more are to be had."""
        while len(self.chosen) < count:
            progress(len(self.chosen), count)
            if self._in_vain < _PATIENCE and (wave := self._next_wave(count)):
                self._try(wave, count)
            elif self._picky:
                self._picky, self._in_vain, self._waiting = False, 0, self._later + self._waiting
            elif self._spare and self._in_vain < _PATIENCE:
                self._waiting, self._spare = self._waiting + self._spare, []
            else:
                return

    def drop(self, proofs: Collection[Proof]) -> None:
        """Free the places and the lines of these faults."""
        self.chosen = [proof for proof in self.chosen if proof not in proofs]

    def _next_wave(self, count: int) -> list[Mistake]:
        taken = [proof.candidate.mistake for proof in self.chosen]
        kinds = defaultdict[str, float](float, Counter(m.kind for m in taken))
        places = Counter((m.path, m.place) for m in taken)
        claimed = self._claimed(_ROOM if self._picky else 0)
        free = [m for m in self._waiting if claimed[m.path].isdisjoint(self._lines(m))]
        total = sum(LEDGER.values())

        def merit(mistake: Mistake) -> float:
            kind = mistake.kind
            owed = count * LEDGER[kind] / total + self._luck[kind] - kinds[kind]
            crowding = 2 * places[mistake.path, mistake.place] + 2 * self._ranks.get(mistake, 0)
            return owed - self._refused[kind] / _REFUSALS_PER_PLACE - crowding

        wave: list[Mistake] = []
        for _ in range(min(len(free), _WAVE, 2 + count - len(taken))):
            wave.append(best := free.pop(max(range(len(free)), key=lambda n: merit(free[n]))))
            kinds[best.kind] += 1
            places[best.path, best.place] += 1
        self.tried.update(wave)
        gone = set(map(id, wave))
        self._waiting = [mistake for mistake in self._waiting if id(mistake) not in gone]
        return wave

    def _try(self, wave: Sequence[Mistake], count: int) -> None:
        sources = self._program.sources
        texts = self._polisher.polished([(m.path, m.made_in(sources[m.path].text)) for m in wave])
        candidates = [Candidate(m, text) for m, text in zip(wave, texts, strict=True) if text]
        self._refused.update(mistake.kind for mistake in wave)
        self._in_vain += len(wave)
        verdicts = self._prover.prove(candidates, self._picky)
        for candidate, verdict in zip(candidates, verdicts, strict=True):
            mistake = candidate.mistake
            if isinstance(verdict, Proof) and len(self.chosen) == count:
                self._waiting.insert(0, mistake)
            elif isinstance(verdict, Proof) and self._fits(verdict):
                self.chosen.append(verdict)
                self._refused[mistake.kind] -= 1
                self._in_vain = 0
            elif verdict is not Refusal.NEVER and self._picky:
                self._later.append(mistake)

    def _fits(self, proof: Proof) -> bool:
        path = proof.candidate.mistake.path
        if not self._claimed(_ROOM if self._picky else 0)[path].isdisjoint(self._claim(proof)):
            return False
        whole = self._composed([*self.chosen, proof])
        [is_clean] = self._polisher.are_clean(path, [whole[path]])
        return is_clean and self._prover.admits(proof, self.chosen, whole, self._picky)

    def _lines(self, mistake: Mistake) -> range:
        if mistake not in self._claims:
            self._claims[mistake] = mistake.lines(self._program.sources[mistake.path].text)
        return self._claims[mistake]

    def _claim(self, proof: Proof) -> set[int]:
        """The lines of the mistake and its tidying. An insertion claims the line on each side."""
        lines = set(self._lines(proof.candidate.mistake))
        for edit in self._edits(proof.candidate):
            lines.update(range(edit.start, edit.stop) or (edit.start - 1, edit.start))
        return lines

    def _claimed(self, room: int) -> dict[str, set[int]]:
        claimed = defaultdict[str, set[int]](set)
        for proof in self.chosen:
            for line in self._claim(proof):
                claimed[proof.candidate.mistake.path].update(range(line - room, line + room + 1))
        return claimed

    def _edits(self, candidate: Candidate) -> tuple[Edit, ...]:
        return edits_between(self._program.sources[candidate.mistake.path].text, candidate.text)

    def _composed(self, proofs: Iterable[Proof]) -> Changes:
        edits = defaultdict[str, list[Edit]](list)
        for proof in proofs:
            edits[proof.candidate.mistake.path] += self._edits(proof.candidate)
        return {path: compose(self._program.lines(path), own) for path, own in edits.items()}


def _shuffled(mistakes: Sequence[Mistake], random: Random) -> list[Mistake]:
    """In a random order, in which a large table or formula does not crowd out the rest."""
    sizes = Counter((m.kind, m.path, m.place) for m in mistakes)
    return sorted(
        mistakes, key=lambda m: random.expovariate(1) * math.sqrt(sizes[m.kind, m.path, m.place])
    )
