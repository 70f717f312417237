"""--evidence, and the results of the command on networks, against brute force."""

import gzip
import io
import itertools
import json
import math
import signal
import subprocess

import clinic
import numpy as np
import pytest
from clinic import assert_close
from test_mpi import mpirun  # noqa: F401

OBSERVED = ["Scan", "Age", "Cough", "Stage"]
SETS = clinic.all_sets(OBSERVED)
POSSIBLE = [one for one in SETS if not clinic.IMPOSSIBLE.items() <= one.items()]


@pytest.fixture
def model(lovasz):
    return lovasz.write(clinic.bif().encode(), "clinic.bif")


def cases(lovasz, sets=SETS, observed=OBSERVED):
    return lovasz.write(clinic.csv(sets, observed).encode(), "cases.csv")


def table(done):
    lines = done.stdout.decode().splitlines()[1:]
    return np.array([[float(cell or "nan") for cell in line.split(",")] for line in lines])


def array(done):
    return np.load(io.BytesIO(done.stdout))


def test_a_floating_count_is_a_decimal(lovasz, model):
    expected = clinic.joint({"Scan": 1}).sum()
    words = "count", model, "--assume", "Scan=shadow"
    *start, number = lovasz(*words).stdout.decode().splitlines()[-1].split()
    assert start == ["c", "s", "exact", "double", "prec-sci"]
    assert_close(float(number), expected)
    assert_close(float(json.loads(lovasz(*words, "--json").stdout)["count"]), expected)
    name, log10 = lovasz(*words, "--format", "uai").stdout.split()
    assert name == b"PR"
    assert_close(float(log10), math.log10(expected))
    assert_close(table(lovasz(*words, "--format", "csv")), [[math.log10(expected)]])


def test_results_name_the_states(lovasz, model):
    lines = lovasz("marginals", model, "--vars", "Smoke,Age").stdout.decode().splitlines()[2:]
    assert [line.split()[1] for line in lines] == clinic.STATES["Smoke"] + clinic.STATES["Age"]
    assert_close(
        [float(line.split()[2]) for line in lines], clinic.rows([{}], ["Smoke", "Age"])[0, 1:]
    )
    found = json.loads(lovasz("marginals", model, "--json").stdout)["marginals"]
    assert {one["name"]: one["states"] for one in found} == clinic.STATES
    words = "solve", model, "--assume", "Smoke=FALSE,Scan=shadow"
    assert b"c Smoke=FALSE\n" in lovasz(*words, code=10).stdout
    assert json.loads(lovasz(*words, "--json", code=10).stdout)["states"][-1] == "shadow"
    assert b"factors (m)" in lovasz("analyze", model).stdout


@pytest.mark.parametrize(
    "text", ["2 4 1 0 1", "1 | 2 4 1 0 1 | ", "2 | 4 1 | 0 1 | ", "1 2 0 1 4 1"]
)
def test_one_set_in_either_form_acts_as_assumptions(lovasz, model, text):
    lovasz.write(text, "one.evid")
    for command, code in [("count", 0), ("sample", 0), ("enumerate", 0), ("solve", 10)]:
        words = command, model, "--seed", 1
        assumed = lovasz(*words, "--assume", "Scan=shadow,Smoke=FALSE", code=code).stdout
        assert lovasz(*words, "--evidence", "one.evid", code=code).stdout == assumed
    done = lovasz(
        "marginals",
        model,
        "--evidence",
        "-",
        "--format",
        "uai",
        stdin=text.replace("|", "\n").encode(),
    )
    numbers = iter(clinic.rows([{"Scan": 1, "Smoke": 1}])[0, 1:])
    expected = [[len(s), *itertools.islice(numbers, len(s))] for s in clinic.STATES.values()]
    assert done.stdout.startswith(b"MAR\n5 ")
    assert_close(list(map(float, done.stdout.split()[2:])), np.concatenate(expected))


@pytest.mark.parametrize(
    ("text", "sets"),
    [
        ("2 | 1 4 1 | 2 0 0 1 3", [{"Scan": 1}, {"Smoke": 0, "Age": 3}]),
        ("2 | 1 0 1 | 0", [{"Smoke": 1}, {}]),
        ("3 1 0 0 0 2 2 0 4 1", [{"Smoke": 0}, {}, clinic.IMPOSSIBLE]),
    ],
)
def test_several_sets_of_a_uai_file_are_rows(lovasz, model, text, sets):
    done = lovasz("marginals", model, "--evidence", lovasz.write(text, "many.evid"))
    assert_close(table(done), clinic.rows(sets))
    assert "one set" in lovasz("solve", model, "--evidence", "many.evid", code=2).stderr


