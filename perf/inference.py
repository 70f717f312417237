"""Counts and marginals beyond exact counters: peers, locality and threads."""

import statistics
import time
from functools import partial

from harness import Rows, alternating, lovasz, package, peer, ratios, regular, table


def estimates(limit: float) -> None:
    def rows() -> Rows:
        for method, family, epsilon in [
            ("coin", regular(10_000, 10, 20), 0.1),
            ("decay", regular(10_000, 12, 6), 0.01),
            ("coin", regular(100_000, 10, 20), 0.8),
        ]:
            file = family.file()
            flags = ["--method", method, "--epsilon", epsilon, "--threads", 1]
            run = lovasz("count", file, *flags, repeats=3)
            given = max(20 * run.seconds, limit)
            theirs = [peer(name, file, given, given + 120) for name in ("approxmc", "ganak-within")]
            guarantee = run.result["guarantee"] if run.ok else None
            yield [family, method, epsilon, guarantee, run.seconds, run.megabytes, given, *theirs]

    header = ["Formula", "Method", "Epsilon", "Guarantee", "Seconds", "Peak, MB"]
    table("Counts with a guarantee", [*header, "Peers' limit, s", "ApproxMC", "Ganak"], rows())


def locality() -> None:
    def rows() -> Rows:
        for method, k, d, epsilon in [
            ("repair", 12, 12, 0.01),
            ("recursive", 20, 10, 0.01),
            ("decay", 12, 12, 1e-4),
        ]:
            options = {"method": method, "epsilon": epsilon, "seed": 1, "threads": 1}
            sizes = (10_000, 1_000_000)
            prepared = [package().Inference(regular(n, k, d).file(), **options) for n in sizes]
            seconds = [0.0, 0.0]
            # In turns, and each variable once. The first question sets up the thread's state.
            for question in range(201):
                for i, (n, inference) in enumerate(zip(sizes, prepared, strict=True)):
                    start = time.perf_counter()
                    inference.marginals([1 + question * (n - 1) // 200])
                    seconds[i] += time.perf_counter() - start if question else 0
            small, large = (1e3 * total / 200 for total in seconds)
            yield [method, f"regular(n, {k}, {d})", epsilon, small, large, large / small]

    header = ["Method", "Formula", "Epsilon", "n = 10⁴, ms", "n = 10⁶, ms", "Ratio"]
    table("One marginal after preparation", header, rows(), in_docs=False)


def expansion() -> None:
    def seconds(*words: object) -> float:
        return lovasz(*words).seconds

    def rows() -> Rows:
        for family, job in [
            (regular(1000, 10, 2), "count --method tree --depth 7"),
            (regular(1000, 10, 2), "marginals --method tree --depth 10 --vars 1"),
            (regular(500, 10, 2), "count --method lp --depth 1"),
            (regular(3000, 12, 8), "count --method decay --depth 7"),
        ]:
            words = [*job.split(), family.file(), "--threads"]
            one, two = alternating(partial(seconds, *words, 1), partial(seconds, *words, 2))
            yield [family, f"`{job}`", *map(statistics.median, (one, two)), ratios(one, two)]

    header = ["Formula", "Job", "One thread, s", "Two threads, s", "Ratio"]
    table("Expanding trees", header, rows(), in_docs=False)
