"""The calls of pycmsgen: `from lovasz.pycmsgen import Solver`."""

import math
import sys
import time
from collections.abc import Iterable, Iterator
from fractions import Fraction
from numbers import Integral
from typing import Any

import lovasz
from lovasz.sampling import Samples

VERSION = __version__ = lovasz.__version__

Model = tuple[bool | None, ...]


def _refuse_negative(time_limit: float | None, confl_limit: int | None) -> None:
    for name, limit in [("time_limit", time_limit), ("confl_limit", confl_limit)]:
        if limit is not None and limit < 0:
            raise lovasz.InputError(f"{name} must be at least 0")


class Solver:
    """Each solve() is an independent, exact sample. Conflicts are not counted, so a
    `confl_limit` above 0 has no effect."""

    def __init__(
        self,
        verbose: int = 0,
        seed: int = 0,
        time_limit: float | None = None,
        confl_limit: int | None = None,
    ) -> None:
        _refuse_negative(time_limit, confl_limit)
        self._formula = lovasz.Formula()
        self._seed, self._time_limit, self._confl_limit = seed, time_limit, confl_limit
        self._drawn = 0
        self._preferred: dict[int, int] = {}
        self._stream: tuple[object, Iterator[Samples]] | None = None
        self._model: Model | None = None

    def add_clause(self, clause: Iterable[int]) -> None:
        self._stream = None
        self._formula.add_clause(clause)

    def add_clauses(self, clauses: Iterable[Iterable[int]] | Iterable[int]) -> None:
        """Clauses, or their literals in one flat sequence with a 0 after each clause."""
        flat: list[int] = []
        items: Iterable[Any] = clauses
        for item in items:
            if not isinstance(item, Integral):
                self.add_clause(item)
            elif item:
                flat.append(int(item))
            else:
                self.add_clause(flat)
                flat = []
        if flat:
            raise lovasz.InputError("the last clause has no closing 0")

    def add_xor_clause(self, xor_clause: Iterable[int], rhs: bool) -> None:
        literals = list(xor_clause)
        self._stream = None
        if literals:
            self._formula.add_xor([literals[0] if rhs else -literals[0], *literals[1:]])
        elif rhs:
            self._formula.add_clause([])

    def set_var_weight(self, var: int, weight: float) -> None:
        """A solution then weighs `weight` where `var` is true, and 1 - `weight` where it is not.

        A weight of 0 or 1 never makes a formula unsatisfiable, as in pycmsgen: the variable has
        that value unless the clauses, the assumptions or earlier such weights rule it out.
        """
        if var < 1 or not 0 <= weight <= 1:
            raise lovasz.InputError("a variable counts from 1, and a weight lies from 0 to 1")
        self.add_clause([var, -var])
        self._preferred.pop(var, None)
        if weight in (0, 1):
            self._preferred[var], weight = var if weight else -var, 0.5
        self._formula.set_weights(var, [1 - Fraction(str(weight)), Fraction(str(weight))])

    def nb_vars(self) -> int:
        return self._formula.variables

    def solve(
        self,
        assumptions: Iterable[int] | None = None,
        verbose: int | None = None,
        time_limit: float | None = None,
        confl_limit: int | None = None,
    ) -> tuple[bool | None, Model | None]:
        """(True, (None, x1, x2, ...)), or (False, None), or at a timeout (None, None)."""
        _refuse_negative(time_limit, confl_limit)
        seconds = self._time_limit if time_limit is None else time_limit
        if seconds == 0 or (self._confl_limit if confl_limit is None else confl_limit) == 0:
            self._model = None
            return False if self._refuted_without_search() else None, None
        key = [] if assumptions is None else list(assumptions), seconds
        stream, self._stream, self._model = self._stream, None, None
        if stream is None or stream[0] != key:
            stream = key, self._rows(*key)
        try:
            self._model = (None, *next(stream[1]).astype(bool).tolist())
        except lovasz.Unsatisfiable:
            return False, None
        except lovasz.Stopped:
            return None, None
        self._stream = stream
        self._drawn += 1
        return True, self._model

    def is_satisfiable(self) -> bool | None:
        return self.solve()[0]

    def get_model(self) -> list[int]:
        """The last solution, as literals."""
        if self._model is None:
            raise lovasz.InputError("there is no model: the last solve() found none")
        return [v if value else -v for v, value in enumerate(self._model) if v > 0]

    def _refuted_without_search(self) -> bool:
        """Unit propagation comes before the first look at the clock, as it does in CMSGen."""
        try:
            lovasz.solve(self._formula, timeout=sys.float_info.min)
        except lovasz.Stopped:
            pass
        except lovasz.Unsatisfiable:
            return True
        return False

    def _with_preferences(self, assumptions: list[int], timeout: float | None) -> list[int]:
        """Adds, in order, each preferred literal that still leaves a solution."""
        deadline = time.monotonic() + (timeout or math.inf)

        def satisfiable(literals: list[int]) -> bool:
            left = timeout and max(deadline - time.monotonic(), sys.float_info.min)
            try:
                return lovasz.solve(self._formula, assume=literals, timeout=left, seed=0).found
            except lovasz.Unsatisfiable:
                return False

        def extended(kept: list[int], more: list[int]) -> list[int]:
            if not more or satisfiable(kept + more):
                return kept + more
            half = len(more) // 2
            return extended(extended(kept, more[:half]), more[half:]) if half else kept

        return extended(assumptions, list(self._preferred.values()))

    def _rows(self, assumptions: list[int], timeout: float | None) -> Iterator[Samples]:
        """Batches grow while they are quick, since one sample costs nearly as much as hundreds."""
        assumed = self._with_preferences(assumptions, timeout)
        sampler = lovasz.Sampler(
            self._formula, seed=self._seed, assume=assumed, timeout=timeout, exact=True
        )
        sampler.seek(self._drawn)
        size = 1
        while True:
            start = time.perf_counter()
            batch = sampler.sample(size)
            quick = time.perf_counter() - start < min(0.1, (timeout or 1) / 10)
            size *= 2 if quick and size < 4096 and batch.nbytes < 1 << 24 else 1
            yield from batch
