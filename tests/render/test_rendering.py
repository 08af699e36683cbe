import csv
import enum
import io
import re

import numpy as np
import pytest
from rich.console import Console

from faultlab.plain import to_json
from faultlab.render import wording
from faultlab.render.document import (
    Code,
    Detail,
    Document,
    Entries,
    Figure,
    Heading,
    Sheet,
    Table,
    Text,
)
from faultlab.render.html import to_html
from faultlab.render.sheet import to_csv
from faultlab.render.terminal import print_document

HOSTILE = "<script>$x^$ [red]\x1b[2J"


def printed(*blocks, width=80, verbose=False):
    console = Console(file=io.StringIO(), width=width)
    print_document(Document("Title", "", blocks), console, verbose=verbose)
    return console.file.getvalue()


def test_users_text_stays_text_on_the_page_and_in_the_terminal():
    figure = Figure(HOSTILE, HOSTILE, lambda canvas: canvas.subplots().set_title(HOSTILE[:-4]))
    blocks = [Heading(HOSTILE), Text(HOSTILE), Code("+" + HOSTILE, diff=True), figure]
    blocks.append(Table([HOSTILE], "w", [[HOSTILE]]))
    page = to_html(Document(HOSTILE, HOSTILE, blocks, footer=HOSTILE))
    assert page.count("<script>") == 1
    assert "&lt;script&gt;$x^$ [red]</text>" in page
    assert printed(*blocks).count("<script>$x^$ [red]?[2J") == 5


def test_formulas_stay_text_in_a_spreadsheet():
    text = to_csv(Sheet(["a"], [["=1+1"], [" @x"], ["-x"], [-1.5], ["Zoë"], [float("nan")]]))
    rows = list(csv.reader(io.StringIO(text)))
    assert rows == [["\ufeffa"], ["'=1+1"], ["' @x"], ["'-x"], ["-1.5"], ["Zoë"], [""]]


@pytest.mark.parametrize("width", [30, 45, 80])
def test_prose_wraps_before_numbers_do(width):
    table = Table(["Long title here", "Count"], "wr", [["many words " * 9, 123_456_789]])
    text = printed(table, width=width)
    assert max(map(len, text.splitlines())) <= width
    assert "123,456,789" in text
    assert text.count("words") == 9


def numbered(size, **options):
    return Table(["Row"], "l", [[f"row-{n}"] for n in range(size)], **options)


@pytest.mark.parametrize("size", [1, 25, 26, 27, 28, 31, 5000])
@pytest.mark.parametrize("keeps", ["first", "ends"])
def test_a_long_table_fills_the_screen_and_counts_what_it_leaves_out(size, keeps):
    text = printed(numbered(size, keeps=keeps))
    left_out = re.search(r"([\d,]+) more rows; --verbose shows all", text)
    assert text.count("row-") + (int(left_out[1].replace(",", "")) if left_out else 0) == size
    assert len(text.splitlines()) == min(size + 4, 30)
    assert "row-0\n" in text
    assert (f"row-{size - 1}\n" in text) == (keeps == "ends" or not left_out)


def test_warnings_and_tables_that_keep_all_are_never_cut():
    text = printed(numbered(40, keeps="all"), Text("beware\n" * 40, "warning"))
    assert (text.count("row-"), text.count("beware")) == (40, 40)


def test_a_detail_is_left_out_only_for_lack_of_room():
    def detail(size):
        return Detail([Heading("Rows"), numbered(size)], "the rows", [Text("In short.")])

    assert printed(detail(50)) == "Title\n\nIn short.\n\n--verbose adds the rows.\n"
    for text in (
        printed(detail(5)),
        printed(detail(50), verbose=True),
        to_html(Document("Title", "", [detail(50)])),
    ):
        assert ("row-4" in text, "In short." in text) == (True, False)


def test_examples_give_way_before_rows():
    text = printed(numbered(15), Entries("call", [[Code("one\ntwo\nthree")]] * 9))
    assert (text.count("row-"), text.count("three")) == (15, 2)
    assert "7 more calls" in text


def test_minor_columns_give_way_before_a_title_is_cut():
    def table(length):
        rows = [["t" * length, "first", "second"]] * 40
        return Table(["Title", "A", "B"], "tll", rows, minor=["B", "A"])

    assert printed(table(70)).splitlines()[4] == "t" * 70 + "  first"
    assert printed(table(99)).splitlines()[4] == "t" * 77 + "..."
    assert printed(table(99), verbose=True).count("second") == 40


def test_a_wide_table_comes_in_parts_that_repeat_its_first_column():
    text = printed(Table(["Name", *"ABCDEFGHIJKL"], "l" + "r" * 12, [["ann", *[123_456_789] * 12]]))
    assert (text.count("123,456,789"), text.count("ann")) == (12, 3)
    assert max(map(len, text.splitlines())) <= 80


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (0, "0"),
        (0.5, "0.500"),
        (0.99999, "1.00"),
        (1234.5, "1,234"),
        (1.234e-5, "1.23e-5"),
        (None, "-"),
    ],
)
def test_numbers(value, text):
    assert wording.number(value) == text


def test_a_percentage_never_rounds_to_none_or_all():
    shares = (0, 0.0001, 0.5, 0.9999, 1)
    assert list(map(wording.percent, shares)) == ["0.0%", "<0.1%", "50.0%", ">99.9%", "100.0%"]


def test_json_is_strict():
    assert to_json({"a": (float("inf"), "é")}) == '{"a": [null, "\\u00e9"]}'


def test_json_takes_enums_arrays_and_anything_else():
    colour = enum.Enum("Colour", {"RED": "red"}).RED
    assert to_json([colour, np.arange(2), 1j]) == '["red", [0, 1], "1j"]'
