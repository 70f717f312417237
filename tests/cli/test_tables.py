"""Marginals as tables, and the warnings in JSON."""

import csv
import io
import json

import pytest

EQUAL = "p cnf 2 2 | c p weight 1 0.9 0 | c p weight -1 0.1 0 | -1 2 0 | 1 -2 0"


def rows_of(result):
    return list(csv.reader(io.StringIO(result.stdout.decode())))


def test_exact_marginals_as_csv(lovasz):
    file = lovasz.write('c 1 =a,"b" | p cnf 3 2 | 1 2 0 | 3 0')
    result = lovasz("marginals", file, "--format", "csv", "--vars", "1,3")
    assert rows_of(result) == [
        ["variable", "name", "value", "probability"],
        ["1", '\'=a,"b"', "0", repr(1 / 3)],
        ["1", '\'=a,"b"', "1", repr(2 / 3)],
        ["3", "3", "0", "0"],
        ["3", "3", "1", "1"],
    ]
    assert "guarantee exact" in result.stderr


def test_intervals_as_csv_are_those_of_the_json(lovasz):
    words = ["marginals", lovasz.examples / "petersen.col", "--colors", 9, "--method", "rejection"]
    result = lovasz(*words, "-s", 1, "-e", 0.1, "-q", "--format", "csv", "--report", "r")
    header, *rows = rows_of(result)
    assert header[4:] == ["lower", "upper"] and "guarantee probable" in result.stderr
    expected = [
        [one["variable"], *numbers]
        for one in json.loads((lovasz.folder / "r").read_text())["marginals"]
        for numbers in zip(
            *(one[k] for k in ["values", "probabilities", "lower", "upper"]), strict=True
        )
    ]
    assert [[float(cell) for cell in row[:1] + row[2:]] for row in rows] == expected
    assert "--report" in lovasz(*words, "--format", "csv", "--json", code=2).stderr


def test_millions_of_unused_variables_each_have_their_row(lovasz):
    n = 1_100_000
    file = lovasz.write(f"p cnf {n} 1 | c p weight 4 0.25 0 | c p weight -4 0.75 0 | 1 {n - 1} 0")
    rows = rows_of(lovasz("marginals", file, "--format", "csv", "--assume", -7))[2::2]
    assert [int(row[0]) for row in rows] == list(range(1, n + 1))
    unusual = {int(row[0]): float(row[3]) for row in rows if row[3] != "0.5"}
    assert unusual == {1: 2 / 3, 4: 0.25, 7: 0, n - 1: 2 / 3}


def test_a_projection_drops_a_weight_and_vars_keeps_it(lovasz):
    def ask(*words):
        return json.loads(lovasz("marginals", lovasz.write(EQUAL), *words, "--json", "-q").stdout)

    projected, chosen = ask("--project", 2), ask("--vars", 2)
    assert projected["marginals"][0]["probabilities"] == [0.5, 0.5]
    assert len(projected["warnings"]) == 1 and "--vars" in projected["warnings"][0]
    assert (chosen["marginals"][0]["probabilities"], chosen["warnings"]) == ([0.1, 0.9], [])


@pytest.mark.parametrize(
    ("words", "code"),
    [
        ("sample", 0),
        ("enumerate", 0),
        ("count", 0),
        ("count --assume -1,-2", 0),
        ("marginals", 0),
        ("marginals --assume -1,-2", 20),
        ("solve", 10),
        ("compile", 0),
        ("analyze", 0),
        ("check", 0),
    ],
)
def test_every_report_has_the_warnings_even_when_quiet(lovasz, words, code):
    command, *more = words.replace("assume ", "assume=").split()
    file = lovasz.write("p cnf 2 1 | 1 2 0 | 1 2 0")
    more += [lovasz.write("1 2 0", "s")] if command == "check" else []
    result = lovasz(command, file, *more, "-q", "-s", 1, "--report", "r", code=code)
    (warning,) = json.loads((lovasz.folder / "r").read_text())["warnings"]
    assert warning.startswith("f.cnf:1:") and warning not in result.stderr
