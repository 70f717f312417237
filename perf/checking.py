"""The time of `check` beside that of drawing the samples that it reads."""

import tempfile
from pathlib import Path

from harness import Rows, alternating, generated, lovasz, ratios, table

ALL = ["lits", "csv", "packed", "npy"]


def check_over_sample(corpus: Path) -> None:
    jobs: list[tuple[Path, list[object], int, list[str]]] = [
        (generated("regular 2000 12 8"), [], 50_000, ALL),
        (generated("regular 200000 10 4"), [], 512, ALL),
        (corpus / "feature" / "busybox-1.18.0.cnf", [], 100_000, ALL),
        (corpus / "unigen" / "s1196a_3_2.cnf", [], 200_000, ALL),
        (corpus / "unigen" / "27.sk_3_32.cnf", [], 200_000, ALL),
        (generated("hypergraph 2000 6 3"), ["--colors", 4], 20_000, ["csv", "npy"]),
    ]

    def ratio(file: Path, flags: list[object], count: int, layout: str) -> str:
        common = [*flags, "--format", layout, "--threads", 1]
        with tempfile.TemporaryDirectory() as folder:
            samples = Path(folder, "samples")
            drawing, checking = alternating(
                lambda: lovasz("sample", file, "-n", count, *common, output=samples).seconds,
                lambda: lovasz("check", file, samples, "-n", count, *common).seconds,
                rounds=3,
            )
        return ratios(checking, drawing)

    def rows() -> Rows:
        for file, flags, count, layouts in jobs:
            scaled = {layout: count * (8 if layout == "packed" else 1) for layout in layouts}
            cells = (ratio(file, flags, scaled[x], x) if x in scaled else "" for x in ALL)
            yield [file.name, *cells]

    table("Checking over sampling", ["Formula", *(f"`{layout}`" for layout in ALL)], rows())
