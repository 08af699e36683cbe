"""What the reports on reliability word alike."""

from faultlab.reliability.source import Source
from faultlab.render.document import Block, Text
from faultlab.render.wording import number
from faultlab.statistics.equality import ChiSquare

ALPHA = 0.05


def p_value(p: float) -> str:
    """A p-value, without the digits that an approximate test cannot vouch for."""
    return "<0.0001" if p < 1e-4 else f"{p:.4f}" if p < 1e-3 else number(p, digits=2)


def p_clause(p: float) -> str:
    """Such as "p = 0.025" or "p < 0.0001"."""
    return f"p = {p_value(p)}".replace("= <", "< ")


def chi_square_clause(name: str, test: ChiSquare) -> str:
    """A chi-square test's figures."""
    return f"{name} = {test.statistic:,.2f}, {test.df} df, {p_clause(test.p_value)}"


def missing(what: str, reason: str) -> Text:
    """In place of a statistic that the data cannot support."""
    return Text(f"No {what}: {reason}.", "note")


def source_remarks(source: Source) -> list[Block]:
    """How a user's table was read. This goes first in a report."""
    return [Text("\n".join(source.remarks), "note")] if source.remarks else []


def source_notes(source: Source) -> list[Block]:
    """A data set's citation and gaps, or what was assumed of a table."""
    return [Text(" ".join(source.notes), "note")] if source.notes else []
