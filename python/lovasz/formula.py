"""Formulas, from files or built in code."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Literal, TypedDict, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from lovasz import _core
from lovasz.errors import InputError
from lovasz.expressions import Expr
from lovasz.integers import ranges_of, to_text
from lovasz.model import Model
from lovasz.options import Options
from lovasz.variables import Literals, Resolver, Variable, Variables

if TYPE_CHECKING:
    from typing_extensions import Unpack

Found = TypeVar("Found")
Comparison = Literal["==", "!=", "<", "<=", ">", ">="]
_COMPARISONS = ("==", "!=", "<", "<=", ">", ">=")


class ReadOptions(TypedDict, total=False):
    format: str
    """auto, dimacs, hmetis, metis, pace, col, xcsp3, uai, bif, smtlib, uvl, featureide or nnf."""
    lenient: bool
    projection: bool
    """False ignores the file's projection, as does `weights` its weights."""
    weights: bool
    colors: int
    max_same: int
    hitting_set: bool
    backend: str
    """What reads a large file in parallel, and on how many `threads`; 0 takes every core."""
    threads: int
    variables: int | None
    """The number of variables of a circuit from d4."""
    ignore_unused: bool
    """Projects onto the variables that are in some constraint of the file."""


def encoded_path(path: str | os.PathLike[str]) -> bytes:
    name = os.fsencode(path)
    if b"\0" in name:
        raise InputError("a path has no null character")
    return name


def _read(source: bytes, is_path: bool, options: ReadOptions) -> Formula:
    defaults = ReadOptions(
        format="auto",
        lenient=False,
        projection=True,
        weights=True,
        colors=0,
        max_same=0,
        hitting_set=False,
        backend="tbb",
        threads=0,
        variables=None,
        ignore_unused=False,
    )
    for name in options.keys() - defaults.keys():
        raise TypeError(f"there is no option {name!r}")
    core, notes = _core.read(source, is_path, *{**defaults, **options}.values())
    formula = Formula._of(core)
    formula._warnings = [note.decode(errors="replace") for note in notes]
    for warning in formula._warnings:
        warnings.warn(warning, stacklevel=3)
    return formula


