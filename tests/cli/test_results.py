"""What the commands print when all goes well."""

import csv
import gzip
import io
import json
import lzma
import re
from collections import Counter

import numpy as np
import pytest

FORMULA = 'c 1 =A1 | c 2 say "a, b" | p cnf 11 3 | 1 2 0 | -2 3 4 0 | -11 0'


def test_every_format_holds_the_same_samples(lovasz):
    file = lovasz.write(FORMULA)

    def sample(name):
        return lovasz("sample", file, "-n", 700, "--seed", 5, "--format", name).stdout

    array = np.load(io.BytesIO(sample("npy")))
    assert array.shape == (700, 11) and array.itemsize == 1
    rows = array.tolist()
    assert sample("packed") == np.packbits(array, axis=1, bitorder="little").tobytes()
    assert sample("values").decode() == "".join(" ".join(map(str, r)) + "\n" for r in rows)
    literals = [[v if bit else -v for v, bit in enumerate(r, 1)] + [0] for r in rows]
    assert sample("lits").decode() == "".join(" ".join(map(str, r)) + "\n" for r in literals)
    header, *body = csv.reader(io.StringIO(sample("csv").decode()))
    assert header[:3] == ["'=A1", 'say "a, b"', "3"]
    assert [list(map(int, r)) for r in body] == rows


@pytest.mark.parametrize("name", ["lits", "values", "csv", "packed"])
def test_shards_concatenate(lovasz, name):
    common = ["sample", lovasz.write(FORMULA), "--seed", 9, "--format", name]
    first = lovasz(*common, "-n", 600, "--threads", 1).stdout
    second = lovasz(*common, "--samples", 400, "--first", 600, "--backend", "openmp").stdout
    assert first + second == lovasz(*common, "-n", "1e3").stdout


@pytest.mark.parametrize("name", ["lits", "values", "csv", "packed", "npy"])
def test_check_accepts_samples_and_names_the_first_bad_one(lovasz, name):
    file = lovasz.write(FORMULA)
    loose = lovasz.write(FORMULA.replace("-11 0", "11 0"), "other.cnf")
    hint = ["--format", name] if name == "packed" else []
    lovasz("sample", file, "-n", 30, "--format", name, "--samplefile", "s")
    assert b"30 samples" in lovasz("check", file, "s", *hint).stdout
    error = lovasz("check", loose, "s", *hint, code=2).stderr
    assert f"s:{2 if name == 'csv' else 1}: the sample violates the clause `11 0`" in error


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("1 2 0 | -1 -2 0", "s:2: the sample does not extend"),
        ("1 2 0 | 1 0", "s:2: variable 2 has no value"),
        ("1 -1 2 0", "s:1: variable 1 stands twice"),
        ("1 2 9 0", "s:1: there is no variable 9"),
        ("1 2 3 4 0", "s:1: the sample violates `x3 4 0`"),
    ],
)
def test_check_under_a_projection(lovasz, lines, message):
    file = lovasz.write("p cnf 4 3 | c ind 1 2 0 | 1 3 0 | 2 4 0 | x3 4 0")
    assert message in lovasz("check", file, lovasz.write(lines, "s"), code=2).stderr


def test_a_fresh_seed_is_printed_and_repeats_the_run(lovasz):
    first = lovasz("sample", lovasz.write(FORMULA), "-n", 50)
    seed = re.search(r"seed (\d+)", first.stderr)[1]
    assert lovasz("sample", "f.cnf", "-n", 50, "--seed", seed).stdout == first.stdout
    assert lovasz("sample", "f.cnf", "-n", 50).stdout != first.stdout


def test_the_report_of_sample(lovasz):
    arguments = ["-n", 7, "--seed", 3, "--method", "recursive", "--leaf", "factory", "--json"]
    shown = lovasz("sample", lovasz.write(FORMULA), *arguments, "-o", "s", "--report", "r").stdout
    report = json.loads((lovasz.folder / "r").read_text())
    assert json.loads(shown) == report
    expected = {"status": "ok", "guarantee": "exact", "methods": ["recursive"], "samples": 7}
    assert report.items() >= {**expected, "seed": 3, "abandoned": 0, "tv_bound": 0}.items()
    assert set(report["seconds"]) == {"read", "prepare", "sample"}
    assert "recursive.factory_leaves" in report["counters"]


