"""The report of `faultlab inject`."""

from faultlab.curation.inject.results import InjectedFault, Injection
from faultlab.render.document import Block, Code, Detail, Document, Heading, Sheet, Table, Text
from faultlab.render.wording import count, fault_number, number, quoted


def injection_document(result: Injection) -> Document:
    """The new faults, the seed that repeats them, and what to do next."""
    made, blocks = len(result.faults), list[Block]()
    if made < result.count:
        blocks.append(Text(_shortfall(result), "warning"))
    if made:
        finds = ("Found by",) * result.hard
        rows = [
            (fault_number(f.id), f.kind, f.title, number(f.rate), *[_finds(f)] * result.hard)
            for f in result.faults
        ]
        titles, align = ("Fault", "Kind", "Title", "Rate", *finds), "rltr" + "w" * result.hard
        blocks += [Table(titles, align, rows, minor=["Kind"]), Text(_method(result), "note")]
    stages = [(stage.left, stage.name) for stage in result.search]
    search: list[Block] = [
        Heading("The search"),
        Table(("Mistakes", "Stage"), "rw", stages, keeps="all"),
    ]
    blocks += [Detail(search, "the search")] if made == result.count else search
    if made:
        blocks += [
            Text("Keep the corpus and the seed from students. Next:"),
            Code(_next_steps(result)),
        ]
    columns = ("id", "kind", "title", "place", "rate", "failures", "cases")
    what = count(made, "hard fault" if result.hard else "new fault")
    return Document(
        f"{result.subject}: wrote {what} to {result.corpus}",
        f"Seed {result.seed}: --seed {result.seed} gives the same faults again",
        blocks,
        Sheet(columns, [[getattr(fault, name) for name in columns] for fault in result.faults]),
    )


def _shortfall(result: Injection) -> str:
    some = f"Only {len(result.faults)}" if result.faults else "None"
    text = f"{some} of the {result.count:,} asked for could be proven, distinct and compatible."
    if result.hard:
        return f"{text} Another seed may find more; --rate finds rare faults that are not as hard."
    return f"{text} A wider --rate may give more." if result.rate else text


def _finds(fault: InjectedFault) -> str:
    finds = [f"{method} {times}" for method, times in (fault.found_by or {}).items() if times]
    return ", ".join(finds) or "none"


def _method(result: Injection) -> str:
    least, most = (pick(fault.cases for fault in result.faults) for pick in (min, max))
    if result.witnesses == "tests":
        return f"A rate is the share of the suite's {count(most, 'sound test')} that fail."
    if result.profile is None:
        return "There are no rates, since the generator has no usage profile."
    cases = f"{least:,}" if least == most else f"{least:,} to {most:,}"
    text = f"Rates are failures per case, on {cases} cases of the profile {result.profile}."
    if result.hard:
        text += (
            f" Found by: in how many of {result.replicates} replicates of 1,000 cases, on other"
            " seeds than those that selected the faults."
        )
    return text


def _next_steps(result: Injection) -> str:
    steps = (f"show {result.faults[0].id}", f"handout {result.subject} exam")
    return "\n".join(f"faultlab {step} --corpus {quoted(result.corpus)}" for step in steps)
