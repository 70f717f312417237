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
