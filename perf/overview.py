"""The plot and the comparison of the README, made from the tables in docs/measurements."""

import statistics

from harness import ROOT, Docs, number, table
from plots import strips

FILES = "Seconds on every published file"
# The samplers have a dash for this file, which is no failure: it has no solution.
UNSATISFIABLE = "uuf50-01"
# The job, the peer, and our column in that table.
ON_FILES = [
    ("100 samples", "CMSGen", "100 samples"),
    ("100 samples", "UniGen", "100 samples"),
    ("A count", "ApproxMC", "Count"),
    ("A count", "Ganak", "Count"),
]


def value(cell: str) -> float | None:
    return None if cell == "-" else float(cell.split()[0].replace(",", ""))


def column(title: str, name: str) -> list[float | None]:
    rows = Docs.read_table(title)
    return [value(row[name]) for row in rows if row.get("File") != UNSATISFIABLE]


def overview() -> None:
    steady = "lovasz / CMSGen"
    generated = column("Samples a second, one thread", steady) + column(
        "Classical problems", steady
    )
    ratios = {"Many samples of generated formulas: CMSGen": [r for r in generated if r]}
    rows: list[list[object]] = []
    for job, peer, ours in ON_FILES:
        pairs = list(zip(column(FILES, ours), column(FILES, peer), strict=True))
        both = [theirs / own for own, theirs in pairs if own and theirs]
        ratios[f"{job} of published files: {peer}"] = both
        faster = sum(ratio > 1 for ratio in both)
        only_ours = sum(own is not None and theirs is None for own, theirs in pairs)
        only_theirs = sum(own is None and theirs is not None for own, theirs in pairs)
        median = number(statistics.median(both))
        rows.append([job, peer, only_ours, faster, len(both) - faster, only_theirs, median])
    header = ["Job", "Peer", "Only lovasz", "lovasz faster", "Peer faster", "Only the peer"]
    table("Published files by winner", [*header, "Median speed-up"], rows, page=ROOT / "README.md")
    strips("overview", "lovasz's speed over the peer's, on one thread", ratios)
