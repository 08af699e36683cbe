"""The report on a harvest."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from faultlab.curation.harvest.results import Harvest, Kind
from faultlab.render.document import (
    Block,
    Cell,
    Code,
    Detail,
    Document,
    Heading,
    Sheet,
    Table,
    Text,
)
from faultlab.render.wording import count, listed, provenance, quoted
from faultlab.version import __version__

_KINDS: dict[Kind, str] = {
    "no source": "without source changes",
    "merge": "merging a branch",
    "no evidence": "with no sign of a fix",
    "comments": "of comments only",
    "large": "too large",
    "feature": "adding a feature",
    "conflict": "in conflict with later changes",
    "import": "breaking the import",
    "unstable": "failing no test repeatably",
    "duplicate": "duplicating another",
}


def harvest_document(harvest: Harvest) -> Document:
    """What was found and what to do with it, and then each patch."""
    name, corpus = harvest.subject, quoted(harvest.corpus)
    blocks = [*_summary(harvest), *_skipped(harvest)]
    if not harvest.licences:
        text = "The repository has no licence file; ask its owner before you share this corpus."
        blocks.append(Text(text, "warning"))
    if harvest.gone:
        blocks.append(Text(f"No longer faults, and removed: {', '.join(harvest.gone)}.", "warning"))
    if harvest.faults:
        suite = quoted(Path(harvest.corpus, "suites", name).as_posix())
        steps = f"faultlab list {name} --corpus {corpus}\n"
        steps += f"pytest {suite} --faults={name} --faults-corpus={corpus}\n"
        steps += f"faultlab mutate {name} --corpus {corpus} --first"
        blocks += [Heading("Next"), Code(steps)]
    blocks.append(Detail(list(_details(harvest)), "each patch and skipped commit"))
    rows: list[tuple[Cell, ...]] = []
    rows += [(f.commit, f.date, f.title, "fault", f.id, f.evidence) for f in harvest.faults]
    rows += [(h.commit, h.date, h.title, "hole", None, "no test fails") for h in harvest.holes]
    rows += [(s.commit, s.date, s.title, s.kind, None, s.reason) for s in harvest.skipped]
    return Document(
        f"{name}: {count(len(harvest.faults), 'fault')} and {count(len(harvest.holes), 'hole')}"
        f" from {count(harvest.commits, 'commit')}",
        f"{harvest.package} at {harvest.revision[:7]}, with {count(harvest.tests, 'passing test')}"
        f"; written to {harvest.corpus}",
        blocks,
        Sheet(["commit", "date", "title", "result", "fault", "reason"], rows),
        provenance(__version__, {"commit": harvest.revision}),
    )


def _summary(harvest: Harvest) -> Iterator[Block]:
    """Each list has the newest first."""
    if harvest.faults:
        rows = [(f.id, f.date, f.title, len(f.witness)) for f in harvest.faults[::-1]]
        columns = ["Fault", "Fixed", "Subject line", "Failing tests"]
        yield Heading("Faults")
        yield Table(columns, "lltr", rows, minor=["Failing tests"])
    else:
        yield Text("No undone fix made a test fail, so the subject has no harvested faults.")
    if holes := [(h.commit[:7], h.date, h.title) for h in harvest.holes[::-1]]:
        yield Heading("Holes: fixes that can be undone with no test failing")
        yield Table(["Commit", "Fixed", "Subject line"], "llt", holes)
    if tests := [(each.test, each.reason) for each in harvest.left_out]:
        table = Table(["Test", "Without any fault, it"], "ww", tests)
        reasons = Counter(reason for _, reason in tests).most_common()
        counts = listed([f"{reason} ({times:,})" for reason, times in reasons], 3, "; ")
        text = f"Left out {count(len(tests), 'test')}. Without any fault, each {counts}."
        yield Detail([Heading("Tests left out"), table], "the tests left out", [Text(text)])
    if harvest.missing:
        names = ", ".join(harvest.missing)
        yield Text(f"Some tests need {names}. Install that, and harvest again.", "warning")


def _skipped(harvest: Harvest) -> Iterator[Block]:
    kinds = Counter(each.kind for each in harvest.skipped)
    counts = ", ".join(f"{kinds[kind]:,} {words}" for kind, words in _KINDS.items() if kinds[kind])
    if counts:
        yield Text(f"Skipped commits: {counts}.")


def _details(harvest: Harvest) -> Iterator[Block]:
    for fault in harvest.faults[::-1]:
        yield Heading(f"{fault.id}: {fault.title}")
        text = f"Commit {fault.commit[:7]} of {fault.date}: {fault.evidence}."
        yield Text(f"{text} Caught by {listed(fault.witness, 3)}.")
        yield Code(fault.diff, diff=True)
    for hole in harvest.holes[::-1]:
        yield Heading(f"Hole {hole.commit[:7]}: {hole.title}")
        yield Code(hole.diff, diff=True)
    if harvest.skipped:
        yield Heading("Skipped commits")
        rows = [[s.commit[:7], s.title, s.reason] for s in harvest.skipped[::-1]]
        yield Table(["Commit", "Subject line", "Reason"], "lww", rows)
