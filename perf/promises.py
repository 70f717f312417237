"""Whether what version 0.1.0 answered exactly still comes exactly, and how soon."""

from pathlib import Path

from harness import COMMAND, Refused, Rows, Run, lovasz, released, table

FIRST_RELEASE = "c9f06a5"
QUESTIONS = {"count": [], "marginals": [], "sample": ["-n", 10]}
FOLDERS = ["corpus", "hard", "cases", "models/cnf", "models/feature"]
SUFFIXES = {".cnf", ".dimacs", ".xml"}
UNNOTICED = 0.05


def ask(command: Path, question: str, file: Path, limit: float) -> Run | None:
    flags = [*QUESTIONS[question], "--threads", 1, "--timeout", limit]
    try:
        return lovasz(question, file, *flags, command=command)
    except Refused:
        return None


def is_exact(run: Run | None) -> bool:
    return run is not None and run.ok and run.result["guarantee"] == "exact"


def exactness(corpus: Path, limit: float) -> None:
    """Lists the runs that lose their exactness, or take over a second or twice as long."""
    old_command = released(FIRST_RELEASE)
    found = (file for folder in FOLDERS for file in (corpus.parent / folder).rglob("*"))
    files = sorted(file for file in found if SUFFIXES & set(file.suffixes))
    verdicts = []

    def rows() -> Rows:
        for file in files:
            old = None
            for question in QUESTIONS:
                # Its exact marginals came from the circuit that gave the count.
                if question != "marginals" or is_exact(old):
                    old = ask(old_command, question, file, limit)
                if old is None or not is_exact(old):
                    continue
                new = ask(COMMAND, question, file, 4 * old.seconds + 1)
                seconds = new.seconds if new is not None and is_exact(new) else None
                kept = seconds is not None and seconds <= 2 * old.seconds + UNNOTICED
                verdicts.append(kept)
                if not kept or old.seconds > 1:
                    yield [file.name, question, old.seconds, seconds, "" if kept else "missed"]

    table("Exact answers of 0.1.0", ["File", "Question", "0.1.0, s", "Now, s", ""], rows(), False)
    print(f"\n{sum(verdicts)} of {len(verdicts)} exact answers come exactly within twice the time")
