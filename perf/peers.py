"""Runs one peer on one file, in a process of its own, and prints the result as JSON.

The clock starts after Python has parsed the file, which favours the peer.
"""

import json
import lzma
import signal
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path


@dataclass
class Cnf:
    variables: int = 0
    clauses: list[list[int]] = field(default_factory=list)
    shown: list[int] = field(default_factory=list)
    weights: dict[int, float] = field(default_factory=dict)


def read(path: Path) -> Cnf:
    cnf = Cnf()
    clause: list[int] = []
    data = lzma.decompress(path.read_bytes()) if path.suffix == ".xz" else path.read_bytes()
    for line in data.decode(errors="replace").split("\n%")[0].splitlines():
        match line.split():
            case ["p", "cnf", variables, _]:
                cnf.variables = int(variables)
            case ["c", "ind", *words] | ["c", "p", "show", *words]:
                cnf.shown += [int(word) for word in words if word != "0"]
            case ["c", "p", "weight", literal, weight, *_]:
                cnf.weights[int(literal)] = float(Fraction(weight))
            case ["w", variable, weight] if float(weight) >= 0:
                cnf.weights |= {int(variable): float(weight), -int(variable): 1 - float(weight)}
            case [first, *_] as words if first[0] not in "cw":
                for number in map(int, words):
                    if number == 0:
                        cnf.clauses.append(clause)
                        clause = []
                    else:
                        clause.append(number)
    return cnf


def cmsgen(cnf: Cnf) -> Callable[[], object]:
    """Loads the clauses, and returns the call that draws a sample."""
    import pycmsgen

    solver = pycmsgen.Solver(seed=1)
    solver.add_clauses(cnf.clauses)

    def draw() -> None:
        if not solver.solve()[0]:
            sys.exit("there is no solution to draw")

    return draw


def rate(draw: Callable[[], object], seconds: float, fewest: int = 1) -> float:
    """Samples a second, over that time and so many samples at least."""
    start = time.perf_counter()
    samples = 0
    while (elapsed := time.perf_counter() - start) < seconds or samples < fewest:
        draw()
        samples += 1
    return samples / elapsed


def steady_rate(draw: Callable[[], object], seconds: float) -> float:
    """The first samples are slower, and are left out."""
    rate(draw, seconds / 5, 2)
    return rate(draw, seconds, 20)


def cmsgen_frequencies(cnf: Cnf, samples: int) -> list[float]:
    """How often each variable is true."""
    import pycmsgen

    solver = pycmsgen.Solver(seed=1)
    # This also declares the variables that no clause has.
    solver.add_clauses([*cnf.clauses, [cnf.variables, -cnf.variables]])
    hits = [0] * cnf.variables
    for _ in range(samples):
        for variable, value in enumerate(solver.solve()[1][1:]):
            hits[variable] += bool(value)
    return [count / samples for count in hits]


def unigen(cnf: Cnf, samples: int) -> float:
    """Samples a second, its counting phase included."""
    import pyunigen

    start = time.perf_counter()
    sampler = pyunigen.Sampler(seed=1)
    for clause in cnf.clauses:
        sampler.add_clause(clause)
    projection = {"sampling_set": sorted(set(cnf.shown))} if cnf.shown else {}
    drawn = sampler.sample(num=samples, **projection)[2]
    return len(drawn) / (time.perf_counter() - start)


def ganak(cnf: Cnf, plain: bool) -> tuple[float, str]:
    """Seconds, and the count."""
    import pyganak

    start = time.perf_counter()
    weights = {} if plain else cnf.weights
    counter = pyganak.WeightedCounter() if weights else pyganak.Counter()
    counter.new_vars(cnf.variables)
    counter.add_clauses(cnf.clauses)
    if cnf.shown and not plain:
        counter.set_sampling_set(sorted(set(cnf.shown)))
    for literal, weight in weights.items():
        counter.set_lit_weight(literal, weight)
    count = counter.count()
    return time.perf_counter() - start, str(count)


def approxmc(cnf: Cnf) -> float:
    """Seconds, at its default epsilon of 0.8."""
    import pyapproxmc

    start = time.perf_counter()
    counter = pyapproxmc.Counter(seed=1)
    counter.add_clauses(cnf.clauses)
    counter.count(*([sorted(set(cnf.shown))] if cnf.shown else []))
    return time.perf_counter() - start


def main() -> None:
    name, path, argument = sys.argv[1:]
    cnf = read(Path(path))
    if name in ("approxmc", "ganak-within"):
        # The alarm kills the process, wherever it is.
        signal.setitimer(signal.ITIMER_REAL, float(argument))
        print(approxmc(cnf) if name == "approxmc" else ganak(cnf, plain=True)[0])
    elif name == "cmsgen-frequencies":
        print(cmsgen_frequencies(cnf, int(argument)))
    elif name == "ganak":
        print(json.dumps(ganak(cnf, argument == "plain")))
    elif name == "cmsgen":
        print(steady_rate(cmsgen(cnf), float(argument)))
    elif name == "cmsgen-for-seconds":
        print(rate(cmsgen(cnf), float(argument)))
    elif name == "cmsgen-for-samples":
        print(rate(cmsgen(cnf), 0, int(argument)))
    else:
        print(unigen(cnf, int(argument)))


if __name__ == "__main__":
    main()
