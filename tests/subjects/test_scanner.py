"""The scanner against Bahr's sample program and values derived from the specification."""

import pytest

from faultlab.subjects import scanner

HUNDRED_TOKENS = ["A 'S'", ";" * 98]


def names(count, *, length=3):
    return [f"V{number}".ljust(length, "X") for number in range(count)]


def quoted(texts):
    return [f"'{text}'" for text in texts]


def test_the_reports_sample_program():
    result = scanner.scan(["DIM A(100);", "LET X := X + 1;", "LET A$ := 'STRING';", "END;"])
    assert result.tokens == (
        *((1, 3), (6, 1), (7, 4), (4, 100), (7, 5), (7, 2)),
        *((6, 2), (6, 3), (3, 6), (6, 3), (3, 1), (4, 1), (7, 2)),
        *((6, 2), (6, 4), (3, 6), (5, 1), (7, 2)),
        *((1, 7), (7, 2)),
    )
    assert result.identifiers == ("A", "LET", "X", "A$")
    assert result.strings == ("STRING",)
    assert result.listing[3:] == ("    4  END;",)
    assert result.error is None


@pytest.mark.parametrize(
    ("symbol_class", "line"),
    [
        (1, "PRINT READ DIM IF THEN WHILE END FOR TO GOTO"),
        (2, "ABS SQR SGN SIN COS ATN"),
        (3, "+ - / * ** := < > <= >= NOT AND OR"),
        (6, "PRINT10 ORE LET # @1 $A GOT"),
        (7, ": ; , ( )"),
    ],
)
def test_symbols_are_numbered_as_in_the_reports_table(symbol_class, line):
    expected = tuple((symbol_class, place) for place, _ in enumerate(line.split(), 1))
    assert scanner.scan([line]).tokens == expected


@pytest.mark.parametrize(
    ("lines", "tokens"),
    [
        (["007 5. 47.8 0.1"], ((4, 7), (4, 5), (4, 47.8), (4, 0.1))),
        (["12AB"], ((4, 12), (6, 1))),
        (["***/"], ((3, 5), (3, 4), (3, 3))),
        (["*", "*"], ((3, 4), (3, 4))),
        (["GO", "TO"], ((6, 1), (1, 9))),
        (["A/**/B"], ((6, 1), (6, 2))),
        (["/*/ it's *", "/ /* **/;"], ((7, 2),)),
        (["'A''B''A'"], ((5, 1), (5, 2), (5, 1))),
    ],
)
def test_the_longest_symbol_on_a_line_is_taken(lines, tokens):
    result = scanner.scan(lines)
    assert (result.tokens, result.error) == (tokens, None)


def test_strings_keep_their_text_but_not_indentation():
    assert scanner.scan(["'' 'a  /*?' 'B ", "  ", "   C'"]).strings == ("", "a  /*?", "B   C")


@pytest.mark.parametrize(
    ("lines", "error", "tokens"),
    [
        (["AB?"], ("illegal character", 1, 3), 1),
        ([";", "  1.2.3"], ("illegal character", 2, 6), 2),
        (["; /*/"], ("unterminated comment", 1, 6), 1),
        (["; 'A", ""], ("unterminated string", 2, 1), 1),
        (["A" * 30, " " + "B" * 31], ("symbol too long", 2, 2), 1),
        (["1" * 30, "1" * 30 + "."], ("symbol too long", 2, 1), 1),
        ([*names(20), "V0X NEW"], ("too many identifiers", 21, 5), 21),
        ([*names(15, length=17), "A"], ("identifier table full", 16, 1), 15),
        ([*quoted(range(10)), "'0' ''"], ("too many strings", 11, 5), 11),
        (quoted(["A" * 255, "A" * 255, "B"]), ("string table full", 3, 1), 2),
    ],
)
def test_the_scan_stops_at_the_first_error(lines, error, tokens):
    result = scanner.scan(lines)
    assert (result.error, len(result.tokens)) == (error, tokens)


@pytest.mark.parametrize("symbol", ["END", "ABS", "+", "1", "'S'", "'T'", "A", "B", ";"])
def test_token_101_leaves_no_trace(symbol):
    result = scanner.scan([*HUNDRED_TOKENS, symbol])
    assert result.error == ("too many tokens", 3, 1)
    assert (len(result.tokens), result.identifiers, result.strings) == (100, ("A",), ("S",))


def test_an_unterminated_string_is_not_stored():
    assert scanner.scan(["'A' 'B"]).strings == ("A",)


def test_the_listing_stops_at_the_error_and_points_to_it():
    assert scanner.scan(["X = 1;", "END;"]).listing == ("    1  X = 1;", "         ^")


def test_no_lines_give_an_empty_scan():
    assert scanner.scan([]) == ((), (), (), (), None)


def test_the_largest_input_is_scanned():
    assert scanner.scan([" " * 10] * 200).listing[-1] == "  200" + " " * 12


@pytest.mark.parametrize("lines", ["END;", None, [1], [""] * 201, [" " * 1000, " " * 1001]])
def test_other_input_is_rejected(lines):
    with pytest.raises(ValueError, match="lines"):
        scanner.scan(lines)
