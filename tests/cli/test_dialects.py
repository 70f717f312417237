"""DIMACS as other tools write it."""

import gzip
import itertools
import json
import lzma
import math
import random
from fractions import Fraction

import pytest


@pytest.mark.parametrize(
    ("text", "header"),
    [
        ("c 1 Rain | c 2 Wind | p cnf 2 1 | c 1 clause follows | 1 2 0", "Rain,Wind"),
        ("c 1 Rain | c 2 Wind | p cnf 2 1 | c 1 first rule | c 2 second rule | 1 2 0", "Rain,Wind"),
        ("c 2 of them | c | c 1 Rain | c 2 Wind | p cnf 2 0", "Rain,Wind"),
        ("c 1 clause | c 2 variables | c 1 Rain | c 2 Wind | p cnf 2 0", "Rain,Wind"),
        ("c 2 BN nodes, expanded to 2 nodes | p cnf 2 1 | c 1 clause follows | 1 2 0", "1,2"),
        ("c 2 Heavy rain | p cnf 2 0", "1,Heavy rain"),
        ("c 1 root | c 2 model | p cnf 2 0", "root,model"),
    ],
)
def test_a_remark_that_starts_with_a_number_is_no_name(lovasz, text, header):
    table = lovasz("sample", lovasz.write(text), "--format", "csv").stdout.decode()
    assert table.splitlines()[0] == header


