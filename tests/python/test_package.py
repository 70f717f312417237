import array
import itertools
import math
import os
import pickle
import signal
import threading
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest

import lovasz as lv
from lovasz import pycmsgen, pyunigen

STAR = [[-1, 2], [-1, 3], [-1, 4]]


def hard():
    random = np.random.default_rng(1)
    return [
        (random.choice(400, 3, replace=False) + 1) * random.choice([-1, 1], 3) for _ in range(1200)
    ]


def assert_uniform(rows, kinds):
    seen = Counter(map(tuple, rows))
    mean = len(rows) / kinds
    assert len(seen) == kinds and all(abs(n - mean) < 4.5 * math.sqrt(mean) for n in seen.values())


@pytest.mark.parametrize(("file", "options"), [("car.cnf", {}), ("petersen.col", {"colors": 300})])
def test_arrays_are_the_samples_of_the_command(lovasz, file, options):
    flags = [f"--{name}={value}" for name, value in options.items()]
    path = lovasz.examples / file
    lovasz(
        "sample", path, *flags, "-n", 5000, "--first", 3, "--seed", 7, "--format", "npy", "-o", "s"
    )
    expected = np.load(lovasz.folder / "s")
    formula = lv.Formula.read(path, **options)
    found = lv.sample(formula, 5000, first=3, seed=7, threads=3)
    assert found.dtype == expected.dtype and np.array_equal(found, expected)
    pieces = list(lv.batches(formula, 5000, size=999, first=3, seed=7))
    assert len(pieces[-1]) == 5 and np.array_equal(np.concatenate(pieces), expected)


def test_clause_lists_packing_and_assumptions():
    sampler = lv.Sampler(STAR, seed=1)
    rows = sampler.sample(9000)
    assert_uniform(rows, 9)
    sampler.seek(0)
    packed = next(sampler.batches(size=9000, packed=True))
    assert np.array_equal(np.unpackbits(packed, axis=1, count=4, bitorder="little"), rows)
    assert (sampler.report().guarantee, sampler.position) == ("exact", 9000)
    assert lv.sample(STAR, 2, assume=[1]).tolist() == [[1, 1, 1, 1]] * 2
    assert lv.sample(np.array(STAR), 0).shape == (0, 4) and lv.sample([], 3).shape == (3, 0)


def test_a_view_of_a_batch_outlives_the_batches_after_it():
    kept = [batch[3:, 1] for batch in lv.batches(STAR, 600, size=100, seed=1)]
    expected = lv.sample(STAR, 600, seed=1).reshape(6, 100, 4)[:, 3:, 1]
    assert np.array_equal(kept, expected)
    assert [batch.shape for batch in lv.batches([], 3, size=2)] == [(2, 0), (1, 0)]


def test_counts_and_marginals():
    assert lv.count(STAR).value == 9 and lv.count(STAR, assume={2: 0}).value == 4
    assert lv.count(lv.Formula(variables=20_000)).value == 2**20_000
    assert lv.marginals(STAR)[1].fractions == [Fraction(8, 9), Fraction(1, 9)]
    weighted = lv.Formula([[1, 2]])
    weighted.set_weights(1, [0.8, Fraction(1, 5)])
    weighted.set_weights(2, ["3/4", "1/4"])
    assert lv.count(weighted).value == Fraction(2, 5)
    rough = lv.count([[1, 2, 3], [-3, 4, 5]], method="decay", epsilon=0.01)
    assert rough.value is None and rough.log10_lower <= math.log10(24) <= rough.log10_upper
    first = lv.Inference([[1, 2, 3]], method="repair", seed=1).marginals([1])[1]
    assert first.lower[1] < 4 / 7 < first.upper[1] and first.fractions is None


def test_general_constraints_solve_and_update():
    formula = lv.Formula(variables=3)
    formula.set_domain(1, 4)
    formula.set_domain(2, [-1, 2, 3])
    formula.set_domain(3, range(4))
    formula.add_all_different([1, 2, 3])
    formula.add_linear([1, 2], [2, 1], ">=", 4)
    formula.add_forbidden([1, 3], [(3, 0)])
    truth = [
        (a, b, c)
        for a, b, c in itertools.product(range(4), [-1, 2, 3], range(4))
        if len({a, b, c}) == 3 and 2 * a + b >= 4 and (a, c) != (3, 0)
    ]
    assert lv.count(formula).value == len(truth) and tuple(lv.solve(formula).values) in truth
    assert set(map(tuple, lv.sample(formula, 500, seed=1))) == set(truth)

    before = lv.Formula([[1, 2, 3]], variables=5)
    after = before.copy()
    after.add_clause([-3, 4, 5])
    updater = lv.Updater(before, after, seed=1)
    assert_uniform([updater.update(row) for row in lv.sample(before, 2400, seed=2)], 24)


def test_a_black_box_is_called_from_other_threads_and_may_raise():
    formula = lv.Formula(variables=6)
    formula.add_black_box(range(1, 7), lambda values: np.sum(values) % 3)
    assert lv.count(formula).value == 42
    assert_uniform(lv.sample(formula, 4200, method="rejection", seed=1, threads=2), 42)
    formula.add_black_box([1, 2], lambda values: {}["absent"])
    with pytest.raises(KeyError, match="absent"):
        lv.sample(formula, 5)


