"""Code that has an effect must never be tried twice, however the effect is hidden."""

import pytest
from corpora import toy
from sharing import assert_exact

from faultlab.execution.sharing.layout import layout_of

# In each, `main` ends with `EFFECT + 0 > 0`, and then shows what the effect has done.
HIDDEN = {
    "a method": ("", "items = [1, 2, 3]", "items.pop()", "items"),
    "a callee": ("def take(xs):\n    return xs.pop()", "items = [1, 2]", "take(items)", "items"),
    "a callee's callee": (
        "def put(xs):\n    xs[0] += 1\ndef bump(xs):\n    put(xs)\n    return 1",
        *("items = [1]", "bump(items)", "items"),
    ),
    "an alias": (
        "def grow(xs):\n    ys = xs\n    ys += [1]\n    return 1",
        *("items = [1]", "grow(items)", "items"),
    ),
    "a nested list": (
        "def grow(xs):\n    ys = list(xs)\n    ys[0] += [1]\n    return 1",
        *("items = [[1]]", "grow(items)", "items"),
    ),
    "a bound method": ("", "items = [1, 2]; take = items.pop", "take()", "items"),
    "a key": ("", "items = [1, 2, 3]", "min([0], key=items.pop)", "items"),
    "a lambda": ("", "items = [1, 2]; take = lambda: items.pop()", "take()", "items"),
    "a table": (
        "def take(xs):\n    return xs.pop()\nSTEPS = (take,)",
        *("items = [1, 2]", "STEPS[0](items)", "items"),
    ),
    "an iterator": ("", "items = iter([1, 2, 3])", "next(items)", "list(items)"),
    "its alias": ("", "a = iter([1, 2, 3]); b = a", "(2 in b)", "list(a)"),
    "one in a list": ("", "box = [map(abs, [1, 2, 3])]", "next(box[0])", "list(box[0])"),
    "one returned": (
        "def lazy():\n    return (n for n in [1, 2, 3])",
        *("items = lazy()", "any(items)", "list(items)"),
    ),
    "a generator": (
        "def lazy():\n    yield 1\n    yield 2",
        *("items = lazy()", "any(items)", "list(items)"),
    ),
    "a maker of them": ("", "make = iter; items = make([1, 2])", "any(items)", "list(items)"),
    "a default": ("", "a = iter([1, 2]); b = next(iter([]), a)", "any(b)", "list(b)"),
    "groups": (
        "from itertools import groupby",
        *("g = next(groupby([1, 1, 1]))[1]", "any(g)", "list(g)"),
    ),
    "a library": ("import heapq as h", "items = [1, 2, 3]", "h.heappop(items)", "items"),
    "a defaultdict": (
        "from collections import defaultdict",
        *("table = defaultdict(int)", "table[len(table)]", "dict(table)"),
    ),
    "an operator": (
        "class Count:\n    n = 0\n    def __neg__(self):\n        self.n += 1\n        return 1",
        *("count = Count()", "-count", "count.n"),
    ),
    "a property": (
        "class Count:\n    n = 0\n    @property\n    def up(self):\n        self.n += 1\n"
        "        return 1",
        *("count = Count()", "count.up", "count.n"),
    ),
    "an own method": (
        "class Count:\n    n = 0\n    def get(self):\n        self.n += 1\n        return 1",
        *("count = Count()", "count.get()", "count.n"),
    ),
    "a field named map": (
        "from typing import NamedTuple\nclass Row(NamedTuple):\n    map: int",
        *("items = map(abs, [1, 2])", "any(items)", "list(items)"),
    ),
}


@pytest.mark.parametrize("name", HIDDEN)
def test_an_effect_happens_once(tmp_path, name):
    top, before, effect, shown = HIDDEN[name]
    source = f"{top}\ndef main(x):\n    {before}\n    y = {effect} + 0 > x\n    return y, {shown}\n"
    subject = toy(tmp_path, source, ("+ 0 >", "+ 0 >="))
    assert assert_exact(subject, [0, 1], [{"x": x} for x in range(4)]) == {"result"}


def test_a_function_may_change_what_it_made_itself(tmp_path):
    source = """
        def evens(xs):
            found = []
            odd = (x % 2 for x in xs)
            for x, is_odd in zip(xs, odd):
                if not is_odd:
                    found.append(x)
            return found

        def drop(xs):
            del xs[0]

        def main(x):
            return evens([x])
    """
    effects = layout_of(toy(tmp_path, source, ("[x]", "[x, 2]"))).effects
    assert (effects.contained, effects.changing) == (True, {"drop"})
