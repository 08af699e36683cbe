"""The report on a mutation study."""

from collections import Counter
from collections.abc import Iterator, Sequence

from faultlab.experiments.mutation import plots
from faultlab.experiments.mutation.results import MutationStudy
from faultlab.experiments.mutation.statistics import SUITES, Correlation
from faultlab.experiments.mutation.survivors_page import survivor_blocks
from faultlab.render.document import (
    Block,
    Cell,
    Detail,
    Document,
    Heading,
    Sheet,
    Table,
    Text,
)
from faultlab.render.wording import (
    MISSING,
    count,
    fault_numbers,
    listed,
    percent,
    provenance,
    warning_of,
)

_MOST_NAMED = 10
_COUPLING_KEY = (
    "Tests: how many find the fault when it is present alone. Coupled mutants: those killed only"
    " by tests that find the fault, so that killing one of them finds it."
)
_WITNESS_KEY = (
    " Witness kills: mutants that the fault's witness kills and the other tests do not, as in Just"
    " et al. (2014); in brackets, those in the files that the fault changes. The two counts are"
    " alike where the witness is every test that finds the fault."
)
_PREDICTION_KEY = (
    f"Kendall's tau-b with the number of real faults found, over {SUITES:,} suites of each size"
    " drawn from the tests; '-' where a quantity does not vary. The 95% intervals cover that"
    " drawing alone: they hold for these tests and these faults, not for others."
)


def mutation_document(study: MutationStudy) -> Document:
    """The scores, the link to real faults, and then the survivors."""
    settings = study.settings
    origin = settings.suite or f"method {settings.method}"
    return Document(
        f"{settings.subject}: mutation study",
        f"{count(len(study.mutants), 'mutant')} from mutmut {study.mutmut_version},"
        f" {count(len(study.tests), 'test')} from {origin}, seed {settings.seed}"
        + (f"\nModules: {listed(settings.modules, _MOST_NAMED)}" if settings.modules else ""),
        [*_warnings(study), *_scores(study), *_faults(study), *survivor_blocks(study)],
        _matrices(study),
        provenance(study.version, study.digests),
    )


def _warnings(study: MutationStudy) -> Iterator[Block]:
    if failing := study.failing_tests:
        yield warning_of("Left out for failing on the correct program:", failing, "test")
    if unstable := study.unstable_tests:
        text = "Left out for passing only at times on the correct program:"
        yield warning_of(text, unstable, "test")
    if study.skipped_tests:
        yield Text(f"Left out as skipped: {count(len(study.skipped_tests), 'test')}.", "warning")
    if stopped := [f"{m.id} ({m.status})" for m in study.mutants if m.stopped_in]:
        text = (
            f"The backstop stopped {count(len(stopped), 'mutant')} for time or memory. Each counts"
            " as detected in the mutation score, and in no other figure"
        )
        names = warning_of(f"{text}:", stopped, "mutant")
        yield Detail([names], summary=[Text(f"{text}.", "warning")])
    if late := [fault.id for fault in study.faults if fault.timed_out_in]:
        text = f"Counted as found where the wall-clock backstop stopped: {', '.join(late)}."
        yield Text(text, "warning")


def _scores(study: MutationStudy) -> list[Block]:
    statuses = Counter(mutant.status for mutant in study.mutants)
    duplicates = sum(mutant.duplicate_of is not None for mutant in study.mutants)
    subsumed = sum(mutant.subsumed_by is not None for mutant in study.mutants)
    found = sum(bool(fault.found_by) for fault in study.faults)
    rows: list[list[Cell]] = [
        [
            "Mutation score",
            percent(study.score),
            ", ".join(f"{amount:,} {status}" for status, amount in statuses.most_common()),
        ]
    ]
    if score := study.dominator_score:
        detail = (
            f"{score.killed} of {count(score.dominators, 'dominator')}, with"
            f" {count(score.cases, 'killing case')} of the pool"
        )
        rows.append(["Dominator score", percent(score.score), detail])
    rows.append(["Branch coverage", percent(study.branch_coverage), ""])
    if study.faults:
        share = percent(found / len(study.faults))
        rows.append(["Real faults", share, f"{found} of {len(study.faults)} found"])
    redundant = (
        f"Under these tests the killed mutants are {count(len(study.dominators), 'dominator')},"
        f" {count(duplicates, 'duplicate')} and {subsumed:,} subsumed."
    )
    blocks: list[Block] = [Table(["Measure", "Value", "Detail"], "lrw", rows, keeps="all")]
    if study.settings.first:
        blocks.append(Text("First kills only: redundancy and prediction need the full matrix."))
    else:
        blocks.append(Detail([Text(redundant)], "redundancy"))
    kills = sum(bool(m.killed_by) and m.saw_wrong_outcome == () for m in study.mutants)
    finds = [f.id for f in study.faults if f.found_by and f.saw_wrong_outcome == ()]
    if blind := [count(kills, "mutant")] * bool(kills) + finds:
        text = (
            "Detected with no wrong outcome of the entry function, as by an assertion on a"
            f" constant or a helper: {', '.join(blind)}."
        )
        blocks.append(Text(text))
    return blocks


