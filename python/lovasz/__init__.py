"""Samples, counts and infers over CNF formulas, constraint problems and networks."""

from lovasz import generate
from lovasz._core import start_kokkos
from lovasz._core import version as __version__
from lovasz.analysis import Analysis, Choice, Condition, analyze
from lovasz.benchmarks import BenchRun, bench, limit_vector_target
from lovasz.checking import check
from lovasz.compiled import Compiled
from lovasz.covering import Cover, Coverage, cover, coverage
from lovasz.errors import (
    Error,
    InputError,
    IoError,
    OutOfReach,
    Stopped,
    Unfinished,
    Unsatisfiable,
)
from lovasz.expressions import (
    Expr,
    all_different,
    all_of,
    any_of,
    if_then_else,
    maximum,
    minimum,
    total,
)
from lovasz.formula import Formula
from lovasz.generate import Graph
from lovasz.inference import Inference, count, marginal_columns, marginals, solve
from lovasz.listing import Enumerator

# It is not in __all__, where `from lovasz import *` would hide the built-in of that name.
from lovasz.listing import enumerate as enumerate
from lovasz.model import Model
from lovasz.options import Options
from lovasz.profiles import Profile, ProfileEntry
from lovasz.registry import Method, methods
from lovasz.results import Count, Marginal, Marginals, Report, Solution
from lovasz.sampling import Sampler, Updater, batches, sample

__all__ = [
    "Analysis",
    "BenchRun",
    "Choice",
    "Compiled",
    "Condition",
    "Count",
    "Cover",
    "Coverage",
    "Enumerator",
    "Error",
    "Expr",
    "Formula",
    "Graph",
    "Inference",
    "InputError",
    "IoError",
    "Marginal",
    "Marginals",
    "Method",
    "Model",
    "Options",
    "OutOfReach",
    "Profile",
    "ProfileEntry",
    "Report",
    "Sampler",
    "Solution",
    "Stopped",
    "Unfinished",
    "Unsatisfiable",
    "Updater",
    "__version__",
    "all_different",
    "all_of",
    "analyze",
    "any_of",
    "batches",
    "bench",
    "check",
    "count",
    "cover",
    "coverage",
    "generate",
    "if_then_else",
    "limit_vector_target",
    "marginal_columns",
    "marginals",
    "maximum",
    "methods",
    "minimum",
    "sample",
    "solve",
    "start_kokkos",
    "total",
]
