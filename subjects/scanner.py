"""A table-driven scanner for the EASY language (Bahr 1980, program SCNR)."""

from bisect import bisect_left
from collections.abc import Sequence
from typing import NamedTuple

Token = tuple[int, float]
# Entries packed into one text, then the first and the last position of each, counted from 1.
Table = tuple[str, tuple[int, ...], tuple[int, ...]]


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


class Reader(NamedTuple):
    """The current character, its type and its place. `quoted` is true inside a string."""

    lines: tuple[str, ...]
    line: int
    column: int
    char: str
    kind: int
    quoted: bool


class Scanner(NamedTuple):
    """The scan so far. `symbol` is the text being decoded; `start` is its line and column."""

    reader: Reader
    symbol: str = ""
    start: tuple[int, int] = (0, 0)
    tokens: tuple[Token, ...] = ()
    identifiers: Table = ("", (), ())
    strings: tuple[str, ...] = ()
    error: Error | None = None


MAX_LINES = 200
MAX_CHARACTERS = 2000
MAX_SYMBOL = 30
MAX_TOKENS = 100
MAX_IDENTIFIERS = 20
MAX_STRINGS = 10
MAX_TABLE_TEXT = 255

KEYWORD, FUNCTION, OPERATOR, NUMBER, STRING, IDENTIFIER, DELIMITER = 1, 2, 3, 4, 5, 6, 7
UNTYPED, BLANK, END = 0, 13, 14

# The characters in order of type, and the position of the last one of each type.
CHARACTERS = "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789#@$.*=<>:+-/,;()' "
TYPE_ENDS = (26, 36, 39, 40, 41, 42, 44, 45, 47, 48, 52, 53, 54)

KEYWORDS = (
    "PRINTREADDIMIFTHENWHILEENDFORTOGOTO",
    (1, 6, 10, 13, 15, 19, 24, 27, 30, 32),
    (5, 9, 12, 14, 18, 23, 26, 29, 31, 35),
)
FUNCTIONS = (
    "ABSSQRSGNSINCOSATN",
    (1, 4, 7, 10, 13, 16),
    (3, 6, 9, 12, 15, 18),
)
OPERATORS = (
    "+-/***:=<><=>=NOTANDOR",
    (1, 2, 3, 4, 5, 7, 9, 10, 11, 13, 15, 18, 21),
    (1, 2, 3, 4, 6, 8, 9, 10, 12, 14, 17, 20, 22),
)
DELIMITERS = (":;,()", (1, 2, 3, 4, 5), (1, 2, 3, 4, 5))

# One row per state, one column per character type. A positive entry is the next state, and -n is
# action n of ACTIONS. With -13 and -17 the current character joins the symbol before action 3 or 7.
# fmt: off
TRANSITIONS = (
    # A    0    #    .    *    =    <    :    +    /    ,    '  blank  end
    (  4,   2,   5,  -5,   6,  -5,   7,   8, -13,   9, -17,  -2,   1,  -5),  # 1 between symbols
    ( -4,   2,  -4,   3,  -4,  -4,  -4,  -4,  -4,  -4,  -4,  -4,  -4,  -4),  # 2 whole number
    ( -4,   3,  -4,  -4,  -4,  -4,  -4,  -4,  -4,  -4,  -4,  -4,  -4,  -4),  # 3 fraction
    (  4,   5,   5,  -1,  -1,  -1,  -1,  -1,  -1,  -1,  -1,  -1,  -1,  -1),  # 4 any word
    (  5,   5,   5,  -6,  -6,  -6,  -6,  -6,  -6,  -6,  -6,  -6,  -6,  -6),  # 5 identifier
    ( -3,  -3,  -3,  -3, -13,  -3,  -3,  -3,  -3,  -3,  -3,  -3,  -3,  -3),  # 6 after *
    ( -3,  -3,  -3,  -3,  -3, -13,  -3,  -3,  -3,  -3,  -3,  -3,  -3,  -3),  # 7 after < or >
    ( -7,  -7,  -7,  -7,  -7, -13,  -7,  -7,  -7,  -7,  -7,  -7,  -7,  -7),  # 8 after :
    ( -3,  -3,  -3,  -3,  -8,  -3,  -3,  -3,  -3,  -3,  -3,  -3,  -3,  -3),  # 9 after /
)
# fmt: on
ACTIONS = ("word", "string", "operator", "number", "stop", "identifier", "delimiter", "comment")


def scan(lines: Sequence[str]) -> Scan:
    """Turn an EASY program into tokens, tables and a listing, stopping at the first error."""
    if not isinstance(lines, list | tuple) or not all(isinstance(line, str) for line in lines):
        raise ValueError("lines must be a list of strings")
    if len(lines) > MAX_LINES or sum(map(len, lines)) > MAX_CHARACTERS:
        raise ValueError(f"the limits are {MAX_LINES} lines and {MAX_CHARACTERS} characters")
    program = tuple(lines)
    scanner = Scanner(open_reader(program))
    while scanner.error is None and scanner.reader.kind != END:
        scanner = act(*read_symbol(scanner))
    listing = make_listing(program, scanner.error)
    identifiers = entries(scanner.identifiers)
    return Scan(scanner.tokens, identifiers, scanner.strings, listing, scanner.error)