def _faults(study: MutationStudy) -> list[Block]:
    if not study.faults:
        return []
    known = [fault for fault in study.faults if fault.coupled is not None]
    coupled, found = (
        sum(bool(f.coupled) for f in known),
        sum(bool(f.found_by) for f in study.faults),
    )
    if len(known) >= found:
        share = f"{coupled} of the {found} found"
    elif known:
        share = f"{coupled} of {len(known)}; first kills do not settle {found - len(known)} more"
    else:
        share = "first kills do not settle it"
    columns, key = ["Fault", "Title", "Tests", "Coupled mutants"], _COUPLING_KEY
    rows: list[list[Cell]] = [
        [f.id, f.title, len(f.found_by), None if f.coupled is None else len(f.coupled_to)]
        for f in study.faults
    ]
    blocks: list[Block] = [Heading(f"Faults coupled to a mutant: {share}")]
    lines = [f"Faults coupled to a mutant: {share}."]
    for label, ids in (
        ("Not coupled", [f.id for f in known if f.found_by and not f.coupled]),
        ("Not found", [f.id for f in study.faults if not f.found_by]),
    ):
        lines += [f"{label}: {fault_numbers(ids, _MOST_NAMED)}."] * bool(ids)
    if witnessed := [fault for fault in study.faults if fault.witness_coupled is not None]:
        files = {mutant.id: mutant.file for mutant in study.mutants}
        near = {f.id: sum(files[m] in f.files for m in f.witness_kills) for f in witnessed}
        for row, fault in zip(rows, study.faults, strict=True):
            row.append(
                f"{len(fault.witness_kills):,} ({near[fault.id]:,})" if fault.id in near else None
            )
        columns, key = [*columns, "Witness kills"], key + _WITNESS_KEY
        lines.append(
            f"For {sum(bool(f.witness_coupled) for f in witnessed)} of {len(witnessed)}, the"
            " witness kills a mutant that the other tests do not; for"
            f" {sum(map(bool, near.values()))}, one in a file that the fault changes."
        )
        blocks.append(Text(lines[-1]))
    blocks += [
        *([plots.coupling_figure(known)] if known else []),
        Table(columns, "lwrrr"[: len(columns)], rows),
        Text(key, "note"),
    ]
    return [Detail(blocks, "each fault", [Text("\n".join(lines))]), *_predictions(study)]


def _predictions(study: MutationStudy) -> Iterator[Block]:
    if predictions := study.predictions:
        taus = [
            (p.size, _tau(p.mutation), _tau(p.coverage), _tau(p.difference)) for p in predictions
        ]
        blocks: list[Block] = [
            Heading("Predicting real faults, at a fixed suite size"),
            Table(["Size", "Mutation score", "Branch coverage", "Difference"], "rrrr", taus),
            Text(_PREDICTION_KEY, "note"),
            plots.tau_figure(predictions),
            plots.suites_figure(predictions[(len(predictions) - 1) // 2]),
        ]
        yield Detail(blocks, "prediction")


def _tau(value: Correlation) -> str:
    if value.tau is None:
        return MISSING
    ends = "" if value.tau_low is None else f" ({value.tau_low:z.2f} to {value.tau_high:z.2f})"
    return f"{value.tau:z.2f}{ends}"


def _matrices(study: MutationStudy) -> Sheet:
    """Both matrices under the same columns. A test that never ran has an empty cell."""

    def cells(hits: Sequence[str], unknown: Sequence[str] = ()) -> list[Cell]:
        values = dict.fromkeys(study.tests, 0) | dict.fromkeys(unknown) | dict.fromkeys(hits, 1)
        return list(values.values())

    rows: list[list[Cell]] = []
    for m in study.mutants:
        unknown = m.covered_by[m.covered_by.index(m.stopped_in) :] if m.stopped_in else ()
        if m.partial and m.killed_by:
            unknown = study.tests[study.tests.index(m.killed_by[-1]) :]
        rows.append(["mutant", m.id, m.status, *cells(m.killed_by, unknown)])
    for fault in study.faults:
        status = "found" if fault.found_by else "missed"
        rows.append(["fault", fault.id, status, *cells(fault.found_by)])
    return Sheet(["kind", "id", "status", *study.tests], rows)
