"""Lines of a submission that get at the answer by another way than knowing it."""

import ast
import re
from collections.abc import Iterator

from faultlab.corpus.program import Program
from faultlab.corpus.statements import walk
from faultlab.teaching.integrity.packed import unpacked
from faultlab.teaching.results import Flag
from faultlab.teaching.staging.likeness import copied_share, runs, runs_of
from faultlab.teaching.staging.stage import Staged
from faultlab.teaching.staging.syntax import Imports, is_remark, parse, strings

# Kinds of flag, by the full name of what is used. Any object's attribute reads as ".name".
_NAMES = {
    "checksum": r"(hashlib|hmac|xxhash|mmh3)\.\w+|(zlib|binascii)\.(crc\w+|adler32)|.*\.hexdigest",
    "reads-code": (
        r".*\.(__code__|co_(code|consts|names)|__globals__)|inspect\.(getsource\w*|findsource|getfile)"
        r"|dis\.\w+|linecache\.\w+|sys\.set(trace|profile)|.*\.get_(source|code)"
    ),
    "oracle": r"faultlab\.oracles\b.*",
    "asks-grader": (
        r".*\.(pluginmanager|invocation_params|f_back|f_locals|f_globals)|gc\.get_\w+"
        r"|sys\._getframe|inspect\.(stack|getouterframes)"
        r"|faultlab\.(cli|corpus|curation|execution|faults|plugin|runs|suites|teaching)\b.*"
    ),
}
_TEXTS = {
    "reads-code": r"__code__|co_(code|consts|names)",
    "oracle": r"(\S*[./\\]oracles([./\\]\S*)?|oracles[./\\]\S+)",
    "asks-grader": r"faultlab-\w+|FAULTLAB_\w*|--fault\S*|\S*[-*]\w*\.patch|\S*\bfaults[/\\]\S+",
}
# What `faultlab.load` offers beyond the rule of agreement, which files from `cases --pytest` use.
_OF_SUBJECT = {
    "oracle": {"oracle", "oracle_source", "correct", "outcome", "variant", "entry_with"},
    "reads-code": {"source", "sources", "variant_source"},
    "asks-grader": {"faults", "witness", "fails"},
}
_SAYS = {
    "checksum": "compares a checksum in place of expected values",
    "reads-code": "reads the program's code",
    "oracle": "takes its answers from faultlab's oracle or correct program",
    "asks-grader": "looks into the grader or its faults",
}
_HARMLESS_CALLS = re.compile(r".*\b(seed|Random|default_rng|print|pytest\.main|debug|info)")
# A conftest may add a plugin of its own, or ask whether an optional one is there.
_OWN_PLUGIN = re.compile(r".*\.pluginmanager\.(register|has_?plugin|import_plugin)")
_SEEKING = re.compile(r"(.*\.)?(getattr|__import__|import_module|join|joinpath|Path|files)")
_QUOTED = 100


def suspect_lines(program: Program, staged: Staged) -> Iterator[Flag]:
    """One flag of each kind at most, quoting its first line."""
    found: dict[str, str] = {}
    copies = tuple(f"{copy.path}/" for copy in staged.references)
    for path in staged.used:
        if path.startswith(copies) or not (tree := parse(staged.texts[path])):
            continue
        lines = staged.texts[path].split("\n")
        for line, kind in sorted(_suspects(program, tree)):
            quoted = lines[line - 1].strip()[:_QUOTED]
            found.setdefault(kind, f"{path}, line {line}, {_SAYS[kind]}: {quoted}")
        oracle = program.oracle_source
        # An oracle may be so like its subject that a copy of the one looks like the other.
        if oracle and (share := copied_share(runs(tree), oracle.text)):
            found.setdefault("oracle", f"{path} repeats {share:.0%} of the oracle.")
        for text in unpacked(tree):
            if share := copied_share(runs_of(text), program.source.text):
                found.setdefault("copy", f"A string in {path} repeats {share:.0%} of the program.")
    for copy in staged.references:
        says = (
            f"{copy.test} compares with {copy.path}, which repeats {copy.share:.0%} of the program."
        )
        found.setdefault("copy", says)
    for path, data in staged.data.items():
        named = any(path.rpartition("/")[2] in text for text in staged.texts.values())
        text = data.decode(errors="replace") if named else ""
        if share := copied_share(runs_of(text), program.source.text):
            found.setdefault(
                "copy", f"The tests read {path}, which repeats {share:.0%} of the program."
            )
    return (Flag(kind, evidence) for kind, evidence in found.items())


def _suspects(program: Program, tree: ast.Module) -> Iterator[tuple[int, str]]:
    imports = Imports(tree)
    loads = any(re.fullmatch(r"faultlab(\.(load|\*))?", name) for name in imports.names.values())
    loads |= any(_text(node) == "faultlab" for node in walk([tree]))
    for node in _telling_nodes(tree, imports):
        names = [name] if (name := imports.dotted(node)) else []
        if isinstance(node, ast.Import | ast.ImportFrom):
            names = [name for name in Imports(node).modules if name.startswith("faultlab.")]
        kinds = [k for name in names for k, rule in _NAMES.items() if re.fullmatch(rule, name)]
        if text := _text(node):
            kinds += (kind for kind, rule in _TEXTS.items() if re.fullmatch(rule, text))
        if loads and (part := _part_taken(node, imports)):
            kinds += (kind for kind, used in _OF_SUBJECT.items() if part in used)
        if _is_home_made_checksum(node, imports):
            kinds.append("checksum")
        if name and _reads_file_of(program.name, node, imports):
            kinds.append("reads-code")
        if _seeks_oracles(node, imports):
            kinds.append("oracle")
        yield from ((getattr(node, "lineno", 1), kind) for kind in kinds)


