"""Facts about a program's top-level statements."""

import ast


def first_line(statement: ast.stmt) -> int:
    """The line, counted from 1, on which a statement or its first decorator starts."""
    return min(node.lineno for node in [statement, *getattr(statement, "decorator_list", ())])


def is_main_guard(statement: ast.stmt) -> bool:
    """Whether this is `if __name__ == "__main__":`, which never runs here."""
    return (
        isinstance(statement, ast.If)
        and ast.unparse(statement.test) == "__name__ == '__main__'"
        and not statement.orelse
    )
