"""Whether a program might carry state from one call to the next. In doubt, it might."""

import ast
from collections.abc import Iterator

from faultlab.corpus.statements import children, is_main_guard, syntax_tree, walk

_READ_METHODS = {"get", "items", "keys", "values", "index", "count"}
_READ_FUNCTIONS = {"len", "sorted", "tuple", "frozenset", "min", "max", "sum", "enumerate", "zip"}
_CONSTANT_MAKERS = {
    *("tuple", "frozenset", "range", "len", "min", "max", "sum", "abs", "round"),
    *("int", "float", "complex", "str", "bytes", "chr", "ord", "Fraction", "Decimal", "TypeVar"),
}
_CONSTANT_MODULES = {"math", "cmath", "re", "fractions", "decimal"}
# What these make holds nothing that a result can depend on.
_DECLARATIONS = {"auto", "field", "namedtuple", "getLogger", "basicConfig"}
_STATELESS_DECORATORS = {
    *("property", "staticmethod", "classmethod", "abstractmethod"),
    *("dataclass", "total_ordering", "unique"),
}


def may_hold_state(text: str) -> bool:
    """Whether anything outside a call's arguments and locals could be changed by the call."""
    tree = syntax_tree(text)
    _inline_records(tree)
    tables = set()
    for statement in _module_level(tree.body):
        match statement:
            case ast.Assign([ast.Name(name)], value) | ast.AnnAssign(ast.Name(name), _, value):
                if value and not _is_constant(value):
                    if statement not in tree.body or not _is_flat_table(value):
                        return True
                    tables.add(name)
            case ast.Assign(_, value) if not _is_constant(value):
                return True
            case ast.For() | ast.While() | ast.With() | ast.Try() | ast.AugAssign() | ast.If():
                return True
            case ast.Expr(ast.Call() as call) if not _is_constant(call):  # As random.seed(1).
                return True
    return any(_changes_state(node, tables) for node in walk([tree]))


def _inline_records(tree: ast.Module) -> None:
    """Making one of the program's own immutable records is as harmless as making a tuple."""
    classes = [node for node in tree.body if isinstance(node, ast.ClassDef)]
    records = {each.name for each in classes if _is_record(each)}
    for node in walk([tree]):
        if isinstance(node, ast.Call) and getattr(node.func, "id", None) in records:
            items = [*node.args, *(keyword.value for keyword in node.keywords)]
            node.func, node.args = ast.Name("tuple", ast.Load()), [ast.Tuple(items, ast.Load())]


def _is_record(definition: ast.ClassDef) -> bool:
    """A NamedTuple, or a frozen dataclass that holds nothing but what it is given."""
    bases, text = [ast.unparse(base) for base in definition.bases], ast.unparse(definition)
    frozen = any("frozen=True" in ast.unparse(mark) for mark in definition.decorator_list)
    adds = any(word in text for word in ("default_factory", "init__", "__setattr__"))
    return bases == ["NamedTuple"] or (frozen and not bases and not adds)


def _module_level(body: list[ast.stmt]) -> Iterator[ast.stmt]:
    for statement in body:
        if isinstance(statement, ast.ClassDef):
            yield from _module_level(statement.body)
        elif not is_main_guard(statement):
            yield statement


def _is_constant(node: ast.AST) -> bool:
    """Whether an expression's value is immutable, given that the names in it are."""
    match node:
        case ast.Call(ast.Name(name) | ast.Attribute(_, name)) if name in _DECLARATIONS:
            return all(map(_has_constant_items, node.args)) and all(
                _is_constant(keyword.value) for keyword in node.keywords
            )
        case ast.Call(ast.Name(name) | ast.Attribute(ast.Name(name)), arguments):
            known = name in _CONSTANT_MAKERS or name in _CONSTANT_MODULES
            return known and all(map(_has_constant_items, arguments))
        case ast.Subscript(ast.Name("tuple" | "list" | "dict" | "Callable" | "Sequence")):
            return True
        case ast.List() | ast.Dict() | ast.Set() | ast.Call() | ast.comprehension():
            return False
    return all(map(_is_constant, children(node)))


def _has_constant_items(node: ast.expr) -> bool:
    return _is_constant(node) or _is_flat_table(node)


def _is_flat_table(node: ast.expr) -> bool:
    """Whether an expression makes one container of immutable values."""
    match node:
        case ast.List() | ast.Dict() | ast.Set():
            return all(map(_is_constant, children(node)))
        case ast.DictComp(key, value):
            return _is_constant(key) and _is_constant(value)
        case ast.ListComp(item) | ast.SetComp(item):
            return _is_constant(item)
    return False


def _changes_state(node: ast.AST, tables: set[str]) -> bool:
    match node:
        case ast.Global() | ast.Name("globals" | "setattr" | "vars" | "exec" | "eval"):
            return True
        case ast.Name("getcontext" | "setcontext") | ast.Attribute(_, "getcontext" | "setcontext"):
            return True
        case ast.Attribute(owner, name, context):
            on_self = isinstance(owner, ast.Name) and owner.id == "self"
            return (
                name == "__dict__"
                or not (isinstance(context, ast.Load) or on_self)
                or (_is_table(owner, tables) and name not in _READ_METHODS)
            )
        case ast.arguments(defaults=defaults, kw_defaults=keyword_defaults):
            return not all(_is_constant(d) for d in [*defaults, *keyword_defaults] if d)
        case ast.FunctionDef(decorator_list=marks) | ast.ClassDef(decorator_list=marks):
            names = {ast.unparse(mark).partition("(")[0].rpartition(".")[2] for mark in marks}
            return not names <= _STATELESS_DECORATORS
        case ast.AugAssign(ast.Name(name)) if name in tables:
            return True
    return any(_is_table(child, tables) for child in _unsafe_uses(node))


def _is_table(node: ast.AST, tables: set[str]) -> bool:
    return isinstance(node, ast.Name) and node.id in tables and isinstance(node.ctx, ast.Load)


def _unsafe_uses(node: ast.AST) -> list[ast.AST]:
    """The children of `node` that it might change, or hand to code that might."""
    match node:
        case ast.Subscript(ctx=ast.Load()) | ast.Compare() | ast.For() | ast.comprehension():
            return []
        case ast.Call(ast.Name(name)) if name in _READ_FUNCTIONS:
            return []
    return children(node)
