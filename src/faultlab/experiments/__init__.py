"""Experiments. Each goes the same way: settings, work units, stored results, analysis."""
