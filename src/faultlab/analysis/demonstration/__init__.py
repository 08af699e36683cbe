"""Reliability demonstration tests (Friedman 1992, 6). The methods are in docs/demonstrate.md."""

from faultlab.analysis.demonstration.design import DESIGNS, Demand
from faultlab.analysis.demonstration.growth import GROWTH_MODELS, at_current_rate
from faultlab.analysis.demonstration.rules import Boundary, FreePeriod, Point, Rule, Verdict

__all__ = [
    "DESIGNS",
    "GROWTH_MODELS",
    "Boundary",
    "Demand",
    "FreePeriod",
    "Point",
    "Rule",
    "Verdict",
    "at_current_rate",
]
