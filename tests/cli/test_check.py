"""check finds every bad sample in bulk, and reads the samples of other tools."""

import io
import itertools
import json
import random
import re

import numpy as np
import pytest

NAMED = "c 1 a | c 2 b | c 3 c | p cnf 3 2 | 1 0 | -2 3 0"
ARRAY = (
    '<instance><variables><array id="x" size="[2][2]">0..3</array><var id="y">-1 5</var>'
    "</variables><constraints><sum><list>x[0][] x[1][0] y</list><condition>(eq,7)</condition>"
    "</sum></constraints></instance>"
)


def solution(values):
    return f"<instantiation><list>x[][] y</list><values>{values}</values></instantiation>"


def saved(rows, layout, variables):
    """The rows as a file's bytes, without a header, by code that lovasz does not share."""
    if layout == "packed":
        return np.packbits(np.array(rows, np.uint8), axis=1, bitorder="little").tobytes()
    if layout == "npy":
        np.save(data := io.BytesIO(), np.array(rows, np.int8))
        return data.getvalue()
    if layout == "lits":
        rows = [[v if x else -v for v, x in zip(variables, row, strict=True)] + [0] for row in rows]
    return "".join((" ", ",")[layout == "csv"].join(map(str, row)) + "\n" for row in rows).encode()


def expect_first_bad_row(lovasz, file, layout, rows, good, variables, *more):
    words = ["check", file, "-", "--format", layout, *more]
    bad = [i for i, row in enumerate(rows) if not good(row)]
    result = lovasz(*words, stdin=saved(rows, layout, variables), code=2 if bad else 0)
    if bad:
        assert re.search(r"<stdin>:(\d+):", result.stderr)[1] == str(bad[0] + 1)
    else:
        assert f"ok: {len(rows)} ".encode() in result.stdout


@pytest.mark.parametrize("layout", ["lits", "values", "csv", "packed", "npy"])
@pytest.mark.parametrize("n", [5, 8, 64, 67, 133])
def test_one_flipped_bit_is_found_in_any_row_and_column(lovasz, layout, n):
    # The variables are equal in pairs, by clauses or by an XOR line, so every flip is a fault.
    pairs = [(v, v + 1) for v in range(1, n, 2)] + [(1, n)] * (n % 2)
    lines = [f"x-{a} {b} 0" if a % 4 == 3 else f"-{a} {b} 0 | {a} -{b} 0" for a, b in pairs]
    text = " | ".join(lines)
    file = lovasz.write(f"p cnf {n} {text.count('|') + 1} | {text}")
    draws = random.Random(n)

    def good(row):
        return all(row[a - 1] == row[b - 1] for a, b in pairs)

    halves = [draws.choices([0, 1], k=n // 2) for _ in range(700)]
    clean = [[x for x in half for _ in (0, 1)] + half[:1] * (n % 2) for half in halves]
    expect_first_bad_row(lovasz, file, layout, clean, good, range(1, n + 1))
    places = [(row, draws.randrange(n)) for row in (0, 63, 64, 200, 255, 256, 511)]
    for row, column in [*places, (699, n - 1), (300, 0)]:
        rows = [list(each) for each in clean]
        rows[row][column] ^= 1
        expect_first_bad_row(lovasz, file, layout, rows, good, range(1, n + 1))


@pytest.mark.parametrize("seed", range(12))
def test_projected_samples_against_brute_force(lovasz, seed):
    draws = random.Random(seed)
    clauses = [
        [v * draws.choice([1, -1]) for v in draws.sample(range(1, 11), 3)] for _ in range(26)
    ]
    other = ["", "x7 8 9 0", "k 2 6 7 10 0"][seed % 3]
    lines = [" ".join(map(str, [*clause, 0])) for clause in clauses] + [other] * bool(other)
    file = lovasz.write(f"p knf 10 {len(lines)} | c p show 1 2 3 4 5 0 | {' | '.join(lines)}")
    projected = {
        row[:5]
        for row in itertools.product((0, 1), repeat=10)
        if all(any(row[abs(x) - 1] == (x > 0) for x in clause) for clause in clauses)
        and [True, sum(row[6:9]) % 2, row[5] + row[6] + row[9] >= 2][seed % 3]
        and row[9] == 1
    }
    rows = sorted(projected) * 9
    for extra in [[], *([row] for row in itertools.product((0, 1), repeat=5))][::3]:
        if rows:
            words = [rows + extra, projected.__contains__, range(1, 6), "--assume", 10]
            expect_first_bad_row(lovasz, file, "lits", *words)


@pytest.mark.parametrize("layout", ["values", "csv", "npy"])
def test_integers_in_bulk(lovasz, layout):
    def good(row):
        return sum(row[:3]) + row[4] == 7 and row[4] in (-1, 5) and 0 <= row[3] <= 3

    every = list(itertools.product(*[range(4)] * 4, [-1, 5]))
    rows = list(filter(good, every)) * 12
    for extra in [[], [every[0]], [(0, 0, 3, 0, 4)], [(0, 0, 2, 4, 5)], [(0, 0, 2, -1, 5)]]:
        expect_first_bad_row(lovasz, lovasz.write(ARRAY, "f"), layout, rows + extra, good, None)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("1 2 3 0 0", "there is no variable 0"),
        ("1 2 33 0", "there is no variable 33"),
        ("1 2 0", "variable 3 has no value"),
        ("1 -2 --3 0", "expected a number"),
        ("3 -2 -1 0", "the sample violates the clause `1 0`"),
        ("-1 2 3 0 | x", "the sample violates the clause `1 0`"),
    ],
)
def test_a_strange_line_after_many_plain_ones(lovasz, line, message):
    samples = lovasz.write("1 2 3 0 | " * 20 + line, "s")
    assert f"s:21: {message}" in lovasz("check", lovasz.write(NAMED), samples, code=2).stderr


