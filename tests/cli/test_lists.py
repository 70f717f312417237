"""Ranges and arrays in lists, and samples of some of the variables."""

import itertools
import json
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest

# b[0] and b[1] stand in the file in the other order, and one name looks like a range.
NAMED = "c 1 b[1] | c 2 b[0] | c 3 b[10] | c 4 5-6 | c 5 c[] | c 6 c[0] | p cnf 6 0"
INTEGERS = (
    '<instance><variables><array id="x" size="[2][2]">0..3</array><var id="imm">-2 0..3 9</var>'
    '<var id="free">0..4</var></variables><constraints>'
    "<sum><list>x[][] imm</list><condition>(eq,6)</condition></sum></constraints></instance>"
)
SOLUTIONS = [
    row
    for row in itertools.product(*[range(4)] * 4, [-2, 0, 1, 2, 3, 9], range(5))
    if sum(row[:5]) == 6
]


@pytest.mark.parametrize(
    ("text", "items", "variables"),
    [
        (NAMED, "2-4,1", [2, 3, 4, 1]),
        (NAMED, "2..3", [2, 3]),
        (NAMED, "b[]", [2, 1, 3]),
        (NAMED, "b[1..10]", [1, 3]),
        (NAMED, "5-6", [4]),
        (NAMED, "c[]", [5]),
        (INTEGERS, "x[][1],imm", [2, 4, 5]),
        (INTEGERS, "x[]", [1, 2, 3, 4]),
        (INTEGERS, "x[1][]", [3, 4]),
    ],
)
def test_ranges_and_arrays_of_variables(lovasz, text, items, variables):
    file = lovasz.write(text, "f")
    found = json.loads(lovasz("marginals", file, "--vars", items, "--json").stdout)["marginals"]
    assert [one["variable"] for one in found] == variables
    found = json.loads(lovasz("marginals", file, "--project", items, "--json").stdout)["marginals"]
    assert [one["variable"] for one in found] == sorted(variables)


@pytest.mark.parametrize(
    ("items", "row"),
    [("1-3,-4..6", "1 1 1 0 0 0"), ("-b[],4..6=true", "0 0 0 1 1 1"), ("1-6=0", "0 0 0 0 0 0")],
)
def test_a_group_of_variables_is_assumed_at_once(lovasz, items, row):
    rows = lovasz("enumerate", lovasz.write(NAMED), f"--assume={items}", "--format", "values")
    assert rows.stdout.decode() == row + "\n"


@pytest.mark.parametrize("saved", [False, True], ids=["formula", "circuit"])
@pytest.mark.parametrize(
    ("items", "holds"),
    [
        ("imm=0..15", lambda row: row[4] >= 0),
        ("imm=-9..1,imm=1..2", lambda row: row[4] == 1),
        ("x[0][]=1..2,6=2..3", lambda row: {*row[:2]} <= {1, 2} and row[5] in (2, 3)),
        ("imm=-5..-1,x[1][1]=3", lambda row: row[4] == -2 and row[3] == 3),
    ],
)
def test_a_range_of_values_against_brute_force(lovasz, items, holds, saved):
    file = lovasz.write(INTEGERS, "f")
    if saved:
        lovasz("compile", file, "-o", file := "f.nnf")
    expected = [row for row in SOLUTIONS if holds(row)]

    def ask(*words):
        return lovasz(*words[:1], file, "--assume", items, *words[1:]).stdout

    def rows(*words):
        return [tuple(map(int, line.split())) for line in ask(*words).splitlines()]

    found = json.loads(ask("count", "--json"))
    assert (found["count"], found["type"]) == (str(len(expected)), "mc")
    assert sorted(rows("enumerate")) == expected
    seen = Counter(rows("sample", "-n", 100 * len(expected), "--seed", 1))
    assert sorted(seen) == expected and all(50 < times < 155 for times in seen.values())
    for one in json.loads(ask("marginals", "--json"))["marginals"]:
        column = [row[one["variable"] - 1] for row in expected]
        shares = [Fraction(column.count(value), len(column)) for value in one["values"]]
        assert list(map(Fraction, one["fractions"])) == shares
    ask("compile", "-o", "narrow.nnf")
    assert lovasz("count", "narrow.nnf").stdout.endswith(f" {len(expected)}\n".encode())


