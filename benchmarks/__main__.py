"""Run all benchmarks, or the named ones, and print a Markdown table: python -m benchmarks"""

import sys
from importlib import import_module

NAMES = (
    "run",
    "plugin",
    "mutation",
    "graph",
    "compare",
    "folders",
    "fit",
    "grade",
    "inject",
    "harvest",
)

if unknown := set(sys.argv[1:]) - set(NAMES):
    sys.exit(f"no benchmark '{min(unknown)}'; there are {', '.join(NAMES)}")
print("| What | Measured | Target |\n|---|---|---|")
for name in sys.argv[1:] or NAMES:
    for row in import_module(f"benchmarks.{name}").measure():
        print("|", " | ".join(row), "|", flush=True)