def make_listing(lines: tuple[str, ...], error: Error | None) -> tuple[str, ...]:
    numbered = tuple(f"{number:5}  {line}" for number, line in enumerate(lines, 1))
    if error is None:
        return numbered
    return (*numbered[: error.line], "^".rjust(error.column + 7))


def entries(table: Table) -> tuple[str, ...]:
    text, firsts, lasts = table
    return tuple(text[first - 1 : last] for first, last in zip(firsts, lasts, strict=True))


def find(table: Table, symbol: str) -> int:
    """The symbol's place in the table, or 0 if it is not there."""
    text, firsts, lasts = table
    for index, first in enumerate(firsts):
        if lasts[index] - first + 1 == len(symbol) and text.startswith(symbol, first - 1):
            return index + 1
    return 0


def open_reader(lines: tuple[str, ...]) -> Reader:
    before_first_line = Reader(
        lines=lines,
        line=0,
        column=0,
        char=" ",
        kind=BLANK,
        quoted=False,
    )
    return next_line(before_first_line)


def next_line(reader: Reader) -> Reader:
    """Cross a line break. It reads as one blank, together with the indentation after it."""
    if reader.line == len(reader.lines):
        return end_of_program(reader)
    column = indentation(reader.lines[reader.line])
    return reader._replace(line=reader.line + 1, column=column, char=" ", kind=BLANK)


def indentation(text: str) -> int:
    blanks = 0
    for remaining in range(len(text), 0, -1):
        if text[-remaining] != " ":
            break
        blanks += 1
    return blanks


def end_of_program(reader: Reader) -> Reader:
    last_line = reader.lines[-1] if reader.lines else ""
    reader = reader._replace(column=len(last_line) + 1)
    return reader._replace(char="", kind=END)


def character_type(char: str) -> int:
    position = CHARACTERS.find(char) + 1
    return bisect_left(TYPE_ENDS, position) + 1 if position else UNTYPED


def next_character(reader: Reader) -> Reader:
    """Move on. Inside a string every blank counts, and characters are not given a new type."""
    lines, line, column, char, kind, quoted = reader
    text = lines[line - 1]
    if char == " " and not quoted:
        while text.startswith(" ", column):
            column += 1
    if column >= len(text):
        return next_line(reader)
    if not quoted:
        kind = character_type(text[column])
    return Reader(lines, line, column + 1, text[column], kind, quoted)


def read_symbol(scanner: Scanner) -> tuple[Scanner, str]:
    """Run the automaton from state 1 until it names an action."""
    reader, symbol, state = scanner.reader, scanner.symbol, 1
    while True:
        if state == 1:
            start = (reader.line, reader.column)
        # A character without a type ends a symbol as the end of the program does.
        state = TRANSITIONS[state - 1][(reader.kind or END) - 1]
        if -10 < state < 0:
            break
        if reader.kind != BLANK:
            symbol += reader.char
        reader = next_character(reader)
        if state < 0:
            break
    return scanner._replace(reader=reader, symbol=symbol, start=start), ACTIONS[-state % 10 - 1]


def act(scanner: Scanner, action: str) -> Scanner:
    if len(scanner.symbol) > MAX_SYMBOL:
        return fail(scanner, "symbol too long")
    routines = {
        "word": take_word,
        "string": take_string,
        "operator": take_operator,
        "number": take_number,
        "stop": stop,
        "identifier": take_identifier,
        "delimiter": take_delimiter,
        "comment": skip_comment,
    }
    return routines[action](scanner)


def stop(scanner: Scanner) -> Scanner:
    return scanner if scanner.reader.kind == END else fail(scanner, "illegal character")


def fail(scanner: Scanner, kind: str) -> Scanner:
    return scanner._replace(error=Error(kind, *scanner.start))


def fail_at_end(scanner: Scanner, kind: str) -> Scanner:
    return scanner._replace(error=Error(kind, scanner.reader.line, scanner.reader.column))


def new_token(scanner: Scanner) -> Scanner:
    """Count one more token; `set_token` fills it in."""
    return scanner._replace(tokens=(*scanner.tokens, (0, 0)))


def set_token(scanner: Scanner, place: int, token: Token) -> Scanner:
    return scanner._replace(tokens=(*scanner.tokens[: place - 1], token, *scanner.tokens[place:]))


def end_symbol(scanner: Scanner) -> Scanner:
    return scanner._replace(symbol="")


def take_token(scanner: Scanner, token: Token) -> Scanner:
    if len(scanner.tokens) >= MAX_TOKENS:
        return fail(scanner, "too many tokens")
    return scanner._replace(tokens=(*scanner.tokens, token), symbol="")


def take_operator(scanner: Scanner) -> Scanner:
    return take_token(scanner, (OPERATOR, find(OPERATORS, scanner.symbol)))


