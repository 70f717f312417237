"""The keyword arguments that every call takes."""

from typing import Any, TypedDict

from lovasz import _core
from lovasz.variables import Assumptions, Resolver, Variables


class Options(TypedDict, total=False):
    """The command's options of the same names. None stands for the default."""

    method: str
    assume: Assumptions
    """Literals such as [3, "-towbar"], or values by variable such as {"x[2]": 5}."""
    project: Variables | None
    """Takes the place of the formula's projection."""
    ignore_unused: bool
    """For the path of a file: leaves out the variables that are in no constraint."""
    vars: Variables | None
    """Samples have only these columns, in this order. It changes no distribution."""
    distinct: bool
    """Samples never repeat, and end when no solution is left."""
    seed: int | None
    epsilon: float | None
    delta: float
    exact: bool
    heuristic: bool
    """Allows samples with the guarantee "none", where no other method is quick."""
    timeout: float | None
    """Seconds for each call."""
    memory: int | None
    """Bytes. Work that plainly needs more is refused, and the compiler keeps to it."""
    effort: float
    threads: int | None
    backend: str
    all_variables: bool
    depth: int | None
    guide: str
    leaf: str
    oracle: str
    truncation: int
    strength: int
    theta: float
    rule_of_one: bool
    trials: int


def keywords(options: Options, formula: _core.Formula) -> dict[str, Any]:
    """The options as the library takes them. Assumed ranges become part of `formula`, which must
    be a copy from core_of(), and that has applied the options about the formula."""
    resolver = Resolver(formula)
    values, ranges = resolver.conditions(options.get("assume"))
    for variable, first, last in ranges:
        formula.add_range(variable, first, last)
    given: dict[str, Any] = {
        **options,
        "assume": values,
        "vars": resolver.asked(options.get("vars")),
    }
    given.pop("project", None)
    given.pop("ignore_unused", None)
    return given
