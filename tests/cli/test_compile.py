"""`compile`, and circuits as input."""

import gzip
import json

import pytest

FORMULAS = {
    "random": ("random", 40, 3, 100),
    "matchings": ("matchings", "grid", 5, 5),
    "cardinality": ("robust", 24, 8, 2, 3),
    "the last variables are free": "p cnf 9 2 | 1 2 0 | -2 3 0",
    "no clause": "p cnf 3 0",
    "units alone": "p cnf 3 2 | 1 0 | -3 0",
    "equal variables": "p cnf 30 4 | 1 -2 0 | -1 2 0 | 2 -3 0 | -2 3 0",
    "a wide XOR": "p cnf 12 3 | x1 2 3 4 5 6 7 8 9 10 11 0 | 1 2 12 0 | -5 -9 0",
    "unsatisfiable": "p cnf 2 4 | 1 2 0 | -1 2 0 | 1 -2 0 | -1 -2 0",
}


def count(lovasz, *arguments):
    return json.loads(lovasz("count", *arguments, "--json").stdout)["count"]


@pytest.mark.parametrize("source", FORMULAS.values(), ids=FORMULAS)
def test_ddnnife_gets_the_same_count(lovasz, source):
    ddnnife = pytest.importorskip("ddnnife")
    formula = lovasz.write(source) if isinstance(source, str) else lovasz.generate(*source)
    report = lovasz("compile", formula, "--format", "d4", "-o", "bare.nnf", "--json").stdout
    variables = json.loads(report)["variables"]
    expected = count(lovasz, formula, "--exact")
    for given in [variables, None]:
        assert str(ddnnife.Ddnnf.from_file(str(lovasz.folder / "bare.nnf"), given).rc()) == expected
    assert count(lovasz, "bare.nnf", "--variables", variables) == expected


def test_a_saved_model_answers_as_its_formula_does(lovasz):
    model = lovasz.examples / "sprinkler.cnf"
    lovasz.write(gzip.compress(lovasz("compile", model).stdout), "any-name")
    for question in [["count"], ["marginals", "--vars", "rain"], ["enumerate", "--format", "csv"]]:
        for options in [[], ["--assume", "sprinkler"], ["--no-weights"]]:
            ours, theirs = (lovasz(*question, f, *options).stdout for f in ["any-name", model])
            assert sorted(ours.splitlines()) == sorted(theirs.splitlines())
    samples = lovasz("sample", "any-name", "-n", 50, "--assume=-rain").stdout
    assert b"ok: 50" in lovasz("check", model, "-", "--assume=-rain", stdin=samples).stdout


def test_the_bare_format_is_the_default_one_without_its_header(lovasz):
    car = lovasz.examples / "car.cnf"
    lines = lovasz("compile", car, "--threads", 2).stdout.splitlines()
    assert lines[0] == b"c lovasz nnf 1"
    bare = lovasz("compile", car, "--format", "d4", "--threads", 1).stdout
    assert [line for line in lines if not line.startswith(b"c ")] == bare.splitlines()
    guessed = lovasz("count", "-", stdin=bare)
    assert "the largest, 10, was taken" in guessed.stderr and guessed.stdout.endswith(b" 40\n")
    told = lovasz("count", "-", "--variables", 12, stdin=bare)
    assert told.stderr == "" and told.stdout.endswith(b" 160\n")


def test_the_bare_format_warns_of_what_it_drops(lovasz):
    done = lovasz("compile", lovasz.examples / "sprinkler.cnf", "--format", "d4")
    assert "has no projection, weights or domains" in done.stderr


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["solve"], "needs the formula itself"),
        (["count", "--project", "1"], "compile the formula again"),
        (["count", "--no-projection"], "only the variables of its projection"),
        (["sample", "--all-variables"], "--all-variables needs the formula"),
        (["count", "--assume", "towbar"], "outside the projection"),
        (["count", "--variables", "11"], "the file has 10 variables"),
        (["sample", "--method", "repair"], "a saved circuit has no method 'repair'"),
    ],
)
def test_what_a_circuit_cannot_do_is_refused(lovasz, arguments, cause):
    lovasz("compile", lovasz.examples / "car.cnf", "--project", "electric,manual", "-o", "c.nnf")
    assert cause in lovasz(*arguments, "c.nnf", code=2).stderr


def test_a_compilation_that_fails_leaves_the_old_file(lovasz):
    formula = lovasz.generate("random", 300, 3, 900)
    lovasz.write("old", "model.nnf")
    refusal = lovasz("compile", formula, "-o", "model.nnf", "--effort", 0.001, code=3).stderr
    assert "--effort" in refusal and "--method" not in refusal
    assert (lovasz.folder / "model.nnf").read_text() == "old"


