"""Networks, many sets of evidence and new weights, against brute force and the command."""

import dataclasses
import io
import itertools
import math
import pickle
from decimal import Decimal
from fractions import Fraction

import clinic
import numpy as np
import pytest
from clinic import assert_close

import lovasz as lv

OBSERVED = ["Smoke", "Stage", "Scan"]
SETS = clinic.all_sets(OBSERVED)
CLAUSES = [[1, 2, 3], [-1, 4], [-2, -4]]


@pytest.fixture
def path(tmp_path):
    (tmp_path / "clinic.bif").write_text(clinic.bif())
    return tmp_path / "clinic.bif"


def built():
    network = lv.Formula(variables=5)
    for variable, (name, states) in enumerate(clinic.STATES.items(), 1):
        network.set_name(variable, name)
        network.set_states(name, states)
    for name, table in clinic.TABLES.items():
        network.add_factor(
            [*clinic.PARENTS[name], name], table.ravel() if name == "Cough" else table
        )
    return network


def weights_of_clauses(table):
    weights = np.zeros([2] * 4)
    for x in itertools.product((0, 1), repeat=4):
        if all(any(x[abs(lit) - 1] == (lit > 0) for lit in clause) for clause in CLAUSES):
            weights[x] = math.prod(table[v][a] for v, a in enumerate(x))
    return weights


def test_a_network_from_a_file_from_calls_and_through_uai(path):
    expected = clinic.rows([{"Scan": 1, "Smoke": 0}])[0]
    for source, assume in [
        (path, {"Scan": "shadow", "Smoke": True}),
        (built(), "Scan=shadow,Smoke=TRUE"),
        (lv.Formula.parse(built().to_uai()), {"x4": 1, "x0": 0}),
    ]:
        count = lv.count(source, assume=assume)
        assert count.floating and isinstance(count.value, float)
        assert_close(math.log10(count.value), expected[0])
        found = np.asarray(lv.marginals(source, assume=assume))
        has_value = np.arange(4) < np.array([2, 4, 3, 2, 2])[:, None]
        assert_close(found[has_value], expected[1:])
        assert not found[~has_value].any()


def test_results_show_the_states(path, lovasz):
    found = lv.marginals(path)
    assert found["Scan"].states == lv.Formula.read(path).states("Scan") == ["clear", "shadow"]
    assert found["Scan"].fractions is None
    assert "P(shadow) = " in repr(found["Scan"]) and " in [" not in repr(found)
    assert "clear" in repr(found) and "&lt;30" in found._repr_html_()
    assert found.to_csv() == lovasz("marginals", path, "--format", "csv").stdout.decode()


def test_a_table_must_have_the_shape_of_its_scope():
    with pytest.raises(lv.InputError, match=r"shape \(4, 2\), but its scope has \(2, 4\)"):
        built().add_factor(["Smoke", "Age"], np.ones((4, 2)))
    with pytest.raises(lv.InputError, match="negative"):
        built().add_factor(["Smoke"], [1, -1])
    network = lv.Formula(variables=2)
    network.add_factor([1, 2], np.array([[1.0, 2], [3, 4]]).T)
    assert_close(lv.count(network, assume={1: 0, 2: 1}).value, 3)


def test_a_count_beyond_a_float_is_a_decimal():
    network = lv.Formula(variables=10)
    for variable in range(1, 11):
        network.add_factor([variable], [1e-200, 0.5])
    value = lv.count(network, assume=dict.fromkeys(range(1, 11), 0)).value
    assert abs(value / Decimal("1e-2000") - 1) < 1e-9


def test_generators_give_the_commands_models(lovasz):
    for model, words in [
        (
            lv.generate.ising(3, 0.4, field=-0.1, torus=True),
            "ising 3 --beta 0.4 --field -0.1 --torus",
        ),
        (lv.generate.potts(2, 3, 0.5), "potts 2 --colors 3 --beta 0.5"),
    ]:
        written = lv.Formula.parse(lovasz("generate", *words.split()).stdout)
        assert_close(lv.count(model).value, lv.count(written).value)
    assert_close(lv.count(lv.generate.ising(2, 0.3)).value, 12 + 4 * math.cosh(1.2))


def test_evidence_from_a_file_and_from_columns(path, tmp_path):
    (tmp_path / "cases.csv").write_text(clinic.csv(SETS, OBSERVED))
    as_pandas_reads = {
        "Unnamed: 0": np.arange(len(SETS)),
        "Smoke": np.array([[True, False, math.nan][one.get("Smoke", 2)] for one in SETS], object),
        "Stage": np.array([one.get("Stage", math.nan) + 1 for one in SETS]),
        5: np.ma.masked_less([one.get("Scan", -1) for one in SETS], 0),
    }
    compiled = lv.Compiled(path)
    for evidence in tmp_path / "cases.csv", clinic.columns(SETS, OBSERVED, None), as_pandas_reads:
        assert_close(lv.marginals(path, evidence=evidence), clinic.rows(SETS))
        assert_close(lv.count(path, evidence=evidence), clinic.rows(SETS)[:, 0])
        assert_close(compiled.marginals("Age", evidence=evidence), clinic.rows(SETS, ["Age"]))
        given = [one | {"Age": 1} for one in SETS]
        assert_close(
            compiled.count(evidence=evidence, assume="Age=30-60"), clinic.rows(given)[:, 0]
        )
    assert lv.marginal_columns(path, "Scan") == ["log10_count", "Scan=clear", "Scan=shadow"]
    found = lv.count(path, evidence={"Smoke": "FALSE", "Scan": ["clear", "?"]})
    assert_close(found, clinic.rows([{"Smoke": 1, "Scan": 0}, {"Smoke": 1}])[:, 0])


