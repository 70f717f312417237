"""Reading and writing UAI and BIF."""

import csv
import gzip
import io
import itertools
import json
import lzma
import math
import random
from pathlib import Path

import pytest
from conftest import Command, published

TWO = (
    "variable a { type discrete [ 2 ] { u, v }; }\n"
    "variable b { type discrete [ 2 ] { x, y }; }\n"
    "probability ( a ) { table 0.25, 0.75; }\n"
)
ROWS = "(u) 0.1, 0.9;\n(v) 0.6, 0.4;\n"
GOOD = TWO + "probability ( b | a ) {\n" + ROWS + "}\n"
MARKOV = "MARKOV\n2\n2 3\n1\n2 1 0\n6\n1 2 3 4 5 6\n"


def count(lovasz: Command, *arguments: object) -> float:
    """The count, as a float."""
    return float(json.loads(lovasz("count", *arguments, "--json").stdout)["count"])


def marginals(lovasz: Command, *arguments: object) -> dict[tuple[str, str], float]:
    """The probability of each name and value."""
    text = lovasz("marginals", *arguments, "--format", "csv").stdout.decode()
    return {
        (row["name"], row["value"]): float(row["probability"])
        for row in csv.DictReader(io.StringIO(text))
    }


@pytest.mark.parametrize("seed", range(5))
def test_uai_has_the_last_variable_of_an_unsorted_scope_change_fastest(
    lovasz: Command, seed: int
) -> None:
    rng = random.Random(seed)
    sizes = [2, 3, 1, 4, 2]
    scopes = [rng.sample(range(5), width) for width in (3, 2, 1, 0, 3, 1)]
    tables = [
        {t: rng.uniform(0.1, 3) for t in itertools.product(*(range(sizes[v]) for v in scope))}
        for scope in scopes
    ]
    lists = [sizes, *scopes, *(list(table.values()) for table in tables)]
    lines = [" ".join(map(str, [len(items), *items])) for items in lists]
    name = lovasz.write("\n".join(["MARKOV", lines[0], str(len(scopes)), *lines[1:]]), "f")
    weights = {
        x: math.prod(t[tuple(x[v] for v in s)] for s, t in zip(scopes, tables, strict=True))
        for x in itertools.product(*map(range, sizes))
    }
    total = sum(weights.values())
    assert count(lovasz, name) == pytest.approx(total, rel=1e-12)
    for (variable, value), found in marginals(lovasz, name).items():
        share = sum(w for x, w in weights.items() if x[int(variable[1:])] == int(value)) / total
        assert found == pytest.approx(share, rel=1e-12)


@pytest.mark.parametrize(
    "block",
    [
        "probability ( b | a ) { (v) 0.6 0.4; (u) 1e-1 +.9; }",
        "probability(b|a){table 0.1,0.6,0.9,0.4;};",
        'probability ( "b" "a" ) { //2 variable(s)\n table 0.1 0.6 0.9 0.4 ; }',
        'PROBABILITY ( b, a ) { Default 0.6, 0.4; ("u") 0.1, 0.9; }',
        'probability ( b | a ) { property "x; }" y; /* (u) 1, 0;\n*/ (u)0.1,0.9//\n; (v).6 .4;}',
        "probability ( b | a ) { (u) 0.1000001, 0.9000009; (v) 0.5999994, 0.3999996; }",
    ],
)
def test_every_form_of_a_bif_table_means_the_same(lovasz: Command, block: str) -> None:
    name = lovasz.write(f'/* */ network "a b" {{ property x = (1, 2); }}\n{TWO}{block}'.encode())
    assert marginals(lovasz, name)["b", "x"] == pytest.approx(0.475, rel=1e-12)
    assert count(lovasz, name) == pytest.approx(1, rel=1e-12)


def test_a_bif_table_has_the_child_slowest_and_the_last_parent_fastest(lovasz: Command) -> None:
    text = (
        TWO + "variable c { type discrete[2] { very high, low }; }\n"
        "probability (b) { table 0.5 0.5; }\n"
        "probability (c | a, b) { table 0.99 0.97 0.9 0.3 0.01 0.03 0.1 0.7; }"
    )
    found = marginals(lovasz, lovasz.write(text.encode()), "--assume", "a=u,b=y")
    assert found["c", "very high"] == pytest.approx(0.97)


@pytest.mark.parametrize(("text", "total"), [(GOOD, 1), (MARKOV, 21)])
def test_networks_are_read_however_they_are_saved(lovasz: Command, text: str, total: int) -> None:
    plain = text.encode()
    for data in (
        gzip.compress(plain),
        lzma.compress(plain),
        text.replace("\n", "\r\n").encode("utf-16"),
        plain.replace(b"\n", b"\t"),
    ):
        assert count(lovasz, lovasz.write(data, "f.cnf")) == pytest.approx(total)


