"""Every published file beside the peers, and the methods for netlists that do not compile."""

import csv
import json
import math
import statistics
import subprocess
from collections.abc import Callable
from pathlib import Path

import numpy as np

from harness import BUILD, Rows, lovasz, number, peer, ratio, sample, table


def listed(folder: Path) -> list[Path]:
    with (folder / "index.tsv").open(encoding="utf-8") as file:
        names = [row["file"] for row in csv.DictReader(file, delimiter="\t")]
    return [folder / name for name in names if ".cnf" in name]


def hard(corpus: Path) -> Path:
    return corpus.parent / "hard"


def median_cells(*jobs: Callable[[], tuple[float | None, str]]) -> list[str]:
    """Each job gives its seconds and a word. One that takes under a second runs three times."""
    runs = [[job()] for job in jobs]
    for _ in range(2):
        for job, own in zip(jobs, runs, strict=True):
            if (own[0][0] or math.inf) < 1:
                own.append(job())
    middles = (sorted(own, key=lambda run: run[0] or math.inf)[len(own) // 2] for own in runs)
    return [f"{number(seconds)} {word}".strip() for seconds, word in middles]


def files(corpus: Path, limit: float) -> None:
    """The peers use the projection, and only Ganak uses the weights."""

    def ours(*words: object) -> tuple[float | None, str]:
        run = lovasz(*words, "--threads", 1, "--timeout", limit)
        return (run.seconds, run.result["guarantee"]) if run.ok else (None, "")

    def samples(name: str, file: Path) -> tuple[float | None, str]:
        return ratio(100, peer(name, file, 100, limit)), ""

    def row(file: Path) -> list[str]:
        return median_cells(
            lambda: ours("sample", file, "-n", 100, "--format", "packed", "--epsilon", 0.01),
            lambda: samples("cmsgen-for-samples", file),
            lambda: samples("unigen", file),
            lambda: ours("count", file, "--epsilon", 0.8),
            lambda: (peer("approxmc", file, limit, 2 * limit), ""),
            lambda: ((peer("ganak", file, "as-written", limit) or [None])[0], ""),
        )

    def rows() -> Rows:
        for file in [*listed(corpus), *listed(hard(corpus))]:
            # The guarantee is named only where it is not `exact`.
            yield [file.name.split(".cnf")[0], *(c.removesuffix(" exact") for c in row(file))]

    header = ["File", "100 samples", "CMSGen", "UniGen", "Count", "ApproxMC", "Ganak"]
    table("Seconds on every published file", header, rows())


def heuristic_rate(file: Path, seconds: float) -> tuple[float, str]:
    """Samples a second over a whole run that is stopped, and the methods."""
    run = sample(file, 10**12, "--heuristic", "--timeout", seconds, repeats=1)
    return run.result.get("samples", 0) / run.seconds, ", ".join(run.result["methods"])


def rates(corpus: Path, limit: float) -> None:
    def rows() -> Rows:
        for file in listed(hard(corpus)):
            ours, methods = heuristic_rate(file, limit)
            cmsgen = peer("cmsgen-for-seconds", file, limit, 3 * limit)
            yield [file.name.split(".cnf")[0], methods or "-", ours, cmsgen, ratio(ours, cmsgen)]

    header = ["File", "Methods", "lovasz", "CMSGen", "lovasz / CMSGen"]
    table("Samples a second with --heuristic", header, rows())


def walk(corpus: Path, limit: float) -> None:
    """Without weights, which CMSGen's package cannot take."""
    samples = 2048

    def frequencies(file: Path, method: str) -> np.ndarray:
        command = [BUILD / "lovasz", "sample", file, "-n", samples, "--method", method]
        command += ["--no-weights", "--format", "values", "--seed", 1, "-q"]
        done = subprocess.run(list(map(str, command)), capture_output=True, check=True)
        values = np.array(done.stdout.split(), dtype=float)
        return np.asarray(values.reshape(samples, -1).mean(axis=0))

    errors: list[list[float]] = []

    def rows() -> Rows:
        for file in listed(corpus):
            command = [BUILD / "lovasz", "marginals", file, "--no-weights", "--exact", "--json"]
            done = subprocess.run(list(map(str, command)), capture_output=True)
            theirs = done.returncode == 0 and peer("cmsgen-frequencies", file, samples, 10 * limit)
            if not theirs:
                continue
            exact = json.loads(done.stdout)["marginals"]
            truth = np.array([one["probabilities"][1] for one in exact])
            shown = np.array(theirs)[[one["variable"] - 1 for one in exact]]
            found = [frequencies(file, "walk"), shown]
            errors.append([float(np.abs(each - truth).mean()) for each in found])
            yield [file.name.split(".cnf")[0], *errors[-1]]
        yield [f"Mean of {len(errors)}", *map(statistics.mean, zip(*errors, strict=True))]

    found = table("Each file's error", ["File", "walk", "CMSGen"], rows(), in_docs=False)
    worse = sum(ours > theirs for ours, theirs in errors)
    header = ["Files", "`walk`", "CMSGen", "Files on which `walk` is worse"]
    table("Mean error of a marginal", header, [[*found[-1], worse]])
