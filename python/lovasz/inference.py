"""Counts, marginals and single solutions."""

from __future__ import annotations

import threading
from typing import TYPE_CHECKING, Any, TypeVar

from lovasz import _core
from lovasz.errors import Unfinished
from lovasz.formula import FormulaLike, core_of
from lovasz.options import Options, keywords
from lovasz.results import Count, Marginal, Marginals, Solution
from lovasz.variables import Resolver, Variables

if TYPE_CHECKING:
    from typing_extensions import Unpack

Result = TypeVar("Result", Count, Marginals)


def _finished(result: Result, reason: str) -> Result:
    if reason:
        raise Unfinished(reason, result)
    return result


def to_count(fields: tuple[Any, ...], reason: str) -> Count:
    return _finished(Count(*fields), reason)


def to_marginals(formula: _core.Formula, fields: tuple[Any, ...], reason: str) -> Marginals:
    guarantee, methods, each, *rest = fields
    by_variable = {
        v: Marginal(v, probabilities, lower, upper, texts, formula.name(v), formula.values(v))
        for v, probabilities, lower, upper, texts in each
    }
    return _finished(Marginals(guarantee, methods, by_variable, *rest), reason)


def count(formula: FormulaLike, **options: Unpack[Options]) -> Count:
    """The number, or total weight, of the solutions."""
    core = core_of(formula, options)
    return to_count(*_core.count(keywords(options, core), core))


def marginals(
    formula: FormulaLike, variables: Variables | None = None, **options: Unpack[Options]
) -> Marginals:
    """The distribution of each of `variables`, or of all."""
    core = core_of(formula, options)
    if variables is not None:
        options["vars"] = variables
    return to_marginals(core, *_core.marginals(keywords(options, core), core))


def solve(formula: FormulaLike, **options: Unpack[Options]) -> Solution:
    """One solution, from no particular distribution. Raises Unsatisfiable if there is none."""
    core = core_of(formula, options)
    return Solution(*_core.solve(keywords(options, core), core))


class Inference:
    """A formula prepared once for many marginals."""

    def __init__(self, formula: FormulaLike, **options: Unpack[Options]) -> None:
        self._formula = core_of(formula, options)
        given = keywords(options, self._formula)
        self._core = _core.Inference(given, self._formula)
        self._vars = given["vars"]
        self._resolver = Resolver(self._formula)
        self._lock = threading.Lock()

    def marginals(self, variables: Variables | None = None) -> Marginals:
        """The distribution of each of `variables`, or of the constructor's `vars`, or of all."""
        asked = self._vars if variables is None else self._resolver.asked(variables)
        with self._lock:
            return to_marginals(self._formula, *self._core.marginals(asked))