def test_count_prints_the_competitions_lines(lovasz):
    def lines(*arguments):
        text = lovasz("count", *arguments).stdout.decode()
        return [line for line in text.splitlines() if not line.startswith("c o")]

    assert lines(lovasz.examples / "car.cnf") == [
        "s SATISFIABLE",
        "c s type mc",
        "c s log10-estimate 1.6020599913279623",
        "c s exact arb int 40",
    ]
    assert lines(lovasz.examples / "sprinkler.cnf")[1::2] == [
        "c s type wmc",
        "c s exact arb frac 7/25",
    ]
    assert lines(lovasz.examples / "adder.cnf")[1::2] == ["c s type pmc", "c s exact arb int 4"]
    nothing = [lovasz.examples / "car.cnf", "--assume", "-2,-3"]
    assert lines(*nothing)[::3] == ["s UNSATISFIABLE", "c s exact arb int 0"]
    answer = json.loads(lovasz("count", *nothing, "--json").stdout)
    assert (answer["status"], answer["count"], answer["log10"]) == ("unsatisfiable", "0", None)


def test_marginals(lovasz):
    file = lovasz.examples / "sprinkler.cnf"
    (rain,) = json.loads(lovasz("marginals", file, "--vars", 1, "--json").stdout)["marginals"]
    assert (rain["variable"], rain["name"], rain["fractions"]) == (1, "Rain", ["2/7", "5/7"])
    assert rain["lower"] == rain["probabilities"] == rain["upper"] == [2 / 7, 5 / 7]
    table = lovasz("marginals", file, "--assume", "2=1").stdout.decode().splitlines()
    assert table[2].split() == ["1", "0.8", "0.2", "Rain"]


def test_analyze(lovasz):
    file = lovasz.generate("regular", 5000, 10, 20)
    found = json.loads(lovasz("analyze", file, "--json").stdout)
    expected = {"variables": 5000, "constraints": 10000, "max_width": 10, "variable_degree": 20}
    assert found.items() >= {**expected, "log2_p": -10, "methods": ["repair"]}.items()
    assert found["dependency_degree"] == 190
    existence, sampling, *_ = found["conditions"]
    assert existence["holds"] and 10 ** existence["log10_margin"] == pytest.approx(
        1024 / np.e / 191
    )
    assert 10 ** -sampling["log10_margin"] == pytest.approx(40 / 1024 * 191**5 * 150 * np.e**3)
    assert "repair for 1 component" in lovasz("analyze", file).stdout.decode()


def test_generate(lovasz):
    def clauses(*family):
        lines = lovasz("generate", *family, "--seed", 4).stdout.decode().splitlines()
        return [[abs(int(word)) for word in line.split()[:-1]] for line in lines[2:]]

    regular = clauses("regular", 100, 5, 3)
    assert Counter(v for clause in regular for v in clause) == dict.fromkeys(range(1, 101), 3)
    assert clauses("regular(100, 5, 3)") == regular
    assert [len(set(clause)) for clause in clauses("random", 6, 5, 40)] == [5] * 40


@pytest.mark.parametrize("pack", [gzip.compress, lzma.compress])
def test_compressed_input_of_several_members(lovasz, pack):
    data = pack(b"p cnf 4 2\n1 2") + pack(b" 0\n-2 3 4 0\n")
    assert b"int 10\n" in lovasz("count", "-", stdin=data).stdout
    assert "is cut off" in lovasz("count", lovasz.write(data[:-5]), code=2).stderr


def test_the_flags_of_cmsgen_and_unigen(lovasz):
    file = lovasz.write(FORMULA)
    expected = lovasz("sample", file, "-n", 20, "--seed", 7).stdout
    cmsgen = lovasz("sample", "--samples", 20, "-s", 7, "--verb", 0, "--fixedconfl", 100, file)
    assert cmsgen.stdout == expected and not cmsgen.stderr
    unigen = ["--samples", 20, "-s", 7, "-v", 1, "-e", 0.8, "-d", 0.2, "--kappa", 0.638]
    assert lovasz("sample", *unigen, "--multisample", 0, "--arjun", 1, file).stdout == expected
    flags = ["--method", "anneal", "-s", 7, "-e", 0.8, "-d", 0.2, "--json"]
    found = json.loads(lovasz("count", file, *flags).stdout)
    assert (found["seed"], found["epsilon"], found["delta"]) == (7, 0.8, 0.2)


@pytest.mark.parametrize("problem", ["", "matchings "])
def test_only_a_random_family_gets_a_fresh_seed(lovasz, problem):
    grid = lovasz("generate", *problem.split(), "grid", 3, 2)
    assert grid.stdout.decode().startswith(f"c lovasz generate {problem}grid 3 2\n")
    assert grid.stderr == ""
    drawn = lovasz("generate", *problem.split(), "regular-graph", 6, 3)
    assert re.search(r"seed \d+\n", drawn.stderr)[0] in drawn.stdout.decode()
