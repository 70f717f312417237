"""Without an epsilon, `auto` waits for an exact answer that is in reach."""

import json
import random
import signal

import pytest
from conftest import published


def ask(lovasz, *words):
    return json.loads(lovasz(*words, "--json", "--seed", 1).stdout)


@pytest.mark.parametrize("question", ["count", "marginals"])
@pytest.mark.parametrize("name", ["mc2022_track2_019.cnf", "54.sk_12_97.cnf.xz"])
def test_files_that_version_0_1_answered_exactly(lovasz, name, question):
    file = published(f"../models/cnf/{name}")
    found, exact = ask(lovasz, question, file), ask(lovasz, question, file, "--exact")
    assert found["guarantee"] == "exact"
    assert found.get("count") == exact.get("count")
    assert found.get("marginals") == exact.get("marginals")


def test_a_formula_that_compiles_after_its_interval_is_ready(lovasz):
    words = ["count", lovasz.generate("independent-sets", "grid", 20, 20)]
    exact, quick = ask(lovasz, *words), ask(lovasz, *words, "--epsilon", 0.5, "--delta", 1e-4)
    assert (exact["guarantee"], quick["guarantee"]) == ("exact", "probable")
    assert quick["log10_lower"] <= exact["log10"] <= quick["log10_upper"]


def test_a_hopeless_compilation_gives_way_to_the_interval(lovasz):
    file = lovasz.generate("independent-sets", "regular-graph", 1000, 3)
    assert ask(lovasz, "count", file)["guarantee"] == "probable"


def test_the_wait_shows_the_interval_and_a_signal_keeps_it(lovasz):
    file = published("../cases/reliability.cnf")
    process = lovasz.start("count", file, "--json", "--effort", 3, "--seed", 1)
    line = next(line for line in process.stderr if b"--epsilon" in line).decode()
    process.send_signal(signal.SIGINT)
    found = json.loads(process.communicate(timeout=60)[0])
    lower, upper = map(float, line.partition("[")[2].partition("]")[0].split(","))
    assert lower <= float(found["lower"]) < float(found["upper"]) <= upper < 1.3 * lower
    assert process.returncode == 3


@pytest.mark.parametrize("question", ["count", "marginals"])
def test_a_wide_gate(lovasz, question):
    n = 20_000
    # The gate has the first number, though encoders mostly give it the last.
    inputs = range(2, n + 2)
    lines = [f"p cnf {n + 1} {n + 1}", f"-1 {' '.join(map(str, inputs))} 0"]
    file = lovasz.write(" | ".join(lines + [f"1 -{v} 0" for v in inputs]))
    found = ask(lovasz, question, file, "--exact", *(["--vars", 2] * (question == "marginals")))
    if question == "marginals":
        assert found["marginals"][0]["fractions"] == ["1/2", "1/2"]
    else:
        assert (len(found["count"]), int(found["count"][-30:])) == (6021, pow(2, n, 10**30))


@pytest.mark.parametrize("hidden", [0, 1, 600])
def test_long_clauses_that_overlap(lovasz, hidden):
    n = 1300
    order = random.Random(1).sample(range(1, n + 1), n)
    some, none = " ".join(map(str, order)), " ".join(f"-{v}" for v in order)
    file = lovasz.write(f"p cnf {n} 2 | {some} 0 | {none} 0")
    shown = ["--project", f"1-{n - hidden}"] * (hidden > 0)
    expected = 2 ** (n - hidden) - (0 if hidden else 2)
    assert int(ask(lovasz, "count", file, "--method", "compiled", *shown)["count"]) == expected
    lovasz("compile", file, *shown, "-o", "c.nnf")
    assert int(ask(lovasz, "count", "c.nnf")["count"]) == expected
    rows = lovasz("sample", file, "--method", "compiled", "--assume", ",".join(map(str, order[1:])))
    assert f"-{order[0]} ".encode() in rows.stdout


def test_samples_wait_for_the_compiler_rather_than_hash(lovasz):
    file = published("../hard/log-5.cnf.xz")
    found = ask(lovasz, "sample", file, "-o", "s")
    assert (found["guarantee"], found["methods"]) == ("exact", ["compiled"])
