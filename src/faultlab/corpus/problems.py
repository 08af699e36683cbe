"""Mistakes in a corpus, each reported by file and line."""

import traceback
from dataclasses import dataclass

from faultlab.errors import FaultlabError


@dataclass(frozen=True)
class Problem:
    """One mistake in one file."""

    file: str
    line: int
    message: str

    def __str__(self) -> str:
        return f"{self.file}:{self.line}: {self.message}"


class CorpusError(FaultlabError):
    """A corpus that cannot be used as it stands."""

    def __init__(self, *problems: Problem) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


def raised_in(file: str, error: BaseException, what: str) -> CorpusError:
    """Blame the last line of `file` that `error` passed through."""
    if isinstance(error, SyntaxError) and error.filename == file:
        return CorpusError(Problem(file, error.lineno or 1, f"{what}: {error.msg}"))
    frames = traceback.extract_tb(error.__traceback__)
    line = next((frame.lineno for frame in reversed(frames) if frame.filename == file), None)
    return CorpusError(Problem(file, line or 1, f"{what}: {type(error).__name__}: {error}"))
