"""Run cases under a budget, judge outcomes, share work between variants, spread it over workers."""
