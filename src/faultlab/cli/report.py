"""`faultlab report`."""

from dataclasses import replace
from pkgutil import resolve_name
from typing import Annotated, Any

from typer import Argument

from faultlab.cli import options as o
from faultlab.cli.output import Output
from faultlab.render.document import Document, Text


def report(
    source: Annotated[
        str,
        Argument(
            metavar="SOURCE", help="A stored run, a CSV or xlsx table, or a data set: nagel-e1."
        ),
    ],
    convention: Annotated[
        str | None,
        o.option(
            "NAME",
            "Stages count repair steps (dunham) or faults repaired (nagel)."
            " [default: a data set's own, or dunham]",
        ),
    ] = None,
    precision: Annotated[
        float | None,
        o.option(
            "SHARE",
            "Plan replicates for this relative error. [default: 0.25]",
        ),
    ] = None,
    end: Annotated[
        float | None,
        o.shared("--end", "In minutes of people's search. [default: the last discovery]"),
    ] = None,
    seeded: Annotated[
        str | None,
        o.option("IDS", "The faults put in on purpose, to estimate the rest."),
    ] = None,
    factors: Annotated[
        str | None,
        o.option("NAMES", "Columns for an analysis of variance."),
    ] = None,
    response: Annotated[
        str | None,
        o.option(
            "NAME",
            "The column that the factors or covariates explain."
            " [default: each person's percent found]",
        ),
    ] = None,
    covariates: Annotated[
        str | None,
        o.option(
            "NAMES",
            "Columns of numbers, or all, for correlation and stepwise regression.",
        ),
    ] = None,
    sheet: o.Sheet = None,
    decimal: o.DecimalMark = None,
    *,
    outputs: o.WithPlots,
) -> None:
    """Analyse a stored run, a table or a published data set.

    A table has the columns replicate, stage, cases and faults, or else person, fault and minutes.
    Replicates give rates, design states and forecasts; people give difficulty and skill.
    """
    from faultlab.sources.report import analyse

    output = Output(**outputs, keep=[source])
    result = analyse(
        source,
        convention=convention,
        precision=precision,
        end=end,
        seeded=seeded,
        response=response,
        factors=factors,
        sheet=sheet,
        decimal=decimal,
        covariates=covariates,
    )
    document = _document(result, source)
    if note := getattr(result, "unfinished", None):
        document = replace(document, blocks=[Text(note, "warning"), *document.blocks])
    output.deliver(result, document)


def _document(result: Any, source: str) -> Document:
    from faultlab.reliability.people.page import factorial_document, people_document
    from faultlab.reliability.people.questionnaire import RegressionAnalysis
    from faultlab.reliability.people.regression_page import regression_document
    from faultlab.reliability.people.work import FactorialAnalysis, PeopleAnalysis
    from faultlab.reliability.replicates.page import interaction_document, replicated_document
    from faultlab.reliability.replicates.work import InteractionAnalysis, ReplicatedAnalysis
    from faultlab.runs.store import read_record
    from faultlab.sources.report import OWN_REPORTS

    match result:
        case ReplicatedAnalysis():
            return replicated_document(result)
        case InteractionAnalysis():
            return interaction_document(result)
        case PeopleAnalysis():
            return people_document(result)
        case RegressionAnalysis():
            return regression_document(result)
        case FactorialAnalysis():
            return factorial_document(result)
    own: Document = resolve_name(OWN_REPORTS[read_record(source).experiment][1])(result)
    return own
