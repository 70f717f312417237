"""Files that outlive a failed call, and names and ranges in place of numbers."""

import inspect
import itertools
import os
import resource
import signal
from contextlib import contextmanager

import numpy as np
import pytest

import lovasz as lv
from lovasz.pycmsgen import Solver

UNUSED = (
    '<instance><variables><array id="x" size="[3]">1..9</array></variables><constraints>'
    "<intension>eq(add(x[0],x[1]),3)</intension></constraints></instance>"
)


@contextmanager
def small_disk():
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (200, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


def test_a_failed_save_keeps_the_old_file(lovasz):
    path = lovasz.folder / lovasz.write("precious", "old")
    compiled = lv.Compiled(lovasz.examples / "car.cnf")
    with pytest.raises(lv.IoError), small_disk():
        compiled.save(path)
    assert path.read_text() == "precious" and os.listdir(lovasz.folder) == ["old"]


@pytest.mark.parametrize("append", [False, True])
@pytest.mark.parametrize("format", ["csv", "npy"])
def test_an_interrupted_write_keeps_the_file_and_the_position(tmp_path, format, append):
    sampler, path = lv.Sampler([[1, 2]], seed=1), tmp_path / "s"
    sampler.write(path, 5, format=format)
    before = path.read_bytes()

    def interrupt_once_it_grows(*_):
        if sum(file.stat().st_size for file in tmp_path.iterdir()) > 1000:
            signal.setitimer(signal.ITIMER_REAL, 0)
            raise KeyboardInterrupt

    handler = signal.signal(signal.SIGALRM, interrupt_once_it_grows)
    signal.setitimer(signal.ITIMER_REAL, 0.01, 0.01)
    with pytest.raises(KeyboardInterrupt):
        sampler.write(path, 10**12, format=format, append=append)
    signal.signal(signal.SIGALRM, handler)
    assert (path.read_bytes(), os.listdir(tmp_path), sampler.position) == (before, ["s"], 5)


def test_a_write_keeps_a_link_and_the_mode(tmp_path):
    (tmp_path / "real").touch(0o600)
    (tmp_path / "link").symlink_to("real")
    lv.Sampler([[1]]).write(tmp_path / "link", 1)
    assert (tmp_path / "link").is_symlink() and (tmp_path / "real").read_text() == "1 0\n"
    assert (tmp_path / "real").stat().st_mode & 0o777 == 0o600


@pytest.mark.parametrize("format", ["lits", "values", "csv", "packed", "npy"])
def test_appended_pieces_are_one_write(lovasz, format):
    car, path = lovasz.examples / "car.cnf", lovasz.folder / "s"
    sampler = lv.Sampler(car, seed=3)
    for n in (3, 0, 1200):
        sampler.write(path, n, format=format, append=True)
    whole = lovasz("sample", car, "-n", 1203, "--seed", 3, "--format", format).stdout
    assert path.read_bytes() == whole
    sampler.seek(9)
    with pytest.raises(lv.InputError, match="holds 1203 samples"):
        sampler.write(path, 1, format=format, append=True)
    assert path.read_bytes() == whole
    with pytest.raises(lv.InputError, match="n expects 4"):
        lv.check(car, path, format=format, n=4)


def test_a_listing_is_continued(tmp_path):
    listing = lv.Enumerator([[1, 2]])
    listing.write(tmp_path / "s", 1)
    listing.write(tmp_path / "s", append=True)
    assert sorted((tmp_path / "s").read_text().splitlines()) == ["-1 2 0", "1 -2 0", "1 2 0"]


@pytest.mark.parametrize(
    "kind", [lv.Formula, lv.Compiled, lv.Inference, lv.Sampler, lv.Enumerator, lv.Updater]
)
def test_every_public_member_has_a_docstring(kind):
    members = [name for name in vars(kind) if not name.startswith("_")]
    assert members
    assert [name for name in members if not inspect.getdoc(getattr(kind, name))] == []


def test_names_serve_wherever_numbers_do():
    def build(a, b, c, x, y, not_b):
        formula = lv.Formula(variables=5)
        for number, name in enumerate("abcxy", 1):
            formula.set_name(number, name)
        formula.set_domain(x, 4)
        formula.set_domain(y, [1, 2, 7])
        formula.add_clauses([[a, not_b]])
        formula.add_xor([a, b, c])
        formula.add_at_least(1, [not_b, c])
        formula.add_forbidden([x, y], [(0, 7)])
        formula.add_allowed([a], [(0,), (1,)])
        formula.add_not_all_equal([a, x])
        formula.add_all_different([x, y])
        formula.add_linear([x, y], [2, 1], "<=", 9)
        formula.add_black_box([c, y], lambda values: values != (1, 2))
        formula.add_range(x, 0, 2)
        formula.set_weights(y, [1, 2, 3])
        formula.set_name(a, "first")
        return formula.name(1), formula.values(y), lv.count(formula).value

    def holds(a, b, c, x, y):
        booleans = (a or not b) and (a + b + c) % 2 and (c or not b) and (c, y) != (1, 2)
        return booleans and (x, y) != (0, 7) and a != x != y and 2 * x + y <= 9

    rows = itertools.product((0, 1), (0, 1), (0, 1), range(3), (1, 2, 7))
    total = sum({1: 1, 2: 2, 7: 3}[row[4]] for row in rows if holds(*row))
    assert build(*"abcxy", "-b") == build(1, 2, 3, 4, 5, -2) == ("first", [1, 2, 7], total)


def test_a_renamed_or_new_variable_is_found():
    formula = lv.Formula([[1, 2]])
    formula.set_name(1, "a")
    formula.add_clause(["a", 3])
    formula.set_name("a", "b")
    formula.add_clause(["-b", 4])
    formula.set_projection("2-4")
    assert formula.projection == [2, 3, 4]
    with pytest.raises(lv.InputError, match="no variable is named 'a'"):
        formula.add_clause(["a"])


def test_ranges_columns_and_unused_variables(lovasz):
    path = lovasz.folder / lovasz.write(UNUSED, "f.xml")
    with pytest.warns(UserWarning, match="no constraint"):
        formula = lv.Formula.read(path)
    assert lv.count(formula).value == 18 and lv.count(path, ignore_unused=True).value == 2
    assert lv.count(path, ignore_unused=True, project="x[1],x[2]").value == 2
    solution = lv.solve(path, ignore_unused=True, assume={"x[0]": 2})
    assert (solution.variables, solution.values) == ([1, 2], [2, 1])
    assert lv.count(formula, assume={"x[2]": range(2, 5)}).value == 6
    assert lv.Compiled(formula).count(assume="x[2]=2..4").value == 6
    whole = lv.sample(formula, 50, seed=1)
    assert (lv.sample(formula, 50, seed=1, vars="x[2],x[0]") == whole[:, [2, 0]]).all()


def test_a_projection_that_drops_a_weight_warns():
    formula = lv.Formula([[-1, 2], [1, -2]])
    formula.set_weights(1, [0.1, 0.9])
    with pytest.warns(UserWarning, match="--vars"):
        assert lv.marginals(formula, project=[2])[2].probabilities == [0.5, 0.5]


@pytest.mark.parametrize("method", ["auto", "rejection"])
def test_the_table_of_marginals_is_that_of_the_command(lovasz, method):
    path = lovasz.folder / lovasz.write('c 1 =a,"b" | p cnf 3 2 | 1 2 0 | 3 0')
    words = ["marginals", path, "--method", method, "--seed", 1, "--format", "csv"]
    assert lv.marginals(path, method=method, seed=1).to_csv() == lovasz(*words).stdout.decode()


def test_a_weight_of_0_or_1_is_a_preference_in_pycmsgen():
    solver = Solver()
    solver.add_clauses([[1, 2], [-2], [-3, -4], [5, 6]])
    for variable, weight in [(1, 0.0), (4, 1.0), (3, 1.0), (5, 0), (6, 0), (6, 0.5)]:
        solver.set_var_weight(variable, weight)
    assert solver.solve() == (True, (None, True, False, False, True, False, True))
    assert solver.solve([-4, -6])[1][3:] == (True, False, True, False)
    assert solver.solve([2]) == (False, None)


@pytest.mark.filterwarnings("ignore:.*no constraint")
def test_an_array_or_a_range_may_be_an_item_or_a_key():
    formula = lv.Formula.parse(UNUSED)
    whole = lv.sample(formula, 20, seed=1)
    for items in (["x[]"], ["1-2", "x[2]"], ["x[0..1]", 3]):
        assert (lv.sample(formula, 20, seed=1, vars=items) == whole).all()
    assert lv.count(formula, project=["x[0..1]"]).value == 2
    assert lv.count(formula, assume={"x[]": range(1, 4)}).value == 6
    assert lv.count(formula, assume={"x[2]": range(5, 2**40)}).value == 10
    with pytest.raises(lv.InputError, match=r"x\[2\] has no value in range"):
        lv.count(formula, assume={"x[2]": range(20, 30)})
    with pytest.raises(lv.InputError, match="no variable is named"):
        lv.count(formula, project=["x[0],x[1]"])


def test_names_may_come_from_a_numpy_array():
    formula = lv.Formula.parse("c 1 a\nc 2 b\np cnf 2 0")
    formula.add_clause(np.array(["a", "-b"]))
    assert lv.count(formula).value == 3


@pytest.mark.parametrize("kind", [lv.Compiled, lv.Inference])
def test_prepared_marginals_keep_to_the_vars_of_the_constructor(kind):
    prepared = kind([[1, 2, 3]], vars=iter([3, 1]))
    assert list(prepared.marginals().marginals) == [3, 1]
    assert list(prepared.marginals([2]).marginals) == [2]


def test_an_analysis_lists_every_warning_of_its_call(lovasz):
    path = lovasz.folder / lovasz.write("p cnf 2 1 | c p weight 1 0.9 0 | 1 2 0")
    with pytest.warns(UserWarning) as caught:
        found = lv.analyze(path, project=[2])
    assert found.warnings == [str(each.message) for each in caught]
    assert "f.cnf" in found.warnings[0] and "--vars" in found.warnings[1]


@pytest.mark.parametrize(
    ("first", "last", "count"), [(0, 0, 1), (1, 1, 2), (1, 9, 2), (-3, 0, 1), (0, 1, 3), (2, 5, 0)]
)
def test_a_range_on_a_boolean_can_be_written_as_dimacs(first, last, count):
    formula = lv.Formula([[1, 2]])
    formula.add_range(1, first, last)
    assert lv.count(formula).value == lv.count(lv.Formula.parse(formula.to_dimacs())).value == count
