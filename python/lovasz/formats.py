"""The formats of sample files, which docs/reference/formats.md describes."""

from typing import Literal, get_args

from lovasz.errors import InputError

SampleFormat = Literal["lits", "values", "csv", "packed", "npy"]
"""In the order of the C++ enumeration."""


def format_number(format: SampleFormat) -> int:
    names = get_args(SampleFormat)
    if format not in names:
        raise InputError(f"unknown format {format!r}; choose one of {', '.join(names)}")
    return names.index(format)
