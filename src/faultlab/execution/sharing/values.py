"""Telling exactly when two values are the same and can never change."""

import marshal
from collections.abc import Hashable
from fractions import Fraction
from typing import Any

from faultlab.corpus.budget import Hang

_ATOMS = frozenset({float, int, bool, str, bytes, complex, type(None)})


def fingerprint(value: Any) -> Hashable | None:
    """Equal only for values that no program can tell apart; None for any that might be mutable.

    Unlike `==`, it separates 1 from 1.0 and True, and 0.0 from -0.0.
    """
    kind: Any = type(value)
    if kind is tuple:
        try:
            hash(value)  # Fails if a list, dict or set is anywhere inside.
            return marshal.dumps(value, 2)  # Fails for anything but built-in data.
        except TypeError:
            return None
        except ValueError:
            parts = tuple(map(fingerprint, value))
            return None if None in parts else parts
    if kind in _ATOMS:
        return marshal.dumps(value, 2)
    if kind is Fraction:
        return (kind, value.numerator, value.denominator)
    if isinstance(value, tuple) and not hasattr(value, "__dict__"):
        items = fingerprint(tuple(value))
    elif isinstance(value, BaseException) and (kind is Hang or kind.__module__ == "builtins"):
        items = None if value.__dict__ else fingerprint(value.args)
    else:
        return None
    return None if items is None else (kind, items)
