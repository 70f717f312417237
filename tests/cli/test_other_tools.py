"""Models as other tools write them."""

import json

import pytest
from conftest import published


def instance(variables, constraints):
    parts = f"<variables>{variables}</variables><constraints>{constraints}</constraints>"
    return f"<instance>{parts}</instance>"


def counted(lovasz, file, *flags):
    return json.loads(lovasz("count", file, *flags, "--json").stdout)


@pytest.mark.parametrize(("power", "count"), [(1, "9"), (-1, "2"), (0, "0")])
def test_a_negative_power_is_defined_where_it_is_whole(lovasz, power, count):
    variables = '<var id="a">-1 1 2</var><var id="b">-2..2</var>'
    file = lovasz.write(instance(variables, f"<intension>eq(pow(a,b),{power})</intension>"))
    assert counted(lovasz, file)["count"] == count


@pytest.mark.parametrize(
    ("text", "what"),
    [
        ('<featureModel chosenLayoutAlgorithm="1"><struct/></featureModel>', "of FeatureIDE"),
        ("<!DOCTYPE html><html><body><br></body></html>", "it is a web page"),
        ('<instance name="a"><job id="1"/></instance>', "it has no <variables>"),
        ('<svg width="3"/>', "its root is 'svg'"),
        ('<instance><presentation name="q"/><domains nbDomains="1"/></instance>', "XCSP 2"),
        ('<instance format="Talisman" size="3"/>', "its format is 'Talisman'"),
    ],
)
def test_other_xml_is_refused_as_such(lovasz, text, what):
    said = lovasz("count", lovasz.write(text, "f.xml"), code=2).stderr
    assert "f.xml:1: this XML is not an XCSP3 instance" in said and what in said


K4 = "4 6 | 2 3 4 | 1 3 4 | 1 2 4 | 1 2 3"


@pytest.mark.parametrize(
    ("text", "name", "flags", "count"),
    [
        (K4, "k4.graph", "", "0"),
        (K4, "k4.METIS", "", "0"),
        (K4, "k4.hgr", "--input-format metis", "0"),
        (K4, "k4.hgr", "", "486"),
        (K4, "k4.graph", "--input-format hmetis", "486"),
        ("% a path and a lone vertex | 4 2 | 3 |  | 4 1 | 3", "fits-only-metis", "", "36"),
        ("4 2 | 2 | 1 3 | 2", "last-line-lost.graph", "", "36"),
        ("3 2 1 | 2 7 | 1 7 3 9 | 2 9 |  |  | ", "edge-weights.graph", "", "12"),
        ("3 2 011 2 | 5 6 2 7 | 5 6 1 7 3 9 | 5 6 2 9", "all-weights.graph", "", "12"),
        ("3 2 100 | 8 2 | 8 1 3 | 8 2", "sizes.graph", "", "12"),
        ("2 4 | 1 2 3 | 3 4", "fits-only-hmetis", "", "48"),
        ("3 2 | 2 | 1 3 | ", "one-sided.graph", "--lenient", "12"),
    ],
)
def test_metis_is_told_from_hmetis(lovasz, text, name, flags, count):
    assert (
        counted(lovasz, lovasz.write(text, name), "--colors", 3, *flags.split())["count"] == count
    )


@pytest.mark.parametrize(
    ("text", "name", "message"),
    [
        (K4, "k4.txt", "k4.txt:1: this reads both as a graph in METIS's format and as a hyper"),
        ("3 2 | 2 | 1 3 | ", "f.graph", "f.graph:3: vertex 2 lists 3 as a neighbour, but 3 does"),
        ("2 1 | 1 2 | 1", "f.graph", "f.graph:2: vertex 1 lists itself"),
        ("3 1 | 2 | 1 3 | 2", "f.graph", "f.graph:1: the header declares 1 edges, but the file"),
        ("3 3 | 2 | 1 3 | 2", "f.graph", "f.graph:1: the header declares 3 edges, but the file"),
        ("2 1 | 2 | 1 | 1", "f.graph", "f.graph:4: the header declares 2 vertices"),
        ("2 1 1 | 2 | 1 1", "f.graph", "f.graph:2: expected an edge weight"),
        ("2 1 2 | 2 | 1", "f.graph", "f.graph:1: expected `VERTICES EDGES`"),
    ],
)
def test_a_doubtful_graph_is_refused(lovasz, text, name, message):
    assert message in lovasz("count", lovasz.write(text, name), "--colors", 3, code=2).stderr