def test_evidence_beside_the_model_is_only_mentioned(lovasz, model):
    alone = lovasz("count", model)
    lovasz.write("1 4 1", "clinic.bif.evid")
    beside = lovasz("count", model)
    assert beside.stdout == alone.stdout and "--evidence clinic.bif.evid" in beside.stderr
    assert (
        "evid" not in alone.stderr + lovasz("count", model, "--evidence", "clinic.bif.evid").stderr
    )


@pytest.mark.parametrize("method", ["auto", "junction", "compiled", "saved"])
def test_rows_agree_with_brute_force(lovasz, model, method):
    source = [model, "--method", method]
    if method == "saved":
        lovasz("compile", model, "-o", "clinic.nnf")
        source = ["clinic.nnf"]
    words = *source, "--evidence", cases(lovasz)
    done = lovasz("marginals", *words)
    header = ["log10_count"] + [f"{v}={s}" for v, states in clinic.STATES.items() for s in states]
    assert done.stdout.decode().splitlines()[0].split(",") == header
    assert b"\n-inf" + b"," * (len(header) - 1) + b"\n" in done.stdout
    assert f"{len(SETS)} sets of evidence, exact" in done.stderr
    assert_close(table(done), clinic.rows(SETS))
    np.testing.assert_array_equal(
        array(lovasz("marginals", *words, "--format", "npy")), table(done)
    )
    assert_close(table(lovasz("count", *words)), clinic.rows(SETS, []))

    done = lovasz("marginals", *words, "--vars", "Stage,Smoke", "--assume", "Age=<30,Smoke=TRUE")
    expected = clinic.rows([{"Age": 0, "Smoke": 0} | one for one in SETS], ["Stage", "Smoke"])
    expected[[one.get("Age", 0) != 0 for one in SETS]] = [-math.inf] + [math.nan] * 5
    assert_close(table(done), expected)
    report = json.loads(lovasz("count", *words, "--json", "-o", "out.csv").stdout)
    assert (report["sets"], report["impossible"]) == (len(SETS), len(SETS) - len(POSSIBLE))
    assert report["methods"] == ["junction" if method in ("auto", "junction") else "compiled"]


@pytest.mark.parametrize(("shown", "observed"), [(4, [1, 4]), (3, [1, 2]), (3, [1, 4])])
def test_a_formula_with_weights_and_a_projection(lovasz, shown, observed):
    """Evidence on a hidden variable is answered a set at a time."""
    text = "p cnf 4 2 | c p weight 2 0.3 0 | c p weight -2 0.7 0 | 1 2 -4 0 | -1 3 4 0"
    sets = list(itertools.product(["", 0, 1], repeat=2))
    lovasz.write(" | ".join(f"{a},{b}" for a, b in [observed, *sets]), "cases.csv")
    expected = []
    for one in sets:
        weights = np.zeros([2] * shown)
        for x in itertools.product((0, 1), repeat=4):
            agrees = all(a in ("", x[v - 1]) for v, a in zip(observed, one, strict=True))
            if agrees and (x[0] or x[1] or not x[3]) and (not x[0] or x[2] or x[3]):
                weights[x[:shown]] = 0.3 if x[1] else 0.7
        expected.append(clinic.row_of(weights, range(shown)))
    done = lovasz(
        "marginals", lovasz.write(text), "--project", f"1-{shown}", "--evidence", "cases.csv"
    )
    assert done.stdout.startswith(b"log10_count,1=0,1=1,2=0,")
    assert_close(table(done), expected)


def test_cells_are_values_and_not_positions(lovasz):
    lovasz.write("x[0][0],x[1][1] | 8, | 1,5 | ,5.0", "cases.csv")
    done = lovasz("count", lovasz.examples / "magic.xml", "--evidence", "cases.csv")
    assert_close(table(done).ravel(), [math.log10(2), -math.inf, math.log10(8)])


@pytest.mark.parametrize(
    "data",
    [
        b"\xef\xbb\xbfSmoke,Stage,Cough\r\nTRUE,2,\r\n,,NA\r\nFALSE,,dry\r\n\r\n",
        b'"","Smoke","Stage","Cough"\n"a,b",TRUE,2,?\n"2",NA,NA,"NA"\n"x\ny",FALSE,NA,"dry"\n',
        b",Smoke,Stage,Cough\n0,True,2.0,\n1,,,NA\n2,False,,dry",
        b"sep=;\nsmoke;STAGE;Cough;\ntrue ; 2;;\n;;NA;\nfalse;;DRY;\n",
        "Cough\tStage\t1.0\n\t2\t0\nNA\tnan\t\ndry\t\t1\n".encode("utf-16"),
        gzip.compress(b"Smoke,Stage,Cough\nTRUE,2,\n,,NA\nFALSE,,dry\n", mtime=0),
    ],
    ids=["spreadsheet", "r", "pandas", "semicolons", "tabs", "gzip"],
)
def test_tables_as_programs_save_them(lovasz, model, data):
    sets = [{"Smoke": 0, "Stage": 1}, {"Cough": 0}, {"Smoke": 1, "Cough": 1}]
    done = lovasz("marginals", model, "--evidence", "-", "--format", "npy", stdin=data)
    assert_close(array(done), clinic.rows(sets))


