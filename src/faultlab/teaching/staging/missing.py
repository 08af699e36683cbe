"""What tests expect where it no longer is.

Students leave their copy of the subject at home, and an upload of single files loses the folders.
"""

import ast
import posixpath
import sys
from collections.abc import Collection, Iterator, Mapping
from copy import copy
from importlib.machinery import PathFinder
from pathlib import PurePosixPath

from faultlab.teaching.staging.copies import STAND_IN
from faultlab.teaching.staging.launchers import replaced
from faultlab.teaching.staging.syntax import Imports, identifiers, parse, paths_in, strings

_ALIAS = "import sys, {0}\nsys.modules[__name__] = {0}\n"


def with_mended_imports(subject: str, text: str, names: Collection[str]) -> str:
    """A test file that imports the subject from anywhere, and nothing unused that is not there."""
    if not (tree := parse(text)):
        return text
    used, changes = identifiers(tree) | set(strings(tree)), dict[ast.stmt, str]()
    own = {PurePosixPath(part).stem for name in names for part in name.split("/")}
    for node in (each for each in tree.body if isinstance(each, ast.Import | ast.ImportFrom)):
        imports = Imports(node)
        parts = [module.split(".") for module in imports.modules]
        if isinstance(node, ast.ImportFrom) and node.level:
            if all(subject in each for each in parts):
                absolute = copy(node)
                absolute.level = 0
                plain = absolute if node.module else ast.Import(node.names)
                changes[node] = ast.unparse(plain)
        elif (used | {"*"}).isdisjoint(imports.names) and not any(
            each[0] in own or subject in each or _is_installed(each[0]) for each in parts
        ):
            changes[node] = "pass"
    return replaced(text, changes) if changes else text


def lost_modules(subject: str, texts: Mapping[str, str]) -> dict[str, str]:
    """Files that lead `src.tax` or "tax.py" to the subject, and `tests.helpers` to helpers.py."""
    targets = {n[:-3]: _ALIAS.format(n[:-3]) for n in texts if n[:-3].isidentifier()}
    targets[subject] = STAND_IN.format(subject)
    wanted = {path for text in texts.values() for path in _module_paths(subject, text, targets)}
    return {
        path: targets[PurePosixPath(path).stem] for path in sorted(wanted) if _is_free(path, texts)
    }


def _module_paths(subject: str, text: str, stems: Collection[str]) -> Iterator[str]:
    tree = parse(text)
    for parts in (module.split(".") for module in (Imports(tree).modules if tree else ())):
        end = next((n for n, part in enumerate(parts) if part in stems), 0)
        if end and not _is_installed(parts[0]):
            yield "/".join(parts[: end + 1]) + ".py"
    yield from (path for path in _inner_paths(text) if PurePosixPath(path).name == f"{subject}.py")


def lost_data(texts: Mapping[str, str], data: Mapping[str, bytes]) -> dict[str, bytes]:
    """Where all files lie side by side, each also goes where the code looks for it."""
    if any("/" in name for name in data):
        return {}
    paths = (path for text in texts.values() for path in _inner_paths(text)) if data else ()
    found = ((path, PurePosixPath(path).name) for path in paths)
    return {path: data[name] for path, name in found if name in data and _is_free(path, data)}


def _inner_paths(text: str) -> Iterator[str]:
    paths = map(posixpath.normpath, paths_in(text))
    return (path for path in paths if not path.startswith(("/", "..")) and ":" not in path)


def _is_free(path: str, names: Collection[str]) -> bool:
    """Whether no file bears the path's name, or that of a folder on the way, from any folder."""
    ways = [path.removesuffix(".py"), *map(str, PurePosixPath(path).parents[:-1])]
    ends = (f"/{path}", f"/{ways[0]}/__init__.py", *(f"/{w}{s}" for w in ways for s in ("", ".py")))
    return not any(f"/{name}".endswith(ends) for name in names)


def _is_installed(name: str) -> bool:
    """The folder that the teacher happens to be in does not count."""
    spec = PathFinder.find_spec(name, [entry for entry in sys.path if "-packages" in entry])
    return name in sys.stdlib_module_names or name == "faultlab" or spec is not None