class Formula:
    """Variables count from 1, and a literal is a variable or its negative.

    A variable that has a name may go by it, as in `add_clause(["rain", "-wet"])`.
    """

    def __init__(self, clauses: Iterable[Iterable[int]] = (), *, variables: int = 0) -> None:
        """There are as many variables as `variables` says, or as the clauses name."""
        self._core = _core.Formula(variables)
        self._warnings: list[str] = []
        self._resolver = Resolver(self._core)
        self.add_clauses(clauses)

    @staticmethod
    def _of(core: _core.Formula) -> Formula:
        formula = Formula()
        formula._core, formula._resolver = core, Resolver(core)
        return formula

    @staticmethod
    def read(path: str | os.PathLike[str], **options: Unpack[ReadOptions]) -> Formula:
        """Any file that the command reads."""
        return _read(encoded_path(path), True, options)

    @staticmethod
    def parse(text: str | bytes, **options: Unpack[ReadOptions]) -> Formula:
        """As read(), from the text of a file."""
        return _read(text.encode() if isinstance(text, str) else text, False, options)

    def copy(self) -> Formula:
        """It is cheap, and a change to one never reaches the other."""
        return Formula._of(self._core.copy())

    __copy__ = copy

    def __deepcopy__(self, memo: object) -> Formula:
        """The same as copy()."""
        return self.copy()

    def __repr__(self) -> str:
        if self._core.is_circuit():
            return f"<Formula of {self.variables} variables, from a saved circuit>"
        kind = "factors" if self.is_network else "constraints"
        return f"<Formula of {self.variables} variables and {self.constraints} {kind}>"

    def _resolve(self, find: Callable[[Resolver], Found]) -> Found:
        """The index of names is kept between calls, so it may predate the latest variables."""
        try:
            return find(self._resolver)
        except InputError:
            self._resolver = Resolver(self._core)
            return find(self._resolver)

    def _number(self, variable: Variable) -> int:
        return self._resolve(lambda names: names.number(variable))

    def _scope(self, variables: Variables) -> list[int]:
        given = variables if isinstance(variables, str | Expr) else list(variables)
        return self._resolve(lambda names: names.numbers(given))

    def _literals(self, literals: Literals) -> list[int]:
        given: list[Any] = [literals] if isinstance(literals, str) else list(literals)
        if not any(isinstance(literal, str) for literal in given):
            return given
        return self._resolve(lambda names: names.literals(given))

    @property
    def variables(self) -> int:
        """How many variables there are."""
        return self._core.variables()

    @property
    def constraints(self) -> int:
        """How many constraints there are. Tautologies are not kept, and do not count."""
        return self._core.constraints()

    @property
    def projection(self) -> list[int] | None:
        """Its variables, increasing, if there is one."""
        return self._core.projection()

    @property
    def is_boolean(self) -> bool:
        """Whether it is in terms of literals: no domain was set, and it is not a colouring."""
        return self._core.is_boolean()

    @property
    def is_network(self) -> bool:
        """Whether it has factors, or was compiled from a formula that has."""
        return self._core.is_network()

    def name(self, variable: Variable) -> str:
        """The variable's name, or its number as text if it has none."""
        return self._core.name(self._number(variable))

    def variable(self, name: str) -> int:
        """The number of the variable with this name."""
        return self._number(name)

    def values(self, variable: Variable) -> list[int]:
        """The variable's values, increasing. Those of a Boolean are 0 and 1."""
        return self._core.values(self._number(variable))

    def ranges(self, variable: Variable) -> list[range]:
        """The values as increasing ranges. Unlike values(), it serves a wide variable too."""
        return ranges_of(self._core, self._number(variable))

    def is_wide(self, variable: Variable) -> bool:
        """Whether it has over 65,536 values, or some beyond 32 bits."""
        return self._core.is_wide(self._number(variable))

    def states(self, variable: Variable) -> list[str]:
        """The names of the variable's values 0, 1, ... It is empty if they have none."""
        return self._core.states(self._number(variable))

    def read_evidence(self, path: str | os.PathLike[str]) -> dict[int, int]:
        """The one set of a UAI .evid file, as `assume` takes it."""
        values = _core.Cases.of_file(self._core, encoded_path(path)).assumptions()
        if values is None:
            raise InputError(f"{os.fspath(path)} is no .evid file of one set; `evidence` takes it")
        return dict(values)

    def to_dimacs(self) -> str:
        """CNF or KNF. Raises InputError for a constraint that those cannot hold."""
        return self._core.to_dimacs()

    def to_hypergraph(self) -> str:
        """The scopes of the constraints, in the format of hMETIS."""
        return self._core.to_hypergraph()

    def to_xcsp3(self) -> str:
        """Each constraint as its forbidden tuples. Refuses weights and a projection."""
        return self._core.to_xcsp3()

    def to_uai(self) -> str:
        """A MARKOV network, which has no names, and positions for values. Refuses a projection."""
        return self._core.to_uai()

    def add_clause(self, literals: Literals) -> None:
        """At least one literal is true. A number above `variables` enlarges the formula."""
        self._core.add_clause(self._literals(literals))

    def add_clauses(self, clauses: Iterable[Literals]) -> None:
        """Calls add_clause() for each."""
        for clause in clauses:
            self.add_clause(clause)

    def add_xor(self, literals: Literals) -> None:
        """An odd number of the literals is true."""
        self._core.add_xor(self._literals(literals))

    def add_at_least(self, bound: int, literals: Literals) -> None:
        """At least `bound` of the literals are true."""
        self._core.add_at_least(bound, self._literals(literals))

    def set_domain(self, variable: Variable, values: int | Iterable[int]) -> None:
        """The values, or how many there are from 0. Domains come before any constraint."""
        if isinstance(values, Iterable):
            self._core.set_domain(self._number(variable), list(values))
        else:
            self._core.set_domain_size(self._number(variable), values)

    def add_range(self, variable: Variable, first: int, last: int) -> None:
        """The variable's value is from `first` to `last`, both included."""
        self._core.add_ranges([(self._number(variable), to_text(first), to_text(last))])

    def add_forbidden(self, scope: Variables, tuples: Iterable[Iterable[int]]) -> None:
        """The values of `scope`, in its order, are none of the tuples."""
        self._core.add_forbidden(self._scope(scope), [list(row) for row in tuples])

    def add_allowed(self, scope: Variables, tuples: Iterable[Iterable[int]]) -> None:
        """The values of `scope`, in its order, are one of the tuples."""
        self._core.add_allowed(self._scope(scope), [list(row) for row in tuples])

    def add_not_all_equal(self, scope: Variables) -> None:
        """Two of the variables have different values."""
        self._core.add_not_all_equal(self._scope(scope))

    def add_all_different(self, scope: Variables) -> None:
        """No two of the variables have the same value."""
        self.add_at_most_same(scope, 1)

    def add_at_most_same(self, scope: Variables, most: int) -> None:
        """No value is taken by more than `most` of the variables."""
        self._core.add_at_most_same(self._scope(scope), most)

    def add_linear(
        self, scope: Variables, coefficients: Iterable[int], comparison: Comparison, bound: int
    ) -> None:
        """The sum of each variable's value times its coefficient, compared with `bound`."""
        if comparison not in _COMPARISONS:
            raise InputError(f"a comparison is one of {', '.join(_COMPARISONS)}")
        kind = _COMPARISONS.index(comparison)
        self._core.add_linear(self._scope(scope), list(coefficients), kind, bound)

    def add_black_box(
        self,
        scope: Variables,
        holds: Callable[[tuple[int, ...]], object],
        *,
        settled: Callable[[tuple[int | None, ...]], object] | None = None,
        violation_bound: float = 1.0,
    ) -> None:
        """A constraint known only through `holds`, which gets the scope's values as a tuple.

        `settled` gets None for the values that are not yet known, and may say that it holds
        whatever they are. Both are called from other threads, and what they raise reaches the
        caller. `violation_bound` is on the probability that independent values violate it.
        """
        if not callable(holds):
            raise TypeError("holds must be callable")
        self._core.add_black_box(self._scope(scope), (holds, settled), violation_bound)

    def add_factor(self, scope: Variables, table: ArrayLike) -> None:
        """Multiplies the weight of each assignment by its entry, which makes this a network.

        `table` has an axis for each variable of `scope`, or is flat, with the last one changing
        fastest. An entry of 0 forbids its values. Unless all entries are 0 or 1, answers are
        computed in floating point.
        """
        variables, entries = self._scope(scope), np.asarray(table, np.float64)
        shape = tuple(len(self._core.values(variable)) for variable in variables)
        if entries.ndim != 1 and entries.shape != shape:
            raise InputError(f"the table has the shape {entries.shape}, but its scope has {shape}")
        self._core.add_factor(variables, np.ascontiguousarray(entries))

    def set_states(self, variable: Variable, names: Iterable[str]) -> None:
        """Gives the variable the values 0, 1, ... with these names, as set_domain() would."""
        if isinstance(names, str):
            raise TypeError("names must be a list of texts")
        self._core.set_states(self._number(variable), list(names))
        self._resolver = Resolver(self._core)

    def set_weights(self, variable: Variable, weights: Iterable[float | Fraction | str]) -> None:
        """One for each value. A float stands for its shortest decimal, so 0.1 is a tenth."""
        self._core.set_weights(self._number(variable), [str(weight) for weight in weights])

    def weigh(self, variable: Variable, weights: Mapping[Any, float | Fraction | str]) -> None:
        """Gives each value, state or `range` of values its weight, and leaves the others."""
        for ranges, weight in self._resolve(lambda names: names.weights({variable: weights})):
            self._core.weigh(ranges, weight)

    def solve_first(self, variables: Variables) -> None:
        """Samples and marginals draw these in turn by their own weights alone, each among the
        values that are feasible given those before it, and then the others. No count changes."""
        self._core.solve_first(self._scope(variables))

    def set_projection(self, variables: Variables) -> None:
        """Makes counts and samples range over the distinct values of these variables."""
        self._core.set_projection(self._scope(variables))

    def set_name(self, variable: Variable, name: str) -> None:
        """From then on, the name serves wherever the variable's number does."""
        self._core.set_name(self._number(variable), name)
        self._resolver = Resolver(self._core)


