"""Cases for `scanner`.

`usage` expands the specification's EASY grammar at random. Bahr 1980 gives no usage distribution,
so every probability is our own choice. A program has 1 to 14 statements, mostly few, over its own
vocabulary of names, and is written with or without optional blanks. Some statements have a label or
a comment, share a line, or are wrapped at a blank, even inside a string or comment. One program in
ten gets a typing slip from `SLIPS`, where the slip applies; a long one may pass a limit by itself.
"""

import re
from collections.abc import Callable, Mapping, Sequence
from itertools import chain, product, repeat
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

if TYPE_CHECKING:
    from hypothesis.strategies import SearchStrategy

Case = dict[str, Any]
T = TypeVar("T")

ENTRY = "scan"
STEP_BUDGET = 3_000

KEYWORDS = ("PRINT", "READ", "DIM", "IF", "THEN", "WHILE", "END", "FOR", "TO", "GOTO")
FUNCTIONS = ("ABS", "SQR", "SGN", "SIN", "COS", "ATN")
RESERVED = (*KEYWORDS, *FUNCTIONS, "NOT", "AND", "OR")
ARITHMETIC = ("+", "-", "*", "/", "**")
RELATIONS = ("<", ">", "<=", ">=")
MARKS = (*ARITHMETIC, *RELATIONS, ":=", ":", ";", ",", "(", ")")
NAMES = (
    *("I", "J", "K", "N", "X", "Y", "Z", "A", "B", "X1", "X2", "Y10", "A$", "NAME$", "#ITEMS"),
    *("@HOME", "$COST", "SUM", "TOTAL", "COUNT", "RATE", "INDEX", "ORDER", "FORCE", "DONE", "LOOP"),
    *("ENDING", "SINE", "MAX", "QTY", "VALUE", "PRICE", "BALANCE", "AVERAGE", "TAX1980"),
    *("WEEKLYPAY", "INTERESTRATE", "NUMBEROFEMPLOYEES", "YEARTODATEGROSSEARNINGS"),
)
PHRASES = (
    *("", " ", "YES", "NO", "DONE", "TOTAL = ", "ENTER A NUMBER:", "Try again?", "X*Y", "A/B"),
    *("*** ERROR ***", "RATE (PER CENT)", "AMOUNT DUE, IN $", "END OF PAGE 1.", "-" * 40),
    *("THE BALANCE AT THE END OF THE YEAR IS", "TYPE 1 TO GO ON, OR 0 TO STOP THE PROGRAM"),
)
LINE_COUNTS = (1, 2, 3, 4, 5) * 8 + (6, 7, 8, 10, 14)
SLIPS = ((":=", "="), ("'", ""), ("*/", ""), ("0.", "."), (";", "."), ("E", "e"), ("(", "["))


