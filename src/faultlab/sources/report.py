"""Analyse a stored run, a table or a published data set, whichever the source is."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pkgutil import resolve_name
from typing import Any

from faultlab.errors import FaultlabError
from faultlab.experiments.debugging.work import settings_of
from faultlab.files import StrPath
from faultlab.reliability.people import work as people
from faultlab.reliability.people.questionnaire import of_questionnaire
from faultlab.reliability.people.reader import HEADINGS as PEOPLES_HEADINGS
from faultlab.reliability.people.reader import PERSON
from faultlab.reliability.published.data_sets import DataSet, cited, data_set
from faultlab.reliability.replicates import work as replicated
from faultlab.reliability.replicates.history import FaultLabel, read_replicate
from faultlab.reliability.replicates.reader import HEADINGS, REPLICATE, replicates_from
from faultlab.reliability.replicates.work import ReplicatedAnalysis
from faultlab.reliability.source import Source, refuse
from faultlab.runs.store import Record, is_stored_run, read_record
from faultlab.sources.failures import is_table
from faultlab.sources.unfinished import finished_part
from faultlab.tables.table import heading, read_table

# By `Record.experiment`: its `analyse(record)` and its `document(result)`. They are names, not
# functions, so that only the one in use is imported.
OWN_REPORTS = {
    "mutate": (
        "faultlab.experiments.mutation.figures:analyse_mutation",
        "faultlab.experiments.mutation.page:mutation_document",
    ),
    "graph": (
        "faultlab.experiments.graph.figures:analyse_graph",
        "faultlab.experiments.graph.page:graph_document",
    ),
    "compare": (
        "faultlab.experiments.compare.results:analyse_compare",
        "faultlab.experiments.compare.page:compare_document",
    ),
    "demonstrate": (
        "faultlab.experiments.acceptance:analyse_trials",
        "faultlab.reliability.demonstration.page:demonstration_document",
    ),
}

CONVENTIONS = ("dunham", "nagel")
PRECISION = 0.25
_FOR_REPORT = ("replicates", "totals", "interaction", "factorial", "discoveries")


@dataclass(frozen=True)
class _Options:
    convention: str | None
    precision: float | None
    end: float | None
    seeded: tuple[str, ...] | None
    response: str | None
    factors: tuple[str, ...] | None
    sheet: str | None
    decimal: str | None
    covariates: tuple[str, ...] | None

    def only(self, source: Source, *allowed: str) -> None:
        others = {name: value for name, value in vars(self).items() if name not in allowed}
        refuse(f"{source.name} ({source.reading})", **others)

    def replicated(self, convention: str) -> tuple[str, float]:
        return self.convention or convention, self.precision or PRECISION


def analyse(
    source: StrPath,
    *,
    convention: str | None = None,
    precision: float | None = None,
    end: float | None = None,
    seeded: str | Sequence[str] | None = None,
    response: str | None = None,
    factors: str | Sequence[str] | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    covariates: str | Sequence[str] | None = None,
) -> Any:
    """What `faultlab report` shows for a stored run, a table or a published data set.

    Replicates give a `ReplicatedAnalysis`. `convention` ("dunham" or "nagel") says how their
    stages count, and `precision` is the relative error to plan more replicates for.

    People's times give a `PeopleAnalysis`. `end` is the session's length in minutes, `seeded`
    names the faults that were put in on purpose, and `factors` the columns that group people.
    With `response` and `factors`, any table gives a `FactorialAnalysis`.

    `covariates` names columns of numbers, or "all", to correlate people's performance with. With
    `response`, which may then name several columns, they give a `RegressionAnalysis`.

    A file stored by another experiment gives that experiment's own result. Of an unfinished run
    the finished part is analysed, and the result's `unfinished` says how much that is.
    """
    if convention is not None and (convention := convention.lower()) not in CONVENTIONS:
        raise FaultlabError(f"no convention '{convention}'; expected {' or '.join(CONVENTIONS)}")
    if precision is not None and not 0.0001 <= precision < 1:
        raise FaultlabError(
            f"precision is {precision:g}; expected a share from 0.0001 to below 1, such as 0.1"
        )
    options = _Options(
        convention,
        precision,
        end,
        _listed(seeded),
        response,
        _listed(factors),
        sheet,
        decimal,
        _listed(covariates),
    )
    name = str(source)
    if is_stored_run(source):
        return _stored(name, options)
    if is_table(source):
        return _table(name, options)
    return _published(data_set(name, offered=_FOR_REPORT), options)


def _listed(names: str | Sequence[str] | None) -> tuple[str, ...] | None:
    given = names.split(",") if isinstance(names, str) else names or ()
    return tuple(filter(None, map(str.strip, given))) or None


def _stored(name: str, options: _Options) -> Any:
    record = read_record(name)
    if record.finished:
        return _of_record(name, record, options)
    part, note = finished_part(record, name)
    return replace(_of_record(name, part, options), unfinished=note)


def _of_record(name: str, record: Record, options: _Options) -> Any:
    source = Source(name, f"stored by '{record.experiment}'", "cases")
    if record.experiment == "run":
        options.only(source, "convention", "precision")
        return _of_run(source, record, *options.replicated("dunham"))
    if record.experiment not in OWN_REPORTS:
        raise FaultlabError(f"{name} was stored by '{record.experiment}', which has no report")
    options.only(source)
    return resolve_name(OWN_REPORTS[record.experiment][0])(record)


def _table(name: str, options: _Options) -> Any:
    factors = options.factors or ()
    covariates, responses = options.covariates or (), _listed(options.response) or ()
    named = (options.response, *responses, *factors, *covariates)
    known = HEADINGS | PEOPLES_HEADINGS | {heading(text) for text in named if text}
    table = read_table(name, known=known, sheet=options.sheet, decimal=options.decimal)
    remarks = table.left_out()
    if responses and covariates:
        source = Source(name, "a table with covariates", remarks=remarks)
        options.only(source, "response", "covariates", "sheet", "decimal")
        return of_questionnaire(source, table, responses, covariates)
    if options.response is not None:
        source = Source(name, "a table with factors", remarks=remarks)
        options.only(source, "response", "factors", "sheet", "decimal")
        if not factors:
            raise FaultlabError(
                "--response needs --factors or --covariates; name their columns, with commas"
            )
        return people.of_factors(source, table, options.response, factors)
    if table.find(*REPLICATE) is not None and (
        table.find(*PERSON) is None or table.find("cases") is not None
    ):
        source = Source(name, "a table of replicates", "cases", remarks=remarks)
        options.only(source, "convention", "precision", "sheet", "decimal")
        return replicated.of_table(source, replicates_from(table), *options.replicated("dunham"))
    if table.find(*PERSON) is not None and table.find("fault", "faults", "minutes") is not None:
        source = Source(name, "a table of people's discoveries", "minutes", remarks=remarks)
        options.only(source, "end", "seeded", "factors", "covariates", "sheet", "decimal")
        return people.of_times(
            source, table, options.end, options.seeded or (), factors, covariates
        )
    header = f"the columns {', '.join(table.header)}" if table.header else "no header"
    raise FaultlabError(
        f"{name} has {header}. Expected 'replicate, stage, cases, faults' or 'person, fault,"
        " minutes', or else --response and --factors for an analysis of variance."
        f" For one failure history, use: faultlab fit {name}"
    )


def _published(data: DataSet, options: _Options) -> Any:
    if data.kind not in _FOR_REPORT:
        raise FaultlabError(f"{data.name} is for growth models; use: faultlab fit {data.name}")
    source = cited(data, "a published data set")
    if data.kind == "replicates":
        options.only(source, "convention", "precision")
        return replicated.of_nagel(source, data, *options.replicated("nagel"))
    if data.kind == "totals":
        options.only(source, "convention", "precision")
        convention, precision = options.replicated("dunham")
        if convention != "dunham":
            raise FaultlabError(
                f"{data.name} has only totals by Dunham's stages; leave out --convention"
            )
        return replicated.of_dunham(source, data, precision)
    options.only(source)
    if data.kind == "interaction":
        return replicated.of_interaction(source, data)
    if data.kind == "factorial":
        return people.of_mpeh(source, data)
    return people.of_bahr(source, data)


def _of_run(
    source: Source, record: Record, convention: str, precision: float
) -> ReplicatedAnalysis:
    settings = settings_of(record)
    labels = [FaultLabel(**label) for label in record.context["faults"]]
    replicates = {unit + 1: read_replicate(r) for unit, r in sorted(record.results.items())}
    result = replicated.of_replicates(
        source, labels, replicates, settings.isolated, convention, precision
    )
    result = replace(result, left_out=tuple(record.context.get("left_out", ())))
    return replace(result, settings=settings, digests=record.digests, version=record.version)