@pytest.mark.parametrize(
    ("formula", "text", "count", "fault"),
    [
        (NAMED, "SAT | 1 -2 3 0", 1, ("1 -2", "-1 -2")),
        (NAMED, "v1 -2 3 0:1 | v1 2 3 0:4 | v 1 -2 -3 0:1", 6, ("v1 2 3", "v1 2 -3")),
        (NAMED, "v-2 1 3 0", 1, (" 1", " -1")),
        (NAMED, "# c,b,a | 1,0,1 | 0,0,1", 2, ("c,b,a", "a,b,c")),
        (
            NAMED,
            "# made by a script | # c b a | 0.0e+00 0.0e+00 1.0e+00 | # end",
            1,
            ("c b a", "a b c"),
        ),
        (NAMED, 'id,c,note,b,a | 7,0,"x, y",0,1 | 8,1,,1,1', 2, ("8,1", "8,0")),
        (NAMED, ",a,b,c,weight | 0,1,0,0,0.25", 1, ("0,1,0", "1,0,0")),
        (NAMED, "# c b a weight | 0 0 1 0.5 | 1 1 1 2 | # end", 2, ("c b a", "a b c")),
        (NAMED, "# id a b c | 0 1 0 0", 1, ("0 1 0", "1 0 0")),
        (NAMED, "# of a b c | 1 -2 3 0", 1, ("1 -2", "-1 -2")),
        (NAMED, "# the values of a b c | 1 0 0", 1, ("1 0 0", "0 0 0")),
        (NAMED, 'a,note,b,c | 1,"x |  | 0,""y",0,1 | 1,5" nail,1,1', 2, ('y",0,1', 'y",1,0')),
        (NAMED, "id,a,b,c,2024 | #1,1,0,0,7 | #2,1,1,1,8", 2, ("#2,1", "#2,0")),
        (NAMED + " | c p show 1 0", "1 0 0 | 1 1 1", 2, ("1 1 1", "1 1 0")),
        (
            ARRAY,
            "s SATISFIABLE | v <instantiation type='solution'> <list> x[][] y </list> "
            "<values> 1x2 0 * 5 </values> </instantiation> | d FOUND SOLUTIONS 1",
            1,
            ("1x2", "2x2"),
        ),
        (
            ARRAY,
            "<instantiation> | <list>y x[0][] x[1][0]</list> | <values>-1 3 3 2</values> | "
            "</instantiation>",
            1,
            ("-1 3", "5 3"),
        ),
        (
            ARRAY,
            "v <instantiation> | v  <list> x[][] y </list> | v  <values> 0 0 | v 2 3 5 </values> "
            "| v </instantiation> | " * 2,
            2,
            ("2 3 5", "2 3 *"),
        ),
        (ARRAY, solution("1 1 0 0 5") + solution("2 0 0 0 5"), 2, ("2 0 0", "2 1 0")),
        (ARRAY, '<?xml version="1.0"?>' + solution("2 0 0 0 5"), 1, ("2 0 0", "2 1 0")),
        (ARRAY, solution("1 1 0 0 5") + " ", 1, ("n> ", "n> 9 9")),
        (
            ARRAY,
            f"<!-- a | b --> | <solutions> | {solution('2 0 0 0 5')} | </solutions>",
            1,
            ("2 0 0", "2 1 0"),
        ),
        (
            ARRAY,
            solution("2 0 0 0 5").replace("<list>", "<!-- <values>1 1 0 0 5</values> --><list>"),
            1,
            ("2 0 0", "2 1 0"),
        ),
        (
            ARRAY,
            "\x1b[92ms SATISFIABLE\x1b[0m | v \x1b[1;32m" + solution("2 0 | c 9 | v 0 0 5"),
            1,
            ("2 0", "2 1"),
        ),
    ],
)
def test_the_samples_of_other_tools(lovasz, formula, text, count, fault):
    file = lovasz.write(formula, "f")
    lovasz("check", file, lovasz.write(text, "s"), "-n", count)
    wrong = text.replace(*fault)
    assert re.search(r"s:\d+: ", lovasz("check", file, lovasz.write(wrong, "s"), code=2).stderr)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("a,b,c,d | 1,0,0,9", "no variable has the name 'd', so that column is not checked"),
        ("# a,b,see | 1,0,0", "read as a comment"),
    ],
)
def test_what_is_passed_over_gets_a_warning(lovasz, text, warning):
    assert warning in lovasz("check", lovasz.write(NAMED), lovasz.write(text, "s")).stderr


