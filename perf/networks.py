"""Networks beside their published answers and beside pyAgrum, and circuits in floating point."""

import csv
import importlib
import lzma
import multiprocessing
import random
import re
import resource
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from harness import (
    BUILD,
    Rows,
    alternating,
    generated,
    lovasz,
    number,
    package,
    ratios,
    spread,
    table,
)


def models(corpus: Path) -> Path:
    return corpus.parent / "models"


def text_of(file: Path) -> str:
    """The file, or else its compressed form."""
    return file.read_text() if file.exists() else lzma.open(f"{file}.xz", "rt").read()


def bif(corpus: Path, name: str) -> Path:
    """A plain copy, since pyAgrum reads no compressed file."""
    path = BUILD / "formulas" / f"{name}.bif"
    path.parent.mkdir(exist_ok=True)
    text = text_of(models(corpus) / "bif" / f"{name}.bif")
    if name == "child":
        # pyAgrum refuses states such as `<5` and `Asy/Patch`.
        for state in re.findall(
            r"[^\s,{}]*[-+/<>.][^\s,{}]*", " ".join(re.findall(r"] ({.*})", text))
        ):
            plain = "s" + re.sub(r"\W", lambda sign: f"_{ord(sign[0])}", state)
            text = re.sub(rf"(?<=[ (]){re.escape(state)}(?=[, )])", plain, text)
    path.write_text(text)
    return path


def pyagrum() -> Any:
    gum = importlib.import_module("pyagrum")
    gum.setNumberOfThreads(1)
    return gum


def seconds_of(work: Callable[[], object]) -> float:
    """The mean over a tenth of a second at least."""
    start, calls = time.perf_counter(), 0
    while calls == 0 or time.perf_counter() - start < 0.1:
        work()
        calls += 1
    return (time.perf_counter() - start) / calls


def competition(corpus: Path, limit: float) -> None:
    def rows() -> Rows:
        with (models(corpus) / "index.tsv").open(encoding="utf-8") as index:
            listed = [r for r in csv.DictReader(index, delimiter="\t") if r["file"][:4] == "uai/"]
        for row in listed:
            file = models(corpus) / row["file"]
            plain = str(file).removesuffix(".xz")
            flags = ["--evidence", f"{plain}.evid", "--threads", 2, "--timeout", limit]
            count, found = (lovasz(question, file, *flags) for question in ("count", "marginals"))
            name = Path(plain).stem
            if not (count.ok and found.ok and found.result["guarantee"] == "exact"):
                yield [name, None, None, None, "no exact answer"]
                continue
            ours = [
                entry
                for marginal in found.result["marginals"]
                for entry in (len(marginal["probabilities"]), *marginal["probabilities"])
            ]
            published = np.array(text_of(Path(f"{plain}.MAR")).split()[2:], float)
            same = np.allclose(ours, published, rtol=0, atol=1e-6) and np.isclose(
                count.result["log10"], float(row["log10"]), rtol=1e-5
            )
            verdict = "yes" if same else f"no: log10 is {count.result['log10']:.3f}"
            yield [name, count.seconds, found.seconds, found.megabytes, verdict]

    header = ["Network", "Count, s", "Marginals, s", "Peak, MB", "As published"]
    table("Networks of the UAI 2014 competition", header, rows())


def posteriors(network: Any, engine: Any) -> list[float]:
    engine.makeInference()
    return [p for node in sorted(network.nodes()) for p in engine.posterior(node).tolist()]


def their_marginals(file: Path) -> list[float]:
    gum = pyagrum()
    network = gum.loadBN(str(file))
    return posteriors(network, gum.LazyPropagation(network))


def their_marginals_one_by_one(file: Path) -> list[float]:
    """With one target, pyAgrum needs only its ancestors."""
    gum = pyagrum()
    network = gum.loadBN(str(file))
    found: list[float] = []
    for node in sorted(network.nodes()):
        engine = gum.LazyPropagation(network)
        engine.setTargets({network.variable(node).name()})
        found += engine.posterior(node).tolist()
    return found


def seconds_until_failure(limit: float, work: Callable[[], object]) -> float | None:
    """None if the work ends within the limit and 8 GiB."""

    def limited() -> None:
        resource.setrlimit(resource.RLIMIT_DATA, (8 << 30, 8 << 30))
        sys.tracebacklimit = 0
        work()

    process = multiprocessing.get_context("fork").Process(target=limited)
    start = time.perf_counter()
    process.start()
    process.join(limit)
    seconds = time.perf_counter() - start
    process.kill()
    process.join()
    return None if process.exitcode == 0 else seconds


def all_marginals(corpus: Path, limit: float) -> None:
    ours = package()

    def rows() -> Rows:
        gains = []
        for name in sorted(f.name.split(".")[0] for f in (models(corpus) / "bif").iterdir()):
            file = bif(corpus, name)
            mine = partial(ours.marginals, file, threads=1)
            theirs = partial(their_marginals, file)
            failed_after = seconds_until_failure(limit, theirs)
            if failed_after:
                theirs = partial(their_marginals_one_by_one, file)
            found = [p for one in mine().marginals.values() for p in one.probabilities]
            error = float(np.abs(np.subtract(found, theirs())).max())
            a, b = alternating(partial(seconds_of, mine), partial(seconds_of, theirs), rounds=3)
            singly = 1000 * statistics.median(b) if failed_after else ""
            b = [failed_after] * len(a) if failed_after else b
            gains.append([y / x for x, y in zip(a, b, strict=True)])
            over = "over " if failed_after else ""
            times = [1000 * statistics.median(a), over + number(1000 * statistics.median(b))]
            yield [name, *times, over + spread(gains[-1]), singly, f"{error:.0e}"]
        means = [statistics.geometric_mean(each) for each in zip(*gains, strict=True)]
        yield ["Geometric mean", "", "", spread(means), "", ""]

    header = [
        "Network",
        "lovasz, ms",
        "pyAgrum, ms",
        "Speed-up",
        "A target at a time, ms",
        "Difference",
    ]
    table("All marginals, with reading", header, rows())


