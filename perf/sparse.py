"""Generated formulas: peers, kernels, threads and growth."""

import json
import subprocess
from collections.abc import Iterator

from harness import BUILD, Family, peer, ratio, regular, sample, table

Rows = Iterator[list[object]]

# Each with enough samples for a few seconds.
WORKLOADS = {
    regular(2000, 12, 8): 10_000_000,
    regular(100_000, 20, 20): 150_000,
    regular(20_000, 10, 20): 15_000,
}


def peers(limit: float) -> None:
    def rows() -> Rows:
        for family, count in {**WORKLOADS, Family("random", 500, 5, 500): 300}.items():
            file = family.file()
            ours = sample(file, count)
            cmsgen = peer("cmsgen", file, 4, limit + 60)
            unigen = peer("unigen", file, 10, limit)
            method = ", ".join(ours.result["methods"])
            yield [
                family,
                method,
                f"{count:,}",
                ours.rate,
                cmsgen,
                unigen,
                ratio(ours.rate, cmsgen),
            ]

    header = ["Formula", "Method", "N", "lovasz", "CMSGen", "UniGen", "lovasz / CMSGen"]
    table("Samples a second, one thread", header, rows())


def kernels() -> None:
    command = [str(BUILD / "perf" / "lovasz_kernels"), "--benchmark_format=json"]
    done = subprocess.run([*command, "--benchmark_repetitions=3"], capture_output=True, check=True)
    results = json.loads(done.stdout)["benchmarks"]

    def best(name: str, unit: str = "items_per_second") -> float:
        return float(max(result[unit] for result in results if result["name"] == name))

    def rows() -> Rows:
        for family, count in WORKLOADS.items():
            size = f"{family.n}/{family.k}/{family.size}"
            steps = [
                1e6 / best(f"kernel/{s}/{size}") for s in ("fill", "scan", "transpose", "floor")
            ]
            whole = 1e6 / sample(family.file(), count).rate
            yield [family, *steps, whole, whole / steps[-1]]

    header = ["Formula", "Fill", "Scan", "Transpose", "Floor", "Whole process", "Whole / floor"]
    table("Microseconds a sample", header, rows())

    count = 1_000_000
    size = best("sampler/lits/2000/12/8", "bytes_per_second") / best("sampler/lits/2000/12/8")
    text = size * sample(regular(2000, 12, 8).file(), count, "--format", "lits").rate
    copy = best("copy/2000", "bytes_per_second")
    header = ["`lits`, whole process", "memcpy", "`lits` / memcpy"]
    table(
        "Text of regular(2000, 12, 8), GB a second", header, [[text / 1e9, copy / 1e9, text / copy]]
    )


def threads() -> None:
    def rows() -> Rows:
        for family, count in WORKLOADS.items():
            file = family.file()
            # In turns, so that a slow spell of the machine does not fall on one setting.
            settings = [("tbb", 1), ("tbb", 2), ("openmp", 2)]
            rounds = [
                [
                    sample(file, count, "--backend", b, threads=t, repeats=1).rate
                    for b, t in settings
                ]
                for _ in range(4)
            ]
            one, *two = map(max, zip(*rounds, strict=True))
            yield [family, *(rate / one for rate in two)]

    table("Two threads over one, whole process", ["Formula", "oneTBB", "OpenMP"], rows())


def growth(sizes: dict[int, list[int]]) -> None:
    def rows() -> Rows:
        for n, counts in sizes.items():
            family = regular(n, 12, 12)
            for count, workers in [*((count, 1) for count in counts), (counts[-1], 2)]:
                run = sample(family.file(), count, threads=workers, repeats=3 if n < 10**6 else 1)
                seconds = run.result["seconds"]
                each = 1e3 * seconds["sample"] / count
                yield [
                    family,
                    f"{count:,}",
                    workers,
                    seconds["read"],
                    seconds["prepare"],
                    each,
                    run.megabytes,
                ]

    header = ["Formula", "N", "Threads", "Read, s", "Prepare, s", "A sample, ms", "Peak, MB"]
    table("Growth", header, rows())