def test_a_uai_file_of_evidence(path, tmp_path):
    (tmp_path / "one.evid").write_text("1 4 1")
    assert lv.Formula.read(path).read_evidence(tmp_path / "one.evid") == {5: 1}
    assert_close(lv.marginals(path, evidence=tmp_path / "one.evid"), clinic.rows([{"Scan": 1}]))


@pytest.mark.parametrize(
    ("evidence", "message"),
    [
        ({"Scan": ["dark"]}, "no state 'dark'"),
        ({"Scna": ["clear"]}, "no variable is named"),
        ({"Scan": ["clear"], 5: ["clear"]}, "repeated"),
        ({"Scan": ["clear"], "Age": [0, 1]}, "differ in length"),
        ({"Scan": [[0]]}, "one axis"),
        ({"Scan": np.array([0.5])}, "0.5"),
    ],
)
def test_bad_columns_are_refused(path, evidence, message):
    with pytest.raises(lv.InputError, match=message):
        lv.count(path, evidence=evidence)


def test_samples_for_each_set(path, lovasz):
    sets = [{"Scan": 1}, {"Smoke": 1, "Stage": 2}]
    lovasz.write(clinic.csv(sets, OBSERVED).encode(), "cases.csv")
    done = lovasz(
        "sample", path, "--evidence", "cases.csv", "-n", 50, "--seed", 3, "--format", "npy"
    )
    columns = clinic.columns(sets, OBSERVED)
    assert np.array_equal(
        lv.sample(path, 50, evidence=columns, seed=3), np.load(io.BytesIO(done.stdout))
    )
    rows = lv.Compiled(path).sample(5000, evidence=columns, seed=3).reshape(2, 5000, 5)
    for drawn, expected in zip(rows, clinic.rows(sets, ["Stage"]), strict=True):
        assert abs(np.bincount(drawn[:, 2], minlength=3) / 5000 - expected[1:]).max() < 0.03
    packed = lv.sample(CLAUSES, 9, evidence={1: [1, 0]}, packed=True)
    assert (packed.ravel() & 1).tolist() == [1] * 9 + [0] * 9
    for source in lv.Compiled(CLAUSES).sample, lambda **given: lv.sample(CLAUSES, **given):
        with pytest.raises(lv.Unsatisfiable, match="row 2 "):
            source(evidence={1: [0, 1], 4: [0, 0]})


def test_new_weights_serve_one_call():
    true = np.array([0.1, 0.5, 0.75, 0.3])
    table = np.column_stack([1 - true, true])
    expected = clinic.row_of(weights_of_clauses(table), range(4))
    compiled = lv.Compiled(CLAUSES)
    for weights in true, table, table.ravel().tolist(), np.asfortranarray(table):
        assert_close(compiled.count(weights=weights).log10, expected[0])
        assert_close(np.asarray(compiled.marginals(weights=weights)).ravel(), expected[1:])
    assert abs(compiled.sample(20000, weights=true, seed=1).mean(0) - expected[2::2]).max() < 0.015
    given = weights_of_clauses(table * [[1, 1], [1, 1], [0, 1], [1, 1]])
    found = compiled.marginals(weights=true, evidence={3: [None, 1]})
    assert_close(found, [expected, clinic.row_of(given, range(4))])
    assert (compiled.enumerate(weights=[0.5, 0.5, 1, 0.5])[:, 2] == 1).all()
    assert compiled.count().value == weights_of_clauses(np.ones((4, 2))).sum()
    for bad in [0.5, 0.5, 2, 0.5], [1.0] * 5, -table, [math.nan] * 4:
        with pytest.raises(lv.InputError):
            compiled.count(weights=bad)


def test_weights_for_domains_of_several_sizes():
    formula = lv.Formula(variables=2)
    formula.set_domain(1, [3, 5, 7])
    formula.add_forbidden([1, 2], [[7, 1]])
    compiled = lv.Compiled(formula)
    for weights in [[1, 2, 4], [10, 20, math.nan]], [1, 2, 4, 10, 20]:
        assert_close(compiled.count(weights=weights).value, 7 * 10 + 3 * 20)


def test_the_fractions_of_a_weighted_formula_come_on_first_use():
    formula = lv.Formula(CLAUSES)
    formula.set_weights(1, ["1/3", "2/3"])
    solutions = weights_of_clauses([[1, 2], [1, 1], [1, 1], [1, 1]])
    share = Fraction(int(solutions[:, 1].sum()), int(solutions.sum()))
    asks = (
        lambda: lv.marginals(formula),
        lv.Compiled(formula).marginals,
        lv.Inference(formula).marginals,
    )
    for ask in asks:
        found = ask()
        assert " in [" not in repr(found) and "texts" not in vars(found[2])
        assert found[2].fractions == [1 - share, share]
        assert pickle.loads(pickle.dumps(ask())) == found
        assert dataclasses.asdict(ask()[2])["texts"] == [str(1 - share), str(share)]
