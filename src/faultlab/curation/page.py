"""The reports on a corpus: its subjects, a subject's faults, one fault, a check."""

from collections.abc import Iterator, Sequence

from faultlab.corpus.fault import Fault
from faultlab.curation.catalogue import Catalogue, SubjectEntry
from faultlab.curation.check import Check
from faultlab.curation.witnesses import Testimony
from faultlab.experiments.debugging.page import contrast_blocks
from faultlab.experiments.debugging.replay import Contrast
from faultlab.render.document import (
    Block,
    Cell,
    Code,
    Detail,
    Document,
    Entries,
    Heading,
    Sheet,
    Table,
    Text,
)
from faultlab.render.wording import MISSING, count, fault_number, listed, number, percent

_MOST_PARTITIONS = 100


def subjects_document(entries: Sequence[SubjectEntry]) -> Document:
    """A line for each subject."""
    rows: list[list[Cell]] = [
        [
            *(e.name, e.summary, e.faults, f"{e.halstead_faults:.1f}"),
            *(e.lines, e.mccabe, percent(e.operator_ratio, decimals=0)),
        ]
        for e in entries
    ]
    data: list[list[Cell]] = [
        [e.name, e.faults, e.lines, e.mccabe, e.operator_ratio, e.halstead_faults] for e in entries
    ]
    columns = ["Subject", "What it does", "Faults", "Halstead", "Lines", "McCabe", "Operator ratio"]
    minor = ["Operator ratio", "Halstead", "McCabe", "Lines"]
    note = "Halstead: his estimate of the faults, from the program's volume alone."
    return Document(
        f"{count(len(entries), 'subject')}, {count(sum(e.faults for e in entries), 'fault')}",
        "",
        [
            Table(columns, "lwrrrrr", rows, minor=minor),
            Detail([Text(note, "note")], "measures of size"),
            Text(f"A subject's faults: faultlab list {entries[0].name}", "note"),
        ],
        Sheet(["name", "faults", "lines", "mccabe", "operator_ratio", "halstead_faults"], data),
    )


def catalogue_document(catalogue: Catalogue) -> Document:
    """A row for each fault of a subject."""
    subject = catalogue.subject
    data: list[list[Cell]] = [
        [
            *(f.id, f.title, f.origin, f.category, "; ".join(map(str, f.sources))),
            *(f.failures, catalogue.cases, f.rate, "; ".join(f.published)),
        ]
        for f in catalogue.faults
    ]
    columns = [
        "id",
        "title",
        "origin",
        "category",
        "sources",
        "failures",
        "cases",
        "rate",
        "published",
    ]
    retired = [Text(f"{fault} is retired: {why}") for fault, why in catalogue.retired.items()]
    faults = _tested(catalogue) if any(f.tests for f in catalogue.faults) else _rated(catalogue)
    return Document(
        f"{subject.name}: {count(subject.faults, 'fault')}",
        f"{subject.summary}\n{subject.lines} lines, McCabe complexity {subject.mccabe},"
        f" operator ratio {percent(subject.operator_ratio, decimals=0)},"
        f" Halstead's estimate {subject.halstead_faults:.1f} faults".lstrip(),
        [
            *_domain(catalogue),
            *([Detail(faults, "the faults")] if catalogue.domain else faults),
            *_conflicts(catalogue),
            Detail(list(_fidelity(catalogue)), "fidelity"),
            Text("Sets: " + ", ".join(f"{k} ({len(v)})" for k, v in catalogue.sets.items())),
            Detail(retired, "retired faults"),
        ],
        Sheet(columns, data),
    )


def _domain(catalogue: Catalogue) -> list[Block]:
    if (domain := catalogue.domain) is None:
        return []
    rows: list[list[Cell]] = [
        [", ".join(p.classes.values()), percent(p.share), p.cases, p.failures, p.best_cases]
        for p in sorted(domain.partitions, key=lambda p: -p.share * p.failures / p.cases)[
            :_MOST_PARTITIONS
        ]
    ]
    more = f" These are the {len(rows)} that cost most." * (len(rows) < len(domain.partitions))
    columns = [", ".join(domain.partitions[0].classes), "Share", "Cases", "Failures", "Best cases"]
    return [
        Text(
            f"Reliability per case with {count(len(domain.faults), 'fault')} present, over"
            f" {count(len(domain.partitions), 'partition')}: {domain.reliability:.4f} (95% interval"
            f" {domain.reliability_low:.4f} to {domain.reliability_high:.4f})."
        ),
        Table(columns, "wrrrr", rows),
        Text(f"Best cases: the split that would give the narrowest interval.{more}", "note"),
    ]


