"""What stands around the sampler: the Python package, and the reader beside CaDiCaL's."""

import re
import subprocess
import time

from harness import Rows, package, regular, sample, table
from sparse import WORKLOADS


def python() -> None:
    def rows() -> Rows:
        for family, samples in WORKLOADS.items():
            for layout in ("packed", "npy"):
                count = samples // (2 if layout == "packed" else 4)
                file, command, batches = family.file(), [], []
                for _ in range(4):
                    command.append(sample(file, count, "--format", layout, repeats=1).seconds)
                    start = time.perf_counter()
                    options = {"packed": layout == "packed", "seed": 1, "threads": 1}
                    assert sum(map(len, package().batches(file, count, **options))) == count
                    batches.append(time.perf_counter() - start)
                yield [family, layout, min(command), min(batches), min(batches) / min(command)]

    header = ["Formula", "Layout", "Command, s", "Python, s", "Python / command"]
    table("Sampling through Python", header, rows())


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
        "Reading DIMACS", ["Formula", "MB", "lovasz, s", "CaDiCaL, s", "CaDiCaL / lovasz"], rows()
    )
