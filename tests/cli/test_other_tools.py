"""Models as other tools write them."""

import json

import pytest


def instance(variables, constraints):
    return f"<instance><variables>{variables}</variables><constraints>{constraints}</constraints></instance>"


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