FormulaLike = Formula | Model | str | os.PathLike[str] | Iterable[Iterable[int]]
"""A formula, a model, the path of a file, or a list of clauses."""


def core_of(formula: FormulaLike, options: Options, said: list[str] | None = None) -> _core.Formula:
    """A copy, which later changes to `formula` do not reach. Its warnings also go to `said`."""
    for name in options.keys() & ReadOptions.__optional_keys__ - Options.__optional_keys__:
        raise TypeError(f"there is no option {name!r} here; Formula.read() takes it")
    ignore_unused = bool(options.get("ignore_unused"))
    if isinstance(formula, str | os.PathLike):
        backend, threads = options.get("backend") or "tbb", options.get("threads") or 0
        own = Formula.read(
            formula,
            backend=backend,
            threads=threads,
            ignore_unused=ignore_unused,
            projection=not (ignore_unused and options.get("project") is not None),
        )
    elif ignore_unused:
        raise InputError("ignore_unused is for a file; Formula.read() and parse() take it too")
    elif isinstance(formula, Model):
        own = formula.formula()
    else:
        own = formula.copy() if isinstance(formula, Formula) else Formula(formula)
    if (shown := options.get("project")) is not None:
        chosen = own._scope(shown)
        if ignore_unused and (used := own.projection) is not None:
            chosen = sorted(set(chosen) & set(used))
        own.set_projection(chosen)
        if warning := own._core.projection_warning():
            warnings.warn(warning, stacklevel=3)
            own._warnings.append(warning)
    if said is not None:
        said += own._warnings
    return own._core
