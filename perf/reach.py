"""The highest degree at which each method samples regular(20000, k, d), as a table and a plot."""

from collections.abc import Iterator
from pathlib import Path

from harness import regular, sample, table

VARIABLES = 20_000
WIDTHS = [4, 5, 6, 7, 8, 10, 12, 14]
METHODS = ["repair", "recursive", "rejection", "compiled"]
SAMPLES = 64


def reaches(method: str, k: int, d: int, limit: float) -> bool:
    file = regular(VARIABLES, k, d).file()
    run = sample(file, SAMPLES, "--method", method, "--exact", "--timeout", limit, repeats=1)
    file.unlink()
    return run.ok


def edge(method: str, k: int, limit: float) -> int:
    """Doubles the degree until the method fails, then bisects to within a twentieth."""
    good, bad = 1, 2
    while reaches(method, k, bad, limit):
        good, bad = bad, 2 * bad
    while bad - good > max(1, good // 20):
        middle = (good + bad) // 2
        good, bad = (middle, bad) if reaches(method, k, middle, limit) else (good, middle)
    return good


def plot(edges: dict[str, list[int]], limit: float, path: Path) -> None:
    import matplotlib.pyplot as plt

    plt.rcParams.update({"svg.hashsalt": "lovasz", "svg.fonttype": "none"})
    figure, axes = plt.subplots(figsize=(7, 4.2), layout="constrained")
    for (method, degrees), marker in zip(edges.items(), "os^x", strict=False):
        axes.plot(WIDTHS, degrees, marker=marker, label=method)
        axes.fill_between(WIDTHS, 1, degrees, alpha=0.1)
    axes.set(yscale="log", xlabel="clause width k", ylabel="occurrences of a variable d")
    axes.set_title(f"{SAMPLES} exact samples of regular({VARIABLES}, k, d) within {limit:g} s")
    axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(path, metadata={"Date": None})


def reach(limit: float, path: Path) -> None:
    edges: dict[str, list[int]] = {}

    def rows() -> Iterator[list[object]]:
        for method in METHODS:
            edges[method] = [edge(method, k, limit) for k in WIDTHS]
            yield [method, *edges[method]]

    table("Highest degree, by width", ["Method", *map(str, WIDTHS)], rows())
    plot(edges, limit, path)
