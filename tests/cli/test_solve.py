"""The solve command."""

import json

import pytest

CONTRADICTION = "p cnf 2 4 | 1 2 0 | 1 -2 0 | -1 2 0 | -1 -2 0"


def answer(result):
    return [line for line in result.stdout.decode().splitlines() if not line.startswith("c ")]


@pytest.mark.parametrize("method", ["auto", "cdcl", "moser-tardos", "ppsz", "impatient-ppsz"])
def test_the_competitions_lines_pass_check(lovasz, method):
    file = lovasz.generate("regular", 300, 5, 6)
    result = lovasz("solve", file, "--method", method, "--assume", "-7", code=10)
    status, *values = answer(result)
    assert status == "s SATISFIABLE" and len(values) > 1
    assert all(line.startswith("v ") and len(line) < 100 for line in values)
    assert b" 1 samples" in lovasz("check", file, "-", "--assume", "-7", stdin=result.stdout).stdout


def test_only_cdcl_refutes_by_search(lovasz):
    file = lovasz.write(CONTRADICTION)
    assert answer(lovasz("solve", file, code=20)) == ["s UNSATISFIABLE"]
    for method in ["moser-tardos", "ppsz", "impatient-ppsz"]:
        result = lovasz("solve", file, "--method", method, "--timeout", 0.2, code=3)
        assert answer(result) == ["s UNKNOWN"] and "timed out" in result.stderr
    counted = lovasz("solve", file, "--method", "ppsz", "--trials", 50, "--json", code=3)
    assert (
        json.loads(counted.stdout).items()
        >= {"status": "unknown", "trials": 50, "successes": 0}.items()
    )


def test_a_planted_problem_has_one_solution(lovasz):
    file = lovasz.generate("planted", 12, 3, 4, 300)
    assert b"int 1\n" in lovasz("count", file).stdout
    values = lovasz("sample", file).stdout.decode().strip()
    assert answer(lovasz("solve", file, "--method", "impatient-ppsz", code=10))[1] == f"v {values}"
    found = json.loads(lovasz("solve", file, "--method", "ppsz", "--json", code=10).stdout)
    assert found["values"] == list(map(int, values.split())) and found["trials"] >= 1


def test_auto_resamples_a_large_sparse_formula(lovasz):
    found = json.loads(
        lovasz("solve", lovasz.generate("regular", 100_000, 8, 12), "--json", code=10).stdout
    )
    assert found["methods"] == ["moser-tardos"] and 0 < found["resamplings"] < 2000


def test_a_constraint_too_large_to_list_is_refused(lovasz):
    file = lovasz.write("p knf 30 1 | k 15 " + " ".join(map(str, range(1, 31))) + " 0")
    assert "2^20 tuples" in lovasz("solve", file, "--method", "ppsz", code=3).stderr
