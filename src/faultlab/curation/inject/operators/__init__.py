"""Every mistake that the operators can make in a module."""

from faultlab.curation.inject.mistake import Mistake
from faultlab.curation.inject.operators import (
    approximations,
    conditions,
    formulas,
    idioms,
    names,
    numbers,
    omissions,
    placement,
    shortcuts,
    surplus,
)
from faultlab.curation.inject.operators.code import Code

# Where two operators make the same change, the earlier one names it.
_OPERATORS = (
    *(omissions, placement, numbers, conditions, shortcuts, names, formulas),
    *(idioms, surplus, approximations),
)


def mistakes_in(path: str, text: str) -> list[Mistake]:
    """Each gives another text. Whether that text is valid and clean is for others to say."""
    code = Code(path, text)
    found: dict[int, Mistake] = {}
    for operators in _OPERATORS:
        for mistake in operators.mistakes(code):
            found.setdefault(hash(mistake.made_in(text)), mistake)
    found.pop(hash(text), None)
    return list(found.values())
