"""Samples, counts and infers over CNF formulas, constraint problems and networks."""

from lovasz import generate
from lovasz._core import start_kokkos
from lovasz._core import version as __version__
from lovasz.analysis import Analysis, Choice, Condition, analyze
from lovasz.checking import check
from lovasz.compiled import Compiled
from lovasz.errors import (
    Error,
    InputError,
    IoError,
    OutOfReach,
    Stopped,
    Unfinished,
    Unsatisfiable,
)
from lovasz.formula import Formula
from lovasz.generate import Graph
from lovasz.inference import Inference, count, marginal_columns, marginals, solve
from lovasz.listing import Enumerator

# It is not in __all__, where `from lovasz import *` would hide the built-in of that name.
from lovasz.listing import enumerate as enumerate
from lovasz.options import Options
from lovasz.registry import Method, methods
from lovasz.results import Count, Marginal, Marginals, Report, Solution
from lovasz.sampling import Sampler, Updater, batches, sample

__all__ = [
    "Analysis",
    "Choice",
    "Compiled",
    "Condition",
    "Count",
    "Enumerator",
    "Error",
    "Formula",
    "Graph",
    "Inference",
    "InputError",
    "IoError",
    "Marginal",
    "Marginals",
    "Method",
    "Options",
    "OutOfReach",
    "Report",
    "Sampler",
    "Solution",
    "Stopped",
    "Unfinished",
    "Unsatisfiable",
    "Updater",
    "__version__",
    "analyze",
    "batches",
    "check",
    "count",
    "generate",
    "marginal_columns",
    "marginals",
    "methods",
    "sample",
    "solve",
    "start_kokkos",
]