def test_one_column_and_no_rows(lovasz, model):
    done = lovasz("count", model, "--evidence", "-", stdin=b'Scan\nclear\n\n""\nshadow\n')
    assert_close(table(done), clinic.rows([{"Scan": 0}, {}, {}, {"Scan": 1}], []))
    assert lovasz("count", model, "--evidence", "-", stdin=b"Scan\n").stdout == b"log10_count\n"
    done = lovasz("sample", model, "--evidence", "-", "--format", "npy", stdin=b"Scan\n")
    assert array(done).shape == (0, 5)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("e.csv", "Scan,Smok | clear,TRUE", "e.csv:1: column 2: no variable is named 'Smok'"),
        ("e.csv", "Scan,Age,scan | ", "e.csv:1: the column 'scan' is repeated"),
        ("e.csv", "Scan,Age | clear,<30 | dark,<30", "e.csv:3: variable Scan has no state 'dark'"),
        (
            "e.csv",
            "Scan,Age | clear,<30 | <30",
            "e.csv:3: the row has 1 cell, but the header has 2",
        ),
        ("e.csv", "Scan,Age | clear,<30,", "e.csv:2: the row has 3 cells"),
        ("e.csv", "Stage | 0", "e.csv:2: variable Stage has no state '0'"),
        ("e.csv", "Scan, | clear,dry", "e.csv:2: column 2 has no name"),
        ("e.csv", 'Scan,Age | "clear,<30 | clear,', "e.csv:2: a quoted cell is not closed"),
        ("e.csv", "", "e.csv:1: the file is empty"),
        ("e.evid", "2 | 0 1 | 5 0", "e.evid:3: there is no variable 5"),
        ("e.evid", "1 0 2", "e.evid:1: variable 0 has no value 2"),
        ("e.evid", "2 0 1 0 0", "e.evid:1: variable 0 has two values"),
        ("e.evid", "2 0 0", "cut off"),
        ("e.evid", "3 0 1 2 0 4", "cut off"),
        ("e.evid", "1 | 0 x", "e.evid:2: expected a whole number"),
    ],
)
def test_a_fault_names_its_line_and_cause(lovasz, model, name, text, message):
    done = lovasz("count", model, "--evidence", lovasz.write(text, name), "-o", "out", code=2)
    assert message in done.stderr and not (lovasz.folder / "out").exists()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("marginals --format uai", "one set"),
        ("enumerate", "one set"),
        ("sample --distinct", "one set"),
        ("sample --append -o out", "one set"),
        ("count -o cases.csv", "the same file as the evidence"),
    ],
)
def test_what_many_sets_cannot_serve_is_refused(lovasz, model, words, message):
    command, *options = words.split()
    assert message in lovasz(command, model, "--evidence", cases(lovasz), *options, code=2).stderr


@pytest.mark.parametrize("saved", [False, True])
def test_samples_follow_each_set(lovasz, model, saved):
    if saved:
        lovasz("compile", model, "-o", model := "clinic.nnf")
    sets, n = [{"Scan": 1}, {"Scan": 1}, {"Age": 2, "Cough": 1}, {}], 20000
    words = "sample", model, "--evidence", cases(lovasz, sets), "--seed", 1
    rows = array(lovasz(*words, "-n", n, "--format", "npy")).reshape(len(sets), n, 5)
    for one, drawn in zip(sets, rows, strict=True):
        expected = clinic.joint(one) / clinic.joint(one).sum() * n
        seen = np.zeros(expected.shape)
        np.add.at(seen, tuple(drawn.T), 1)
        assert (abs(seen - expected) <= 5 * np.sqrt(expected)).all()
    assert abs(np.corrcoef(rows[0, :, 1], rows[1, :, 1])[0, 1]) < 0.03
    fewer = lovasz(*words, "-n", 3, "--first", 2, "--format", "values").stdout
    assert np.loadtxt(io.BytesIO(fewer)).tolist() == rows[:, 2:5].reshape(-1, 5).tolist()
    text = lovasz(*words, "-n", 2, "--format", "csv", "--vars", "Scan").stdout.decode().split()
    assert text == ["Scan", *(clinic.STATES["Scan"][a] for a in rows[:, :2, 4].ravel())]


