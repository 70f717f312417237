"""Turns the variables and assumptions that a caller gives into what the library takes."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from functools import cached_property
from numbers import Integral
from typing import NamedTuple

import numpy as np

from lovasz import _core
from lovasz.errors import InputError

Variable = int | str
"""A number from 1, or a name."""
Variables = Iterable[Variable] | str
"""A text is a list as the command takes it: "rain,wet", "1-44" or "b[]"."""
Literals = Iterable[int | str] | str
"""Such as [3, -7] or ["electric", "-towbar"], or a text as --assume takes it."""
_Assumed = int | str | range
Assumptions = Iterable[int | str] | Mapping[int, _Assumed] | Mapping[str, _Assumed] | str | None
"""Literals such as [3, -7] or ["electric", "-towbar"], values by variable such as {"x[2]": 5},
{"smoke": "yes"} or {"imm": range(16)}, or a text as --assume takes it."""

_GROUP = re.compile(r"\d+(-|\.\.)\d+|.*\[(\d+\.\.\d+)?\](\[[\d.]*\])*")


class Conditions(NamedTuple):
    values: list[tuple[int, int]]
    ranges: list[tuple[int, int, int]]
    """Each is a variable, with the first and the last of its values."""


class Resolver:
    """Finds a formula's variables. Its index of names is built on first use."""

    def __init__(self, formula: _core.Formula) -> None:
        self._formula = formula

    @cached_property
    def _names(self) -> _core.Names:
        return _core.Names(self._formula)

    def number(self, variable: Variable) -> int:
        if isinstance(variable, str):
            return self._names.variable(variable)
        if isinstance(variable, Integral) and variable < 0:
            raise InputError(f"there is no variable {variable}: variables count from 1")
        return variable

    def numbers(self, variables: Variables) -> list[int]:
        if isinstance(variables, str):
            return self._names.variables(variables)
        return [number for variable in variables for number in self._one_or_several(variable)]

    def _one_or_several(self, item: Variable) -> list[int]:
        """An item that is no name may be an array or a range, as in the command's lists."""
        try:
            return [self.number(item)]
        except InputError:
            if not isinstance(item, str) or not _GROUP.fullmatch(item):
                raise
        return self._names.variables(item)

    def literals(self, items: Iterable[int | str]) -> list[int]:
        found: list[int] = []
        for item in items:
            if not isinstance(item, str):
                found.append(item)
                continue
            values, ranges = self._names.conditions(item)
            if ranges or not values or any(value not in (0, 1) for _, value in values):
                raise InputError(f"{item!r} is not a literal")
            found += (variable if value else -variable for variable, value in values)
        return found

    def asked(self, variables: Variables | None) -> list[int]:
        """The library takes an empty list to mean all."""
        listed = [] if variables is None else self.numbers(variables)
        if variables is not None and not listed:
            raise InputError("the list of variables is empty; None asks for all")
        return listed

    def _value(self, number: int, value: int | str) -> int:
        """True means the state of that name, which is often the first."""
        named = isinstance(value, str | bool | np.bool_)
        if named and self._formula.states(number):
            return self._names.value(number, str(value))
        try:
            return int(value)
        except ValueError:
            return self._names.value(number, str(value))

    def cell(self, number: int, text: str) -> int:
        """The value that a cell of a CSV file of evidence stands for."""
        return _core.cell_value(self._formula, self._names, number, text)

    def _within(self, number: int, values: range) -> tuple[int, int, int]:
        """A range may pass the 32 bits of a value, and shrinks to the values that there are."""
        kept = [value for value in self._formula.values(number) if value in values]
        if not kept:
            raise InputError(f"variable {self._formula.name(number)} has no value in {values}")
        return number, kept[0], kept[-1]

    def conditions(self, assume: Assumptions) -> Conditions:
        found = Conditions([], [])
        if isinstance(assume, Mapping):
            for variable, value in assume.items():
                numbers = self._one_or_several(variable)
                if not isinstance(value, range):
                    found.values.extend((number, self._value(number, value)) for number in numbers)
                elif value and value.step == 1:
                    found.ranges.extend(self._within(number, value) for number in numbers)
                else:
                    raise InputError(f"{value} is empty, or has a step other than 1")
        elif assume is not None:
            for item in [assume] if isinstance(assume, str) else assume:
                if isinstance(item, str):
                    values, ranges = self._names.conditions(item)
                    found.values.extend(values)
                    found.ranges.extend(ranges)
                else:
                    found.values.append((abs(item), int(item > 0)))
        return found
