"""Generated formulas: peers, kernels and growth."""

import itertools
import json
import statistics
import subprocess
from functools import partial

from harness import (
    BUILD,
    Family,
    Rows,
    Run,
    alternating,
    generated,
    peer,
    rate_of,
    ratios,
    regular,
    sample,
    table,
)

# Each with enough samples for a second or two.
WORKLOADS = {
    regular(2000, 12, 8): 10_000_000,
    regular(100_000, 20, 20): 250_000,
    regular(20_000, 10, 20): 30_000,
}


def peers(limit: float) -> None:
    def rows() -> Rows:
        for family, count in WORKLOADS.items():
            file = family.file()
            method = ", ".join(sample(file, count, repeats=1).result["methods"])
            ours, cmsgen = alternating(rate_of(file, count), partial(peer, "cmsgen", file, 2, 120))
            rates = [*map(statistics.median, (ours, cmsgen)), peer("unigen", file, 10, limit)]
            yield [family, method, f"{count:,}", *rates, ratios(ours, cmsgen)]

    header = ["Formula", "Method", "N", "lovasz", "CMSGen", "UniGen", "lovasz / CMSGen"]
    table("Samples a second, one thread", header, rows())


def narrower_vectors() -> None:
    """Also `recursive`, which uses none."""
    jobs = [
        ("regular(2000, 12, 8)", "auto", 10_000_000),
        ("random(600, 5, 560)", "auto", 1_000_000),
        ("dominating-sets grid(80, 80)", "auto", 250_000),
        ("regular(20000, 12, 4)", "recursive", 2000),
    ]

    def rows() -> Rows:
        for family, method, count in jobs:
            file = generated(family)
            best, avx2, cmsgen = alternating(
                rate_of(file, count, "--method", method),
                rate_of(file, count, "--method", method, "--vector-target", "avx2"),
                partial(peer, "cmsgen", file, 2, 120),
            )
            yield [family, f"`{method}`", ratios(best, cmsgen), ratios(avx2, cmsgen)]

    table(
        "Vector targets", ["Formula", "Method", "Widest vectors / CMSGen", "AVX2 / CMSGen"], rows()
    )


def floor_rate(family: Family) -> float:
    name = f"kernel/floor/{family.n}/{family.k}/{family.size}"
    command = [str(BUILD / "perf" / "lovasz_kernels"), f"--benchmark_filter={name}$"]
    done = subprocess.run([*command, "--benchmark_format=json"], capture_output=True, check=True)
    return float(json.loads(done.stdout)["benchmarks"][0]["items_per_second"])


def kernels() -> None:
    def rows() -> Rows:
        for family, count in WORKLOADS.items():
            floor, whole = alternating(partial(floor_rate, family), rate_of(family.file(), count))
            each = [1e6 / statistics.median(rates) for rates in (floor, whole)]
            yield [family, *each, ratios(floor, whole)]

    table("Microseconds a sample", ["Formula", "Floor", "Whole process", "Whole / floor"], rows())


def growth() -> None:
    counts = {50_000: 65_536, 500_000: 8192, 10_000_000: 2048}
    runs: dict[int, list[Run]] = {n: [] for n in counts}

    def each_sample(n: int) -> float:
        runs[n].append(sample(regular(n, 12, 12).file(), counts[n], repeats=1))
        return float(runs[n][-1].result["seconds"]["sample"]) / counts[n]

    def rows() -> Rows:
        times = alternating(*(partial(each_sample, n) for n in counts))
        steps = ["", *(ratios(larger, smaller) for smaller, larger in itertools.pairwise(times))]
        for (n, count), each, step in zip(counts.items(), times, steps, strict=True):
            seconds = [run.result["seconds"] for run in runs[n]]
            before = statistics.median(one["read"] + one["prepare"] for one in seconds)
            two = sample(regular(n, 12, 12).file(), count, threads=2, repeats=1)
            memory = [runs[n][0].megabytes, two.megabytes]
            yield [f"{n:,}", f"{count:,}", before, 1e3 * statistics.median(each), step, *memory]

    header = ["n", "N", "Read and prepare, s", "A sample, ms", "Over the row above"]
    table("Growth", [*header, "Peak, MB", "With two threads"], rows())
