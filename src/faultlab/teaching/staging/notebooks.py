"""A Jupyter notebook as a test file: its code cells in order, without what needs IPython."""

import ast
import json
import re
from typing import Any

from faultlab.errors import FaultlabError
from faultlab.teaching.staging.syntax import parse

_MAGIC = re.compile(r"^([ \t]*)(?:(?:\w+ *= *)?[%!][A-Za-z!.].*|\??[\w.]+\?+[ \t]*)$", re.MULTILINE)
_RUN = re.compile(r"^%run +(?:-i +)?[\"']?(?:\S*/)?([^\W\d]\w*)\.py\b.*$", re.MULTILINE)
_WRITES = re.compile(r"%%(?:writefile|file) +(-a +|--append +)?[\"']?(?:\S*/)?(\w[\w. -]*)")
_RUNS_PYTHON = re.compile(r"%%(ipytest|run_pytest|pytest|time|capture)\b")
_DEFINES = (ast.FunctionDef, ast.ClassDef, ast.Import, ast.ImportFrom)


def notebook_files(name: str, file: str, text: str) -> tuple[dict[str, str], list[str]]:
    """The code as `file`, with the .py files that cells write, and notes on cells left out."""
    files, notes = {file: ""}, []
    for number, (source, failed) in enumerate(_cells(name, text), 1):
        first, _, rest = source.lstrip().partition("\n")
        if writes := _WRITES.match(first):
            if (target := writes[2].strip()).endswith(".py"):
                same = writes[1] or target == file
                files[target] = files.get(target, "") * bool(same) + rest + "\n"
            continue
        if first.startswith("%%") and not _RUNS_PYTHON.match(first):
            continue
        code = rest if first.startswith("%%") else source
        if not parse(code):
            code = _MAGIC.sub(r"\1pass", _RUN.sub(r"from \1 import *", code))
        if not (tree := parse(code)):
            notes.append(f"Code cell {number} of {name} was left out: it has a syntax error.")
        elif not failed or any(isinstance(each, _DEFINES) for each in tree.body):
            files[file] += code + "\n\n"
    return files, notes


def _cells(name: str, text: str) -> list[tuple[str, bool]]:
    """Each code cell's source, and whether it raised when the student last ran it."""

    def failed(cell: dict[str, Any]) -> bool:
        return any(output.get("output_type") == "error" for output in cell.get("outputs") or ())

    try:
        cells = [cell for cell in json.loads(text)["cells"] if cell["cell_type"] == "code"]
        return [("".join(cell["source"]).replace("\r\n", "\n"), failed(cell)) for cell in cells]
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        raise FaultlabError(f"{name} was left out: it is no readable notebook") from None
