"""What stands around the sampler: the Python package, and the reader beside CaDiCaL's."""

import re
import subprocess
import time
from functools import partial
from pathlib import Path

from harness import Rows, alternating, package, rate_of, ratios, regular, sample, table
from sparse import WORKLOADS


def python() -> None:
    def batches(file: Path, count: int, packed: bool) -> float:
        start = time.perf_counter()
        drawn = sum(map(len, package().batches(file, count, packed=packed, seed=1, threads=1)))
        return drawn / (time.perf_counter() - start)

    def cell(file: Path, count: int, layout: str) -> str:
        command = rate_of(file, count, "--format", layout)
        return ratios(*alternating(command, partial(batches, file, count, layout == "packed")))

    package()
    rows = (
        [family, cell(family.file(), count // 2, "packed"), cell(family.file(), count // 3, "npy")]
        for family, count in WORKLOADS.items()
    )
    table("Python's time over the command's", ["Formula", "Packed", "Unpacked"], rows)


def reading() -> None:
    def cadical(file: object) -> float:
        log = subprocess.run(["cadical", "-c", "0", str(file)], capture_output=True, text=True)
        found = re.search(r"parsed \d+ clauses in ([\d.]+) seconds", log.stdout)
        assert found, log.stdout
        return float(found[1])

    def rows() -> Rows:
        for family in (
            regular(100_000, 20, 20),
            regular(1_000_000, 12, 12),
            regular(3_000_000, 3, 1),
        ):
            file = family.file()
            ours = min(sample(file, 0, repeats=1).result["seconds"]["read"] for _ in range(3))
            theirs = min(cadical(file) for _ in range(3))
            yield [family, file.stat().st_size / 1e6, ours, theirs, theirs / ours]

    table(
        "Reading DIMACS",
        ["Formula", "MB", "lovasz, s", "CaDiCaL, s", "CaDiCaL / lovasz"],
        rows(),
        in_docs=False,
    )