class Writer:
    """One method for each rule of the grammar."""

    def __init__(self, rng: np.random.Generator) -> None:
        blocks = (rng.random(size).tolist() for size in repeat(2_048))
        self.random: Callable[[], float] = chain.from_iterable(blocks).__next__
        self.names: Sequence[str] = NAMES
        self.blank = " "

    def pick(self, options: Sequence[T]) -> T:
        return options[int(self.random() * len(options))]

    def program(self) -> Case:
        self.names = [self.pick(NAMES) for _ in range(self.pick((2, 3, 4, 6, 8, 12, 30)))]
        self.blank = self.pick((" ", " ", ""))
        text = "".join(self.line() for _ in range(self.pick(LINE_COUNTS)))
        if self.random() < 0.1:
            text = text.replace(*self.pick(SLIPS), 1)
        return _case(text.rstrip())

    def line(self) -> str:
        text = self.statement() + ";"
        if self.random() < 0.08:
            text = f"{self.pick(self.names)}:{self.blank}{text}"
        if self.random() < 0.12:
            text = self.pick(("{0} /* {1} */", "/* {1} */\n{0}", "/*{1}*/{0}")).format(
                text, self.pick(PHRASES)
            )
        if self.random() < 0.08 and (cut := text.find(" ", len(text) // 2)) > 0:
            text = f"{text[:cut]}\n   {text[cut:]}"
        return text + self.pick(("\n", "\n", "\n", "\n", "\n", "\n  ", "\n\n", self.blank))

    def statement(self) -> str:
        becomes, comma = f"{self.blank}:={self.blank}", f",{self.blank}"
        match self.pick(("LET", ":=", ":=", "PRINT", *KEYWORDS[:4], "WHILE", "FOR", "GOTO", "END")):
            case "LET":
                return f"LET {self.variable()}{becomes}{self.expression()}"
            case ":=":
                return f"{self.variable()}{becomes}{self.expression()}"
            case "PRINT":
                items = (self.string, self.expression)
                return "PRINT " + comma.join(self.pick(items)() for _ in self.several())
            case "READ":
                return "READ " + comma.join(self.variable() for _ in self.several())
            case "DIM":
                sizes = comma.join(self.pick(("3", "10", "25", "100")) for _ in self.several())
                return f"DIM {self.pick(self.names)}({sizes})"
            case "IF":
                return f"IF{self.blank}({self.condition()}){self.blank}THEN {self.statement()}"
            case "WHILE":
                return f"WHILE{self.blank}({self.condition()})"
            case "FOR":
                counter = self.pick(self.names)
                return f"FOR {counter}{becomes}{self.expression()} TO {self.expression()}"
            case "GOTO":
                return f"GOTO {self.pick(self.names)}"
        return "END"

    def several(self) -> range:
        return range(self.pick((1, 1, 1, 2, 2, 3)))

    def condition(self) -> str:
        text = self.blank.join((self.expression(), self.pick(RELATIONS), self.expression()))
        if self.random() < 0.1:
            text = f"NOT {text}"
        if self.random() < 0.2:
            text += f" {self.pick(('AND', 'OR'))} {self.condition()}"
        return text

    def expression(self) -> str:
        text = self.pick("--+") + self.operand() if self.random() < 0.06 else self.operand()
        while self.random() < 0.3:
            text += f"{self.blank}{self.pick(ARITHMETIC)}{self.blank}{self.operand()}"
        return text

    def operand(self) -> str:
        chance = self.random()
        if chance < 0.5:
            return self.variable()
        if chance < 0.86:
            return self.number()
        if chance < 0.89:
            return self.string()
        return f"{self.pick(FUNCTIONS) if chance < 0.96 else ''}({self.expression()})"

    def variable(self) -> str:
        if self.random() < 0.92:
            return self.pick(self.names)
        return f"{self.pick(self.names)}({','.join(self.expression() for _ in self.several())})"

    def number(self) -> str:
        value = self.random() * self.pick((2, 10, 10, 100, 10_000))
        return format(value, self.pick((".0f",) * 8 + (".1f", ".2f", ".2f", ".5f", "#.0f")))

    def string(self) -> str:
        return f"'{self.pick(PHRASES)}'"


def usage(rng: np.random.Generator, count: int) -> list[Case]:
    writer = Writer(rng)
    return [writer.program() for _ in range(count)]


def _case(text: str) -> Case:
    return {"lines": text.split("\n")}


PROFILES = {"usage": usage}

# Each class lists its samples. In a sample, "|" stands between two symbols.
SYMBOLS: dict[str, dict[str, Sequence[str]]] = {
    "reserved word": {word: (word,) for word in RESERVED},
    "mark": {mark: (mark,) for mark in MARKS} | {"run": ("**|*", "<|>", "*|/", ":|:=", "-|-")},
    "identifier": {
        "one letter": ("A", "M", "Z"),
        "with digits": ("X0", "A1B9"),
        "national": ("#", "@A", "$1", "A$", "B#@$C"),
        "part of a reserved word": ("PRIN", "GO", "T", "HEN"),
        "holds a reserved word": ("PRINT10", "ORE", "XIF", "END$", "ANDOR"),
        "repeated": ("X|X", "AB|CD|AB", "AB|CD|CD"),
        "alike": ("AB|ABC|A", "AB|CD|BC", "AB|BA", "ABCDEFGHIJK|ABCDEFGHIJL"),
        "29 or 30 long": ("W" * 29, "W" * 30, "W" * 29 + "1|" + "W" * 29 + "2"),
    },
    "number": {
        "digit": ("0", "1", "9"),
        "whole": ("32", "100", "007", "1234567890"),
        "final period": ("5.", "10."),
        "fraction": ("47.8", "0.50", "0.001", "3.14159", "1.5|2", "2.25|3.5"),
        "29 or 30 long": ("9" * 29, "9" * 30, "1" * 29 + ".", "0." + "3" * 28),
    },
    "string": {
        "none": ("",),
        "empty": ("''", "''|'A'|''"),
        "plain": ("'A'", "'TEXT'", "'END'", "'X'|X", "'" + "LONG " * 8 + "'"),
        "blanks": ("' '", "'  A  B  '"),
        "marks": ("'/* A */'", "'/*'", "'1.5*:=<+/,;()$'", "'a\té?'"),
        "several lines": ("'A\nB'", "'A  \n   B C'", "'A\n\n  \nB'", "'\n'", "'A\n  '"),
        "repeated": ("'A'|'A'", "'A'|'B'|'A'", "'A B'|'A\n B'"),
        "alike": ("'AB'|'A'|'ABC'", "'A'|'A '", "'a'|'A'"),
    },
}
SEPARATORS = {
    "none": ("",),
    "blanks": (" ", "   "),
    "line break": ("\n", " \n  "),
    "empty line": ("\n\n", "\n  \n"),
    "comment": ("/* A */", "/**/", " /*1*/ /*2*/ "),
    "tricky comment": ("/***/", "/* ** */", "/*/*/", "/* * / */", "/* it's */", "/*A**/"),
    "comment over lines": ("/*\n*/", "/* A\n B */", "/* *\n/ */"),
}
ENDINGS = {
    "symbol": ("",),
    "blank": (" ", "\n", "\n  ", "/* A */"),
    "open comment": ("/*", "/*/", "/* A", "/* A *", "/* A\n"),
    "open string": ("'", "'A", "'A\n", "'A\n  B"),
    "illegal character": (" .5", " = 1", "?", "a\nEND", "\tX", "É"),
    "symbol of 31": (" " + "W" * 31, " " + "1" * 31, " " + "1" * 30 + ".", " 0." + "1" * 29),
}
LIMITS = {
    "tokens": 100,
    "identifiers": 20,
    "identifier characters": 255,
    "strings": 10,
    "string characters": 255,
}
SIDES = {"far below": -5, "one below": -1, "at": 0, "one above": 1}

PARTITIONS = {
    **{name: tuple(classes) for name, classes in SYMBOLS.items()},
    "separator": tuple(SEPARATORS),
    "limit": ("none", *LIMITS),
    "side of limit": tuple(SIDES),
    "ending": tuple(ENDINGS),
}

WORD = re.compile(r"[A-Z#@$][A-Z#@$0-9]*")
RUNS_TOGETHER = re.compile(r"[A-Z#@$0-9][A-Z#@$0-9]|\.[0-9]|[*/]\*")


def build(classes: Mapping[str, str], rng: np.random.Generator) -> Case | None:
    def pick(options: Sequence[str]) -> str:
        return options[int(rng.integers(len(options)))]

    samples = [pick(kinds[classes[name]]) for name, kinds in SYMBOLS.items()]
    rng.shuffle(samples)
    symbols = [symbol for sample in samples if sample for symbol in sample.split("|")]
    if classes["limit"] in LIMITS:
        symbols = _fill(symbols, classes["limit"], SIDES[classes["side of limit"]])
    # Only the first symbols are set apart as the class says, to stay within the size of input.
    gaps = [pick(SEPARATORS[classes["separator"]]) for _ in symbols[:20]]
    return _case(_join(symbols, gaps) + pick(ENDINGS[classes["ending"]]))


def _join(symbols: Sequence[str], gaps: Sequence[str]) -> str:
    """Each symbol after its gap, and after a blank if it would run into the one before."""
    text = ""
    for symbol, gap in zip(symbols, chain(gaps, repeat("")), strict=False):
        text += (gap or (" " if RUNS_TOGETHER.match(text[-1:] + symbol[0]) else "")) + symbol
    return text


def _fill(symbols: Sequence[str], limit: str, excess: int) -> list[str]:
    """The symbols, and as many more as take the program to `excess` past the limit."""
    target = LIMITS[limit] + excess
    if limit == "tokens":
        return [*symbols, *(["X", "+", "1", ";"] * 30)[: max(target - len(symbols), 0)]]
    if limit.startswith("identifier"):
        quote, longest = "", 30
        entries = {symbol for symbol in symbols if WORD.fullmatch(symbol)} - set(RESERVED)
    else:
        quote, longest = "'", 70
        entries = {re.sub(r"\n *", " ", symbol[1:-1]) for symbol in symbols if symbol[0] == "'"}
    if limit.endswith("characters"):
        missing = target - sum(map(len, entries))
        count = -(-missing // longest)
        lengths = [(missing + place) // count for place in range(count)]
    else:
        lengths = [2] * (target - len(entries))
    fillers = [chr(ord("A") + place).ljust(size, "7") for place, size in enumerate(lengths)]
    return [*symbols, *(quote + filler + quote for filler in fillers)]


def special_cases() -> list[Case]:
    samples = [sample for kinds in SYMBOLS.values() for sample in chain(*kinds.values())]
    texts = [_join(sample.split("|"), ()) for sample in samples if sample]
    texts += [f"A{text}B" for text in chain(*SEPARATORS.values())]
    texts += [f"X;\nY{text}" for text in chain(*ENDINGS.values())]
    texts += ["DIM A(100);\nLET X := X + 1;\nLET A$ := 'STRING';\nEND;", "X = 1;\nEND;", "1.2.3"]
    texts += [" ".join((*RESERVED, *MARKS)), "ABCDEFGHIJKLMNOPQRSTUVWXYZ#@$ 1234567890"]
    texts += [f"X {character} Y" for character in '!"%&[\\]^_`z{\x00\r\xa0\u0663\u00b2']
    programs: list[Any] = [[], [""], ["A\nB"], ["'A\n  B'"], ["/*\n*/ ?"], "END", [1], ["A", ["B"]]]
    for step in (-1, 0, 1):
        programs += [[""] * (199 + step) + ["X"], ["X".rjust(2_000 + step)]]
        programs += [["/*" + "*" * 8, *["-" * 10] * 198, "*/".rjust(10 + step)]]
    texts += [*_transitions(), *_limit_edges()]
    return [*map(_case, texts), *({"lines": lines} for lines in programs)]


def _transitions() -> list[str]:
    """Each type of character, a line break and the end, after each type and inside each symbol."""
    types = "A1$.*=<:+/,' ?\n"
    contexts = [(first, " B") for first in (*types, "1.", "1.5", "**", ":=", ">", "'A'", "/**/")]
    contexts += [("'A", "B' C"), ("'A\n", "B' C"), ("/*", "B*/ C"), ("/* *", "B*/ C")]
    texts = [before + character + after for (before, after), character in product(contexts, types)]
    return texts + [before for before, _ in contexts]


def _limit_edges() -> list[str]:
    """Each limit below, at and above; then, with it just reached, each kind of symbol."""
    texts = [" ".join(_fill([], limit, excess)) for limit in LIMITS for excess in (-1, 0, 1)]
    for limit in LIMITS:
        full = _fill([], limit, 0)
        extras = (full[0], full[-1], "NEW", "'NEW'", "''", "END", "1", "**", "W" * 31, "/**/", "'")
        texts += ["\n".join((*full, extra)) for extra in extras]
    for name, new in (("identifier", "NEW"), ("string", "'NEW'")):
        crowded = _fill([], f"{name}s", 0)
        texts.append(" ".join([*crowded, *[";"] * (100 - len(crowded)), new]))
    texts.append(" ".join([*(f"N{place:011}" for place in range(20)), "W" * 16]))
    texts.append(" ".join([*(f"'{place:025}'" for place in range(10)), "'SIXSIX'"]))
    return texts + [f"'{'S' * size}\n    '" for size in (253, 254, 255)]


def strategy() -> "SearchStrategy[Case]":
    from hypothesis import strategies as st

    samples = [sample for kinds in SYMBOLS.values() for sample in chain(*kinds.values()) if sample]
    symbols = st.one_of(
        st.sampled_from(samples).map(lambda sample: sample.split("|")),
        st.text("AEINOT$#", min_size=1, max_size=4).map(lambda word: [word]),
        st.text("A /*\n.a", max_size=8).map(lambda text: [f"'{text}'"]),
        st.integers(0, 10**6).map(lambda value: [str(value / 100)]),
    )
    runs = st.lists(symbols, max_size=6).map(lambda groups: list(chain(*groups)))
    filled = st.builds(_fill, runs, st.sampled_from(tuple(LIMITS)), st.integers(-1, 1))
    gaps = st.lists(st.sampled_from(list(chain(*SEPARATORS.values()))), max_size=6)
    endings = st.just("") | st.sampled_from(list(chain(*ENDINGS.values())))
    programs = st.builds(
        lambda run, between, ending: _case(_join(run, between) + ending),
        runs | filled,
        gaps,
        endings,
    )
    soup = st.text("AB01$.*=<>:+/;' \n", max_size=20).map(_case)
    anything = st.lists(st.text(max_size=8), max_size=3).map(lambda lines: {"lines": lines})
    large = st.integers(199, 201).map(lambda count: {"lines": ["X".rjust(10)] * count})
    kinds = (programs,) * 13 + (soup,) * 5 + (anything, large)
    return st.sampled_from(kinds).flatmap(lambda kind: kind)