@pytest.mark.parametrize(
    ("text", "flags", "count", "warning"),
    [
        ("p cnf 2 1 | w 1 0.25 | 1 2 0", "", "5/8", "weigh 0.5"),
        ("p cnf 2 1 | w 1 -1 | 1 2 0", "", "3/2", "weigh 0.5"),
        ("p cnf 2 1 | w 1 0.25 | w 2 -1 | 1 2 0", "", "5/4", ""),
        ("p cnf 2 1 | c ind 1 2 0 | w 1 0.25 | 1 2 0", "", "5/4", ""),
        ("p cnf 2 1 | c ind 1 2 0 | w 1 0.25 | 1 2 0", "--no-projection", "5/4", ""),
        ("p cnf 2 1 | w 1 0.25 | 1 2 0", "--no-weights", "3", ""),
        ("p cnf 2 1 | w 1 0.25 | 1 2 0", "--assume 2", "1/2", "weigh 0.5"),
        ("p cnf 200000000 1 | w 1 0.25 | 1 2 0", "", "5/8", "weigh 0.5"),
        ("p cnf 2 1 | w 1 0.25 0 | w -1 0.75 0 | 1 2 0", "", "5/4", ""),
        ("p cnf 2 1 | w 1 3 | w -1 2 | 1 2 0", "", "8", ""),
        ("p cnf 2 1 | w 1 -1 | w -1 0.5 | 1 2 0", "", "-3/2", ""),
        ("p cnf 2 1 | w 1 0.25 | w -1 -1 | 1 2 0", "", "-1/2", ""),
        ("p cnf 2 1 | c weights 0.25 0.75 0.5 0.5 | 1 2 0", "", "5/8", ""),
        ("c weights 0.25 0.75 1 0 0 | p cnf 2 1 | 1 2 0", "", "1", ""),
        ("p cnf 2 1 | c weights 0.25 0.75 | 1 2 0", "--no-weights", "3", ""),
        ("p cnf 2 1 | c weights are equal | c weights 1 and 1 | 1 2 0", "", "3", ""),
        ("p wcnf 2 1 | w 1 0.4 0 | w -1 0.6 0 | 1 2 0", "", "7/5", ""),
        ("p wcnf 2 1 | 1 2 0 | w 1 0.4 | w -1 0.6", "", "7/5", ""),
        ("p wcnf 2 1 | w 1 0.4 0 | 1 2 0", "", "9/5", "such literals get 1"),
        ("p wcnf 2 1 | w 1 0.4 0 | 1 2 0", "--no-weights", "3", ""),
        ("p wpcnf 2 1 | vp 1 0 | w 1 1.5 | w -1 2.5 | 1 2 0", "", "4", ""),
        ("p pcnf 2 1 1 | vp 1 0 | 1 2 0", "", "2", ""),
        ("p cnf 3 1 2 | c p show 1 2 0 | 1 2 3 0", "", "4", ""),
        ("p cnf 3 1 2 | c p show 1 2 0 | 1 2 3 0", "--no-projection", "7", ""),
        ("p cnf 3 1 1 | c p show 1 2 0 | 1 2 3 0", "", "4", "a projection of 1 variables"),
        ("p cnf 3 1 | 1 2 0 | -3 0", "", "3", "declares 1 clauses, but the file has 2"),
        ("p cnf 1 3 | w 1 0.25 | 1 0", "", "1/4", "declares 3 clauses, but the file has 1"),
        ("p cnf 1 3 | w 1 0.25 | 1 0", "--no-weights", "1", "declares 3 clauses"),
        ("p cnf 1 0 | c p weight 1 -1/2 0 | c p weight -1 2 0", "", "3/2", ""),
        ("c t mc | p cnf 2 1 | c p show 1 0 | 1 2 0", "", "2", "--no-projection sets them aside"),
        ("c t wmc | p cnf 2 1 | c ind 1 0 | 1 2 0", "", "2", "--no-projection sets them aside"),
        ("c t mc | p cnf 1 0 | c weights 2 3", "", "5", "--no-weights sets them aside"),
        ("c t pmc | p cnf 1 0 | c weights 2 3", "", "5", "--no-weights sets them aside"),
        ("c t mc | p cnf 1 0 | c ind 1 0 | c weights 2 3", "--no-weights --no-projection", "2", ""),
        ("c t pwmc | p cnf 1 0 | c ind 1 0 | c weights 2 3", "", "5", ""),
        ("p cnf 2 1 | 1 2 0 | c MUST MUTIPLY BY 2**5", "", "96", ""),
        ("c must mutiply by 5 0 | p cnf 2 1 | 1 2 0 | c MUST MULTIPLY BY 2", "", "30", ""),
        ("p cnf 2 1 | 1 2 0 | c MUST MULTIPLY 32", "", "3", "f.cnf:3: this comment looks like"),
        ("p cnf 2 1 | 1 2 0 | c o MUST MULTIPLY BY 2**5", "", "3", "looks like a factor"),
        ("p cnf 2 1 | 1 2 0 | c multiply the count by 2^5", "", "3", "looks like a factor"),
        ("p cnf 2 1 | 1 2 0 | c multiplier: 0.5", "", "3", "looks like a factor"),
        ("p cnf 2 1 | 1 2 0 | c MUST MULTPLY BY 2**5", "", "3", "looks like a factor"),
        ("p cnf 2 1 | 1 2 0 | cMUST MULTIPLY BY 4", "", "3", "looks like a factor"),
        ("p cnf 2 1 | 1 2 0 | c MUST\xa0MULTIPLY\xa0BY\xa04", "", "3", "looks like a factor"),
        ("p cnf 2 1 | 1 2 0 | c multiply the final model count by 32", "", "3", "like a factor"),
        ("p cnf 2 1 | 1 2 0 | c MUST DIVIDE BY 2 0", "", "3", "looks like a factor"),
        ("p cnf 2 1 | 1 2 0 | c multiplication factor: 32", "", "3", "looks like a factor"),
        ("c multiple 3 | c must be solved by 2 cores | c factor 7 | p cnf 1 0", "", "2", ""),
        ("p cnf 2 1 | 1 2 0 | c MUST MULTIPLY BY -2**3", "", "-24", ""),
        ("c a multiplier of 8 bits | c 1 multiplier 3 | p cnf 2 1 | 1 2 0", "", "3", ""),
        ("p cnf 2 1 | 1 2 0 | c MUST MULTIPLY BY -1/2 0", "", "-3/2", ""),
        ("p cnf 1 0 | c p weight 1 1 0", "", "1", "such literals get 1 - W"),
        ("p cnf 2 1 | c p weight -1 0 0 | 1 2 0", "", "2", "such literals get 1 - W"),
    ],
)
def test_counts_and_their_warnings(lovasz, text, flags, count, warning):
    result = lovasz("count", lovasz.write(text), *flags.split(), "--json")
    assert json.loads(result.stdout)["count"] == count
    assert warning in result.stderr and bool(warning) == ("warning" in result.stderr)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("p wcnf 2 2 10 | 10 1 2 0 | 1 -1 0", "f.cnf:1: this reads as MaxSAT"),
        ("p wcnf 2 2 | 2 1 2 0 | 1 -1 0", "f.cnf:1: this reads as MaxSAT"),
        ("p wcnf 2 2 | 7 1 2 0 | 1 -1 0", "f.cnf:2: this reads as MaxSAT"),
        ("h 1 2 0 | 1 -1 0", "f.cnf:1: this reads as MaxSAT"),
        ("p cnf 2 0 | c weights 0.5 0.5 1", "f.cnf:2: `c weights` needs two numbers for each"),
        ("p cnf 1 0 | c weights 1 2 3 4", "f.cnf:2: variable 2 is above"),
        ("p cnf 1 0 | c weights 0,5 0,5", "f.cnf:2: expected a number"),
        ("p cnf 1 0 | w 1 -0.5", "f.cnf:2: a `w` line needs a probability"),
        ("p cnf 1 0 | w -1 -1", "f.cnf:2: literal -1 has a negative weight, but literal 1 has"),
        ("p cnf 1 0 | w 1 -1 | w 1 0.5", "f.cnf:3: literal 1 already has the weight -1"),
        ("p cnf 3 1 2 | 1 2 3 0", "a projection of 2 variables, but the file has none"),
        ("p cnf 2 3 | 1 2 0", "declares 3 clauses, but the file has 1"),
        ("p cnf 2 3 | w 1 0.5 0 | w -1 0.5 0 | 1 2 0", "declares 3 clauses"),
        ("p cnf 2 3 | w 1 0.5 | 1 2 0 | -1", "declares 3 clauses"),
    ],
)
def test_refusals(lovasz, text, message):
    assert message in lovasz("count", lovasz.write(text), code=2).stderr


