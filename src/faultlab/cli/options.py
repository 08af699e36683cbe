"""The options that mean the same in every command.

A command with something of its own to say of one builds it with `shared`. Options that always come
together are a TypedDict, whose docstring heads them in `--help`.
"""

from pathlib import Path
from typing import Annotated, Any, TypedDict

from typer import Argument, Option

_MEANINGS = {
    "--cases": ("N", "How many cases."),
    "--count": ("N", "How many faults."),
    "--end": ("TIME", "When testing ended."),
    "--exercise": ("NAME", "The kind of assignment: tests or debug."),
    "--method": ("METHOD", "The source of cases."),
    "--out": ("FILE", "Store the result here."),
    "--overwrite": (None, "Start afresh."),
    "--replicate": ("N", "The replicate of a run, counted from 1."),
    "--seed": ("N", "Fixes all that is drawn at random."),
}


def shared(flag: str, more: str = "", *, also: str = "") -> Any:
    """`flag` with its one meaning, and `more` about it. `also` is a narrower name for it."""
    metavar, meaning = _MEANINGS[flag]
    return Option(*also.split(), flag, metavar=metavar, help=f"{meaning} {more}".rstrip())


def option(metavar: str, text: str) -> Any:
    """An option that is named after its parameter."""
    return Option(metavar=metavar, help=text)


SubjectName = Annotated[
    str, Argument(metavar="SUBJECT", help="A subject; see: faultlab list", show_default=False)
]
Faults = Annotated[
    str | None,
    Option(
        "--faults", metavar="IDS", help="Fault ids or sets, with commas between. [default: all]"
    ),
]
Method = Annotated[str, shared("--method")]
Profile = Annotated[str, shared("--method", "Here, a usage profile.", also="--profile")]
Cases = Annotated[int, shared("--cases")]
Replicates = Annotated[int, Option("--replicates", metavar="N", help="How many replicates to run.")]
Seed = Annotated[int, shared("--seed")]
Jobs = Annotated[
    int | None, Option("--jobs", metavar="N", help="Worker processes. [default: all cores]")
]
Corpus = Annotated[
    Path | None, Option("--corpus", metavar="DIR", help="Your own corpus, not the built-in one.")
]
Into = Annotated[
    Path, Option("--into", metavar="CORPUS", help="The corpus to fill; it may be a new folder.")
]
Out = Annotated[Path | None, shared("--out", "The same command resumes it.")]
Overwrite = Annotated[bool, shared("--overwrite", "Replace the file that --out names.")]
Sheet = Annotated[str | None, option("NAME", "The sheet of a workbook.")]
DecimalMark = Annotated[str | None, option("MARK", "The file's decimal mark: point or comma.")]
Json = Annotated[bool, Option("--json", help="Print JSON, and nothing else.")]


class Running(TypedDict):
    """Running and resuming"""

    jobs: Jobs
    scheduler: Annotated[str | None, option("ADDRESS", "Run on this Dask scheduler.")]
    out: Out
    overwrite: Overwrite


class Reading(TypedDict):
    """Reading the failures"""

    replicate: Annotated[int | None, shared("--replicate", "[default: the first]")]
    kind: Annotated[
        str | None,
        option("KIND", "What a file holds: intervals, times, counts, cumulative-counts."),
    ]
    column: Annotated[
        str | None, option("NAME", "The column to read: a header, or a number from 1.")
    ]
    sheet: Sheet
    decimal: DecimalMark
    time_column: Annotated[
        str | None, option("NAME", "The column that times the periods of counts.")
    ]
    periods: Annotated[str | None, option("WHAT", "What that column holds: lengths or ends.")]
    where: Annotated[
        list[str] | None,
        option(
            "CONDITION",
            "Only these rows: Type=Bug,Defect or Created>=2025-03-01; also != and <. Repeatable.",
        ),
    ]
    unit: Annotated[
        str | None,
        option(
            "UNIT", "Of times and rates: hours, days, ... [default: the file's; for dates, days]"
        ),
    ]
    start: Annotated[str | None, option("DATE", "When testing began. [default: the first failure]")]
    group: Annotated[str | None, option("PERIOD", "Count dated failures by day, week or month.")]
    date_order: Annotated[
        str | None, option("ORDER", "Of 03/04/25: day-first, month-first or year-first.")
    ]


class Report(TypedDict):
    """Output"""

    verbose: Annotated[
        bool, Option("--verbose", "-v", help="Print the whole report, not one screen.")
    ]
    json: Json
    html: Annotated[Path | None, option("FILE", "Write the report as one offline page.")]


class WithData(Report):
    """Output"""

    csv: Annotated[Path | None, option("FILE", "Write the data as CSV.")]


class WithPlots(WithData):
    """Output"""

    latex: Annotated[Path | None, option("FILE", "Write the tables as LaTeX.")]
    pdf: Annotated[Path | None, option("DIR", "Write each plot here as PDF.")]
    svg: Annotated[Path | None, option("DIR", "Write each plot here as SVG.")]
