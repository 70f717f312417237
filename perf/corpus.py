"""Published files: sampling beside CMSGen and UniGen, and counting beside Ganak."""

import csv
import math
import statistics
import tempfile
from fractions import Fraction
from functools import partial
from pathlib import Path

from harness import (
    Rows,
    Run,
    alternating,
    lovasz,
    peer,
    rate_of,
    ratio,
    ratios,
    sample,
    spread,
    table,
)
from peers import read


def index(folder: Path) -> list[dict[str, str]]:
    with (folder / "index.tsv").open(encoding="utf-8") as file:
        return [row for row in csv.DictReader(file, delimiter="\t") if row["file"].endswith(".cnf")]


def sampling(folder: Path) -> None:
    gains: dict[str, list[float]] = {}

    def rows() -> Rows:
        for row in index(folder):
            if not row["file"].startswith(("feature/", "unigen/")):
                continue
            file = folder / row["file"]
            runs = rate_of(file, 100_000), partial(peer, "cmsgen", file, 1, 120)
            ours, cmsgen = alternating(*runs, rounds=3)
            gains[file.stem] = [a / b for a, b in zip(ours, cmsgen, strict=True)]
            yield [row["file"], *map(statistics.median, (ours, cmsgen)), ratios(ours, cmsgen)]

    header = ["File", "lovasz", "CMSGen", "lovasz / CMSGen"]
    table("100,000 samples of each file, a second", header, rows(), in_docs=False)
    least, *_, most = sorted(gains, key=lambda name: statistics.median(gains[name]))
    means = [statistics.geometric_mean(each) for each in zip(*gains.values(), strict=True)]
    summary = {f"Geometric mean of {len(gains)}": means}
    summary |= {f"The least: {least}": gains[least], f"The greatest: {most}": gains[most]}
    cells = ([name, spread(values)] for name, values in summary.items())
    table("100,000 samples with compilation", ["Files", "lovasz / CMSGen"], cells)


def counting(folder: Path, limit: float) -> None:
    def rows() -> Rows:
        for row in index(folder):
            if row["exact_unprojected_count"] == "-":
                continue
            file = folder / row["file"]
            run = lovasz(
                "count", file, "--threads", 1, "--no-projection", "--no-weights", repeats=3
            )
            right = run.result.get("count") == row["exact_unprojected_count"]
            times = [
                float(row[key])
                for key in ("d4_count_s", "sharpsat_count_s")
                if row[key] != "timeout"
            ]
            ganak = (peer("ganak", file, "plain", 3 * limit) or [None])[0]
            yield [row["file"], "yes" if right else "NO", run.seconds, ganak, min(times)]

    header = ["File", "Listed count", "lovasz", "Ganak", "d4 or sharpSAT, as listed"]
    table("Seconds to count", header, rows(), in_docs=False)


def agreement(folder: Path, limit: float) -> None:
    def rows() -> Rows:
        for row in index(folder):
            file = folder / row["file"]
            if not ((cnf := read(file)).shown or cnf.weights):
                continue
            run = lovasz("count", file, "--threads", 1, "--timeout", 3 * limit)
            seconds, theirs = peer("ganak", file, "as-written", 3 * limit) or (None, None)
            verdict = "-"
            if run.ok and theirs is not None:
                ours = Fraction(run.result["count"])
                # Ganak takes and returns weights as doubles.
                close = cnf.weights and math.isclose(ours, float(theirs), rel_tol=1e-9)
                verdict = "yes" if close or ours == Fraction(theirs) else "NO"
            yield [
                row["file"],
                run.result.get("type", "-"),
                verdict,
                run.seconds if run.ok else None,
                seconds,
            ]

    header = ["File", "Type", "Same count", "lovasz, s", "Ganak, s"]
    table("Projected and weighted counts", header, rows(), in_docs=False)


def six_bits(hypergraph: Path, target: Path) -> None:
    """The CNF of colouring with 64 colours: a clause for each edge and colour."""
    header, *edges = (list(map(int, line.split())) for line in hypergraph.read_text().splitlines())
    with target.open("w") as file:
        file.write(f"p cnf {6 * header[1]} {64 * len(edges)}\n")
        for edge in edges:
            for colour in range(64):
                signs = [-1 if colour >> bit & 1 else 1 for bit in range(6)]
                clause = (sign * (6 * v - bit) for v in edge for bit, sign in enumerate(signs))
                file.write(" ".join(map(str, clause)) + " 0\n")


def colouring(folder: Path, limit: float) -> None:
    def run(name: str, colours: int, count: int, *more: object) -> Run:
        file = folder / "hypergraph" / f"{name}.hgr"
        return sample(
            file, count, "--colors", colours, "--format", "npy", "--exact", *more, repeats=1
        )

    def rows() -> Rows:
        for name, colours in [("ibm05", 64), ("ibm01", 256)]:
            ours, cmsgen = run(name, colours, 4096), None
            if colours == 64:
                with tempfile.TemporaryDirectory() as scratch:
                    six_bits(folder / "hypergraph" / f"{name}.hgr", cnf := Path(scratch, "f.cnf"))
                    cmsgen = peer("cmsgen-for-seconds", cnf, 8, 30 * limit)
            yield [
                name,
                colours,
                ours.rate,
                ours.megabytes,
                cmsgen,
                ratio(ours.rate, cmsgen),
            ]

    header = [
        "File",
        "Colours",
        "lovasz",
        "Peak, MB",
        "CMSGen",
        "lovasz / CMSGen",
    ]
    table("Colourings a second", header, rows(), in_docs=False)