@pytest.mark.parametrize(
    ("call", "kind", "words"),
    [
        (lambda: lv.count("absent.cnf"), OSError, "absent.cnf"),
        (lambda: lv.count(os.fsdecode(b"caf\xe9")), OSError, "caf"),
        (lambda: lv.Formula.parse("p cnf 1 1\nx y"), ValueError, ":2:"),
        (lambda: lv.Formula([[1, 0]]), ValueError, "0 is not a literal"),
        (lambda: lv.Formula([[1.5]]), TypeError, "add_clause"),
        (lambda: lv.Formula.parse("", colours=3), TypeError, "colours"),
        (lambda: lv.sample(STAR, sede=1), TypeError, "sede"),
        (lambda: lv.count("graph.col", colors=3), TypeError, r"Formula.read\(\) takes it"),
        (lambda: lv.sample(STAR, seed=-1), TypeError, "seed cannot be -1"),
        (lambda: lv.sample(STAR, -1), ValueError, "negative"),
        (lambda: lv.sample(STAR, method="magic"), ValueError, "magic"),
        (lambda: lv.sample(STAR, oracle="monte-carlo"), lv.OutOfReach, "exact"),
        (lambda: lv.marginals(STAR, [9]), ValueError, "no variable 9"),
        (lambda: lv.solve([[1], [-1]]), lv.Unsatisfiable, "no solution"),
        (lambda: lv.count(hard(), timeout=0.1), lv.Stopped, "timed out"),
    ],
)
def test_errors_are_ordinary_exceptions(call, kind, words):
    with pytest.raises(kind, match=words):
        call()


def test_a_warning_and_an_unfinished_answer_reach_the_caller():
    with pytest.warns(UserWarning, match="declares 2 clauses"):
        formula = lv.Formula.parse("p cnf 3 2\n1 2 3 0\n", lenient=True)
    with pytest.raises(lv.Unfinished) as caught:
        lv.marginals(formula, [1], method="repair", epsilon=1e-9, timeout=0.3, seed=1)
    best = pickle.loads(pickle.dumps(caught.value)).best[1]
    assert 0.5 < best.lower[1] < 4 / 7 < best.upper[1] < 0.65


def test_a_warning_of_a_method_reaches_the_caller():
    with pytest.warns(UserWarning, match="certificate alone"):
        found = lv.marginals([range(1, 13), range(12, 24)], [12], method="tree", depth=0)
    assert found.methods == ["tree", "certificate"]


def test_a_long_negative_count_keeps_its_sign():
    formula = lv.Formula.parse("p cnf 9000 0\nc p weight 1 -4 0\nc p weight -1 1 0\n")
    assert lv.count(formula).value == -3 * 2**8999


def test_other_threads_run_meanwhile_and_ctrl_c_stops_the_work():
    # A job started in a shell's background inherits SIGINT as ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    formula = lv.Formula(hard())
    # The timer needs the GIL to fire.
    threading.Timer(0.3, signal.raise_signal, [signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        lv.count(formula, timeout=100)


def test_a_sampler_goes_on_after_a_timeout():
    chain = [[v, v + 1, v + 2, -(v + 3)] for v in range(1, 3000, 3)]
    sampler = lv.Sampler(chain, method="repair", seed=1, timeout=0.5)
    with pytest.raises(lv.Stopped):
        sampler.sample(2_000_000, packed=True)
    assert np.array_equal(sampler.sample(2), lv.sample(chain, 2, method="repair", seed=1))


def test_the_calls_of_pyunigen():
    sampler = pyunigen.Sampler(seed=3)
    sampler.add_clause([1, 5])
    sampler.add_clause([10, 11, 12])
    cells, hashes, samples = sampler.sample()
    assert cells << hashes == 2688 and len(samples) == 5 and len(samples[0]) == 12
    assert samples != sampler.sample()[2]
    cells, hashes, samples = sampler.sample(num=3000, sampling_set=[5, 1, 10])
    assert cells << hashes == 6 and [abs(literal) for literal in samples[0]] == [5, 1, 10]
    assert_uniform(samples, 6)
    assert sampler.sample(1, [13], cell_hash_count=(9, 2))[:2] == (9, 2)
    sampler.add_clause([])
    assert sampler.sample() == (0, 0, [])


def test_the_calls_of_pycmsgen():
    solver = pycmsgen.Solver(seed=3)
    solver.add_clauses(array.array("i", [-1, 2, 0, -1, 3, 0]))
    solver.add_clauses([[-1, 4]])
    assert_uniform([solver.solve()[1] for _ in range(2700)], 9)
    assert solver.solve([1]) == (True, (None, True, True, True, True))
    assert solver.get_model() == [1, 2, 3, 4] and solver.nb_vars() == 4
    assert solver.solve([1, -2]) == (False, None) and solver.is_satisfiable()
    solver.add_xor_clause([2, 5], False)
    solver.set_var_weight(5, 0)
    assert {solver.solve()[1][2] for _ in range(20)} == {False}
    slow = pycmsgen.Solver(time_limit=0.1)
    slow.add_clauses(hard())
    assert slow.solve() == (None, None)


def test_heuristic_samples_come_only_on_request_and_with_a_warning():
    formula = lv.Formula([[1, 2, 3]])
    with pytest.warns(UserWarning, match="guarantee is none"):
        assert lv.sample(formula, 50, method="walk").any(axis=1).all()
    with pytest.warns(UserWarning, match="guarantee is none"):
        assert lv.Sampler(formula, method="walk").report().guarantee == "none"
    assert lv.Sampler(formula, heuristic=True).report().guarantee == "exact"
    with pytest.raises(lv.OutOfReach, match="--exact forbids"):
        lv.sample(formula, heuristic=True, exact=True)


def test_default_batches_of_wide_samples_are_the_rows_of_sample():
    formula = lv.Formula([[1, -2, 3], [2, 40_003]])
    parts = list(lv.batches(formula, 600, first=7, seed=3))
    assert len(parts) > 10
    assert np.array_equal(np.concatenate(parts), lv.sample(formula, 600, first=7, seed=3))
    assert parts[0].dtype == np.uint8