def child(rows: str) -> str:
    """TWO, with this table for b from line 5 on."""
    return TWO + "probability ( b | a ) {\n" + rows + "}\n"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (child("(u) 0.1, 0.9;\n"), ":4: the row (v) of variable b is missing"),
        (child(ROWS + "(u) 1, 0;\n"), ":7: the row (u) of variable b is already given, in line 5"),
        (child("(w) 0.1, 0.9;\n"), ":5: variable a has no state 'w'; its states are u, v"),
        (child("(u, v) 0.1, 0.9;\n"), ":5: the row names 2 states, but variable b has 1 parents"),
        (child("(u) 0.1;\n"), ":5: the row of variable b has 1 entries, but needs 2"),
        (child("table 0.1 0.9;\n"), ":5: the table of variable b has 2 entries, but needs 4"),
        (child("default 0.5, 0.49;\n"), ":5: the default row of variable b sums to 0.99,"),
        (child("(u) 0, 0;\n"), ":5: the row (u) of variable b sums to 0,"),
        (child("(u) -0.1, 1.1;\n"), ":5: the entry '-0.1' is negative"),
        (child("(u) nan, 1;\n"), ":5: the entry 'nan' is not finite"),
        (child("(u) 1e-400, 1;\n"), ":5: the entry '1e-400' is outside the range of a double"),
        (child("(u) 0.1, 0.9\n(v) 1, 0;"), ":6: expected a probability or ';', found '('"),
        (TWO, ":2: variable b has no table"),
        (TWO + TWO, ":4: variable a is already declared, in line 1"),
        (GOOD + "probability (a) { table 1 0; }", ":8: variable a already has a table, in line 3"),
        (TWO + "probability (b | c) {}", ":4: no variable named 'c' is declared"),
        (TWO + "probability (b | b) {}", ":4: the network has a cycle: b -> b"),
        (GOOD.replace("( a ) { table", "( a | b ) { default"), "the network has a cycle: b -> a"),
        (GOOD.replace("u, v", "u, u"), ":1: the state 'u' stands twice"),
        (GOOD.replace("u, v", "u, v, w"), ":1: variable a declares 2 states, but lists 3"),
        (GOOD.replace("discrete", "continuous"), ":1: expected 'discrete'"),
        (GOOD + "/* end", ":8: the comment is not closed"),
        (MARKOV.replace("6\n1", "5\n1"), ":6: the table of factor 0, from 0, declares 5 entries"),
        (MARKOV.replace("2 1 0", "2 1 2"), ":5: there is no variable 2: the file has 2"),
        (MARKOV.replace("2 1 0", "2 1 1"), ":5: the scope has variable 1 twice"),
        (MARKOV.replace("2 3\n", "2 0\n"), ":3: variable x1 has 0 values"),
        (MARKOV.replace("5", "inf"), ":7: the entry 'inf' is not finite"),
        (MARKOV.replace("5", "1e309"), ":7: the entry '1e309' is outside the range"),
        (MARKOV.replace("5", "1e-320"), ":7: the entry '1e-320' is outside the range"),
        (MARKOV.replace("5", "0,5"), ":7: expected an entry of a table, found '0,5'"),
        (MARKOV + "7\n", ":8: '7' follows the last of the 1 tables"),
        ("BAYES 2 2 2 2\n2 0 1\n2 1 0\n4 1 0 0 1 4 1 0 0 1", ":3: the network has a cycle: x0 ->"),
        ("MARKOV 200000000 2", ":1: the file is cut off"),
        ("MARKOV 2 16384 16384 1 2 0 1 268435456 1", ":1: the file is cut off"),
        ("MARKOV 2 65536 65536 1 2 0 1", ":1: the table passes the limit of 2^28 entries"),
    ],
)
def test_a_malformed_network_is_refused(lovasz: Command, text: str, message: str) -> None:
    assert message in lovasz("count", lovasz.write(text.encode(), "f"), code=2).stderr


@pytest.mark.parametrize(("text", "name"), [(GOOD, "f.bif"), (MARKOV, "f.uai")])
def test_a_file_that_is_cut_off_is_refused(lovasz: Command, text: str, name: str) -> None:
    for end in range(0, len(text) - 1, 3):
        assert f"{name}:" in lovasz("count", lovasz.write(text[:end].encode(), name), code=2).stderr


def test_a_scope_has_a_limit_even_if_its_table_is_small(lovasz: Command) -> None:
    text = f"MARKOV 1025 {'1 ' * 1025} 1 1025 {' '.join(map(str, range(1025)))} 1 0.5"
    assert "limit of 1024 variables" in lovasz("count", lovasz.write(text), code=2).stderr


def test_default_rows_cannot_fill_the_memory(lovasz: Command) -> None:
    names = [f"v{i}" for i in range(27)]
    text = "".join(f"variable {name} {{ type discrete [2] {{ a b }} }}\n" for name in names)
    text += f"probability ({' '.join(names)}) {{ default 1 0; }}"
    assert ":28: the `default` rows stand for" in lovasz("count", lovasz.write(text), code=2).stderr


