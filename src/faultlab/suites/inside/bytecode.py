"""Knowing a program again by its compiled functions, whatever their names and their source."""

from types import CodeType
from zlib import crc32

# A shorter function may be anyone's.
_LEAST_BYTES = 40


def marks_of(code: CodeType) -> dict[int, int]:
    """For each function in the code, a checksum of its instructions, with their length."""
    marks = {}
    for inner in (each for each in code.co_consts if type(each) is CodeType):
        if len(instructions := inner.co_code) >= _LEAST_BYTES:
            marks[crc32(instructions)] = len(instructions)
        marks |= marks_of(inner)
    return marks
