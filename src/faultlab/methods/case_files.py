"""Cases from any outside tool, as a JSON Lines file."""

import json
import math
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from faultlab.corpus.fault import Case
from faultlab.corpus.program import Program
from faultlab.errors import FaultlabError
from faultlab.execution.outcome import execute, pack
from faultlab.files import decode, read_unzipped
from faultlab.methods.method import Method, NotACase, as_case, digest_of, generator, showing
from faultlab.runs.spread import in_worker

# So many cases are run before an experiment starts; it reports any later one by its case number.
TRIED_FIRST = 10_000
CLOCK = "@seconds"
# Comments, and the fence that a language model puts around its answer.
_REMARK = re.compile(r"^[ \t]*(```|//|#).*", re.MULTILINE)
# What stands before and between the objects of an array, whole or not, or of a stream.
_BETWEEN = re.compile(r"[\s,\[\]\ufeff\x1a]*")
_DECODER = json.JSONDecoder()


class Line(NamedTuple):
    """A line's JSON `value` without the tool's clock, or else its text and its `problem`."""

    number: int
    value: Any
    seconds: float | None = None
    problem: str = ""

    def case(self, program: Program) -> Case:
        """Raises NotACase if the line holds none."""
        if self.problem:
            raise NotACase(self.problem)
        return as_case(program, self.value)


def lines_of(path: Path) -> Iterator[Line]:
    """The lines of a file, which may be gzipped."""
    return read_lines(decode(read_unzipped(path)))


def read_lines(text: str) -> Iterator[Line]:
    """The lines that are no blanks or remarks, or the objects if the text is not one a line."""
    text = _REMARK.sub("", text)
    if text.lstrip().startswith("["):
        with suppress(ValueError, RecursionError):
            items = json.loads(text)
            if all(isinstance(item, dict) for item in items):
                return (_line(number, item) for number, item in enumerate(items, 1))
    if _is_stream(text):
        return _streamed(text)
    # Files that were joined, or that DOS tools wrote, have these marks at a line's ends.
    lines = (line.strip().strip("\ufeff\x1a") for line in text.split("\n"))
    return (_parsed(number, line) for number, line in enumerate(lines, 1) if line)


def _after_gap(text: str, at: int) -> int:
    gap = _BETWEEN.match(text, at)
    return gap.end() if gap else at


def _is_stream(text: str) -> bool:
    """Whether it begins with a whole object, though its first line is no JSON."""
    with suppress(ValueError, RecursionError):
        first, _ = _DECODER.raw_decode(text, _after_gap(text, 0))
        line = text.lstrip().partition("\n")[0].strip().strip("\ufeff\x1a")
        return isinstance(first, dict) and bool(_parsed(1, line).problem)
    return False


def _streamed(text: str) -> Iterator[Line]:
    """Indented objects, or an array that was cut off. A broken object counts once."""
    at, before, number = _after_gap(text, 0), 0, 1
    margin = at - text.rfind("\n", 0, at) - 1
    next_object = re.compile(rf"\n[ \t]{{0,{margin}}}(?=\{{)")
    while at < len(text):
        number += text.count("\n", before, at)
        try:
            value, end = _DECODER.raw_decode(text, at)
            yield _line(number, value)
        except (ValueError, RecursionError):
            end = found.start() if (found := next_object.search(text, at)) else len(text)
            yield _parsed(number, text[at:end])
        before, at = at, _after_gap(text, end)


def _parsed(number: int, text: str) -> Line:
    try:
        return _line(number, json.loads(text))
    except (ValueError, RecursionError) as error:
        at = f" at column {error.colno}" if isinstance(error, json.JSONDecodeError) else ""
        cause = f"not JSON ({str(getattr(error, 'msg', error)).removesuffix(' at')}{at})"
        return Line(number, text, None, f"{cause}; write one whole object of arguments a line")


def _line(number: int, value: Any) -> Line:
    if isinstance(value, dict) and CLOCK in value:
        with suppress(TypeError, ValueError, OverflowError):
            if 0 <= (seconds := float(value.pop(CLOCK))) < math.inf:
                return Line(number, value, seconds)
    return Line(number, value)


def file_method(program: Program, name: str) -> Method:
    """The cases of a file, in another order for each replicate."""
    numbered = dict(_read(program, name))
    if not numbered:
        raise FaultlabError(f"{name} holds no case; write one JSON object of arguments a line")
    in_worker(lambda: _require_runnable(program, name, numbered))
    texts = [json.dumps(case) for case in numbered.values()]

    def draw(program: Program, seed: int, replicate: int) -> Iterator[Case]:
        order = generator(seed, replicate, 1).permutation(len(texts))
        return (json.loads(texts[index]) for index in order)

    return Method(name, draw, digest_of(*texts), usual_count=None)


def _read(program: Program, name: str) -> Iterator[tuple[int, Case]]:
    for line in lines_of(Path(name)):
        try:
            yield line.number, line.case(program)
        except NotACase as error:
            raise FaultlabError(f"{name}:{line.number}: {error}") from None


def _require_runnable(program: Program, name: str, numbered: dict[int, Case]) -> None:
    entry = program.entry_with({})
    for number, case in list(numbered.items())[:TRIED_FIRST]:
        if not (outcome := execute(entry, pack(case), 0)).is_valid:
            reason = f"the correct program cannot run the case ({outcome})"
            raise FaultlabError(f"{name}:{number}: {showing(reason, case)}")
