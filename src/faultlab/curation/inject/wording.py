"""Tell a test that fails by what a program does from one that fails by a rejection's words."""

import ast
import re

from faultlab.corpus.statements import syntax_tree

_MISMATCH = re.compile(r'Regex pattern.* did not match|^AssertionError: ".*" does not match "')
_COMPARISONS = ("AssertionError", "DocTestFailure", "MultipleDoctestFailures")
_EXCEPTION = re.compile(r"(Error|Exception)\b")
_OTHER_TEXT = "lambda m: '?' if m.__class__ is ''.__class__ else m"
_OTHER_STR = "def __str__(self): return '?'"


def may_be_wording(why: str, *, is_wordy: bool) -> bool:
    """`why` a test failed; it `is_wordy` if it also fails on the `reworded` program."""
    return bool(_MISMATCH.search(why)) or (is_wordy and why.startswith(_COMPARISONS))


def reworded(text: str) -> str:
    """A module whose every `raise`, and every class of exceptions, gives another message."""
    tree = syntax_tree(text)
    [other], [method] = syntax_tree(_OTHER_TEXT).body, syntax_tree(_OTHER_STR).body
    assert isinstance(other, ast.Expr)

    def changed(value: ast.expr) -> ast.expr:
        return value if isinstance(value, ast.Starred) else ast.Call(other.value, [value], [])

    for node in list(ast.walk(tree)):
        match node:
            case ast.Raise(ast.Call() as call):
                call.args = list(map(changed, call.args))
                for keyword in call.keywords:
                    keyword.value = changed(keyword.value)
            case ast.ClassDef(name, bases):
                if any(map(_EXCEPTION.search, (name, *map(ast.unparse, bases)))):
                    node.body.append(method)
    return ast.unparse(tree) + "\n"
