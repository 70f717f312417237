"""Many sets of evidence, from a file or from columns."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from lovasz import _core
from lovasz.errors import InputError
from lovasz.formula import encoded_path
from lovasz.variables import Resolver


class Columns(Protocol):
    """A mapping or a DataFrame, from variables to their cells."""

    def items(self) -> Iterable[tuple[Any, Any]]: ...


Evidence = str | os.PathLike[str] | Columns
"""The path of a CSV or .evid file, or columns. A cell means what it does in a CSV file, and None
and NaN are unobserved. A single cell in place of a column stands in every set."""
Numbers = NDArray[np.float64]


class _KnownCells(dict[object, int]):
    """The values of a column's cells. Each different text is interpreted once."""

    def __init__(self, resolver: Resolver, variable: int) -> None:
        super().__init__({None: _core.UNOBSERVED})
        self._resolver = resolver
        self._variable = variable

    def __missing__(self, cell: object) -> int:
        # Only texts are keys, since True equals 1, but a state TRUE need not be at position 1.
        if not isinstance(cell, str):
            return self[cell.decode() if isinstance(cell, bytes) else str(cell)]
        self[cell] = self._resolver.cell(self._variable, cell)
        return self[cell]


def _values(column: Any, known: _KnownCells) -> NDArray[np.int32]:
    """The values of a column, or with no axis that of a single cell."""
    if np.ma.isMaskedArray(column):
        column = column.tolist()
    cells = np.asarray(column, None if hasattr(column, "dtype") else object)
    if cells.ndim > 1:
        raise InputError(f"a column of evidence has one axis, but this has the shape {cells.shape}")
    flat = cells.ravel()
    if flat.dtype.kind in "biuf":
        different, places = np.unique(flat, return_inverse=True)
        values = np.array([known[cell] for cell in different], np.int32)[places]
    else:
        values = np.fromiter(map(known.__getitem__, flat.tolist()), np.int32, len(flat))
    return values.reshape(cells.shape)


def cases_of(evidence: Evidence, formula: _core.Formula) -> _core.Cases:
    """The sets as the library takes them."""
    if isinstance(evidence, str | os.PathLike):
        return _core.Cases.of_file(formula, encoded_path(evidence))
    if not hasattr(evidence, "items"):
        kind = type(evidence).__name__
        raise TypeError(f"evidence is a path, a mapping of columns or a DataFrame, not {kind}")
    resolver = Resolver(formula)
    variables, columns = [], []
    for key, column in evidence.items():
        # pandas gives this name to the index of a file that it has read.
        if isinstance(key, str) and key.startswith("Unnamed: "):
            continue
        variables.append(resolver.number(key))
        columns.append(_values(column, _KnownCells(resolver, variables[-1])))
    lengths = {len(column) for column in columns if column.ndim}
    if not columns and hasattr(evidence, "shape"):
        lengths = {evidence.shape[0]}
    if len(lengths) > 1:
        raise InputError(f"the columns of evidence differ in length: {sorted(lengths)}")
    table = np.empty((max(lengths, default=1), len(columns)), np.int32)
    for place, column in enumerate(columns):
        table[:, place] = column
    return _core.Cases.of_values(formula, variables, table)


def answers(inference: _core.BulkInference) -> Numbers:
    """A row for each set."""
    out = np.empty(inference.shape())
    inference.answer(out)
    return out