@pytest.mark.parametrize(
    ("text", "name", "what"),
    [
        ('<?xml version="1.0"?><BIF VERSION="0.3"></BIF>', "f.bif", "XMLBIF"),
        ('<smile version="1.0"/>', "f.xdsl", "GeNIe's XDSL"),
        ("% saved | net | { | }", "f", "Hugin's NET"),
        ('belief network "x"', "f", "DSC"),
        ("MAR | 1 2 0.5 0.5", "f.uai", "UAI result file"),
        ("1 0 1", "f.uai.evid", "give it to --evidence"),
    ],
)
def test_other_formats_are_refused_by_name(
    lovasz: Command, text: str, name: str, what: str
) -> None:
    assert what in lovasz("count", lovasz.write(text, name), code=2).stderr


@pytest.mark.parametrize(
    ("text", "warning", "total"),
    [
        ("BAYES 1 2 1 1 0 2 0.5 2", "sums to 2.5, not 1; tables are taken as they are", 2.5),
        ("BAYES 3 1 1 1 1\n3 0 1 2 # c\n1 1", ":2: pyAgrum writes comments", 1),
        (child("default 0.333 0.666;"), ":5: the default row of variable b sums to 0.999", 1),
        ("variable 0 { type discrete [1] {a} } probability (0) { table 1; }", "is named 0", 1),
    ],
)
def test_a_doubtful_network_gets_a_warning(
    lovasz: Command, text: str, warning: str, total: float
) -> None:
    result = json.loads(lovasz("count", lovasz.write(text.encode()), "--json").stdout)
    assert warning in result["warnings"][0]
    assert float(result["count"]) == pytest.approx(total)


def test_the_options_of_reading_apply(lovasz: Command) -> None:
    name = lovasz.write("MARKOV 3 2 3 5 1 2 0 1 6 0 0.5 1 2 0 4.5")
    assert count(lovasz, name) == 40
    assert count(lovasz, name, "--ignore-unused") == 8
    assert b"exact arb int 20\n" in lovasz("count", name, "--no-weights").stdout
    assert lovasz("sample", lovasz.write("MARKOV 2 2 2 0"), "-n", 1).stdout.count(b" ") == 1


def test_the_two_sprinklers_agree(lovasz: Command) -> None:
    network = lovasz.examples / "sprinkler.bif"
    assert count(lovasz, network, "--assume", "Wet=yes") == pytest.approx(0.28)
    assert marginals(lovasz, network, "--assume", "Wet=yes")["Rain", "yes"] == pytest.approx(
        marginals(lovasz, lovasz.examples / "sprinkler.cnf")["Rain", "1"]
    )


@pytest.mark.parametrize("folder", ["bif", "uai"])
def test_the_published_networks_are_read_without_a_warning(lovasz: Command, folder: str) -> None:
    files: list[Path] = sorted(published(f"../models/{folder}").iterdir())
    empty = lovasz.write("", "empty")
    for path in files:
        if path.name.removesuffix(".xz").endswith(folder):
            warnings = json.loads(lovasz("check", path, empty, "--json").stdout)["warnings"]
            assert warnings == ["empty has no samples, so nothing was checked"]


def grid_edges(side: int, torus: bool) -> list[tuple[int, int]]:
    """The pairs of neighbours."""
    return [
        (r * side + c, (r + down) % side * side + (c + right) % side)
        for r, c in itertools.product(range(side), repeat=2)
        for down, right in ((0, 1), (1, 0))
        if torus or max(r + down, c + right) < side
    ]


@pytest.mark.parametrize("torus", [False, True])
def test_generate_ising_has_the_weights_of_its_definition(lovasz: Command, torus: bool) -> None:
    name = lovasz.generate("ising", 3, "--beta", -0.3, "--field", 0.2, *["--torus"] * torus)
    weights = {
        s: math.exp(-0.3 * sum(s[u] * s[v] for u, v in grid_edges(3, torus)) + 0.2 * sum(s))
        for s in itertools.product((-1, 1), repeat=9)
    }
    assert count(lovasz, name) == pytest.approx(sum(weights.values()), rel=1e-12)
    up = sum(w for s, w in weights.items() if s[4] == 1)
    assert count(lovasz, name, "--assume", "x4=1") == pytest.approx(up, rel=1e-12)


def test_generate_potts_has_the_weights_of_its_definition(lovasz: Command) -> None:
    name = lovasz.generate("potts", 2, "--colors", 3, "--beta", 0.7)
    total = sum(
        math.exp(0.7 * sum(x[u] == x[v] for u, v in grid_edges(2, False)))
        for x in itertools.product(range(3), repeat=4)
    )
    assert count(lovasz, name) == pytest.approx(total, rel=1e-12)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("ising 3", "needs --beta"),
        ("potts 3 --beta 1", "needs --colors"),
        ("potts 3 --beta 1 --colors 3 --field 1", "does not take --field"),
        ("grid 3 3 --torus", "does not take --torus"),
        ("ising 2 --beta 1 --torus", "a torus needs a side of 3"),
        ("ising 3 --beta 800", "beta must be from -700 to 700"),
        ("ising 70000 --beta 1", "passes the limit"),
    ],
)
def test_generate_refuses_what_it_cannot_make(lovasz: Command, words: str, message: str) -> None:
    assert message in lovasz("generate", *words.split(), code=2).stderr
