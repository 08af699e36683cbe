"""Writing a corpus: its files, and a variant as a patch that `git apply` accepts at its root."""

import codecs
import difflib
import json
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from faultlab.corpus.patch import split_lines
from faultlab.corpus.tree import Changes, Tree
from faultlab.files import write_tree

_CONTEXT = 3


def patch_bytes(
    tree: Tree,
    changes: Changes,
    *,
    title: str,
    origin: str,
    witness: Mapping[str, Any] | Sequence[str],
    category: str = "",
    sources: Sequence[str] = (),
    description: str = "",
) -> bytes:
    """A whole patch file. The witness is a case, or the ids of tests in the subject's suite."""
    fields = [("Title", title), *(("Source", source) for source in sources), ("Origin", origin)]
    fields.append(("Category", category))
    header = [f"{key}: {' '.join(value.split())}" for key, value in fields if value.strip()]
    if isinstance(witness, Mapping):
        header.append(f"Witness: {json.dumps(witness)}")
    else:
        header.append(f"Witness: {json.dumps(list(witness), indent=2 if witness[1:] else None)}")
    # The mark keeps any line of the description from being read as a header or as the diff.
    prose = [f"> {line}" if _is_loud(line) else line for line in description.strip().splitlines()]
    text = "\n\n".join("\n".join(lines) for lines in (header, prose) if lines) + "\n\n"
    return text.encode("utf-8", errors="backslashreplace") + diff_bytes(tree, changes)


def _is_loud(line: str) -> bool:
    first, colon, _ = line.strip().partition(":")
    return line.startswith(("diff ", "--- ", "@@ ")) or bool(colon and first.isidentifier())


def diff_bytes(tree: Tree, changes: Changes) -> bytes:
    """The unified diff alone. Lines that stay keep their bytes, whatever their encoding."""
    return b"".join(line for path in sorted(changes) for line in _diff(tree, path, changes[path]))


def _diff(tree: Tree, path: str, text: str) -> Iterator[bytes]:
    old, new = tree.lines(path), split_lines(text) if text else []
    if old == new:
        return
    raw = tree.files.get(path, b"").splitlines(keepends=True)
    if len(raw) != len(old) or b"\0" in tree.files.get(path, b""):
        raw = [f"{line}\n".encode() for line in old]
    added = [line.removeprefix(codecs.BOM_UTF8) for line in _encoded(tree, path, new)]
    if raw and not raw[-1].endswith(b"\n"):
        raw[-1] += b"\n\\ No newline at end of file\n"
        # A line without an ending can stay only as the last, so it is made to equal no other.
        if new[-1:] == old[-1:]:
            new[-1] += "\n"
        old[-1] += "\n"
    name, is_new = f"subjects/{path}", path not in tree.files
    tab = "\t" * (" " in name)
    yield f"diff --git a/{name} b/{name}\n".encode() + b"new file mode 100644\n" * is_new
    yield f"--- {'/dev/null' if is_new else f'a/{name}{tab}'}\n+++ b/{name}{tab}\n".encode()
    for group in difflib.SequenceMatcher(None, old, new, False).get_grouped_opcodes(_CONTEXT):
        first, last = group[0], group[-1]
        yield f"@@ -{_span(first[1], last[2])} +{_span(first[3], last[4])} @@\n".encode()
        for kind, start, stop, new_start, new_stop in group:
            yield from ((b" " if kind == "equal" else b"-") + line for line in raw[start:stop])
            if kind != "equal":
                yield from (b"+" + line for line in added[new_start:new_stop])


def _encoded(tree: Tree, path: str, lines: list[str]) -> list[bytes]:
    return tree.encoded(path, "".join(f"{line}\n" for line in lines)).splitlines(keepends=True)


def _span(start: int, stop: int) -> str:
    return f"{start + (stop > start)},{stop - start}"


def write_files(corpus: Path, files: Mapping[str, bytes]) -> None:
    """Write files under their paths in a corpus, such that a kill leaves nothing half-made.

    A new corpus appears whole. In one that exists, so do a new package, suite and set of faults,
    in that order.
    """
    if not corpus.exists():
        write_tree(corpus, files)
        return
    folders = defaultdict[Path, dict[str, bytes]](dict)
    order = {"subjects": -1, "faults": 1}
    for path in sorted(files, key=lambda path: order.get(path.partition("/")[0], 0)):
        *parts, rest = path.split("/", 2)
        folders[corpus.joinpath(*parts)][rest] = files[path]
    for folder, own in folders.items():
        with suppress(OSError):
            folder.rmdir()  # An empty one would take the files one by one.
        write_tree(folder, own)
