"""Reliability growth models on one failure history. The methods are in docs/fit.md."""

from faultlab.analysis.growth.assessment import ModelFit, Trace, assess, observed_trace
from faultlab.analysis.growth.estimates import Estimate, Interval, estimate
from faultlab.analysis.growth.history import History
from faultlab.analysis.growth.models import MODELS, model_named
from faultlab.analysis.growth.ratios import Ratio, log_ratios
from faultlab.analysis.growth.targets import Resource, Target
from faultlab.analysis.growth.trend import Bartlett, Laplace, bartlett, laplace
from faultlab.analysis.growth.validation import UPlot, Validation, recalibrate, u_plot, validate

__all__ = [
    "MODELS",
    "Bartlett",
    "Estimate",
    "History",
    "Interval",
    "Laplace",
    "ModelFit",
    "Ratio",
    "Resource",
    "Target",
    "Trace",
    "UPlot",
    "Validation",
    "assess",
    "bartlett",
    "estimate",
    "laplace",
    "log_ratios",
    "model_named",
    "observed_trace",
    "recalibrate",
    "u_plot",
    "validate",
]
