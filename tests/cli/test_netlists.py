"""Netlists that do not compile: simulate, hash and walk, through the command."""

import json
import random
import re

import pytest
from conftest import published


def hard(name):
    return published(f"../hard/{name}")


def sample_and_check(lovasz, file, count, *more):
    lovasz("sample", file, "-n", count, "-o", "out", "--all-variables", "--report", "r", *more)
    assert f"ok: {count} samples".encode() in lovasz("check", file, "out", "--all-variables").stdout
    return json.loads((lovasz.folder / "r").read_text())


@pytest.mark.parametrize(
    "name", ["blasted_case_1_ptb_1.cnf", "blasted_case37.cnf", "min-1s.cnf", "prod-2s.cnf"]
)
def test_auto_simulates_published_netlists(lovasz, name):
    report = sample_and_check(lovasz, hard(name), 50, "--seed", 1)
    assert report["guarantee"] == "exact"
    assert "simulate" in report["methods"]


def test_auto_hashes_where_solutions_are_rare(lovasz):
    report = sample_and_check(lovasz, hard("blasted_TR_b12_2_linear.cnf"), 5, "--seed", 1)
    assert (report["guarantee"], report["methods"]) == ("bounded", ["hash"])
    assert 0 < report["tv_bound"] <= 0.01


@pytest.mark.parametrize(
    ("name", "approxmc"),
    [("min-1s.cnf", 9.318), ("blasted_case37.cnf", 45.456), ("d0-hd-09-d0-prog_1.cnf", 3.893)],
)
def test_two_methods_and_a_peer_agree_on_a_count(lovasz, name, approxmc):
    def count(method):
        words = ["--method", method, "--epsilon", 0.8, "--delta", 0.01, "--seed", 1, "--json"]
        return json.loads(lovasz("count", hard(name), *words).stdout)

    simulated, hashed = count("simulate"), count("hash")
    assert simulated["log10_lower"] <= hashed["log10_upper"]
    assert hashed["log10_lower"] <= simulated["log10_upper"]
    assert abs(hashed["log10"] - approxmc) < 0.3


def test_components_are_estimated_apart(lovasz):
    # Each of the 12 copies has 2 solutions in 2^10, so joined they would never be accepted.
    clauses = [
        f"{-(first + i)} {first + (i + 1) % 10} 0" for first in range(1, 121, 10) for i in range(10)
    ]
    file = lovasz.write(f"p cnf 120 120 | {' | '.join(clauses)}")
    for method in ("simulate", "hash"):
        found = json.loads(lovasz("count", file, "--method", method, "--seed", 1, "--json").stdout)
        assert 10 ** found["log10_lower"] <= 4096.001
        assert 10 ** found["log10_upper"] >= 4095.999


def test_hash_gives_the_same_bytes_on_any_threads_and_in_shards(lovasz):
    file = lovasz.generate("random", 40, 3, 60)

    def drawn(*more):
        return lovasz("sample", file, "--method", "hash", "--seed", 1, *more).stdout

    whole = drawn("-n", 12, "--threads", 1)
    assert drawn("-n", 12, "--threads", 3, "--backend", "openmp") == whole
    assert drawn("-n", 5) + drawn("-n", 7, "--first", 5) == whole
    words = ["count", file, "--method", "hash", "--epsilon", 0.5, "--seed", 1, "--json"]
    assert lovasz(*words, "--threads", 1).stdout == lovasz(*words, "--threads", 3).stdout


def test_hash_refuses_a_matrix_too_large_for_the_solver(lovasz):
    file = lovasz.generate("regular", 20000, 6, 6)
    said = lovasz("count", file, "--method", "hash", code=3).stderr
    assert re.search(r"hash would need more than \d+ XORs over \d+ variables", said)


def weighted_random_formula(lovasz):
    """It has no certificate and no small circuit, and its weights rule out hash."""
    rng = random.Random(1)
    clauses = (rng.sample(range(1, 301), 3) for _ in range(900))
    lines = (" ".join(str(v * rng.choice((-1, 1))) for v in clause) + " 0" for clause in clauses)
    return lovasz.write(f"p cnf 300 900 | w 1 0.3 | {' | '.join(lines)}")


def test_a_heuristic_runs_only_on_request_and_says_so(lovasz):
    file = weighted_random_formula(lovasz)
    little = ["--effort", 0.002, "--seed", 1]
    assert "--heuristic" in lovasz("sample", file, *little, code=3).stderr
    report = sample_and_check(lovasz, file, 20, "--heuristic", *little)
    assert (report["guarantee"], report["tv_bound"]) == ("none", 1)
    assert "walk" in report["methods"]
    for asked in (["--heuristic"], ["--method", "walk"]):
        assert "guarantee none" in lovasz("sample", file, "--quiet", *asked, *little).stderr
        refused = lovasz("sample", file, "--exact", *asked, code=3)
        assert ("--exact forbids" in refused.stderr, refused.stdout) == (True, b"")
    analysis = json.loads(lovasz("analyze", file, "--heuristic", "--json", *little).stdout)
    assert analysis["guarantee"] == "none"


def test_a_quick_guarantee_is_kept_under_heuristic(lovasz):
    assert "exact" in lovasz("sample", lovasz.examples / "car.cnf", "--heuristic").stderr
    assert "--heuristic" in lovasz("count", "f.cnf", "--heuristic", code=2).stderr
