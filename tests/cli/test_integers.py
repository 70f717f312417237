"""Small problems over integers: generated ones against NumPy, and known hard ones."""

import itertools
import math
import sys
from collections import Counter

import numpy as np
import pytest
from brute_force import Model, ask, assert_histogram, assert_right, rows_of
from conftest import ROOT, published
from xcsp3_cases import instance, tag

sys.path.insert(0, str(ROOT / "perf"))
import small_models


def solutions_of(model):
    grid = np.meshgrid(*map(np.array, model.domains), indexing="ij", sparse=True)
    holds = np.broadcast_to(model.holds(grid), tuple(map(len, model.domains)))
    columns = [
        np.array(d)[i].tolist() for d, i in zip(model.domains, np.nonzero(holds), strict=True)
    ]
    return list(zip(*columns, strict=True))


def generated(count):
    """Models that have a variable too large for a literal each value, and few solutions."""
    for model in map(small_models.model, itertools.count(1)):
        wide = max(map(len, model.domains)) > 16
        if wide and model.assignments < 10**6 and model.count_by_trying_all() < 3000:
            yield model
            if (count := count - 1) == 0:
                return


@pytest.mark.parametrize("model", list(generated(30)), ids=lambda model: str(model.seed))
def test_generated_models(lovasz, model):
    file, solutions = lovasz.write(model.xml(), "f.xml"), solutions_of(model)
    whole = Model(file, model.domains, solutions)
    for method in ["direct", "compiled", "cdcl", "exhaustive"]:
        assert_right(lovasz, whole, method)
    projected = Model(file, model.domains, solutions, [1])
    assert_right(lovasz, projected, ["compiled", "cdcl"][model.seed % 2], "--project", "x1")
    if solutions:
        rows = rows_of(lovasz, "sample", file, "--method", "relax", "-n", 20_000)
        assert_histogram(whole, Counter(rows))
        lovasz("compile", file, "-o", "f.nnf")
        assert int(ask(lovasz, "count", "f.nnf")["count"]) == len(solutions)


def array(size, domain):
    return f'<array id="x" size="[{size}]"> {domain} </array>'


def exact_count(lovasz, text, *options):
    found = ask(lovasz, "count", lovasz.write(text, "f.xml"), *options)
    assert found["guarantee"] == "exact"
    return int(found["count"])


@pytest.mark.parametrize("method", ["auto", "direct"])
def test_large_numbers_are_read_a_bit_at_a_time(lovasz, method):
    rising = tag("ordered", list="x[]", operator="lt")
    assert exact_count(
        lovasz, instance(rising, array(8, "0..59999")), "--method", method
    ) == math.comb(60_000, 8)
    # x + 2y + 3z = 2s and x + y + z = s leave x = z.
    sums = tag("sum", list="x[]", condition="(eq,50000)") + tag(
        "sum", list="x[]", coeffs="1 2 3", condition="(eq,100000)"
    )
    assert exact_count(lovasz, instance(sums, array(3, "0..60000")), "--method", method) == 25_001