@pytest.mark.parametrize("pack", [gzip.compress, lzma.compress])
@pytest.mark.parametrize(
    ("text", "flags"), [(b"p cnf 2 3\n1 2 0\n", []), (b"p hs 2 3\n1 2\n", ["--hitting-set"])]
)
def test_a_compressed_file_that_ends_whole_may_be_short_of_its_header(lovasz, pack, text, flags):
    result = lovasz("count", lovasz.write(pack(text)), *flags)
    assert (
        b"int 3\n" in result.stdout and "warning: f.cnf:1: the header declares 3" in result.stderr
    )
    assert "cut off" in lovasz("count", lovasz.write(pack(text)[:-4]), *flags, code=2).stderr


NEGATIVE = "p cnf 2 1 | c p weight 1 -50 0 | c p weight -1 0 0 | 1 2 0"


def test_a_negative_count_has_the_competitions_line(lovasz):
    text = lovasz("count", lovasz.write(NEGATIVE)).stdout
    assert b"c s neglog10-estimate 2\nc s exact arb int -100\n" in text
    assert "negative weight" in lovasz("count", "f.cnf", "--method", "decay", code=3).stderr


def test_a_negative_multiplier_rules_out_an_interval_and_changes_no_distribution(lovasz):
    file = lovasz.write("p cnf 2 1 | 1 2 0 | c MUST MULTIPLY BY -4")
    assert "negative multiplier" in lovasz("count", file, "--method", "anneal", code=3).stderr
    found = json.loads(lovasz("marginals", file, "--json").stdout)
    assert found["marginals"][0]["fractions"] == ["1/3", "2/3"]
    lovasz("compile", file, "-o", "f.nnf")
    assert lovasz("count", "f.nnf").stdout.endswith(b"int -12\n")


@pytest.mark.parametrize("command", ["sample", "marginals", "solve", "analyze"])
def test_only_count_takes_a_negative_weight(lovasz, command):
    result = lovasz(command, lovasz.write(NEGATIVE), code=2)
    assert "literal 1 has a negative weight, which only count takes" in result.stderr


@pytest.mark.parametrize("seed", range(20))
def test_signed_weights_against_brute_force(lovasz, seed):
    draw = random.Random(seed)
    n, shown = 9, 9 - seed % 3
    clauses = [
        [v * draw.choice([-1, 1]) for v in draw.sample(range(1, n + 1), draw.randint(2, 4))]
        for _ in range(draw.randint(3, 14))
    ]
    literals = [sign * v for v in range(1, shown + 1) for sign in (1, -1)]
    weight = {literal: Fraction(draw.choice([-3, -2, -1, 1, 2]), 2) for literal in literals}
    solutions = {
        values[:shown]
        for values in itertools.product(*[(v, -v) for v in range(1, n + 1)])
        if all(set(clause) & set(values) for clause in clauses)
    }
    lines = [f"p cnf {n} {len(clauses)}", f"c p show {' '.join(map(str, literals[::2]))} 0"]
    lines += [f"c p weight {literal} {w} 0" for literal, w in weight.items()]
    lines += [" ".join(map(str, [*clause, 0])) for clause in clauses]
    found = json.loads(lovasz("count", lovasz.write(" | ".join(lines)), "--json").stdout)
    assert Fraction(found["count"]) == sum(math.prod(map(weight.get, s)) for s in solutions)
    assert (found["status"] == "ok") == bool(solutions)
