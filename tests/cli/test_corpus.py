"""Published files against their published counts. LOVASZ_CORPUS names their folder."""

import csv
import json

import numpy as np
import pytest
from conftest import CORPUS, published

with published("index.tsv").open(encoding="utf-8") as index:
    COUNTS = {
        row["file"]: row["exact_unprojected_count"] for row in csv.DictReader(index, delimiter="\t")
    }
COUNTED = [name for name, count in COUNTS.items() if count != "-"]
PLAIN = ["--no-projection", "--no-weights"]


@pytest.mark.parametrize("name", COUNTED)
def test_count(lovasz, name):
    answer = json.loads(lovasz("count", CORPUS / name, *PLAIN, "--json").stdout)
    assert answer["count"] == COUNTS[name]


@pytest.mark.parametrize("flags", [PLAIN, []], ids=["plain", "as-written"])
@pytest.mark.parametrize("name", [name for name in COUNTED if "squaring" not in name])
def test_samples_pass_check(lovasz, name, flags):
    arguments = [CORPUS / name, *flags, "-n", 300, "--seed", 1, "--exact"]
    if COUNTS[name] == "0":
        assert not lovasz("sample", *arguments, code=20).stdout
    else:
        samples = lovasz("sample", *arguments).stdout
        assert b" 300 samples" in lovasz("check", CORPUS / name, "-", *flags, stdin=samples).stdout


@pytest.mark.parametrize(("name", "colors"), [("ibm05", 64), ("ibm01", 256), ("ibm01.weight", 256)])
def test_netlist_hypergraphs_are_coloured_exactly(lovasz, name, colors):
    problem = [CORPUS / "hypergraph" / f"{name}.hgr", "--colors", colors]
    lovasz("sample", *problem, "-n", 100, "--seed", 1, "--exact", "-o", "s")
    assert b"100 samples" in lovasz("check", problem[0], "s", *problem[1:]).stdout


@pytest.mark.parametrize("name", ["Kakuro-easy-000-ext", "MagicSequence-008-co"])
def test_xcsp3_samples_pass_check(lovasz, name):
    file = CORPUS / "xcsp3" / f"{name}.xml"
    lovasz("sample", file, "-n", 100, "--seed", 1, "-o", "s")
    assert b"100 samples" in lovasz("check", file, "s").stdout


@pytest.mark.parametrize("name", ["ColouredQueens-07", "qcp-15-120-00_X2"])
def test_a_hard_xcsp3_file_is_solved_but_not_counted(lovasz, name):
    file = CORPUS / "xcsp3" / f"{name}.xml"
    assert (
        b" 1 samples"
        in lovasz("check", file, "-", stdin=lovasz("solve", file, code=10).stdout).stdout
    )
    assert lovasz("count", file, "--effort", 0.001, code=3).stdout == b"s UNKNOWN\n"


def test_a_published_network_has_its_published_probability(lovasz):
    network = published("../hard/75-10-7-q.cnf")
    found = json.loads(lovasz("count", network, "--json").stdout)
    assert found["log10"] == pytest.approx(-0.29883, abs=5e-6)
    # Without its last clause, the query, it is a distribution.
    whole = network.read_text().rstrip().rpartition("\n")[0]
    assert json.loads(lovasz("count", "-", "--json", stdin=whole.encode()).stdout)["count"] == "1"


@pytest.mark.parametrize("name", ["75-10-7-q.cnf", "or-100-10-7-UC-20.cnf"])
def test_samples_of_a_published_network_follow_its_marginals(lovasz, name):
    network, n = published(f"../hard/{name}"), 20_000
    lovasz("sample", network, "-n", n, "--seed", 1, "--exact", "--format", "npy", "-o", "s")
    assert b"ok: 20000 samples" in lovasz("check", network, "s").stdout
    found = json.loads(lovasz("marginals", network, "--json").stdout)["marginals"]
    p = np.array([marginal["probabilities"][1] for marginal in found])
    hits = np.load(lovasz.folder / "s").sum(axis=0)
    assert np.all(np.abs(hits - n * p) <= 4.5 * np.sqrt(n * p * (1 - p)) + 1)
