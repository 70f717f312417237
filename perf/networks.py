"""Networks beside their published answers and beside pyAgrum, and circuits in floating point."""

import csv
import importlib
import lzma
import random
import re
import statistics
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from harness import BUILD, Rows, alternating, generated, lovasz, package, ratios, spread, table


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
        for state in re.findall(r"[^\s,{}]*[-+/<>.][^\s,{}]*", " ".join(re.findall(r"] ({.*})", text))):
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
                number
                for marginal in found.result["marginals"]
                for number in (len(marginal["probabilities"]), *marginal["probabilities"])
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


def all_marginals(corpus: Path) -> None:
    gum, ours = pyagrum(), package()

    def theirs(file: Path) -> list[float]:
        network = gum.loadBN(str(file))
        return posteriors(network, gum.LazyPropagation(network))

    def rows() -> Rows:
        gains = []
        for name in sorted(f.name.split(".")[0] for f in (models(corpus) / "bif").iterdir()):
            file = bif(corpus, name)
            mine = partial(ours.marginals, file, threads=1)
            found = [p for marginal in mine().values() for p in marginal.probabilities]
            error = float(np.abs(np.subtract(found, theirs(file))).max())
            jobs = (partial(seconds_of, job) for job in (mine, partial(theirs, file)))
            a, b = alternating(*jobs, rounds=3)
            gains.append([y / x for x, y in zip(a, b, strict=True)])
            times = (1000 * statistics.median(each) for each in (a, b))
            yield [name, *times, spread(gains[-1]), f"{error:.0e}"]
        means = [statistics.geometric_mean(each) for each in zip(*gains, strict=True)]
        yield ["Geometric mean", "", "", spread(means), ""]

    header = ["Network", "lovasz, ms", "pyAgrum, ms", "Speed-up", "Largest difference"]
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
        lines = [cases[0].keys(), *(case.values() for case in cases)]
        (folder / "cases.csv").write_text("".join(",".join(line) + "\n" for line in lines))
        engine = gum.LazyPropagation(network)

        def their_marginals() -> None:
            for case in cases[:their_sets]:
                engine.setEvidence(case)
                posteriors(network, engine)

        def ours(rows: int, *words: object) -> float:
            run = lovasz(*words, "--format", "npy", "--threads", 1, output=folder / "out.npy")
            return run.seconds / rows

        assumed = ",".join(f"{variable}={state}" for variable, state in cases[0].items())
        a, b, c, d = alternating(
            lambda: ours(sets, "marginals", file, "--evidence", folder / "cases.csv"),
            lambda: seconds_of(their_marginals) / their_sets,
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
            yield [f"`{question}`, Ising 22 × 22", spread(one), ratios(one, entries), ratios(one, two)]
        one, two = alternating(seconds("count", grid), seconds("count", grid, threads=2), rounds=3)
        yield ["`count`, independent sets 20 × 20, `auto`", spread(one), "", ratios(one, two)]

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
