"""The baseline comparison: five built-in methods on the whole corpus, on two cores."""

import time

import faultlab


def measure() -> list[tuple[str, str, str]]:
    """Rows of (what, measured, target)."""
    start = time.perf_counter()
    result = faultlab.compare("all", cases=1_000, replicates=20, jobs=2)
    seconds = time.perf_counter() - start
    settings = result.settings
    total = len(settings.faults)
    found = total - len(result.unfound)
    size = f"{len(settings.methods)} methods, {len(settings.subjects)} subjects"
    share = f"{found} of {total} ({found / total:.1%})"
    if result.unfound:
        share += f"; all but {', '.join(result.unfound)}"
    return [
        (f"compare: {size}, 20 replicates of 1,000 cases", f"{seconds:.0f} s", "600 s"),
        ("compare: faults that some built-in method finds", share, "95%"),
    ]


if __name__ == "__main__":
    for row in measure():
        print(*row, sep=" | ")
