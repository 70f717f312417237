"""Easy problems that `auto` must not stall on, and what the planner tells the user."""

import json
import math
import re

import numpy
import pytest

ALL_DIFFERENT = "<allDifferent>x[]</allDifferent>"


def array(size, values, constraints):
    variables = f'<array id="x" size="[{size}]">{values}</array>'
    return (
        f"<instance><variables>{variables}</variables>"
        f"<constraints>{constraints}</constraints></instance>"
    )


def total(condition):
    return f"<sum><list>x[]</list><condition>({condition})</condition></sum>"


def at_least(bound, n):
    return f"p knf {n} 1 | k {bound} {' '.join(map(str, range(1, n + 1)))} 0"


# A small effort fails wherever the easy way is missed, with no need for a clock.
LITTLE = ["--effort", 0.01]
LONE = {
    "sum": (array(4, "0..1023", total("eq,1000")), 167668501),
    "wide sum": (array(3, "0..65535", total("eq,60000")), math.comb(60002, 2)),
    "rare sum": (array(20, "0..1023", total("le,100")), math.comb(120, 20)),
    "permutations": (array(12, "1..12", ALL_DIFFERENT), 479001600),
    "long permutations": (array(20, "1..20", ALL_DIFFERENT), math.factorial(20)),
    "arrangements": (array(8, "0..255", ALL_DIFFERENT), math.perm(256, 8)),
    "less": (array(2, "0..4095", "<intension>lt(x[0],x[1])</intension>"), 8386560),
    "majority": (at_least(35, 70), (2**70 + math.comb(70, 35)) // 2),
    "most": (at_least(280, 300), sum(math.comb(300, k) for k in range(280, 301))),
}


@pytest.mark.parametrize("name", LONE)
def test_a_lone_constraint_is_counted_sampled_and_solved(lovasz, name):
    text, solutions = LONE[name]
    file = lovasz.write(text, "f")
    found = json.loads(lovasz("count", file, "--json", *LITTLE).stdout)
    assert (found["count"], found["methods"]) == (str(solutions), ["direct"])
    assert "exact" in lovasz("sample", file, "-n", 200, "-o", "out", *LITTLE).stderr
    assert b"ok: 200 samples" in lovasz("check", file, "out").stdout
    lovasz("solve", file, *LITTLE, code=10)


def test_one_long_clause(lovasz):
    n = 100_000
    file = lovasz.write(f"p cnf {n} 1 | {' '.join(map(str, range(1, n + 1)))} 0")
    digits = json.loads(lovasz("count", file, "--exact", "--json").stdout)["count"]
    assert (len(digits), int(digits[-30:])) == (30103, pow(2, n, 10**30) - 1)


def test_a_sum_that_is_not_alone_is_sampled_without_its_encoding(lovasz):
    differ = "<intension>ne(x[0],x[1])</intension>"
    file = lovasz.write(array(4, "0..1023", total("eq,1000") + differ), "f")
    assert "exact (direct)" in lovasz("sample", file, "-n", 5, *LITTLE).stderr
    lovasz("solve", file, *LITTLE, code=10)


def test_an_interval_that_is_narrow_enough_at_the_timeout_is_an_answer(lovasz):
    file = lovasz.generate("regular", 140, 7, 5)
    run = lovasz("count", file, "--json", "--effort", 1e6, "--timeout", 3, "--epsilon", 0.5)
    found = json.loads(run.stdout)
    assert (found["status"], found["guarantee"], found["epsilon"]) == ("ok", "certified", 0.5)


def test_progress_and_refusals_say_what_was_tried(lovasz):
    file = lovasz.generate("random", 600, 3, 1800)
    said = lovasz("sample", file, "--timeout", 5.5, code=3, progress=True).stderr
    doing = r"on component 1 of 1 \(\d+ variables, 1800 constraints\), \d+% of its work budget"
    assert re.search(rf"preparing, 5 s: (compiled|relax|hash) {doing}", said)
    assert re.search(rf"timed out while preparing: (compiled|relax|hash) {doing}", said)
    lines = lovasz("sample", file, "--effort", 1e-3, code=3).stderr.splitlines()
    assert [line.split()[0] for line in lines[1:-1]] == [
        "rejection",
        "compiled",
        "relax",
        "prs",
        "cftp",
        "repair",
        "simulate",
        "hash",
    ]
    assert lines[-1].startswith("Try a larger --effort")


def test_analyze_opens_with_what_will_run(lovasz):
    file = lovasz.generate("regular", 300, 10, 2)
    first = lovasz("analyze", file).stdout.decode().splitlines()[0]
    assert re.match(r"Sampling is exact, at about \d+ samples a second", first)
    found = json.loads(lovasz("analyze", file, "--json", "--method", "lp", "-e", 0.5).stdout)
    assert found["guarantee"] == "bounded" and found["samples_per_second"] > 0


@pytest.mark.parametrize("command", ["sample", "marginals", "count", "solve"])
def test_help_lists_the_methods_that_are_accepted(lovasz, command):
    listed = lovasz(command, "--help").stdout.decode().partition("Methods:")[2].split("\n")
    error = lovasz(command, lovasz.write("p cnf 1 0"), "--method", "none", code=2).stderr
    names = [line.split()[0] for line in listed if line.strip()]
    assert len(names) > 4 and f"choose {', '.join(names)}\n" in error


def test_an_option_of_another_method_is_pointed_out(lovasz):
    file = lovasz.write("p cnf 3 1 | 1 2 3 0")
    said = lovasz("sample", file, "--method", "compiled", "--leaf", "count").stderr
    assert "--leaf is for --method recursive or separator, and has no effect here" in said
    assert (
        "no effect" not in lovasz("sample", file, "--method", "recursive", "--leaf", "count").stderr
    )
    assert "--depth is for --method lp" in lovasz("sample", file, "--depth", 2, code=2).stderr


SPARSE = "p cnf 3000003 2 | c p weight 5 3 0 | c p weight -5 1 0 | 5 3000001 0 | x 9 2000000 0"


def test_unused_variables_count_and_have_marginals(lovasz):
    file = lovasz.write(SPARSE)
    found = json.loads(lovasz("count", file, "--json", "--assume", 77).stdout)
    assert found["log10"] == pytest.approx(math.log10(14) + 2999998 * math.log10(2), abs=1e-6)
    found = json.loads(lovasz("marginals", file, "--json", "--vars", "3000001,8,5").stdout)
    shares = [(m["variable"], m["probabilities"][1]) for m in found["marginals"]]
    assert shares == [(3000001, 4 / 7), (8, 0.5), (5, 6 / 7)]
    values = json.loads(lovasz("solve", file, "--json", "--assume", "-5,9", code=10).stdout)[
        "values"
    ]
    assert (len(values), values[3000000], values[1999999]) == (3000003, 1, 0)


def test_unused_variables_are_sampled(lovasz):
    draw = ["sample", lovasz.write(SPARSE), "--format", "packed", "--seed", 1, "--assume", 77]
    whole = lovasz(*draw, "-n", 150, "--threads", 2).stdout
    assert lovasz(*draw, "-n", 3, "--first", 147, "--threads", 1).stdout == whole[-3 * 375001 :]
    rows = numpy.frombuffer(whole, numpy.uint8).reshape(150, -1)

    def column(variable):
        return (rows[:, (variable - 1) // 8] >> ((variable - 1) % 8)) & 1

    assert (column(5) | column(3000001)).all() and (column(9) ^ column(2000000)).all()
    assert column(77).all() and not column(3000004).any() and 110 < column(5).sum() < 145
    assert all(50 < column(v).sum() < 100 for v in (1, 6, 3000003))
    assert abs(numpy.unpackbits(rows[0] ^ rows[1]).mean() - 0.5) < 0.002
