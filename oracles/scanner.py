"""Oracle for `scanner`: one regular expression over the whole program, with no state table."""

import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

Token = tuple[int, float]

MAX_LINES = 200
MAX_CHARACTERS = 2_000
MAX_SYMBOL_LENGTH = 30
MAX_TOKENS = 100
MAX_TABLE_LENGTH = 255

NUMBER = 4
SPELLINGS = {
    1: "PRINT READ DIM IF THEN WHILE END FOR TO GOTO",
    2: "ABS SQR SGN SIN COS ATN",
    3: "+ - / * ** := < > <= >= NOT AND OR",
    7: ": ; , ( )",
}
CODES = {
    spelling: (token_class, subclass)
    for token_class, spellings in SPELLINGS.items()
    for subclass, spelling in enumerate(spellings.split(), start=1)
}
# Token class and most entries, for the symbols that have a table.
TABLES = {"string": (5, 10), "identifier": (6, 20)}
LEXEME = re.compile(
    r"""
      (?P<separator> [ \n]+ | /\*.*?\*/ )
    | (?P<unterminated_comment> /\*.* )
    | (?P<string> '[^']*' )
    | (?P<unterminated_string> '.* )
    | (?P<word> [A-Z#@$][A-Z#@$0-9]* )
    | (?P<number> [0-9]+ (?:\.[0-9]*)? )
    | (?P<mark> \*\* | [:<>]= | [-+/*<>:;,()] )
    | (?P<illegal_character> . )
    """,
    re.VERBOSE | re.DOTALL,
)


class Error(NamedTuple):
    kind: str
    line: int
    column: int


class Scan(NamedTuple):
    tokens: tuple[Token, ...]
    identifiers: tuple[str, ...]
    strings: tuple[str, ...]
    listing: tuple[str, ...]
    error: Error | None


class ProgramError(Exception):
    """A mistake in the EASY program; the argument is its kind."""


def scan(lines: Sequence[str]) -> Scan:
    if not isinstance(lines, list | tuple) or not all(isinstance(line, str) for line in lines):
        raise ValueError("lines must be a list or tuple of strings")
    if len(lines) > MAX_LINES or sum(map(len, lines)) > MAX_CHARACTERS:
        raise ValueError("the program is too large")
    # A newline within a line is a character without a type, like "?", and no line break.
    text = "\n".join(line.replace("\n", "?") for line in lines)
    tokens: list[Token] = []
    tables: dict[str, list[str]] = {name: [] for name in TABLES}
    error = None
    for match in LEXEME.finditer(text):
        if match.lastgroup == "separator":
            continue
        try:
            tokens.append(_token(match, lines, len(tokens), tables))
        except ProgramError as problem:
            kind = str(problem)
            offset = len(text) if kind.startswith("unterminated") else match.start()
            error = Error(kind, *_position(text, offset))
            break
    identifiers, strings = tuple(tables["identifier"]), tuple(tables["string"])
    return Scan(tuple(tokens), identifiers, strings, _listing(lines, error), error)


def agree(case: Mapping[str, Any], expected: Scan, actual: object) -> bool:
    return expected == actual


def _token(
    match: re.Match[str], lines: Sequence[str], earlier_tokens: int, tables: Mapping[str, list[str]]
) -> Token:
    group, spelling = str(match.lastgroup), match[0]
    if group.startswith(("illegal", "unterminated")):
        raise ProgramError(group.replace("_", " "))
    if group != "string" and len(spelling) > MAX_SYMBOL_LENGTH:
        raise ProgramError("symbol too long")
    if earlier_tokens == MAX_TOKENS:
        raise ProgramError("too many tokens")
    if group == "number":
        return NUMBER, float(spelling)
    if group == "string":
        return _enter(_string(match, lines), "string", tables["string"])
    return CODES.get(spelling) or _enter(spelling, "identifier", tables["identifier"])


def _enter(entry: str, name: str, table: list[str]) -> Token:
    token_class, most_entries = TABLES[name]
    if entry not in table:
        if len(table) == most_entries:
            raise ProgramError(f"too many {name}s")
        if len("".join(table) + entry) > MAX_TABLE_LENGTH:
            raise ProgramError(f"{name} table full")
        table.append(entry)
    return token_class, table.index(entry) + 1


def _string(match: re.Match[str], lines: Sequence[str]) -> str:
    """The text between the quotes, cut from the lines as they were given."""
    first_line, first_column = _position(match.string, match.start())
    last_line, last_column = _position(match.string, match.end() - 1)
    first, *rest = *lines[first_line - 1 : last_line - 1], lines[last_line - 1][: last_column - 1]
    return " ".join([first[first_column:], *(piece.lstrip(" ") for piece in rest)])


def _position(text: str, offset: int) -> tuple[int, int]:
    return text.count("\n", 0, offset) + 1, offset - text.rfind("\n", 0, offset)


def _listing(lines: Sequence[str], error: Error | None) -> tuple[str, ...]:
    listed = [str(number).rjust(5) + "  " + line for number, line in enumerate(lines, start=1)]
    if error is None:
        return tuple(listed)
    return (*listed[: error.line], "^".rjust(7 + error.column))
