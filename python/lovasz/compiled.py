"""A formula compiled once and asked many times."""

from __future__ import annotations

import os
import threading
from typing import TYPE_CHECKING, Literal

from lovasz import _core
from lovasz.errors import InputError
from lovasz.files import write_file
from lovasz.formula import FormulaLike, core_of
from lovasz.inference import to_count, to_marginals
from lovasz.listing import ALL, Enumerator
from lovasz.options import Options, keywords
from lovasz.results import Count, Marginals
from lovasz.sampling import Sampler, Samples
from lovasz.variables import Assumptions, Resolver, Variables

if TYPE_CHECKING:
    from typing_extensions import Unpack


class Compiled:
    """A circuit, which answers exactly under any assumptions, in time linear in its size.

    A call's `assume` adds to the constructor's. Under a projection, it may name shown variables
    only. An unsatisfiable formula compiles, and counts to 0.
    """

    def __init__(self, formula: FormulaLike, **options: Unpack[Options]) -> None:
        self._formula = core_of(formula, options)
        given = keywords(options, self._formula)
        self._core = _core.Compiled(given, self._formula)
        self._vars = given["vars"]
        self._options = options
        self._resolver = Resolver(self._formula)
        # Its samplers share its timeout and its interrupt, so they take this lock too.
        self._lock = threading.Lock()

    def __repr__(self) -> str:
        return f"<Compiled formula of {self._formula.variables()} variables>"

    def _under(self, assume: Assumptions) -> tuple[_core.Compiled, list[tuple[int, int]]]:
        """The circuit within the assumed ranges, and the assumed values. It needs the lock."""
        values, ranges = self._resolver.conditions(assume)
        return self._core.within(ranges) if ranges else self._core, values

    def count(self, *, assume: Assumptions = None) -> Count:
        """The number, or total weight, of the solutions."""
        with self._lock:
            circuit, assumed = self._under(assume)
            return to_count(*circuit.count(assumed))

    def marginals(
        self, variables: Variables | None = None, *, assume: Assumptions = None
    ) -> Marginals:
        """The distribution of each of `variables`, or of the constructor's `vars`, or of all."""
        asked = self._vars if variables is None else self._resolver.asked(variables)
        with self._lock:
            circuit, assumed = self._under(assume)
            return to_marginals(self._formula, *circuit.marginals(assumed, asked))

    def sampler(
        self, *, assume: Assumptions = None, seed: int | None = None, distinct: bool = False
    ) -> Sampler:
        """Without a `seed` it has the constructor's, or else a fresh one."""
        options = self._options.copy()
        options["distinct"] = distinct = distinct or bool(options.get("distinct"))
        seed = options.get("seed") if seed is None else seed
        with self._lock:
            circuit, assumed = self._under(assume)
            core = circuit.sampler(assumed, seed, distinct)
        sampler = Sampler.__new__(Sampler)
        sampler._attach(core, self._formula, self._lock, options)
        return sampler

    def sample(
        self,
        n: int = 1,
        *,
        assume: Assumptions = None,
        seed: int | None = None,
        distinct: bool = False,
        first: int = 0,
        packed: bool = False,
    ) -> Samples:
        """`n` samples of a new sampler(), from index `first`. With a `seed`, equal calls agree."""
        sampler = self.sampler(assume=assume, seed=seed, distinct=distinct)
        sampler.seek(first)
        return sampler.sample(n, packed=packed)

    def enumerator(self, *, assume: Assumptions = None) -> Enumerator:
        """Lists every solution once."""
        with self._lock:
            circuit, assumed = self._under(assume)
            core = circuit.enumerator(assumed)
        enumerator = Enumerator.__new__(Enumerator)
        enumerator._attach(core, self._formula, self._lock, self._options)
        return enumerator

    def enumerate(
        self, n: int | None = None, *, assume: Assumptions = None, packed: bool = False
    ) -> Samples:
        """Every solution, or the first `n`."""
        return self.enumerator(assume=assume).sample(ALL if n is None else n, packed=packed)

    def save(self, path: str | os.PathLike[str], *, format: Literal["nnf", "d4"] = "nnf") -> None:
        """Writes the circuit, whose path then serves as a formula. "d4" leaves out the header."""
        if format not in ("nnf", "d4"):
            raise InputError(f"unknown format {format!r}; choose nnf or d4")
        with self._lock:
            write_file(path, lambda write: self._core.write_nnf(format == "d4", write))
