"""A driver for the Census Bureau's X-13ARIMA-SEATS program."""

from macromart.x13.cluster import check_scheduler
from macromart.x13.decompose import Decomposition, decompose
from macromart.x13.identify import Job, Search, identify
from macromart.x13.model import Model, Outlier, Regressor
from macromart.x13.program import X13Error, find_program
from macromart.x13.runner import Runner

__all__ = [
    "Decomposition",
    "Job",
    "Model",
    "Outlier",
    "Regressor",
    "Runner",
    "Search",
    "X13Error",
    "check_scheduler",
    "decompose",
    "find_program",
    "identify",
]
