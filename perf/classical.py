"""Formulas with no certificate and no small circuit: cftp and prs beside their peers."""

import statistics
import tempfile
from functools import partial
from itertools import combinations
from pathlib import Path

from harness import Rows, alternating, generated, lovasz, peer, rate_of, ratios, sample, table

GRID = "grid(100, 100)"
CUBIC = "regular-graph(10000, 3)"
QUARTIC = "regular-graph(10000, 4)"
# Each with enough samples for a few seconds.
WORKLOADS = {
    "random(500, 5, 500)": 1_000_000,
    "random(1000, 3, 500)": 1_000_000,
    "random(1000, 3, 1000)": 15_000,
    f"independent-sets {GRID}": 60_000,
    f"dominating-sets {GRID}": 150_000,
    f"edge-covers {CUBIC}": 150_000,
    f"sink-free-orientations {CUBIC}": 200_000,
    f"matchings {GRID}": 6000,
}


def beside_cmsgen(file: Path, cnf: Path, count: int, *more: object) -> list[object]:
    method = sample(file, 1, "--exact", *more, repeats=1).result["methods"][-1]
    one, theirs, two = alternating(
        rate_of(file, count, "--exact", *more),
        partial(peer, "cmsgen", cnf, 1, 120),
        rate_of(file, count, "--exact", *more, threads=2),
        rounds=3,
    )
    return [method, f"{count:,}", statistics.median(one), ratios(one, theirs), ratios(two, one)]


def one_hot(graph: Path, colours: int, cnf: Path) -> None:
    """A Boolean variable for each vertex and colour."""
    lines = [line.split() for line in graph.read_text().splitlines()]
    vertices = next(int(words[2]) for words in lines if words[0] == "p")

    def variables(vertex: int) -> range:
        return range((vertex - 1) * colours + 1, vertex * colours + 1)

    clauses: list[list[int]] = []
    for vertex in range(1, vertices + 1):
        clauses += [
            [*variables(vertex)],
            *([-a, -b] for a, b in combinations(variables(vertex), 2)),
        ]
    for _, u, v in (words for words in lines if words[0] == "e"):
        clauses += [[-a, -b] for a, b in zip(variables(int(u)), variables(int(v)), strict=True)]
    body = "".join(" ".join(map(str, clause)) + " 0\n" for clause in clauses)
    cnf.write_text(f"p cnf {vertices * colours} {len(clauses)}\n{body}")


def sampling() -> None:
    def rows() -> Rows:
        for family, count in WORKLOADS.items():
            yield [family, *beside_cmsgen(generated(family), generated(family), count)]
        for colours in (12, 13):
            with tempfile.TemporaryDirectory() as scratch:
                one_hot(generated(QUARTIC), colours, cnf := Path(scratch, "f.cnf"))
                flags = ["--colors", colours, "--format", "npy"]
                yield [
                    f"{QUARTIC}, {colours} colours",
                    *beside_cmsgen(generated(QUARTIC), cnf, 3072, *flags),
                ]

    header = ["Formula", "Method", "N", "lovasz", "lovasz / CMSGen"]
    table("Classical problems", [*header, "Two threads / one"], rows())


def grids() -> None:
    def rows() -> Rows:
        for side, count in [(100, 40_960), (316, 4096), (1000, 256)]:
            run = sample(generated(f"independent-sets grid({side}, {side})"), count, "--exact")
            seconds = run.result["seconds"]
            each = 1e3 * seconds["sample"] / count
            yield [side, f"{count:,}", seconds["prepare"], each, run.megabytes]

    table(
        "Independent sets of grids",
        ["Side", "N", "Prepare, s", "A sample, ms", "Peak, MB"],
        rows(),
        in_docs=False,
    )


def counts(limit: float) -> None:
    def rows() -> Rows:
        for side in (8, 12, 16, 20, 40):
            file = generated(f"independent-sets grid({side}, {side})")
            run = lovasz("count", file, "--epsilon", 0.5, "--threads", 1, repeats=3)
            theirs = [peer(name, file, limit, limit + 60) for name in ("approxmc", "ganak-within")]
            yield [side, run.result["methods"][-1], run.result["log10"], run.seconds, *theirs]

    header = ["Side", "Method", "log₁₀ of the count", "lovasz, s", "ApproxMC, s", "Ganak, s"]
    table("Counting independent sets of grids", header, rows())


def fewest_colours(file: Path, method: str, good: int, limit: float) -> int | None:
    """By bisection below `good`: the fewest colours with which 64 samples come within the limit."""

    def works(colours: int) -> bool:
        flags = ["--colors", colours, "--format", "npy", "--exact", "--method", method]
        return sample(file, 64, *flags, "--timeout", limit, repeats=1).ok

    bad = 2
    if not works(good):
        return None
    while good - bad > 1:
        middle = (good + bad) // 2
        good, bad = (middle, bad) if works(middle) else (good, middle)
    return good


def colours(corpus: Path, limit: float) -> None:
    files = {QUARTIC: generated(QUARTIC)}
    files |= {name: corpus / "hypergraph" / f"{name}.hgr" for name in ("ibm01", "ibm05")}
    rows = (
        [name, fewest_colours(file, "cftp", 32, limit), fewest_colours(file, "repair", 256, limit)]
        for name, file in files.items()
    )
    table("Fewest colours", ["Graph", "`cftp`", "`repair`"], rows, in_docs=False)
