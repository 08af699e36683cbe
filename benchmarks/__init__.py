"""Each module's `measure()` gives rows of (what, measured, target)."""