def observed_leaves(file: Path, network: Any, sets: int) -> list[dict[str, str]]:
    """Possible values of up to 20 leaves."""
    leaves = [network.variable(n).name() for n in network.nodes() if not network.children(n)]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "cases.csv")
        flags = ["--format", "csv", "--vars", ",".join(sorted(leaves)[:20])]
        lovasz("sample", file, "-n", sets, *flags, output=path)
        return list(csv.DictReader(path.read_text().splitlines()))


def in_bulk(corpus: Path) -> None:
    sets, their_sets, samples, their_samples = 50_000, 300, 1_000_000, 20_000
    gum = pyagrum()

    def row(name: str, folder: Path) -> list[object]:
        file = bif(corpus, name)
        network = gum.loadBN(str(file))
        cases = observed_leaves(file, network, sets)
        lines = [list(cases[0]), *(list(case.values()) for case in cases)]
        (folder / "cases.csv").write_text("".join(",".join(line) + "\n" for line in lines))
        engine = gum.LazyPropagation(network)

        def their_sets_in_turn() -> None:
            for case in cases[:their_sets]:
                engine.setEvidence(case)
                posteriors(network, engine)

        def ours(rows: int, *words: object) -> float:
            run = lovasz(*words, "--format", "npy", "--threads", 1, output=folder / "out.npy")
            return run.seconds / rows

        assumed = ",".join(f"{variable}={state}" for variable, state in cases[0].items())
        a, b, c, d = alternating(
            lambda: ours(sets, "marginals", file, "--evidence", folder / "cases.csv"),
            lambda: seconds_of(their_sets_in_turn) / their_sets,
            lambda: ours(samples, "sample", file, "-n", samples, "--assume", assumed),
            lambda: (
                seconds_of(lambda: gum.BNDatabaseGenerator(network).drawSamples(their_samples))
                / their_samples
            ),
            rounds=3,
        )
        a_set, a_sample = (1e6 * statistics.median(each) for each in (a, c))
        return [name, a_set, ratios(b, a), a_sample, ratios(d, c)]

    header = ["Network", "A set, µs", "Speed-up", "A sample, µs", "Speed-up"]
    with tempfile.TemporaryDirectory() as folder:
        rows = (row(name, Path(folder)) for name in ["alarm", "child", "hailfinder"])
        table("Evidence and samples in bulk", header, rows)


def large_tables() -> None:
    lattice = generated("ising 22", 1, "--beta", "0.4")
    grid = generated("independent-sets grid 20 20")

    def seconds(*words: object, threads: int = 1) -> Callable[[], float]:
        return lambda: lovasz(*words, "--threads", threads).seconds

    def rows() -> Rows:
        sampled = lovasz("sample", lattice, "--method", "junction").result
        entries = [sampled["counters"]["junction.entries"] / 1e9] * 3
        for question in ["count", "marginals"]:
            words = [question, lattice, "--method", "junction"]
            one, two = alternating(seconds(*words), seconds(*words, threads=2), rounds=3)
            yield [
                f"`{question}`, Ising of side 22",
                spread(one),
                ratios(one, entries),
                ratios(one, two),
            ]
        one, two = alternating(seconds("count", grid), seconds("count", grid, threads=2), rounds=3)
        yield ["`count`, independent sets of side 20, `auto`", spread(one), "", ratios(one, two)]

    table("Large tables", ["Job", "Seconds", "ns an entry", "Speed-up on two threads"], rows())


def weighted_circuits(corpus: Path) -> None:
    ours = package()
    file = corpus / "feature" / "automotive01.cnf"
    plain = ours.Formula.read(file)
    weighted = ours.Formula.read(file)
    generator = random.Random(1)
    chances = np.array([generator.uniform(0.1, 0.9) for _ in range(plain.variables)])
    for variable, chance in enumerate(chances, 1):
        weighted.set_weights(variable, [f"{1 - chance:.17f}", f"{chance:.17f}"])
    without, fixed = (ours.Compiled(formula, threads=1) for formula in (plain, weighted))
    pairs: dict[str, list[Callable[[], object]]] = {
        "Marginals with weights of 17 digits, over none": [fixed.marginals, without.marginals],
        "New weights and 256 samples, over fixed weights": [
            lambda: without.sample(256, weights=chances, seed=1),
            lambda: fixed.sample(256, seed=1),
        ],
    }

    def rows() -> Rows:
        for job, both in pairs.items():
            a, b = alternating(*(partial(seconds_of, work) for work in both))
            yield [job, 1000 * statistics.median(a), ratios(a, b)]

    table("Weights on a compiled circuit", ["Job", "ms", "Ratio"], rows())
