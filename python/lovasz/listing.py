"""Every solution once."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING

from lovasz import _core
from lovasz.formats import SampleFormat
from lovasz.formula import FormulaLike
from lovasz.options import Options
from lovasz.sampling import Sampler, Samples

if TYPE_CHECKING:
    from typing_extensions import Unpack

ALL = 1 << 63
"""More solutions than any listing reaches."""


class Enumerator(Sampler):
    """A Sampler whose samples are the solutions of positive weight, each once, in a fixed order.

    `batches()` streams them all. The list of an unsatisfiable formula is empty.
    """

    _can_end = True

    @staticmethod
    def _prepare(given: dict[str, object], formula: _core.Formula) -> _core.Sampler:
        return _core.enumerator(given, formula)

    def __repr__(self) -> str:
        return f"<Enumerator of {len(self.variables)} variables, at solution {self.position}>"

    def rest(self, *, packed: bool = False) -> Samples:
        """All the solutions that are left, as one array."""
        return self.sample(ALL, packed=packed)

    def write(
        self,
        path: str | os.PathLike[str],
        n: int = ALL,
        *,
        format: SampleFormat | None = None,
        append: bool = False,
        file_first: int = 0,
    ) -> None:
        """Streams the solutions that are left, or the next `n`, to a file."""
        super().write(path, n, format=format, append=append, file_first=file_first)


def enumerate(
    formula: FormulaLike,
    n: int | None = None,
    *,
    first: int = 0,
    packed: bool = False,
    **options: Unpack[Options],
) -> Samples:
    """Every solution, or the first `n`, a row each. An Enumerator streams a longer list."""
    enumerator = Enumerator(formula, **options)
    enumerator.seek(first)
    return enumerator.sample(ALL if n is None else n, packed=packed)
