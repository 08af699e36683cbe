"""`harvest` on a generated history, of the usual length and of ten times that."""

import os
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.command import cost

_MODULES = 10
# Of so many commits, one is a fix that can come back. Three in ten are fixes that cannot.
_COMMITS_PER_FAULT = 150


def _commits(count: int) -> Iterator[tuple[str, dict[str, str]]]:
    """Each commit's message and changed files."""
    faults = count // _COMMITS_PER_FAULT
    files = {"sums/__init__.py": ""}
    for m in range(_MODULES):
        functions = (f"def f{n}(x):\n    return x - {n}\n\n\n" for n in range(m + 1, 201, _MODULES))
        files[f"sums/m{m}.py"] = "".join(functions) + "LEVEL = 0\n"
        files[f"tests/test_m{m}.py"] = f"from sums import m{m}\n"
    yield "Start", files
    for number in range(1, count):
        n, step = divmod(number + _COMMITS_PER_FAULT, _COMMITS_PER_FAULT)
        m = (n - 1 if step == 1 else number // 10) % _MODULES
        source, suite = f"sums/m{m}.py", f"tests/test_m{m}.py"
        if step == 1 and n <= faults:
            files[source] = files[source].replace(f"x - {n}\n", f"x + {n}\n")
            files[suite] += f"\n\ndef test_{n}():\n    assert m{m}.f{n}(0) == {n}\n"
            yield f"Fix the sign of f{n}", {source: files[source], suite: files[suite]}
        elif number % 10 > 3:
            files[source] = files[source].rpartition("LEVEL")[0] + f"LEVEL = {number}\n"
            yield ("Fix" if number % 10 > 6 else "Raise") + " the level", {source: files[source]}
        else:
            yield "Reword the notes", {"NOTES": str(number)}


def write_repository(folder: Path, count: int) -> None:
    stream = []
    for number, (message, files) in enumerate(_commits(count)):
        author = f"author-{number % (count // 10)} <author@example.org>"
        stream.append(f"commit refs/heads/main\ncommitter {author} {10**9 + number} +0000\n")
        stream.append(f"data {len(message)}\n{message}\n")
        stream += (f"M 644 inline {p}\ndata {len(text)}\n{text}\n" for p, text in files.items())
    subprocess.run(["git", "init", "-q", "--bare", "-b", "main", folder], check=True)
    feed = "".join(stream).encode()
    subprocess.run(["git", "-C", folder, "fast-import", "--quiet"], input=feed, check=True)


def measure() -> Iterator[tuple[str, str, str]]:
    for count in (1_500, 15_000):
        with tempfile.TemporaryDirectory() as folder:
            write_repository(Path(folder, "sums.git"), count)
            before = sum(os.times()[2:4])
            seconds, megabytes = cost(f"harvest {folder}/sums.git --into {folder}/corpus", poll=0.5)
            spent = sum(os.times()[2:4]) - before
            faults = len(list(Path(folder).glob("corpus/faults/sums/*")))
        what = f"harvest: {count:,} commits, which give {faults} faults"
        yield what, f"{seconds:.0f} s, {spent:.0f} CPU s, {megabytes:.0f} MB", ""
