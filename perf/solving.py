"""Finding one solution: PPSZ with and without impatience, and Moser-Tardos, beside CaDiCaL."""

import math

from harness import Family, Rows, Run, lovasz, number, regular, table

TRIALS = 30_000
# Sized so that some trials in a thousand succeed.
PLANTED = [Family("planted", n, 2, d, (m,)) for n, d, m in [(18, 3, 90), (11, 4, 110), (8, 5, 120)]]


def solve_with(family: Family, method: str, *more: object) -> Run:
    return lovasz("solve", family.file(), "--method", method, "--threads", 1, *more)


def wilson(successes: int, trials: int) -> str:
    """The rate in percent, with its 95% interval."""
    z = 1.96
    centre = (successes + z * z / 2) / (trials + z * z)
    half = z * math.sqrt(successes * (trials - successes) / trials + z * z / 4) / (trials + z * z)
    rate, low, high = (number(100 * x) for x in (successes / trials, centre - half, centre + half))
    return f"{rate} ({low} to {high})"


def solve(limit: float) -> None:
    def planted() -> Rows:
        for family in PLANTED:
            cadical = solve_with(family, "cdcl").seconds
            for theta in (0.0, 0.1, 0.3, 0.6):
                method = "impatient-ppsz" if theta else "ppsz"
                row: list[object] = [family, f"{method}, θ = {theta}" if theta else method]
                for rule in (["--no-rule-of-one"], []):
                    flags = ["--theta", theta, "--trials", TRIALS, *rule]
                    run = solve_with(family, method, *flags)
                    row += [
                        wilson(run.result["successes"], run.result["trials"]),
                        TRIALS / run.seconds,
                    ]
                yield [*row, cadical]

    header = ["Formula", "Method", "Success, %", "Trials a second"]
    header += ["With the rule of one, %", "Trials a second", "CaDiCaL, s"]
    table("PPSZ on planted problems", header, planted(), in_docs=False)

    def whole() -> Rows:
        drawn = (Family("random", 100, 3, 430, seed=seed) for seed in range(1, 9))
        hard = [family for family in drawn if solve_with(family, "cdcl").result["status"] == "ok"]
        runs = [
            (family, method) for family in hard for method in ("ppsz", "impatient-ppsz", "cdcl")
        ]
        runs += [(regular(n, 8, 12), "moser-tardos") for n in (100_000, 1_000_000)]
        for family, method in runs:
            run = solve_with(family, method, "--timeout", 6 * limit)
            yield [
                f"{family}, seed {family.seed}",
                method,
                run.result["status"],
                run.seconds,
                run.megabytes,
            ]

    table(
        "One solution",
        ["Formula", "Method", "Status", "Seconds", "Peak, MB"],
        whole(),
        in_docs=False,
    )
