"""Rewrites the table in docs/reference/methods.md from the registry, as it was last built."""

import importlib
import re
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PAGE = ROOT / "docs" / "reference" / "methods.md"
QUESTIONS = ["sample", "enumerate", "marginals", "count", "solve"]


def page_with_table() -> str:
    sys.path.insert(0, str(ROOT / "build" / "python"))
    rows = [["Method", "Suits", *(f"`{q}`" for q in QUESTIONS), "Its own options", "From"]]
    rows.append(["---"] * len(rows[0]))
    for method in importlib.import_module("lovasz").methods():
        answers = [method.guarantees.get(question, "") for question in QUESTIONS]
        marked = [
            f"**{answer}**" if question in method.automatic else answer
            for question, answer in zip(QUESTIONS, answers, strict=True)
        ]
        suits = method.suits + ("; it can project" if method.projects else "")
        options = " ".join(f"`{option}`" for option in method.options)
        rows.append([f"`{method.name}`", suits, *marked, options, method.paper])
    table = "".join(f"| {' | '.join(row)} |\n" for row in rows)
    before, mark, rest = PAGE.read_text().partition("<!-- scripts/methods_table.py -->\n")
    if not mark:
        sys.exit(f"{PAGE} has no place for the table")
    return before + mark + table + re.sub(r"\A(\|.*\n)*", "", rest)


if __name__ == "__main__":
    PAGE.write_text(page_with_table())