def test_a_malformed_first_sample_is_no_header(lovasz):
    result = lovasz("check", lovasz.write("p cnf 3 0"), lovasz.write("1 2 3 x", "s"), code=2)
    assert "s:1: expected a number, found 'x'" in result.stderr


def test_an_empty_file_is_not_ok(lovasz):
    words = ["check", lovasz.write(NAMED), lovasz.write("", "s")]
    assert b"ok" not in lovasz(*words).stdout
    assert json.loads(lovasz(*words, "--json").stdout)["status"] == "unknown"
    assert "s has 0 samples, but -n expects 3" in lovasz(*words, "-n", 3, code=2).stderr
    lovasz.write("1 2 3 0 | 1 2 3 0", "s")
    assert "s has 2 samples, but -n expects 1" in lovasz(*words, "-n", 1, code=2).stderr


@pytest.mark.parametrize("layout", ["values", "npy"])
def test_full_rows_are_checked_in_full_under_a_projection(lovasz, layout):
    def check(rows, code=0):
        data = saved(rows, layout, [1, 2, 3])
        return lovasz("check", lovasz.write(NAMED), "-", "--project", "b", stdin=data, code=code)

    assert check([[1, 0, 0], [1, 1, 1]]).stdout.startswith(b"ok: 2 samples")
    assert ":2: the sample violates the clause `-2 3 0`" in check([[1, 0, 0], [1, 1, 0]], 2).stderr
    # A line of text with neither width is read as literals.
    cause = "of shape (N, 1)" if layout == "npy" else "variable 2 has no value"
    assert cause in check([[1, 0]], 2).stderr