def test_sets_with_many_samples_stream_the_same_ones(lovasz, model):
    words = "sample", model, "--evidence", cases(lovasz, [{"Scan": 1}, {}]), "--seed", 1
    many = array(lovasz(*words, "-n", 250_000, "--format", "npy")).reshape(2, -1, 5)
    few = array(lovasz(*words, "-n", 100, "--format", "npy")).reshape(2, -1, 5)
    np.testing.assert_array_equal(many[:, :100], few)


def test_an_impossible_set_leaves_no_samples(lovasz, model):
    done = lovasz(
        "sample",
        model,
        "--evidence",
        cases(lovasz, [{}, {}, clinic.IMPOSSIBLE]),
        "--format",
        "csv",
        code=20,
    )
    assert done.stdout == b"" and "cases.csv:4: row 3 is impossible" in done.stderr
    formula = lovasz.write("p cnf 3 2 | c p show 1 0 | 1 2 0 | -2 3 0")
    done = lovasz("sample", formula, "--evidence", "-", stdin=b"2,3\n1,1\n1,0\n", code=20)
    assert done.stdout == b"" and "<stdin>:3: row 2 is impossible" in done.stderr


def test_a_long_table_goes_through_a_temporary_file(lovasz):
    wide, rows = 200, 25_000
    formula = lovasz.write(f"p cnf {wide} 0")
    header = ",".join(map(str, range(1, wide + 1))) + "\n"
    lines = [("1," * k + "," * (wide - k))[:-1] + "\n" for k in range(7)]
    text = header + "".join(lines[i % 7] for i in range(rows))
    words = "count", formula, "--method", "compiled", "--evidence", "-", "--format", "npy"
    found = array(lovasz(*words, stdin=text.encode()))
    assert_close(found.ravel(), (wide - np.arange(rows) % 7) * math.log10(2))


@pytest.mark.parametrize(
    "words", ["marginals", "marginals --format npy", "sample -n 3 --format csv"]
)
def test_bytes_depend_on_neither_threads_nor_ranks(lovasz, mpirun, model, words):  # noqa: F811
    command, *options = words.split()
    sets = POSSIBLE[:70] if command == "sample" else SETS * 120
    words = command, model, "--evidence", cases(lovasz, sets), "--seed", 2, *options
    alone = lovasz(*words, "--threads", 1)
    assert lovasz(*words, "--threads", 3).stdout == alone.stdout
    assert lovasz(*words, "--threads", 2, "--backend", "openmp").stdout == alone.stdout
    together = mpirun(*words, ranks=3)
    assert together.stdout == alone.stdout and alone.stderr in together.stderr.decode()


def test_ranks_share_large_sets_and_report_an_impossible_one(lovasz, mpirun, model):  # noqa: F811
    words = "sample", model, "--evidence", cases(lovasz, [{"Scan": 1}, {}]), "--seed", 2
    words += "-n", 250_000, "--format", "npy"
    assert mpirun(*words).stdout == lovasz(*words).stdout
    cases(lovasz, [{}, clinic.IMPOSSIBLE])
    assert b"row 2 is impossible" in mpirun(*words, code=20).stderr


def test_rows_stream_until_a_signal(lovasz, model):
    process = lovasz.start(
        "count", model, "--evidence", "-", "--threads", 1, "-o", "out.csv", stdin=subprocess.PIPE
    )
    # A pipe holds far less, so most of these rows have been answered when the write returns.
    process.stdin.write(b"Scan\n" + b"shadow\n" * 100_000)
    process.stdin.flush()
    process.send_signal(signal.SIGINT)
    assert process.wait(60) == 3
    lines = (lovasz.folder / "out.csv").read_text().splitlines()
    assert f"{len(lines) - 1} whole rows are in" in process.communicate()[1].decode()
    assert_close(list(map(float, set(lines[1:]))), clinic.rows([{"Scan": 1}], [])[0])


def test_a_row_without_evidence_warns_of_epsilon_and_blames_no_row(lovasz, model):
    counted = lovasz("count", model, "--format", "csv", "--epsilon", "0.1")
    assert float(counted.stdout.split()[1]) == pytest.approx(0, abs=1e-9)
    assert "--epsilon is ignored" in counted.stderr
    refused = lovasz("count", model, "--format", "csv", "--method", "anneal", code=3)
    assert "anneal" in refused.stderr
    assert "evidence" not in refused.stderr
