"""The keyword arguments that every call takes."""

from typing import Any, TypedDict

from lovasz import _core
from lovasz.profiles import Profile
from lovasz.variables import Assumptions, Resolver, Variables, Weights


class Options(TypedDict, total=False):
    """The command's options of the same names. None stands for the default."""

    method: str
    assume: Assumptions
    """Literals such as [3, "-towbar"], or values by variable such as {"x[2]": 5}."""
    project: Variables | None
    """Takes the place of the formula's projection."""
    weight: Weights | None
    """Gives values their weights, as in {"len": {range(4): 20}}, and leaves the others."""
    solve_first: Variables | None
    """As Formula.solve_first()."""
    hex: bool
    """The formats values and csv are written as 0x1f."""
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
    profile: Profile | None
    """Records where the time goes."""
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
    """The options as the library takes them. Ranges and weights become part of `formula`, which
    must be a copy from core_of(), and that has applied the options about the formula."""
    resolver = Resolver(formula)
    values, ranges = resolver.conditions(options.get("assume"))
    weights = resolver.weights(options.get("weight") or {})
    formula.add_ranges(ranges)
    for weighed, weight in weights:
        formula.weigh(weighed, weight)
    if (first := options.get("solve_first")) is not None:
        formula.solve_first(resolver.asked(first))
    given: dict[str, Any] = {
        **options,
        "assume": values,
        "vars": resolver.asked(options.get("vars")),
    }
    if isinstance(profile := options.get("profile"), Profile):
        given["profile"] = profile._core
    for applied in ("project", "ignore_unused", "weight", "solve_first"):
        given.pop(applied, None)
    return given
