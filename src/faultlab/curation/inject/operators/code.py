"""One module as LibCST parses it, with the means to change a part and leave the rest as it is."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import accumulate, takewhile

import libcst as cst
from libcst.metadata import MetadataWrapper, PositionProvider

from faultlab.curation.inject.mistake import Mistake, Splice, Spot

# How tightly an expression binds. A part that binds less than its place needs gets brackets.
LOOSE, CHOICE, OR, AND, NOT, COMPARISON, BITS, SUM, PRODUCT, SIGN, POWER, ATOM = range(12)
_OPERATORS = {
    **dict.fromkeys(("+", "-"), SUM),
    **dict.fromkeys(("*", "/", "//", "%", "@"), PRODUCT),
    **{"**": POWER, "or": OR, "and": AND},
}
# No result depends on these, or only the wording of a message does.
_INERT = (
    *(cst.Annotation, cst.Decorator, cst.Raise, cst.Assert, cst.FormattedString),
    *(cst.Import, cst.ImportFrom, cst.Global, cst.Nonlocal, cst.MatchPattern, cst.TypeAlias),
)
_INERT_LINE = re.compile(
    r"if (__name__ ==|(\w+\.)?TYPE_CHECKING|sys\.version_info)|__\w+__\s*[:+=]"
    r"|(print|warn|warnings\.warn|(self\.)?_?(log|logger|logging|LOG|LOGGER)\.\w+)\("
)
_QUOTED = 44
_ARITHMETIC = (cst.BinaryOperation, cst.UnaryOperation, cst.ComparisonTarget, cst.Comparison)
_LOOKUPS = (cst.Subscript, cst.SubscriptElement, cst.Index, cst.Attribute, cst.Call, cst.Arg)


class Code:
    """`nodes` are those that can be got wrong, in the order of the text."""

    def __init__(self, path: str, text: str) -> None:
        self.path, self.source = path, text
        module = cst.parse_module(text)
        self._ranges = MetadataWrapper(module, unsafe_skip_copy=True).resolve(PositionProvider)
        self._starts = [0, *accumulate(len(line) + 1 for line in text.split("\n"))]
        self.indent = module.default_indent
        self.nodes: list[cst.CSTNode] = []
        self.parent: dict[cst.CSTNode, cst.CSTNode] = {}
        module.visit(_Collector(self))

    def span(self, node: cst.CSTNode, *, bracketed: bool = False) -> tuple[int, int]:
        """Where a node stands in the text; with `bracketed`, its own brackets too."""
        first = last = node
        if bracketed and isinstance(node, cst.BaseExpression) and node.lpar:
            first, last = node.lpar[0], node.rpar[-1]
        start, end = self._ranges[first].start, self._ranges[last].end
        return self._starts[start.line - 1] + start.column, self._starts[end.line - 1] + end.column

    def text(self, node: cst.CSTNode, needs: int = LOOSE) -> str:
        """A node's text, for a place that `needs` it to bind so tightly."""
        whole = isinstance(node, cst.Tuple | cst.GeneratorExp)
        text = self.source[slice(*self.span(node, bracketed=whole))]
        return f"({text})" if self.binding(node) < needs else text

    def binding(self, node: cst.CSTNode) -> int:
        match node:
            case cst.BinaryOperation() | cst.BooleanOperation():
                return _OPERATORS.get(self.symbol(node.operator), BITS)
            case cst.UnaryOperation():
                return NOT if isinstance(node.operator, cst.Not) else SIGN
            case cst.Comparison():
                return COMPARISON
            case cst.IfExp() | cst.Lambda():
                return CHOICE
            case cst.NamedExpr() | cst.Yield():
                return LOOSE
        return ATOM

    def symbol(self, operator: cst.CSTNode) -> str:
        """An operator as it is written."""
        return " ".join(self.source[slice(*self.span(operator))].split())

    def above(self, node: cst.CSTNode) -> Iterator[cst.CSTNode]:
        """The nodes around this one, innermost first."""
        while node in self.parent:
            node = self.parent[node]
            yield node

    def function(self, node: cst.CSTNode) -> cst.FunctionDef | None:
        """The function in whose body a node stands."""
        for outer in self.above(node):
            if isinstance(outer, cst.FunctionDef) and node is outer.body:
                return outer
            node = outer
        return None

    def context(self, node: cst.CSTNode) -> cst.CSTNode:
        """The expression or simple statement of which a word is a part."""
        whole = (cst.BaseExpression, cst.BaseSmallStatement)
        outer = (n for n in self.above(node) if isinstance(n, whole))
        return next((n for n in outer if not isinstance(n, cst.UnaryOperation)), node)

    def place(self, node: cst.CSTNode) -> str:
        """The dotted name of the function, class or table that a node belongs to."""
        around = [node, *self.above(node)]
        names = [n.name.value for n in around if isinstance(n, cst.FunctionDef | cst.ClassDef)]
        if not self.function(node):
            targets = [n.targets[0].target for n in around if isinstance(n, cst.Assign)]
            targets += [n.target for n in around if isinstance(n, cst.AnnAssign)]
            names = [self.text(target) for target in targets] + names
        return ".".join(reversed(names)) or self.path

    def quote(self, what: cst.CSTNode | str) -> str:
        """Code as a title cites it: on one line, and cut short."""
        text = what if isinstance(what, str) else self.text(what)
        text = " ".join(re.sub(r"\s+#.*", "", text).split())
        return f"`{text if len(text) <= _QUOTED else text[: _QUOTED - 3] + '...'}`"

    def rewritten(
        self, kind: str, node: cst.CSTNode, new: str, binds: int = ATOM, *, title: str = ""
    ) -> Mistake:
        """The mistake of writing `new`, which `binds` so tightly, for an expression."""
        start, stop = self.span(node, bracketed=True)
        had_brackets = (start, stop) != self.span(node) and not isinstance(node, cst.Tuple)
        written = f"({new})" if binds < self._needs(node) else new
        if had_brackets and "\n" in self.source[start:stop]:
            (start, stop), written = self.span(node), new
        if (
            not self.function(node)
            and "  " in self.source[self.source.rfind("\n", 0, start) + 1 : stop].lstrip()
        ):
            # A table in columns stays in columns, and a sign stays with its number.
            if self.source[start - 1] == "-":
                start, written = start - 1, f"-{written}"
                title = title or f"{self.quote(written)} for {self.quote(self.source[start:stop])}"
            start = len(self.source[:start].rstrip(" "))
            written = written.rjust(stop - start) if len(written) < stop - start else f" {written}"
        if not title:
            is_word = isinstance(node, cst.Name | cst.BaseNumber) and self.function(node)
            where = f" at {self.quote(self.context(node))}" if is_word else ""
            title = f"{self.quote(new)} for {self.quote(node)}{where}"
        mistake = self.mistake(kind, title, node, [Splice(start, stop, written)])
        return replace(mistake, spots=self._spots(node, f"({new})"))

    def _spots(self, node: cst.CSTNode, new: str) -> tuple[Spot, ...]:
        """A changed value is watched in its comparison, and a constant wherever it is used."""
        if self.function(node):
            around = list(takewhile(lambda n: isinstance(n, _ARITHMETIC), self.above(node)))
            tests = [each for each in around if isinstance(each, cst.Comparison)]
            return (self._spot(tests[0] if tests else node, node, new),)
        for outer in self.above(node):
            match outer:
                case cst.Assign([cst.AssignTarget(cst.Name(name))], value) if name in self._uses:
                    changed = new if value is node else f"({self.within(value, (node, new))})"
                    return tuple(self._spot(*use, changed) for use in self._uses[name])
        return ()

    def _spot(self, whole: cst.CSTNode, part: cst.CSTNode, new: str) -> Spot:
        instead = new if whole is part else f"({self.within(whole, (part, new))})"
        return Spot(*self.span(whole, bracketed=isinstance(whole, cst.Tuple)), instead)

    @cached_property
    def _uses(self) -> dict[str, list[tuple[cst.CSTNode, cst.CSTNode]]]:
        """For the constants that only functions use: each expression that does, and the name."""
        names = defaultdict[str, list[cst.CSTNode]](list)
        for node in self.nodes:
            if isinstance(node, cst.Name) and node.value.isupper():
                names[node.value].append(node)
        return {
            name: [(self._using(use), use) for use in uses]
            for name, (first, *uses) in names.items()
            if isinstance(self.parent[first], cst.AssignTarget) and all(map(self.function, uses))
        }

    def _using(self, name: cst.CSTNode) -> cst.CSTNode:
        """The comparison, look-up or call of which a name is a part."""
        whole = name
        for outer in takewhile(lambda n: isinstance(n, _ARITHMETIC + _LOOKUPS), self.above(name)):
            whole = outer if isinstance(outer, cst.BaseExpression) else whole
            if isinstance(outer, cst.Comparison | cst.Call):
                break
        return whole

    def reduced(self, kind: str, node: cst.CSTNode, part: cst.CSTNode, title: str) -> Mistake:
        """The mistake of writing only a part of an expression."""
        return self.rewritten(kind, node, self.text(part), self.binding(part), title=title)

    def within(self, node: cst.CSTNode, *parts: tuple[cst.CSTNode, str]) -> str:
        """A node's text with other text for some of its parts."""
        start, stop = self.span(node, bracketed=isinstance(node, cst.Tuple))
        text = self.source[start:stop]
        spans = ((self.span(part, bracketed=True), new) for part, new in parts)
        for (first, last), new in sorted(spans, reverse=True):
            text = text[: first - start] + new + text[last - start :]
        return text

    def without(self, node: cst.CSTNode, items: Sequence[cst.CSTNode], index: int) -> str:
        """A node's text without one of the two or more items that commas separate in it."""
        spans = [self.item_span(item) for item in items]
        last = index == len(items) - 1
        first, stop = (
            (spans[-2][1], spans[-1][1]) if last else (spans[index][0], spans[index + 1][0])
        )
        start, end = self.span(node, bracketed=isinstance(node, cst.Tuple))
        return self.source[start:first] + self.source[stop:end]

    def item_span(self, item: cst.CSTNode) -> tuple[int, int]:
        """An argument or element, without its comma."""
        return self.span(item)[0], self.span(getattr(item, "value", item), bracketed=True)[1]

    def mistake(
        self, kind: str, title: str, node: cst.CSTNode, splices: Sequence[Splice], *spots: Spot
    ) -> Mistake:
        """Code outside functions runs before any case, so it is no spot to watch."""
        place, watched = self.place(node), spots if self.function(node) else ()
        title = f"{title[0].upper()}{title[1:]} in {place}"
        return Mistake(kind, title, self.path, place, tuple(splices), watched)

    def reached(self, statement: cst.CSTNode) -> Spot:
        """The spot of a mistake that could matter whenever this statement runs."""
        start = self.span(statement)[0]
        return Spot(start, start)

    def rows(self, first: cst.CSTNode, last: cst.CSTNode | None = None) -> Splice:
        """The whole lines of some statements, with the comments just above them."""
        top, end = self._ranges[first].start.line, self._ranges[last or first].end.line
        for line in reversed(getattr(first, "leading_lines", ())):
            if not line.comment:
                break
            top -= 1
        start, stop = self._starts[top - 1], min(self._starts[end], len(self.source))
        return Splice(start, stop, self.source[start:stop])

    def shifted(self, text: str, levels: int) -> str:
        """Lines indented one level more (1) or less (-1)."""
        if levels > 0:
            return re.sub(r"(?m)^(?=.)", self.indent, text)
        return re.sub(rf"(?m)^{self.indent}", "", text)

    def _needs(self, node: cst.CSTNode) -> int:
        match outer := self.parent.get(node):
            case cst.BinaryOperation():
                binds = self.binding(outer)
                return binds + ((node is outer.right) != (binds == POWER))
            case cst.BooleanOperation():  # Mixed `and` and `or` read better with brackets.
                return NOT if self.binding(node) != self.binding(outer) else self.binding(outer)
            case cst.UnaryOperation():
                return self.binding(outer)
            case cst.Comparison() | cst.ComparisonTarget() | cst.StarredElement():
                return BITS
            case cst.Attribute() | cst.Subscript() | cst.Call() | cst.Await():
                return ATOM
            case cst.IfExp() | cst.CompFor() | cst.CompIf():
                return OR
        return LOOSE


class _Collector(cst.CSTVisitor):
    def __init__(self, code: Code) -> None:
        self.code = code
        self.stack: list[cst.CSTNode] = []

    def on_visit(self, node: cst.CSTNode) -> bool:
        if self.stack:
            self.code.parent[node] = self.stack[-1]
        self.stack.append(node)
        if isinstance(node, (*_INERT, cst.BaseParenthesizableWhitespace)) or self._is_inert(node):
            return False
        self.code.nodes.append(node)
        return True

    def on_leave(self, original_node: cst.CSTNode) -> None:
        self.stack.pop()

    def _is_inert(self, node: cst.CSTNode) -> bool:
        match node:
            case cst.SimpleStatementLine([cst.Expr(cst.BaseString() | cst.Ellipsis())]):
                return True
            case cst.SimpleStatementLine() | cst.If():
                return bool(_INERT_LINE.match(self.code.source, self.code.span(node)[0]))
        return False