C2D = (
    "nnf 10 9 4 | L 1 | L -1 | L 2 | L -2 | L 4 | L 3 | O 2 2 2 3 | A 2 0 6 | A 3 1 2 5 | O 1 2 7 8"
)


def test_a_circuit_of_c2d_answers_as_its_formula_does(lovasz):
    circuit, formula = lovasz.write(C2D, "c"), lovasz.write("p cnf 4 2 | 1 2 0 | 1 3 0")
    for question in [["count"], ["marginals", "--assume", -4], ["enumerate"]]:
        saved, fresh = (lovasz(*question, file).stdout for file in [circuit, formula])
        assert sorted(saved.splitlines()) == sorted(fresh.splitlines())


@pytest.mark.parametrize(
    ("text", "count"),
    [
        ("nnf 1 0 3 | A 0", 8),
        ("nnf 1 0 3 | O 0 0", 0),
        ("c by hand | nnf 1 0 3 | L -2", 4),
        ("nnf 3 7 1 | c p weight 1 3 0 | c p weight -1 4 0 | L 1 | L -1 | O 0 2 0 1", 7),
    ],
)
def test_the_constants_and_comments_of_c2d(lovasz, text, count):
    assert lovasz("count", lovasz.write(text, "c")).stdout.endswith(f" {count}\n".encode())


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (C2D.rpartition(" | ")[0], "c:10: the header declares 10 nodes, but the file has 9"),
        (C2D[:-2], "c:11: the line lacks a number"),
        ("nnf 2 1 1 | A 1 1 | L 1", "c:2: node 1 must come before its parent 0"),
        ("nnf 1 0 1 | L 2", "c:2: variable 2 is above the declared 1"),
        ("nnf 3 2 2 | L 1 | L 2 | O 1 2 0 1", "c:4: the circuit is not deterministic"),
        ("nnf 3 2 1 | L 1 | L -1 | A 2 0 1", "c:4: the circuit is not decomposable"),
    ],
)
def test_a_faulty_circuit_of_c2d_is_refused(lovasz, text, message):
    assert message in lovasz("count", lovasz.write(text, "c"), code=2).stderr


def circuit_of_a_clause(n):
    """As d4 writes it: the first true literal leaves all later ones free."""
    lines = [f"o {v} 0" for v in range(1, n + 1)] + [f"t {n + 1} 0"]
    lines += [f"{v} {n + 1} {v} 0" for v in range(1, n + 1)]
    return " | ".join(lines + [f"{v} {v + 1} -{v} 0" for v in range(1, n)])


def test_smoothing_a_long_clause_takes_little_memory(lovasz):
    file = lovasz.write(circuit_of_a_clause(20_000), "c.nnf")
    digits = json.loads(lovasz("count", file, "--memory", "200M", "--json").stdout)["count"]
    assert (len(digits), int(digits[-30:])) == (6021, pow(2, 20_000, 10**30) - 1)


def test_only_json_pays_for_the_digits_of_long_fractions(lovasz):
    file = lovasz.write(circuit_of_a_clause(20_000), "c.nnf")
    table = lovasz("marginals", file, "--memory", "400M", "--format", "csv").stdout.split()
    assert len(table) == 40_001 and all(row.endswith(b",0.5") for row in table[1:])
    n = 4000
    lovasz("marginals", lovasz.write(circuit_of_a_clause(n), "c.nnf"), "--vars", 7, "--report", "r")
    (found,) = json.loads((lovasz.folder / "r").read_text())["marginals"]
    assert found["fractions"][1] == f"{2 ** (n - 1)}/{2**n - 1}"


def test_blocks_of_free_variables_serve_every_question(lovasz):
    n = 150
    file = lovasz.write(circuit_of_a_clause(n), "c.nnf")
    formula = lovasz.write(f"p cnf {n} 1 | {' '.join(map(str, range(1, n + 1)))} 0")
    lovasz("compile", file, "-o", "again.nnf")
    assumed = ["--assume", ",".join(str(-v) for v in range(1, n + 1) if v % 30 != 7)]
    for circuit in (file, "again.nnf"):
        found = json.loads(lovasz("marginals", circuit, "--json", *assumed).stdout)["marginals"]
        assert [one["fractions"][1] for one in found if one["variable"] % 30 == 7] == ["16/31"] * 5
        rows = lovasz("enumerate", circuit, *assumed).stdout
        assert len(set(rows.splitlines())) == 31
        assert b"ok: 31" in lovasz("check", formula, "-", *assumed, stdin=rows).stdout
        rows = lovasz("sample", circuit, "-n", 2000, "--seed", 1, "--format", "values").stdout
        columns = zip(*map(bytes.split, rows.splitlines()), strict=True)
        assert all(900 < column.count(b"1") < 1100 for column in columns)
