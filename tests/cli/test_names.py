"""Names wherever a variable is meant, and --project."""

import json

import pytest


def count(lovasz, *arguments):
    return json.loads(lovasz("count", *arguments, "--json").stdout)["count"]


@pytest.mark.parametrize(
    "words",
    [
        ["--assume", "electric,-camera"],
        ["--assume", "-Camera", "--assume", "3"],
        ["--assume=Electric=true Camera=0"],
        ["--assume", "(+3, -10)"],
    ],
)
def test_names_mean_what_their_numbers_do(lovasz, words):
    draw = ["sample", lovasz.examples / "car.cnf", "-n", 30, "--seed", 1]
    by_number = lovasz(*draw, "--assume", "3,-10").stdout
    assert lovasz(*draw, *words).stdout == by_number != lovasz(*draw).stdout


def test_values_of_named_variables(lovasz):
    magic = lovasz.examples / "magic.xml"
    assert count(lovasz, magic, "--assume", "x[0][0]=8") == "2"
    assert count(lovasz, magic, "--assume", "x[0][0]=8,x[0][1]=1") == "1"
    assert "needs a value" in lovasz("count", magic, "--assume", "x[0][0]", code=2).stderr
    assert "no value 10" in lovasz("count", magic, "--assume", "x[0][0]=10", code=2).stderr


@pytest.mark.parametrize("words", ["camera,2", "1e1,2.0"])
def test_vars(lovasz, words):
    result = lovasz("marginals", lovasz.examples / "car.cnf", "--vars", words, "--json")
    assert [row["variable"] for row in json.loads(result.stdout)["marginals"]] == [10, 2]


@pytest.mark.parametrize("option", ["--assume", "--vars", "--project"])
def test_an_unknown_or_shared_name_is_an_error(lovasz, option):
    file = lovasz.write("c 1 Petrol | c 2 twin | c 3 twin | p cnf 3 0")
    result = lovasz("marginals", file, option, "1,petrl", code=2)
    assert "'petrl' (did you mean 'Petrol'?)" in result.stderr and not result.stdout
    assert "ambiguous" in lovasz("marginals", file, option, "twin", code=2).stderr


def test_project_is_like_a_line_in_the_file(lovasz):
    body = "c 1 a | c 2 b | c 3 c | p cnf 3 1 | 1 2 0 | c p weight 1 1/4 0 | c p weight -1 3/4 0"
    body += " | c p weight 3 5 0 | c p weight -3 7 0"
    other = lovasz.write(body + " | c p show 3 0", "other.cnf")
    same = lovasz.write(body + " | c p show 1 2 0", "same.cnf")
    assert count(lovasz, other, "--project", "b,a") == "5/4"
    for command in (["count"], ["marginals"], ["sample", "-n", 50, "--seed", 1]):
        result = lovasz(*command, other, "--project", "b", "--project", 1)
        assert result.stdout == lovasz(*command, same).stdout
        assert result.stderr.count("outside the projection") == 1
        assert "variable c is outside" in result.stderr


def test_project_in_other_formats_and_in_check(lovasz):
    assert count(lovasz, lovasz.examples / "petersen.col", "--colors", 3, "--project", "1,2") == "6"
    magic = [lovasz.examples / "magic.xml", "--project", "x[0][0]"]
    assert count(lovasz, *magic) == "4"
    assert b"ok: 2 samples" in lovasz("check", *magic, "-", stdin=b"2\n8\n").stdout
    assert ":2:" in lovasz("check", *magic, "-", stdin=b"2\n5\n", code=2).stderr


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ([""], "at least one variable"),
        (["11"], "there is no variable 11"),
        (["1", "--no-projection"], "leave out --no-projection"),
    ],
)
def test_a_bad_projection(lovasz, words, cause):
    assert cause in lovasz("count", lovasz.examples / "car.cnf", "--project", *words, code=2).stderr


@pytest.mark.parametrize(
    ("written", "name", "cell"),
    [
        ("a%0A=1+1", "a\n=1+1", r"a\x0a=1+1"),
        ("a%0D=1+1", "a\r=1+1", r"a\x0d=1+1"),
        ("%09=1+1", "\t=1+1", r"\x09=1+1"),
        ("%20=1+1", " =1+1", "' =1+1"),
        ("%1B[2Jb%7F", "\x1b[2Jb\x7f", r"\x1b[2Jb\x7f"),
        ("%C2%9B2J%C2%B5", "\x9b2J\xb5", "\\x9b2J\xb5"),
    ],
)
def test_a_name_stays_one_cell_of_text(lovasz, written, name, cell):
    head = f"c lovasz nnf 1 | c variables 2 | c size 1 0 | c name 1 {written}"
    file = lovasz.write(f"{head} | t 1 0", "f.nnf")
    header, _ = lovasz("sample", file, "--format", "csv").stdout.decode().split("\n")[:-1]
    assert header == f"{cell},2"
    table, report = (
        lovasz("marginals", file, *flags).stdout.decode() for flags in ([], ["--json"])
    )
    assert table.split("\n")[2].endswith(cell.lstrip("'"))
    assert json.loads(report)["marginals"][0]["name"] == name
    said = lovasz("count", file, "--assume", "1=7", code=2).stderr
    assert not set("\x1b\x9b\r") & set(table + report + said)


def test_check_reads_a_header_with_escaped_or_raw_controls(lovasz):
    file = lovasz.write("c 1 a\x1bb | c 2 c | p cnf 2 1 | 1 0")
    for header in ["c,a\x1bb", r"c,a\x1bb"]:
        assert b"ok: 1 " in lovasz("check", file, lovasz.write(f"{header} | 0,1", "s")).stdout
