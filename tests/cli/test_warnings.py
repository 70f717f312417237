"""What a user would not know unless it were said."""

import json

import pytest


@pytest.mark.parametrize(
    ("family", "words", "methods"),
    [
        ("1000 10 10", "sample --method recursive", ["recursive", "rejection"]),
        ("1000 10 10", "sample --method separator", ["separator", "rejection"]),
        ("1000 10 10", "marginals --method recursive --epsilon 0.2", ["recursive", "rejection"]),
        ("1000 12 3", "sample --method recursive", ["recursive"]),
        ("1000 12 3", "sample --method separator", ["separator"]),
        ("60 12 2", "count --method tree --epsilon 9", ["tree", "certificate"]),
        ("60 12 2", "count --method tree --depth 1", ["tree"]),
        ("60 12 2", "marginals --method tree --epsilon 0.2", ["tree", "certificate"]),
        ("60 12 2", "count --method lp", ["lp", "certificate"]),
        ("60 12 2", "count --method lp --depth 1", ["lp"]),
        ("60 12 2", "count --method lp-variable --epsilon 9", ["lp-variable", "certificate"]),
        ("60 12 2", "sample --method lp --epsilon 0.2", ["lp", "rejection"]),
    ],
)
def test_a_method_whose_own_steps_never_run_says_so(lovasz, family, words, methods):
    if methods[0].startswith("lp") and b"CLP: yes" not in lovasz("--version").stdout:
        pytest.skip("this build has no CLP")
    command, *flags = words.split()
    file = lovasz.generate("regular", *family.split())
    result = lovasz(command, file, *flags, "--seed", 1, "--report", "r")
    assert json.loads((lovasz.folder / "r").read_text())["methods"] == methods
    assert result.stderr.count(f"warning: {methods[0]} ") == len(methods) - 1


@pytest.mark.parametrize(
    ("words", "name", "advice"),
    [
        ("sample", "out.csv", "--format csv"),
        ("sample --format csv", "OUT.NPY", "--format npy"),
        ("sample", "out.gz", "--format"),
        ("sample --format csv", "out.csv.xz", "not compressed"),
        ("count", "out.json", "--json"),
        ("sample --format csv", "out.csv", ""),
        ("count --json", "out.json", ""),
        ("sample", "out.txt", ""),
    ],
)
def test_a_name_that_promises_another_format(lovasz, words, name, advice):
    arguments = [*words.split(), lovasz.write("p cnf 3 1 | 1 2 0"), "--seed", 1]
    result = lovasz(*arguments, "-o", name)
    assert advice in result.stderr and bool(advice) == ("warning" in result.stderr)
    assert (lovasz.folder / name).read_bytes() == lovasz(*arguments).stdout


@pytest.mark.parametrize("command", ["sample", "marginals"])
def test_a_projection_is_announced(lovasz, command):
    file = lovasz.write("c ind 1 0 | p cnf 3 1 | 1 2 0")
    assert "a projection is on" in lovasz(command, file).stderr
    assert "projection" not in lovasz(command, file, "--no-projection").stderr
    assert not lovasz(command, file, "--quiet", "--seed", 1).stderr


def test_the_json_of_sample_announces_it_and_stays_json(lovasz):
    result = lovasz("sample", lovasz.write("c ind 1 0 | p cnf 3 1 | 1 2 0"), "--json", "--seed", 1)
    assert json.loads(result.stderr)["projected"] is True


@pytest.mark.parametrize("text", ["", "c nothing", "1,2,3"])
def test_check_says_when_it_had_nothing_to_check(lovasz, text):
    result = lovasz("check", lovasz.write("p cnf 3 1 | 1 2 0"), lovasz.write(text, "s"))
    assert "warning: s has no samples" in result.stderr


def test_kokkos_says_when_it_has_too_few_threads(lovasz):
    job = ["sample", "-", "--backend", "kokkos", "--seed", 1]
    many = lovasz(*job, "--threads", 4000, stdin=b"p cnf 2 1\n1 2 0\n")
    assert many.stderr.count("4000 threads were asked for, but Kokkos's") == 1
    one = lovasz(*job, "--threads", 1, "--quiet", stdin=b"p cnf 2 1\n1 2 0\n")
    assert (one.stdout, one.stderr) == (many.stdout, "")
