"""Independent sets, covers, orientations and colourings, from the generator to the answer."""

import json

import pytest

FAMILIES = {
    "independent-sets grid 30 30": "cftp",
    "dominating-sets grid 30 30": "cftp",
    "matchings grid 16 16": "cftp",
    "edge-covers regular-graph 600 3": "cftp",
    "sink-free-orientations regular-graph 600 3": "prs",
    "random 500 5 500": "cftp",
}


@pytest.mark.parametrize(("family", "method"), FAMILIES.items())
def test_auto_samples_and_infers(lovasz, family, method):
    file = lovasz.generate(family)
    done = lovasz("sample", file, "-n", 600, "--exact", "--seed", 1, "-o", "s", "--json")
    report = json.loads(done.stdout)
    assert (report["guarantee"], report["methods"][-1]) == ("exact", method)
    assert b"600 samples" in lovasz("check", file, "s").stdout
    found = json.loads(lovasz("marginals", file, "--epsilon", 0.05, "--seed", 1, "--json").stdout)
    # Covers have a certificate, and a certain interval is preferred where it is about as cheap.
    assert (found["guarantee"], found["methods"][-1]) in [
        ("probable", method),
        ("certified", "decay"),
    ]


@pytest.mark.parametrize(
    ("family", "flags"),
    [
        ("regular-graph 300 4", "--colors 12"),
        ("regular-graph 100 10", "--colors 31"),
        ("hypergraph 300 3 3", "--colors 5"),
        ("hypergraph 300 4 6", "--hitting-set"),
    ],
)
def test_auto_samples_graph_files(lovasz, family, flags):
    lovasz("generate", family, "--seed", 1, "-o", name := "g.hgr" if "hyper" in family else "g.col")
    arguments = ["sample", name, *flags.split(), "--exact", "--seed", 1]
    assert "exact (cftp)" in lovasz(*arguments, "--first", 1_000_000).stderr
    assert "exact" in lovasz(*arguments, "-n", 700, "-o", "s").stderr
    lovasz("check", name, "s", *flags.split())
    last = lovasz(*arguments, "--first", 500, "-n", 200, "--backend", "openmp").stdout
    assert last.splitlines() == (lovasz.folder / "s").read_bytes().splitlines()[500:]


@pytest.mark.parametrize(
    ("family", "method"),
    [("matchings grid 4 4", "cftp"), ("sink-free-orientations grid 4 4", "prs")],
)
def test_marginals_hold_the_exact_ones(lovasz, family, method):
    arguments = ["marginals", lovasz.generate(family), "--assume", 2, "--json", "--seed", 1]
    exact = json.loads(lovasz(*arguments, "--exact").stdout)["marginals"]
    found = json.loads(lovasz(*arguments, "--method", method, "--delta", 1e-3).stdout)
    assert found["methods"] == [method]
    for truth, interval in zip(exact, found["marginals"], strict=True):
        assert interval["lower"][1] <= truth["probabilities"][1] <= interval["upper"][1]


def test_auto_counts_a_grid_that_does_not_compile(lovasz):
    arguments = ["count", lovasz.generate("independent-sets grid 30 30"), "--epsilon", 1]
    found = json.loads(lovasz(*arguments, "--effort", 0.1, "--seed", 1, "--json").stdout)
    assert (found["guarantee"], found["methods"]) == ("probable", ["anneal"])
    # The logarithm of the count is quadratic in the side, up to an error that falls exponentially.
    exact = [
        json.loads(
            lovasz(
                "count", lovasz.generate("independent-sets grid", n, n), "--exact", "--json"
            ).stdout
        )["log10"]
        for n in (8, 9, 10)
    ]
    slope, curve = exact[2] - exact[1], exact[2] - 2 * exact[1] + exact[0]
    assert found["log10_lower"] < exact[2] + 20 * slope + 210 * curve < found["log10_upper"]


@pytest.mark.parametrize(("method", "why"), [("cftp", "did not coalesce"), ("prs", "extremal")])
def test_a_named_method_says_why_it_cannot(lovasz, method, why):
    file = lovasz.generate("random", 200, 3, 600)
    assert why in lovasz("sample", file, "--method", method, code=3).stderr


@pytest.mark.parametrize(
    "words", ["matchings", "matchings random 5 3 2", "grid 3", "regular-graph 5 3"]
)
def test_generate_refuses_what_is_no_family(lovasz, words):
    assert lovasz("generate", words, code=2).stdout == b""
