"""The options that mean the same in every command.

A command with something of its own to say of one builds it with `shared`.
"""

from pathlib import Path
from typing import Annotated, Any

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
Scheduler = Annotated[
    str | None, Option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler.")
]
Corpus = Annotated[
    Path | None, Option("--corpus", metavar="DIR", help="Your own corpus, not the built-in one.")
]
Into = Annotated[
    Path, Option("--into", metavar="CORPUS", help="The corpus to fill; it may be a new folder.")
]
Out = Annotated[Path | None, shared("--out", "The same command resumes it.")]
Overwrite = Annotated[bool, shared("--overwrite", "Replace the file that --out names.")]
Replicate = Annotated[int | None, shared("--replicate", "[default: the first]")]
Kind = Annotated[
    str | None,
    Option(
        "--kind",
        metavar="KIND",
        help="What a file holds: intervals, times, counts, cumulative-counts.",
    ),
]
Column = Annotated[
    str | None,
    Option("--column", metavar="NAME", help="The column to read: a header, or a number from 1."),
]
Sheet = Annotated[str | None, Option("--sheet", metavar="NAME", help="The sheet of a workbook.")]
DecimalMark = Annotated[
    str | None,
    Option("--decimal", metavar="MARK", help="The file's decimal mark: point or comma."),
]
TimeColumn = Annotated[
    str | None,
    Option("--time-column", metavar="NAME", help="The column that times the periods of counts."),
]
Periods = Annotated[
    str | None,
    Option("--periods", metavar="WHAT", help="What that column holds: lengths or ends."),
]
Where = Annotated[
    list[str] | None,
    Option(
        "--where",
        metavar="CONDITION",
        help="Only these rows: Type=Bug,Defect or Created>=2025-03-01; also != and <. Repeatable.",
    ),
]
Unit = Annotated[
    str | None,
    Option(
        "--unit",
        metavar="UNIT",
        help="Of times and rates: hours, days, ... [default: the file's; for dates, days]",
    ),
]
Start = Annotated[
    str | None,
    Option("--start", metavar="DATE", help="When testing began. [default: the first failure]"),
]
Group = Annotated[
    str | None,
    Option("--group", metavar="PERIOD", help="Count dated failures by day, week or month."),
]
DateOrder = Annotated[
    str | None,
    Option(
        "--date-order", metavar="ORDER", help="Of 03/04/25: day-first, month-first or year-first."
    ),
]
Html = Annotated[
    Path | None, Option("--html", metavar="FILE", help="Write the report as one offline page.")
]
Csv = Annotated[Path | None, Option("--csv", metavar="FILE", help="Write the data as CSV.")]
Latex = Annotated[Path | None, Option("--latex", metavar="FILE", help="Write the tables as LaTeX.")]
Pdf = Annotated[Path | None, Option("--pdf", metavar="DIR", help="Write each plot here as PDF.")]
Svg = Annotated[Path | None, Option("--svg", metavar="DIR", help="Write each plot here as SVG.")]
Verbose = Annotated[bool, Option("--verbose", "-v", help="Print the whole report, not one screen.")]
Json = Annotated[bool, Option("--json", help="Print JSON, and nothing else.")]
