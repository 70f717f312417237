"""`auto` beside the best method that can be named, on every formula of the other benchmarks."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from corpus import index
from harness import Family, Rows, lovasz, package, regular, table
from sparse import WORKLOADS

JOBS = {
    "sample": ["-n", "1000", "--format", "npy"],
    "count": [],
    "marginals": [],
    "solve": [],
}
GENERATED = [
    *WORKLOADS,
    Family("random", 500, 5, 500),
    *(regular(n, 12, 12) for n in (5000, 50_000, 500_000)),
    *(regular(20_000, k, d) for k, d in [(4, 2), (7, 10), (10, 48)]),
    *(regular(n, 10, 20) for n in (10_000, 100_000)),
    *(regular(1000, k, d) for k, d in [(7, 5), (10, 2), (14, 112)]),
    regular(10_000, 12, 6),
    regular(3000, 12, 8),
    regular(100_000, 8, 12),
    Family("random", 100, 3, 430, seed=3),
    Family("planted", 18, 2, 3, (90,)),
]


@dataclass
class Race:
    formula: str
    question: str
    chosen: str
    auto: float | None
    best: str
    named: float | None

    @property
    def excess(self) -> float:
        """At most 1 where `auto` takes no more than 3 times the best named method, plus 50 ms."""
        if self.named is None:
            return 0
        return float("inf") if self.auto is None else self.auto / (3 * self.named + 0.05)


def formulas(folder: Path | None) -> Iterator[tuple[str, list[object]]]:
    for family in GENERATED:
        yield str(family), [family.file()]
    if folder:
        for row in index(folder):
            yield row["file"], [folder / row["file"]]
        for name, colours in [("ibm05", 64), ("ibm01", 256)]:
            yield name, [folder / "hypergraph" / f"{name}.hgr", "--colors", colours]


def race(name: str, file: list[object], question: str, limit: float) -> Race:
    def seconds(method: str, timeout: float) -> tuple[float | None, str]:
        words = [question, *file, *JOBS[question], "--threads", 1, "--method", method]
        run = lovasz(*words, "--timeout", timeout)
        if run.ok and run.seconds < 1:
            run = min(run, lovasz(*words, "--timeout", timeout, repeats=2), key=lambda r: r.seconds)
        return run.seconds if run.ok else None, ", ".join(run.result["methods"])

    auto, chosen = seconds("auto", limit)
    result = Race(name, question, chosen, auto, "", None)
    names = [method.name for method in package().methods() if question in method.guarantees]
    for method in sorted(names, key=lambda method: method not in chosen.split(", ")):
        # Only a method that beats the best so far matters, or a third of the limit if auto failed.
        timeout = result.named or (2 * auto if auto else limit / 3)
        if (time := seconds(method, timeout)[0]) and time < (result.named or timeout):
            result.best, result.named = method, time
    return result


def auto(folder: Path | None, limit: float) -> None:
    races: list[Race] = []

    def every_race() -> Rows:
        for name, file in formulas(folder):
            for question in JOBS:
                r = race(name, file, question, limit)
                races.append(r)
                verdict = "yes" if r.excess <= 1 else "NO"
                yield [name, question, r.chosen, r.auto, r.best, r.named, verdict]

    def summary() -> Rows:
        for question in JOBS:
            asked = [r for r in races if r.question == question]
            answered = [r for r in asked if r.auto or r.named]
            worst = max(answered, key=lambda r: r.excess)
            within = sum(r.excess <= 1 for r in answered)
            row = [f"`{question}`", len(asked), len(answered), within]
            yield [*row, worst.formula, worst.auto, worst.best, worst.named]

    header = ["Formula", "Question", "auto takes", "auto, s", "Best named", "Its time, s", "Within"]
    table("Every race", header, every_race(), in_docs=False)
    header = ["Question", "Formulas", "Answered by any", "Within the target"]
    header += ["Worst case", "auto, s", "Best named", "Its time, s"]
    table("auto beside the best named method", header, summary(), in_docs=False)
