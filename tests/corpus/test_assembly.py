"""Variants put together from parts, against the same text run in one piece."""

import traceback
from itertools import product

import pytest

from faultlab.corpus.assembly import Assembly
from faultlab.corpus.budget import Hang
from faultlab.corpus.modules import SourceFile
from faultlab.corpus.patch import Edit

SOURCE = """\
A = 1
B = (2 +
     3); C = 4
@staticmethod
def main():
    x = A + B
    return x, C
D = 5
"""
RECORD = "from typing import NamedTuple\nA = 1\n"


def edit(start, stop, *lines):
    return Edit(start, stop, lines, 1)


def assembled(source, *faults):
    return Assembly("toy", SourceFile("toy.py", source), faults, 10)


def values(namespace):
    return namespace["main"](), {name: namespace[name] for name in namespace if name.isupper()}


@pytest.mark.parametrize(
    ("faults", "starts"),
    [
        ([], [0, 1, 3, 7]),
        ([[edit(0, 0, "E = 6")], [edit(0, 1, "A = 7")], [edit(8, 8, "D += 1")]], [0, 1, 3, 7]),
        ([[edit(1, 2, "B = (9 +")], [edit(1, 1, "A *= 3")], [edit(7, 8)]], [0, 1, 3, 7]),
        ([[edit(5, 6, "    x = A"), edit(6, 7)], [edit(7, 7, "    return -x")]], [0, 1, 3, 7]),
        ([[edit(0, 2, "A = B = (8 +")], [edit(7, 8, "D = 0")]], [0, 3, 7]),
        ([[edit(6, 8, "    return x")]], [0, 1, 3]),
        ([[edit(3, 3, "@staticmethod")], [edit(0, 1, "A = 7")]], [0]),
    ],
    ids=["none", "ends", "borders", "longer body", "across", "across the last", "half a statement"],
)
def test_parts_are_as_small_as_the_edits_allow_and_run_like_the_whole_text(faults, starts):
    assembly = assembled(SOURCE, *faults)
    assert [part.start for part in assembly.parts] == starts
    for chosen in product((0, 1), repeat=len(faults)):
        lines, whole = SOURCE.splitlines(), {}
        edits = [each for on, fault in zip(chosen, faults, strict=True) if on for each in fault]
        for each in sorted(edits, reverse=True):
            lines[each.start : each.stop] = each.lines
        exec("\n".join(lines), whole)
        present = sum(on << index for index, on in enumerate(chosen))
        assert values(assembly.namespace(present)) == values(whole)


def test_a_part_is_compiled_again_only_for_its_own_faults():
    assembly = assembled(SOURCE, [edit(0, 1, "A = 7")], [edit(6, 7, "    return 0")])
    first = assembly.parts[0]
    assert assembly.code(first, 0b01) is assembly.code(first, 0b11)
    assert assembly.code(first, 0b00) is assembly.code(first, 0b10)


def test_a_later_part_keeps_its_module_its_lines_and_the_step_budget():
    variant = assembled("A = 1\n\ndef main(n):\n    while n:\n        n -= A\n").namespace(0)
    assert (variant["__name__"], variant["__file__"]) == ("faultlab_corpus_toy", "toy.py")
    with pytest.raises(Hang):
        variant["main"](20)
    with pytest.raises(TypeError) as caught:
        variant["main"]("text")
    assert traceback.extract_tb(caught.tb)[-1][:2] == ("toy.py", 5)


@pytest.mark.parametrize(
    ("head", "hint"), [("from __future__ import annotations", "int"), ("", int)]
)
def test_postponed_annotations_reach_every_part(head, hint):
    variant = assembled(f"{head}\ndef main(x: int): ...\n").namespace(0)
    assert variant["main"].__annotations__ == {"x": hint}


@pytest.mark.parametrize(
    ("record", "shared"),
    [
        ("class P(NamedTuple):\n    'A point.'\n    x: int\n", True),
        ("class P(NamedTuple):\n    x: int = A\n", False),
        ("class P(NamedTuple):\n    x: int\n    def a(self): return A\n", False),
        ("@(lambda cls: cls)\nclass P(NamedTuple):\n    x: int\n", False),
        ("class P(dict):\n    x: int\n", False),
    ],
)
def test_variants_share_a_class_only_if_it_is_a_record_of_bare_fields(record, shared):
    assembly = assembled(RECORD + record, [edit(1, 2, "A = 2")])
    correct, faulty = (assembly.namespace(present)["P"] for present in (0, 1))
    assert correct.__name__ == "P"
    assert (correct is faulty) == shared


def test_a_fault_in_a_record_shows_after_the_correct_variant_was_built():
    source = RECORD + "class P(NamedTuple):\n    x: int\n"
    assembly = assembled(source, [edit(3, 4, "    y: int")])
    assert [assembly.namespace(present)["P"]._fields for present in (0, 1)] == [("x",), ("y",)]
