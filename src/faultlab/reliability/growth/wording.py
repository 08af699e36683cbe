"""What the parts of the report on growth models word alike."""

from faultlab.reliability.growth.statistics.assessment import ModelFit
from faultlab.reliability.growth.work import Fit
from faultlab.render.document import Cell
from faultlab.render.wording import number
from faultlab.version import __version__

FOOTER = f"Fitted by faultlab {__version__}."


def fixed(value: float | None, decimals: int = 2) -> Cell:
    return None if value is None else f"{value:,.{decimals}f}"


def interval_of(model: ModelFit, name: str, digits: int = 3) -> Cell:
    if name not in model.intervals:
        return None
    low, high = model.intervals[name]
    start = number(low, digits=digits)
    return f"{start} or more" if high is None else f"{start} to {number(high, digits=digits)}"


def level_of(result: Fit) -> str:
    return f"{100 * result.confidence:g}% interval"