@pytest.mark.parametrize("method", ["auto", "compiled"])
def test_an_expression_too_large_for_a_table_is_exact(lovasz, method):
    text = instance(tag("intension", "eq(mul(x[0],x[1]),add(x[2],7))"), array(3, "0..1999"))
    expected = sum(
        7 <= x * y <= 2006 for x in range(2000) for y in range(2006 // max(x, 1) + 1) if y < 2000
    )
    assert exact_count(lovasz, text, "--method", method) == expected


def derangements(n):
    distinct = tag("allDifferent", "x[]")
    moved = "".join(tag("intension", f"ne(x[{i}],{i})") for i in range(n))
    pairs = itertools.combinations(range(n), 2)
    unequal = "".join(tag("intension", f"ne(x[{i}],x[{j}])") for i, j in pairs)
    domains = "".join(
        tag(f'domain for="x[{i}]"', " ".join(str(j) for j in range(n) if j != i)) for i in range(n)
    )
    return [
        instance(distinct + moved, array(n, f"0..{n - 1}")),
        instance(unequal + moved, array(n, f"0..{n - 1}")),
        instance(distinct, array(n, domains)),
    ]


@pytest.mark.parametrize("spelling", range(3))
def test_derangements(lovasz, spelling):
    assert exact_count(lovasz, derangements(10)[spelling]) == 1_334_961
    file = lovasz.write(derangements(60)[spelling], "f.xml")
    found = ask(lovasz, "count", file, "--delta", 1e-6)
    assert float(found["lower"]) <= math.factorial(60) / math.e <= float(found["upper"])
    rows = np.array(rows_of(lovasz, "sample", file, "-n", 5900, "--exact"))
    assert (np.sort(rows) == np.arange(60)).all()
    last = Model(file, [range(60)], [(value,) for value in range(59)])
    assert_histogram(last, Counter((value,) for value in rows[:, -1].tolist()))
    assert (rows != np.arange(60)).all()


def board(rows, columns, as_clauses, holes=()):
    """A rook in each row, with no two in a column or side by side on a diagonal."""
    cells = list(itertools.product(range(rows), range(columns)))
    lines = [[c for c in cells if c[0] == i] for i in range(rows)]
    apart = [[c for c in cells if c[1] == j] for j in range(columns)]
    apart += [[(i, j), (i + 1, j + 1)] for i, j in cells if (i + 1, j + 1) in cells]
    if as_clauses:
        clauses = [[cells.index(c) + 1 for c in line] for line in lines]
        for group in lines + apart:
            clauses += itertools.combinations([-cells.index(c) - 1 for c in group], 2)
        clauses += [[-cells.index(c) - 1] for c in holes]
        text = "".join(f"{' '.join(map(str, clause))} 0\n" for clause in clauses)
        return f"p cnf {len(cells)} {len(clauses)}\n{text}"
    sums = [(lines, "(eq,1)"), (apart, "(le,1)"), ([[c] for c in holes], "(eq,0)")]
    constraints = "".join(
        tag("sum", list=" ".join(f"x[{cells.index(c)}]" for c in group), condition=condition)
        for groups, condition in sums
        for group in groups
    )
    return instance(constraints, array(len(cells), "0 1"))


@pytest.mark.parametrize("as_clauses", [False, True])
@pytest.mark.parametrize(("columns", "holes"), [(5, []), (6, []), (5, [(0, 0), (2, 3)])])
def test_a_shuffle_written_with_booleans(lovasz, as_clauses, columns, holes):
    solutions = [
        tuple(int(j == taken) for taken in choice for j in range(columns))
        for choice in itertools.permutations(range(columns), 5)
        if all(b != a + 1 for a, b in itertools.pairwise(choice))
        and not set(enumerate(choice)) & set(holes)
    ]
    file = lovasz.write(board(5, columns, as_clauses, holes))
    rows = rows_of(lovasz, "sample", file, "--method", "relax", "-n", 20_000)
    assert_histogram(Model(file, [(0, 1)] * 5 * columns, solutions), Counter(rows))
    found = ask(lovasz, "count", file, "--method", "relax", "--delta", 1e-6)
    assert float(found["lower"]) <= len(solutions) <= float(found["upper"])


@pytest.mark.parametrize("as_clauses", [False, True])
def test_a_large_shuffle_written_with_booleans(lovasz, as_clauses):
    file = lovasz.write(board(26, 26, as_clauses))
    rows = np.array(rows_of(lovasz, "sample", file, "--exact", "-n", 5200)).reshape(-1, 26, 26)
    assert (rows.sum(axis=1) == 1).all()
    assert (rows.sum(axis=2) == 1).all()
    assert 150 < rows.sum(axis=0).mean(where=np.eye(26, dtype=bool)) < 250
    lovasz("sample", lovasz.write(board(26, 25, as_clauses)), code=20)


@pytest.mark.parametrize(
    ("name", "count"),
    [
        ("two-equations.xml", 500),
        ("five-equations.xml", 3_500_917_200),
        ("opcode.xml", 9248),
        ("instruction.xml", 122_943_744),
        ("three-equal-bytes.xml", 165_811_200),
        ("list-with-sum.xml", 703807507442129413536536381821660),
        ("knapsack.xml", 3657940695098103855343184),
        ("contingency-table.xml", 1_225_914_276_768_514),
        ("square-ice.xml", 5_482_716),
        ("board-6.xml", 5_209_867_702_756_735_872),
        ("dominoes.cnf", 53_060_477_521_960_000),
        ("xor-alone.cnf", 32),
        ("xor-and-clauses.cnf", 6),
        ("permutation.xml", math.factorial(25) // 2),
        ("derangements.xml", 895_014_631_192_902_121),
        ("distinct-bytes.xml", 282655661121165410256617607168000),
    ],
)
def test_known_cases(lovasz, name, count):
    file = published(f"../cases/{name}")
    found = ask(lovasz, "count", file, "--delta", 1e-6)
    if found["guarantee"] == "exact":
        assert int(found["count"]) == count
    else:
        assert "allDifferent" in file.read_text()
        assert float(found["lower"]) <= count <= float(found["upper"])
    lovasz("solve", file, code=10)
    lovasz("sample", file, "-n", 1000, "--exact", "--seed", 1, "--format", "npy", "-o", "s.npy")
    lovasz("check", file, "s.npy", "-n", 1000)