def test_a_graph_with_a_wrong_count_is_no_hypergraph_without_a_warning(lovasz):
    found = counted(lovasz, lovasz.write(K4.replace("4 6", "4 12"), "k4.txt"), "--colors", 3)
    assert "only its count of edges" in found["warnings"][0]
    assert not counted(lovasz, lovasz.write("2 4 | 1 2 3 | 3 4", "f"), "--colors", 3)["warnings"]


ONE_UNUSED = instance(
    '<var id="y">1 2</var> | <array id="x" size="[3]">1..9</array>',
    "<intension>eq(add(x[0],x[1]),2)</intension><intension>le(y,5)</intension>",
)


def test_xcsp3_warns_of_an_unused_variable(lovasz):
    said = lovasz("count", lovasz.write(ONE_UNUSED, "f.xml"))
    assert said.stdout.endswith(b"int 18\n")
    assert "f.xml:2: variable x[2] is in no constraint" in said.stderr
    assert "--ignore-unused" in said.stderr


def test_unused_variables_can_be_left_out_of_every_answer(lovasz):
    file = [lovasz.write(ONE_UNUSED, "f.xml"), "--ignore-unused"]
    listed = lovasz("enumerate", *file, "--format", "csv")
    assert sorted(listed.stdout.split()) == [b"1,1,1", b"2,1,1", b"y,x[0],x[1]"]
    assert "warning" not in listed.stderr
    assert b"ok: 2" in lovasz("check", *file, "-", stdin=listed.stdout).stdout
    found = json.loads(lovasz("marginals", *file, "--json").stdout)["marginals"]
    assert [one["name"] for one in found] == ["y", "x[0]", "x[1]"]
    assert counted(lovasz, *file, "--project", "x[0],x[2]")["count"] == "1"
    lovasz("compile", *file, "-o", "f.nnf")
    assert counted(lovasz, "f.nnf")["count"] == "2"
    assert "give it to compile" in lovasz("count", "f.nnf", "--ignore-unused", code=2).stderr


@pytest.mark.parametrize(
    ("text", "flags", "count"),
    [
        ("p cnf 9 1 | 2 7 0", "", "3"),
        ("p cnf 9 3 | 2 7 0 | 3 -3 0 | x 4 4 5 0", "", "12"),
        ("p cnf 9 1 | c ind 1 2 0 | 2 7 0", "", "2"),
        ("p cnf 9 0", "", "1"),
        ("p edge 5 1 | e 2 4", "--colors 3", "6"),
        ("p edge 5 1 | e 2 4", "--colors 3 --max-same 2", "9"),
        (
            instance(
                '<array id="x" size="[3]">0..2</array><var id="y" as="x[2]"/>',
                "<group><intension>ne(%0,%1)</intension><args>x[0] x[1]</args></group>",
            ),
            "",
            "6",
        ),
    ],
)
def test_a_variable_is_used_even_by_a_constraint_that_always_holds(lovasz, text, flags, count):
    assert counted(lovasz, lovasz.write(text), "--ignore-unused", *flags.split())["count"] == count


def test_a_published_kakuro_has_one_solution(lovasz):
    file = published("xcsp3/Kakuro-easy-000-ext.xml")
    assert counted(lovasz, file, "--ignore-unused")["count"] == "1"


