"""Times sampling under several methods, back ends, numbers of threads and vector targets."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, get_args

from lovasz import _core
from lovasz.errors import InputError
from lovasz.formats import SampleFormat, format_number
from lovasz.formula import FormulaLike, core_of
from lovasz.options import Options, keywords

if TYPE_CHECKING:
    from typing_extensions import Unpack

VectorTarget = Literal["avx512", "avx2", "baseline"]
"""In the order of the C++ enumeration."""


@dataclass(frozen=True)
class BenchRun:
    """The timings of one combination of a method, a back end and a number of threads."""

    method: str
    backend: str
    threads: int
    refusal: str
    """Why the method cannot sample the formula. If it is not empty, nothing below is measured."""
    guarantee: str
    methods: list[str]
    """Those that drew samples, which under auto may be several."""
    seconds_to_prepare: float
    samples_in_a_round: int
    rates: list[float]
    """The samples a second of each round, in increasing order."""
    speed_up: float
    """Over the first run of the same method."""
    peak_bytes: int
    """Of the whole process, during this run."""

    @property
    def samples_per_second(self) -> float | None:
        """The median of the rounds, or None after a refusal."""
        return self.rates[len(self.rates) // 2] if self.rates else None


def bench(
    formula: FormulaLike,
    n: int | None = None,
    *,
    methods: Sequence[str] = (),
    backends: Sequence[str] = (),
    thread_counts: Sequence[int] = (),
    format: SampleFormat | None = None,
    **options: Unpack[Options],
) -> list[BenchRun]:
    """Times five rounds of n samples, by default enough for 0.2 s, under each combination.

    A list that is empty stands for the option `method`, `backend` or `threads`. Without either, the
    threads are 1, 2, 4 and so on, up to every core. Raises OutOfReach if every method refuses.
    """
    core = core_of(formula, options)
    if not thread_counts and (threads := options.get("threads")):
        thread_counts = [threads]
    number = None if format is None else format_number(format)
    runs = _core.bench(keywords(options, core), core, methods, backends, thread_counts, n, number)
    return [BenchRun(*fields) for fields in runs]


def limit_vector_target(widest: VectorTarget) -> str:
    """Keeps the whole process to these vector instructions or narrower ones, which changes no
    result. Returns the name of those now in use, as `lovasz --version` gives it."""
    names = get_args(VectorTarget)
    if widest not in names:
        raise InputError(f"unknown vector target {widest!r}; choose one of {', '.join(names)}")
    _core.limit_vector_target(names.index(widest))
    return _core.vector_target()