def _rated(catalogue: Catalogue) -> list[Block]:
    rows: list[list[Cell]] = [
        [
            fault.id,
            f"{fault.title}\n{fault.origin}, {fault.category}",
            number(fault.rate, digits=2),
            "\n".join(source.citation for source in fault.sources) or MISSING,
            "\n".join(source.figure or MISSING for source in fault.sources) or MISSING,
        ]
        for fault in catalogue.faults
    ]
    published = "Published: a rate, or the programmers who found the fault."
    whole: list[Block] = [
        Table(["Fault", "Title, origin, category", "Rate", "Sources", "Published"], "lwrlr", rows),
        Text(f"{_measured(catalogue)} {published}", "note"),
    ]
    few = [
        (f.id, f.title, f.origin, number(f.rate, digits=2), "; ".join(f.published) or MISSING)
        for f in catalogue.faults
    ]
    columns = ["Fault", "Title", "Origin", "Rate", "Published"]
    table = Table(columns, "ltlrl", few, minor=["Origin", "Published"])
    return [Detail(whole, "sources", [table, Text(_measured(catalogue), "note")])]


def _tested(catalogue: Catalogue) -> list[Block]:
    """For faults whose witnesses are tests, which have no published figures."""
    rated = slice(None if catalogue.cases else -1)
    rows: list[list[Cell]] = [
        [
            *(fault.id, fault.title),
            "\n".join(file.partition("/")[2] or file for file in fault.files),
            *(len(fault.tests), number(fault.rate, digits=2)),
        ]
        for fault in catalogue.faults
    ]
    columns = ["Fault", "Title", "Changes", "Tests", "Rate"]
    return [
        Table(columns[rated], "lttrr"[rated], [r[rated] for r in rows], minor=["Changes"]),
        Text(f"Tests: those of its own suite that are the witness. {_measured(catalogue)}", "note"),
    ]


def _measured(catalogue: Catalogue) -> str:
    if not catalogue.cases:
        return "No rates: they need faults and a usage profile."
    return (
        f"Rate: failures per case with that fault alone, in {catalogue.cases:,}"
        f" {catalogue.profile} cases."
    )


def _conflicts(catalogue: Catalogue) -> Iterator[Text]:
    pairs = [
        f"{fault_number(fault.id)} and {fault_number(other)}"
        for fault in catalogue.faults
        for other in fault.conflicts
        if int(fault_number(other)) > int(fault_number(fault.id))
    ]
    if pairs:
        yield Text(f"Each works alone, but these change the same lines: {listed(pairs, 12)}.")


def _fidelity(catalogue: Catalogue) -> Iterator[Text]:
    found = catalogue.fidelity
    if found.pairs:
        ranked = found.rank_correlation
        yield Text(
            f"Against {count(len(found.pairs), 'published rate')} for this profile:"
            f" {found.within_tenfold} within a factor of ten, {found.never_failing} never failing"
            + ("." if ranked is None else f", rank correlation {ranked:.2f}.")
        )
    for profile in catalogue.published_under:
        if profile != catalogue.profile:
            which = "Other published" if found.pairs else "The published"
            yield Text(f"{which} rates match another profile: add --profile {profile}")


def fault_document(fault: Fault, outcomes: Contrast | list[Testimony]) -> Document:
    """A fault's header and patch, and what it does to its witness."""
    sources = [f"Source: {s}" + (f"; {s.published}" if s.published else "") for s in fault.sources]
    facts = [f"Origin: {fault.origin}", f"Category: {fault.category}", *sources]
    if fault.retired:
        facts.insert(0, f"Retired: {fault.retired}")
    return Document(
        f"{fault.id}: {fault.title}",
        "\n".join(facts),
        [
            *([Text(fault.description)] if fault.description else []),
            Heading("Patch"),
            Code(fault.diff, diff=True),
            Heading("Witness"),
            *(_tests(outcomes) if isinstance(outcomes, list) else contrast_blocks(outcomes)),
        ],
    )


def _tests(testimonies: Sequence[Testimony]) -> list[Block]:
    items = [
        [Code(f"{t.test}\n  correct: {t.correct}\n  faulty:  {t.faulty}")] for t in testimonies
    ]
    failing = sum(each.holds for each in testimonies)
    verdict = f"Of {count(len(testimonies), 'test')}, the fault makes {failing:,} fail."
    return [Text(verdict), Entries("test", items)]


def check_document(check: Check) -> Document:
    """A line for each subject, then each problem by file and line."""
    rows: list[list[Cell]] = [
        [
            *(each.name, each.faults, each.cases, "yes" if each.oracle else "no"),
            *(each.disagreements, "FAILED" if each.problems else "ok"),
        ]
        for each in check.subjects
    ]
    problems = [str(problem) for each in check.subjects for problem in each.problems]
    table = Table(
        ["Subject", "Faults", "Cases", "Oracle", "Disagreements", "Result"],
        "lrrlrl",
        rows,
        keeps="all",
    )
    passed = (
        "Every patch applies alone, and with all the others that it does not conflict with. Every"
        " witness fails with its fault alone and passes without it."
    )
    return Document(
        "Check passed" if check.ok else f"Check failed: {count(len(problems), 'problem')}",
        "",
        [table, Text(passed) if check.ok else Entries("problem", [[Code(p)] for p in problems])],
    )