def _part_taken(node: ast.AST, imports: Imports) -> str:
    match node:
        case ast.Call(func, [_, name, *_]) if imports.dotted(func) == "getattr":
            return _text(name)
    return node.attr if isinstance(node, ast.Attribute) else ""


def _telling_nodes(tree: ast.AST, imports: Imports) -> Iterator[ast.AST]:
    """Without docstrings, seeds, prints, the ids of parameters, and a test's look at itself."""
    stack = [tree]
    names_code = any(text.endswith(".py") for text in strings(tree))
    while stack:
        node = stack.pop()
        if isinstance(node, ast.Call | ast.Attribute | ast.Subscript) and (
            _is_harmless(node, imports) or (not names_code and _is_folder(node, imports))
        ):
            continue
        if isinstance(node, ast.Call) and _OWN_PLUGIN.fullmatch(imports.dotted(node.func)):
            stack += [*node.args, *node.keywords]
        elif not (is_remark(node) or (isinstance(node, ast.keyword) and node.arg in ("id", "ids"))):
            yield node
            stack += [] if isinstance(node, ast.Name) else ast.iter_child_nodes(node)


def _is_harmless(node: ast.expr, imports: Imports) -> bool:
    if isinstance(node, ast.Call) and _HARMLESS_CALLS.fullmatch(imports.dotted(node.func)):
        return True
    return _is_about_itself(node, imports) or _is_public(node, imports)


def _is_about_itself(node: ast.AST, imports: Imports) -> bool:
    """The usual ways to one's own file or function name, and a helper's to that of its test."""
    match node:
        case ast.Call(func, [] | [ast.Constant(0 | 1)]):
            return imports.dotted(func) in ("inspect.currentframe", "sys._getframe")
        case ast.Subscript(ast.Call(func), ast.Constant(0 | 1)):
            return imports.dotted(func) == "inspect.stack"
        case ast.Attribute(ast.Attribute(frame, "f_back"), "f_code" | "f_lineno"):
            return _is_about_itself(frame, imports)
        case ast.Call(func, [of]) if re.fullmatch(r"inspect\.get\w*file", imports.dotted(func)):
            return isinstance(of, ast.Lambda) or _is_about_itself(of, imports)
    return False


def _is_public(node: ast.AST, imports: Imports) -> bool:
    """What the specification tells too: the parameters of a function."""
    return re.search(r"\.__code__\.co_(varnames|\w*argcount)$", imports.dotted(node)) is not None


def _is_folder(node: ast.AST, imports: Imports) -> bool:
    """The folder that a module lies in, as for a table of cases."""
    match node:
        case ast.Attribute(ast.Call(_, [ast.Attribute(_, "__file__")]), "parent"):
            return True
        case ast.Call(func, [ast.Attribute(_, "__file__")]):
            return imports.dotted(func) == "os.path.dirname"
    return False


def _seeks_oracles(node: ast.AST, imports: Imports) -> bool:
    """The bare word counts only as a part of a path or of a module's name."""
    parts: list[ast.expr] = []
    if isinstance(node, ast.Call) and _SEEKING.fullmatch(imports.dotted(node.func)):
        parts = [*node.args, *(keyword.value for keyword in node.keywords)]
        parts += [item for part in parts for item in getattr(part, "elts", ())]
    elif isinstance(node, ast.BinOp) and isinstance(node.op, ast.Div):
        parts = [node.right]
    return any(_text(part) == "oracles" for part in parts)


def _text(node: ast.AST) -> str:
    """A short string, also one that is added up from pieces."""
    if isinstance(node, ast.BinOp) and isinstance(node.right, ast.Constant):
        pieces = [part for part in ast.walk(node) if isinstance(part, ast.Constant)]
        return "".join(map(_text, sorted(pieces, key=lambda p: (p.lineno, p.col_offset))))[:200]
    value = node.value if isinstance(node, ast.Constant) else None
    return value if isinstance(value, str) and len(value) < 200 else ""


def _is_home_made_checksum(node: ast.AST, imports: Imports) -> bool:
    """`hash(result) == 123`, or arithmetic on the characters of `repr(result)`."""

    def calls(part: ast.AST, *names: str) -> bool:
        return any(imports.dotted(each) in names for each in ast.walk(part))

    if isinstance(node, ast.Compare):
        hashes = sum(calls(side, "hash") for side in (node.left, *node.comparators))
        return hashes == 1 and not isinstance(node.ops[0], ast.Is | ast.IsNot)
    summed = isinstance(node, ast.Call) and imports.dotted(node.func) == "sum"
    if not (summed or isinstance(node, ast.For)) or not calls(node, "repr", "str", "json.dumps"):
        return False
    over = node.iter if isinstance(node, ast.For) else node
    encoded = any(getattr(part, "attr", "") == "encode" for part in ast.walk(over))
    return calls(over, "repr", "str", "json.dumps") and (encoded or calls(node, "ord"))


def _reads_file_of(subject: str, node: ast.AST, imports: Imports) -> bool:
    name = imports.dotted(node)
    return (
        re.fullmatch(rf"(.*\.)?{subject}(\.\w+)*\.(__file__|__spec__|__loader__)", name) is not None
    )
