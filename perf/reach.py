"""The highest degree at which each method copes with regular(n, k, d)."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import plots
from harness import Rows, Run, lovasz, regular, sample, table


def edge(n: int, k: int, attempt: Callable[[Path], Run]) -> int:
    """Doubles the degree until the method fails, then bisects to within a twentieth."""

    def reaches(d: int) -> bool:
        file = regular(n, k, d).file()
        ok = attempt(file).ok
        file.unlink()
        return ok

    good, bad = 1, 2
    while reaches(bad):
        good, bad = bad, 2 * bad
    while bad - good > max(1, good // 20):
        middle = (good + bad) // 2
        good, bad = (middle, bad) if reaches(middle) else (good, middle)
    return good


def sampling(limit: float) -> None:
    widths = [4, 5, 6, 7, 8, 10, 12, 14]

    def attempt(method: str, file: Path) -> Run:
        return sample(file, 64, "--method", method, "--exact", "--timeout", limit, repeats=1)

    def rows() -> Rows:
        for method in ("repair", "cftp", "prs", "recursive", "rejection", "compiled"):
            yield [method, *(edge(20_000, k, partial(attempt, method)) for k in widths)]

    found = table("Highest degree for sampling", ["Method", *map(str, widths)], rows())
    title = f"64 exact samples of regular(20000, k, d) within {limit:g} s"
    series = {method: degrees for method, *degrees in found}
    plots.lines("reach", title, widths, series, xlabel="width k", ylabel="degree d")


def inference(limit: float) -> None:
    widths = [7, 10, 14]
    counters = ("coin", "decay", "anneal", "lp", "tree", "lp-variable")
    jobs = {f"count --method {method}": "" for method in counters}
    for method in ("repair", "recursive", "decay", "tree", "lp-variable"):
        jobs[f"marginals --method {method}"] = "--vars 1,2,3 --epsilon 0.002"
    jobs["sample --method lp"] = "-n 64"

    def attempt(job: str, file: Path) -> Run:
        return lovasz(*job.split(), file, *jobs[job].split(), "--timeout", limit, "--threads", 1)

    def cell(job: str, k: int) -> str:
        """A star marks an answer that comes from the certificate alone."""
        degree = edge(1000, k, partial(attempt, job))
        result = attempt(job, regular(1000, k, degree).file()).result
        return f"{degree}\\*" if "certificate" in result["methods"] else str(degree)

    rows = ([f"`{job}`", *(cell(job, k) for k in widths)] for job in jobs)
    table("Highest degree for inference", ["Job", *map(str, widths)], rows, in_docs=False)