@pytest.mark.parametrize(
    ("option", "items", "message"),
    [
        ("--vars", "4-2", "the range 4-2 is empty"),
        ("--vars", "1-7", "there is no variable 7"),
        ("--vars", "y[]", "no variable is named 'y[]'"),
        ("--vars", "x[2][]", "no variable is named 'x[2][]'"),
        ("--vars", "x[0..2][0]", "x[0..2][0] passes the array's last index, 1"),
        ("--assume", "x[][1..2]=0", "x[][1..2] passes the array's last index, 1"),
        ("--assume", "imm=4..8", "variable imm has no value in 4..8"),
        ("--assume", "imm=3..0", "variable imm has no value in 3..0"),
        ("--assume", "imm=0..", "variable imm has no value '0..'"),
        ("--assume", "x[]", "variable x[0][0] is not Boolean"),
    ],
)
def test_a_bad_range_is_an_error(lovasz, option, items, message):
    assert message in lovasz("marginals", lovasz.write(INTEGERS, "f"), option, items, code=2).stderr


@pytest.mark.parametrize(
    "words", ["count --assume imm=1", "count --assume imm=0..2", "marginals --vars imm"]
)
def test_a_variable_that_a_circuit_hides_needs_a_new_compilation(lovasz, words):
    lovasz("compile", lovasz.write(INTEGERS, "f"), "--project", "x[]", "-o", "f.nnf")
    command, *flags = words.split()
    said = lovasz(command, "f.nnf", *flags, code=2).stderr
    assert "compile the formula again" in said and "--" not in said


def table_of(lovasz, words, layout):
    lovasz(*words, "--format", layout, "-o", "s")
    path, csv = lovasz.folder / "s", layout == "csv"
    if layout == "npy":
        return np.load(path)
    return np.loadtxt(path, int, delimiter="," if csv else None, skiprows=int(csv))


@pytest.mark.parametrize("layout", ["values", "csv", "npy"])
@pytest.mark.parametrize("words", ["sample -n 1500", "sample -n 300 --distinct", "enumerate"])
def test_vars_writes_columns_of_the_same_samples(lovasz, words, layout):
    job = [*words.split(), lovasz.write(INTEGERS, "f"), "--seed", 1]
    whole = table_of(lovasz, job, layout)
    chosen = ["--vars", "imm,x[1][],1,imm"]
    assert np.array_equal(table_of(lovasz, [*job, *chosen], layout), whole[:, [4, 2, 3, 0]])
    assert f"ok: {len(whole)} ".encode() in lovasz("check", "f", "s", *chosen).stdout


def test_vars_keeps_the_bits_of_a_sparse_formula(lovasz):
    job = ["sample", lovasz.generate("regular", 3000, 10, 10), "-n", 700, "--seed", 1]
    columns = [*range(994, 1071), 4, 2999]
    whole = table_of(lovasz, job, "npy")[:, columns]
    job += ["--vars", "995-1071,5,3000"]
    assert lovasz(*job, "--format", "packed").stdout == np.packbits(whole, 1, "little").tobytes()
    literals = table_of(lovasz, job, "lits")[:, :-1]
    assert np.array_equal(literals, (2 * whole.astype(int) - 1) * (np.array(columns) + 1))


def test_vars_changes_no_distribution_where_a_projection_would(lovasz):
    file = lovasz.write("p cnf 2 2 | c p weight 1 0.9 0 | c p weight -1 0.1 0 | -1 2 0 | 1 -2 0")
    rows = lovasz("sample", file, "--vars", 2, "-n", 4000, "--seed", 1).stdout.splitlines()
    assert 3520 < rows.count(b"2 0") == 4000 - rows.count(b"-2 0") < 3680


def test_vars_beyond_a_projection_needs_full_samples(lovasz):
    job = ["sample", lovasz.write("p cnf 3 1 | c ind 1 2 0 | 3 0"), "--vars", 3]
    assert "--all-variables" in lovasz(*job, code=2).stderr
    assert lovasz(*job, "--all-variables").stdout == b"3 0\n"
    assert "at least one" in lovasz("sample", "f.cnf", "--vars", "", code=2).stderr
