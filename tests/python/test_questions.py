"""Compiled, analyze, check and the files of samples, against brute force and the command."""

import dataclasses
import itertools
import json
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import numpy as np
import pytest

import lovasz as lv

CLAUSES = [[1, 2, 3], [-1, 4], [-2, -4, 5], [6, -3]]


def solutions(*literals):
    clauses = CLAUSES + [[literal] for literal in literals]
    return [
        row
        for row in itertools.product((0, 1), repeat=6)
        if all(any(row[abs(x) - 1] == (x > 0) for x in clause) for clause in clauses)
    ]


@pytest.mark.parametrize("assume", [[], [1], [-4, 2], [3, 5, -2]])
def test_a_compiled_formula_answers_under_assumptions(assume):
    compiled = lv.Compiled(CLAUSES, assume=[6], seed=1)
    truth = solutions(6, *assume)
    assert compiled.count(assume=assume).value == len(truth)
    for variable, marginal in compiled.marginals(assume=assume).marginals.items():
        assert marginal.fractions[1] == Fraction(sum(r[variable - 1] for r in truth), len(truth))
    rows = compiled.sample(1000 * len(truth), assume=assume)
    seen = Counter(map(tuple, rows.tolist()))
    assert sorted(seen) == truth and all(850 < n < 1150 for n in seen.values())
    assert np.array_equal(compiled.sample(9, assume=assume, first=5), rows[5:14])


def test_a_compiled_formula_outlives_failures_and_its_source():
    formula = lv.Formula(CLAUSES)
    formula.set_name(1, "before")
    compiled = lv.Compiled(formula)
    formula.set_name(1, "after")
    formula.add_clause([-1])
    assert compiled.count(assume=[1, -4]).value == 0
    with pytest.raises(lv.Unsatisfiable):
        compiled.sampler(assume=[1, -4])
    with pytest.raises(lv.InputError, match="no variable 7"):
        compiled.marginals(assume={7: 1})
    with pytest.raises(lv.InputError, match="no variable -1"):
        compiled.marginals([-1])
    with pytest.raises(lv.InputError, match="index of a sample"):
        compiled.sample(first=-1)
    assert compiled.marginals([1])[1].name == "before"
    sampler = compiled.sampler(assume={1: 1})
    assert sampler.seed != compiled.sampler().seed
    del compiled
    assert sampler.sample(50)[:, 0].all() and sampler.report().guarantee == "exact"


def test_threads_share_a_compiled_formula():
    compiled = lv.Compiled(CLAUSES, seed=1)

    def ask(literal):
        rows = compiled.sample(2000, assume=[literal])
        return compiled.count(assume=[literal]).value, len(np.unique(rows, axis=0))

    literals = [1, -1, 2, -2, 3, -3] * 4
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(ask, literals)) == [(len(solutions(x)),) * 2 for x in literals]


def test_the_analysis_is_that_of_the_command(lovasz):
    path = lovasz.folder / lovasz.generate("regular", 120, 8, 3)
    expected = json.loads(lovasz("analyze", path, "--json", "--assume", "1,-2").stdout)
    analysis = lv.analyze(path, assume=[1, -2])
    found = {**dataclasses.asdict(analysis), "methods": analysis.methods}
    assert found["conditions"] and found["choices"] and found["samples_per_second"] > 0
    for key in expected.keys() - {"samples_per_second", "seconds_to_prepare", "version"}:
        assert found[key] == expected[key], key
    assert lv.analyze([[1], [-1]]).status == "unsatisfiable"


@pytest.mark.parametrize("format", [None, "lits", "values", "csv", "packed", "npy"])
def test_a_written_file_is_that_of_the_command_and_passes_the_check(lovasz, format):
    car, path = lovasz.examples / "car.cnf", lovasz.folder / "samples"
    lv.Sampler(car, seed=3).write(path, 700, format=format)
    flags = ["--format", format] if format else []
    assert path.read_bytes() == lovasz("sample", car, "-n", 700, "--seed", 3, *flags).stdout
    assert lv.check(car, path, format="packed" if format == "packed" else None) == 700
    with pytest.raises(lv.InputError, match=r"samples:\d+: variable 3 goes against"):
        lv.check(car, path, format=format, assume=[3])


def test_a_file_that_cannot_be_written_is_named_or_left_alone(tmp_path):
    sampler = lv.Sampler(lv.generate.colorings(lv.generate.grid(2, 2), 3), seed=1)
    with pytest.raises(lv.IoError, match=r"cannot write .*absent"):
        sampler.write(tmp_path / "absent" / "samples", 1)
    with pytest.raises(lv.IoError, match="No space left"):
        sampler.write("/dev/full", 100_000)
    (tmp_path / "kept").write_text("kept")
    with pytest.raises(lv.InputError, match="Boolean"):
        sampler.write(tmp_path / "kept", 1, format="packed")
    assert (tmp_path / "kept").read_text() == "kept"


def test_check_accepts_exactly_the_solutions():
    truth = solutions()
    assert lv.check(CLAUSES, truth) == len(truth)
    for row in set(itertools.product((0, 1), repeat=6)) - set(truth):
        with pytest.raises(lv.InputError, match=r"^samples\[2\]: the sample violates the clause"):
            lv.check(CLAUSES, [*truth[:2], row])


def test_check_takes_any_array_that_holds_samples():
    formula = lv.Formula(CLAUSES)
    rows = lv.sample(formula, 40, seed=1)
    for same in (rows.astype(bool), rows.astype(float), np.asfortranarray(rows), rows[::-1]):
        assert lv.check(formula, same) == 40
    assert lv.check(formula, lv.sample(formula, 40, packed=True, seed=1), format="packed") == 40
    assert lv.check(formula, lv.solve(formula, seed=1).values) == 1
    formula.set_projection([1, 4])
    assert lv.check(formula, rows[:, [0, 3]]) == lv.check(formula, rows, all_variables=True) == 40
    assert lv.check(formula, rows) == 40


@pytest.mark.parametrize(
    ("samples", "format", "words"),
    [
        ([[1, 0]], None, r"shape \(1, 2\), not \(N, 6\)"),
        (np.ones((2, 6), np.uint8), "packed", r"not \(N, 1\)"),
        ([[300]], "packed", "not uint8"),
        ([list("abcdef")], None, "not numbers"),
        ([[2] * 6], None, r"samples\[0\]: variable 1 has no value 2"),
        (np.ones((0, 6)), None, "no samples"),
        ("samples", "json", "unknown format 'json'"),
    ],
)
def test_check_names_what_is_wrong(samples, format, words):
    with pytest.raises(lv.InputError, match=words):
        lv.check(CLAUSES, samples, format=format)


def test_a_probable_answer_states_its_delta_epsilon_and_seed():
    options = {"delta": 0.125, "epsilon": 0.25, "seed": 9}
    clauses = [range(1, 13), range(12, 24)]
    for result in (
        lv.count(clauses, method="anneal", **options),
        lv.marginals(clauses, [12], method="repair", **options),
    ):
        assert result.guarantee == "probable"
        assert (result.delta, result.epsilon, result.seed) == (0.125, 0.25, 9)
        assert "epsilon 0.25, delta 0.125, seed 9" in repr(result)
