"""The debugging graph: the reliability of every partly repaired variant (Hoppa 1995)."""
