"""Runs lovasz beside its peers, and prints the tables of docs/performance.md."""

import argparse
from collections.abc import Callable
from pathlib import Path

import corpus
import solving
import sparse
from harness import ROOT
from reach import reach

USUAL = ["peers", "kernels", "threads", "growth"]


def main() -> None:
    published = {
        "sampling": corpus.sampling,
        "counting": corpus.counting,
        "agreement": corpus.agreement,
        "colouring": corpus.colouring,
    }
    generated: dict[str, Callable[[], None]] = {
        "peers": lambda: sparse.peers(options.limit),
        "kernels": sparse.kernels,
        "threads": sparse.threads,
        "growth": lambda: sparse.growth({50_000: [2048, 20_480], 500_000: [4096]}),
        "huge": lambda: sparse.growth({10_000_000: [256]}),
        "solve": lambda: solving.solve(options.limit),
        "reach": lambda: reach(options.limit, ROOT / "docs" / "reach.svg"),
    }
    parser = argparse.ArgumentParser(prog="perf/run", description=__doc__)
    names = ", ".join([*generated, *published])
    parser.add_argument(
        "tables", nargs="*", default=USUAL, help=f"{names} (default: the first four)"
    )
    parser.add_argument("--corpus", type=Path, help="a folder of CNF files with an index.tsv")
    parser.add_argument(
        "--limit", type=float, default=10, help="seconds before a run counts as failed"
    )
    options = parser.parse_args()
    for name in options.tables:
        if name not in generated and name not in published:
            parser.error(f"there is no table {name}; choose from {names}")
        if name in published and options.corpus is None:
            parser.error(f"{name} needs --corpus")
    for name in options.tables:
        if name in generated:
            generated[name]()
        else:
            published[name](options.corpus, options.limit)


if __name__ == "__main__":
    main()
