"""The report on correlation and regression."""

from faultlab.reliability import wording
from faultlab.reliability.people.questionnaire import RegressionAnalysis
from faultlab.reliability.people.statistics.regression import Regression
from faultlab.render.document import Block, Cell, Detail, Document, Heading, Sheet, Table, Text
from faultlab.render.wording import count, number

_KEY = (
    "Holm's p allows for the number of covariates. The regression takes whichever adds most to R^2,"
    " and with few people some do so by chance: read it as a description, not as a test."
)


def regression_document(result: RegressionAnalysis) -> Document:
    """A section for each response. The short form has the last, which is their total."""
    blocks = wording.source_remarks(result.source)
    blocks += (wording.missing(f"regression of {n}", why) for n, why in result.unavailable.items())
    rows: list[list[Cell]] = []
    for regression in result.regressions:
        is_last = regression is result.regressions[-1]
        own = regression_blocks(regression, key=is_last)
        blocks += own if is_last else [Detail(own, "each response")]
        steps = {s.covariate: (n, s.increase, s.beta) for n, s in enumerate(regression.steps, 1)}
        rows += (
            [regression.response, *vars(c).values(), *steps.get(c.covariate, (None,) * 3)]
            for c in regression.correlations
        )
    columns = ("response", "covariate", "r", "p_value", "p_holm", "step", "increase", "beta")
    title = f"{result.source.name}: correlation and regression"
    return Document(title, count(result.rows, "row"), blocks, Sheet(columns, rows))


def regression_blocks(regression: Regression, *, key: bool = True) -> list[Block]:
    """The correlations, strongest first, and then the steps."""
    correlations: list[list[Cell]] = [
        [c.covariate, None, None, None]
        if c.r is None or c.p_value is None or c.p_holm is None
        else [c.covariate, f"{c.r:+.3f}", wording.p_value(c.p_value), wording.p_value(c.p_holm)]
        for c in sorted(regression.correlations, key=lambda c: -abs(c.r or 0))
    ]
    steps: list[list[Cell]] = [
        [n, s.covariate, f"{s.increase:.3f}", f"{s.r_squared:.3f}", s.coefficient, f"{s.beta:+.2f}"]
        for n, s in enumerate(regression.steps, 1)
    ]
    return [
        Heading(f"What goes with {regression.response}"),
        Table(("Covariate", "r", "p", "Holm's p"), "trrr", correlations),
        Table(("Step", "Enters", "R^2 added", "R^2", "Coefficient", "Beta"), "rtrrrr", steps),
        Text(f"The intercept is {number(regression.intercept)}. {_KEY * key}".strip(), "note"),
    ]