def take_delimiter(scanner: Scanner) -> Scanner:
    return take_token(scanner, (DELIMITER, find(DELIMITERS, scanner.symbol)))


def take_number(scanner: Scanner) -> Scanner:
    return take_token(scanner, (NUMBER, number_value(scanner.symbol)))


def number_value(symbol: str) -> float:
    point = symbol.find(".") + 1 or len(symbol)
    scale: int = 10 ** (len(symbol) - point)
    return int(symbol.replace(".", "")) / scale


def take_word(scanner: Scanner) -> Scanner:
    if subclass := find(KEYWORDS, scanner.symbol):
        return take_keyword(scanner, subclass)
    if subclass := find(FUNCTIONS, scanner.symbol):
        return take_token(scanner, (FUNCTION, subclass))
    if scanner.symbol in ("NOT", "AND", "OR"):
        return take_operator(scanner)
    return take_identifier(scanner)


def take_keyword(scanner: Scanner, subclass: int) -> Scanner:
    if len(scanner.tokens) >= MAX_TOKENS:
        return fail(scanner, "too many tokens")
    scanner = new_token(scanner)
    scanner = set_token(scanner, len(scanner.tokens), (KEYWORD, subclass))
    return end_symbol(scanner)


def take_identifier(scanner: Scanner) -> Scanner:
    place = find(scanner.identifiers, scanner.symbol)
    return take_known_identifier(scanner, place) if place else take_new_identifier(scanner)


def take_known_identifier(scanner: Scanner, place: int) -> Scanner:
    if len(scanner.tokens) >= MAX_TOKENS:
        return fail(scanner, "too many tokens")
    scanner = new_token(scanner)
    scanner = set_token(scanner, len(scanner.tokens), (IDENTIFIER, place))
    return end_symbol(scanner)


def take_new_identifier(scanner: Scanner) -> Scanner:
    if len(scanner.tokens) >= MAX_TOKENS:
        return fail(scanner, "too many tokens")
    scanner = store_identifier(scanner)
    if scanner.error is not None:
        return scanner
    place = len(entries(scanner.identifiers))
    scanner = new_token(scanner)
    scanner = set_token(scanner, len(scanner.tokens), (IDENTIFIER, place))
    return end_symbol(scanner)


def store_identifier(scanner: Scanner) -> Scanner:
    text, firsts, lasts = scanner.identifiers
    if len(firsts) >= MAX_IDENTIFIERS:
        return fail(scanner, "too many identifiers")
    first = free_position(lasts)
    last = first + len(scanner.symbol) - 1
    if last > MAX_TABLE_TEXT:
        return fail(scanner, "identifier table full")
    text = text[: first - 1] + scanner.symbol
    return scanner._replace(identifiers=(text, (*firsts, first), (*lasts, last)))


def free_position(lasts: tuple[int, ...]) -> int:
    position = 1
    if lasts:
        position = lasts[-1] + 1
    return position


def read_string(reader: Reader) -> tuple[Reader, str]:
    """From the opening quote, read up to the closing quote or the end of the program."""
    text = ""
    reader = reader._replace(quoted=True)
    reader = next_character(reader)
    while reader.char != "'" and reader.kind != END:
        text += reader.char
        reader = next_character(reader)
    reader = reader._replace(quoted=False)
    return reader, text


def take_string(scanner: Scanner) -> Scanner:
    """Enter the string in the table, and withdraw it if it is in error or was there before."""
    reader, text = read_string(scanner.reader)
    scanner = scanner._replace(reader=reader, strings=(*scanner.strings, text))
    if reader.kind == END:
        scanner = withdraw_string(scanner)
        return fail_at_end(scanner, "unterminated string")
    if kind := string_limit(scanner):
        return fail(withdraw_string(scanner), kind)
    place = scanner.strings.index(text) + 1
    if place < len(scanner.strings):
        scanner = withdraw_string(scanner)
    tokens = (*scanner.tokens, (STRING, place))
    return scanner._replace(reader=next_character(reader), tokens=tokens)


def withdraw_string(scanner: Scanner) -> Scanner:
    return scanner._replace(strings=scanner.strings[:-1])


def string_limit(scanner: Scanner) -> str | None:
    """The limit that the string just read breaks, if any."""
    if len(scanner.tokens) >= MAX_TOKENS:
        return "too many tokens"
    distinct = set(scanner.strings)
    if len(distinct) > MAX_STRINGS:
        return "too many strings"
    if sum(map(len, distinct)) > MAX_TABLE_TEXT:
        return "string table full"
    return None


def skip_comment(scanner: Scanner) -> Scanner:
    """From the asterisk that opens a comment, move past the slash that closes it."""
    reader = next_character(scanner.reader)
    while True:
        previous, reader = reader.char, next_character(reader)
        if reader.kind == END:
            return fail_at_end(scanner._replace(reader=reader), "unterminated comment")
        if previous == "*" and reader.char == "/":
            return end_symbol(scanner._replace(reader=next_character(reader)))