# Variable 3 is 1 and 2. Variable 4 is neither shown nor defined.
OPTSHOW = (
    "p cnf 4 3 | c p weight 3 0.25 0 | c p weight -3 0.75 0 | 1 -3 0 | 2 -3 0 | -1 -2 3 0"
    " | c p show 1 2 0 | c p optshow 1 2 3 0"
)


@pytest.mark.parametrize("saved", [False, True], ids=["formula", "circuit"])
def test_the_weights_of_optshow_count_in_every_answer(lovasz, saved):
    file = lovasz.write(OPTSHOW)
    if saved:
        lovasz("compile", file, "-o", file := "f.nnf")
    said = lovasz("count", file)
    assert said.stdout.endswith(b"frac 5/2\n") and not said.stderr
    assert counted(lovasz, file, "--no-weights")["count"] == "4"
    found = json.loads(lovasz("marginals", file, "--json").stdout)["marginals"]
    assert [one["fractions"][1] for one in found] == ["2/5", "2/5"]
    listed = sorted(lovasz("enumerate", file).stdout.splitlines())
    assert listed == [b"-1 -2 0", b"-1 2 0", b"1 -2 0", b"1 2 0"]
    rows = lovasz("sample", file, "-n", 5000, "--seed", 1).stdout
    assert 420 < rows.splitlines().count(b"1 2 0") < 580
    assert b"ok: 5000" in lovasz("check", "f.cnf", "-", stdin=rows).stdout


def test_optshow_belongs_to_the_files_projection(lovasz):
    file = lovasz.write(OPTSHOW)
    assert counted(lovasz, file, "--no-projection")["count"] == "5"
    assert counted(lovasz, file, "--project", 1)["count"] == "2"
    assert counted(lovasz, lovasz.write(OPTSHOW.replace("c p show 1 2 0", "")))["count"] == "5"


def test_an_unknown_directive_gets_a_warning(lovasz):
    file = lovasz.write("c p cnf 9 9 | c p is prime | p cnf 1 0 | c p hide 1 0")
    said = lovasz("count", file).stderr
    assert said == "lovasz: warning: f.cnf:4: 'c p hide' is not known, and is skipped\n"


def test_an_array_or_a_range_passes_over_the_unused_variables(lovasz):
    file = [lovasz.write(ONE_UNUSED, "f.xml"), "--ignore-unused", "--format", "csv"]
    for items in ("x[]", "2-4"):
        assert lovasz("sample", *file, "--vars", items).stdout == b"x[0],x[1]\n1,1\n"
        assert b"x[1]" in lovasz("marginals", *file, "--vars", items).stdout
    for command, items in [("sample", "x[2]"), ("marginals", "x[2]"), ("sample", "4-4")]:
        said = lovasz(command, *file, "--vars", items, code=2).stderr
        assert "--ignore-unused leaves" in said and "projection" not in said


@pytest.mark.parametrize("projection", [[], ["--project", 2]])
@pytest.mark.parametrize(
    ("text", "line", "variables", "values"),
    [
        ("p cnf 5 2 | 2 0 | -4 0", b"v 2 -4 0", [2, 4], [1, 0]),
        ("p cnf 9000000 2 | -2 0 | 8000000 0", b"v -2 8000000 0", [2, 8_000_000], [0, 1]),
        (
            instance(
                '<array id="x" size="[4]">1..9</array>',
                "<intension>eq(x[1],7)</intension><intension>eq(x[3],5)</intension>",
            ),
            b"v 7 5",
            [2, 4],
            [7, 5],
        ),
    ],
    ids=["cnf", "sparse", "xcsp3"],
)
def test_a_solution_leaves_out_the_unused(lovasz, text, line, variables, values, projection):
    file = [lovasz.write(text, "f"), "--ignore-unused", *projection]
    printed = lovasz("solve", *file, "--report", "r", code=10).stdout
    assert printed.splitlines()[-2:] == [b"s SATISFIABLE", line]
    report = json.loads((lovasz.folder / "r").read_text())
    assert (report["variables"], report["values"]) == (variables, values)
    lovasz("check", *file, "-", "-n", 1, stdin=printed)
