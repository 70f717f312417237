"""Two or three ranks on this machine, over shared memory."""

import json
import os
import re
import shutil
import subprocess

import pytest

LOCAL = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_btl": "self,vader",
    "OMPI_MCA_btl_vader_single_copy_mechanism": "none",
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_oob_tcp_if_include": "lo",
    "OMPI_MCA_plm": "isolated",
    "OMPI_MCA_mpi_yield_when_idle": "1",
}


@pytest.fixture
def mpirun(lovasz):
    if b"MPI: yes" not in lovasz("--version").stdout or not shutil.which("mpirun"):
        pytest.skip("this build has no MPI")

    def run(*arguments, ranks=2, code=0):
        words = ["mpirun", "--oversubscribe", "-n", ranks, lovasz.path, *arguments, "--mpi"]
        done = subprocess.run(
            list(map(str, words)),
            cwd=lovasz.folder,
            env=os.environ | LOCAL,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=120,
        )
        assert done.returncode == code, done.stderr
        return done

    return run


@pytest.mark.parametrize(
    ("words", "ranks"),
    [
        ("sample -n 1001 --first 7", 2),
        ("sample -n 1 --format csv", 2),
        ("sample -n 3000 --format npy", 3),
        ("sample -n 300 --distinct", 2),
        ("enumerate -n 3000 --method cdcl --format npy", 3),
        ("marginals --method repair --epsilon 0.03 --json", 2),
        ("marginals --method repair --vars 1,2,9", 3),
        ("marginals --method decay --epsilon 0.001 --json", 2),
        ("count --method coin --json", 2),
        ("count --method anneal", 2),
    ],
)
def test_ranks_give_the_bytes_of_one_run(lovasz, mpirun, words, ranks):
    command, *options = words.split()
    arguments = [command, lovasz.generate("regular", 600, 8, 6), *options, "--seed", 4]
    assert mpirun(*arguments, ranks=ranks).stdout == lovasz(*arguments).stdout


@pytest.mark.parametrize(
    ("family", "words"),
    [
        ("matchings grid 6 6", "sample -n 1500 --method cftp"),
        ("sink-free-orientations grid 6 6", "sample -n 1500 --method prs"),
        ("independent-sets grid 6 6", "marginals --method cftp --json"),
        ("independent-sets grid 6 6", "count --method anneal --json"),
    ],
)
def test_ranks_give_those_bytes_without_a_certificate(lovasz, mpirun, family, words):
    command, *options = words.split()
    arguments = [command, lovasz.generate(family), *options, "--seed", 4]
    assert mpirun(*arguments, ranks=3).stdout == lovasz(*arguments).stdout


@pytest.mark.parametrize(
    ("family", "words", "methods"),
    [
        ("random 20 5 250", "sample -n 30000", ["rejection", "compiled"]),
        ("random 50 4 330", "enumerate -n 100000", ["cdcl", "compiled"]),
    ],
)
def test_ranks_change_the_stage_at_the_same_row(lovasz, mpirun, family, words, methods):
    command, *options = words.split()
    arguments = [command, lovasz.generate(*family.split()), *options, "--seed", 4, "--json"]
    assert json.loads(mpirun(*arguments, "-o", "team", ranks=3).stdout)["methods"] == methods
    lovasz(*arguments, "-o", "alone")
    assert (lovasz.folder / "team").read_bytes() == (lovasz.folder / "alone").read_bytes()


def test_ranks_share_a_fresh_seed_and_pool_their_books(lovasz, mpirun):
    file = lovasz.generate("regular", 3000, 8, 6)
    arguments = ["sample", file, "-n", 5000, "--format", "packed", "--json"]
    report = json.loads(mpirun(*arguments, "-o", "team", "--trace", "t").stdout)
    alone = json.loads(lovasz(*arguments, "-o", "alone", "--seed", report["seed"]).stdout)
    assert (lovasz.folder / "team").read_bytes() == (lovasz.folder / "alone").read_bytes()
    assert report["counters"]["repair.violations"] == alone["counters"]["repair.violations"]
    events = json.loads((lovasz.folder / "t.1").read_text())["traceEvents"]
    assert any(event.get("cat") == "task" and event["name"] == "sampling" for event in events)


def test_a_timeout_over_many_rounds_keeps_whole_samples(lovasz, mpirun):
    arguments = ["sample", lovasz.write("p cnf 9 1 | 1 2 0"), "--seed", 1, "--format", "packed"]
    done = mpirun(*arguments, "-n", "1e15", "--timeout", 1.5, "-o", "s", code=3)
    count = int(re.search(rb"--first (\d+)", done.stderr)[1])
    assert count > 1 << 21 and (lovasz.folder / "s").stat().st_size == 2 * count
    with (lovasz.folder / "s").open("rb") as file:
        file.seek(2 * (count - 1000))
        assert file.read() == lovasz(*arguments, "--first", count - 1000, "-n", 1000).stdout


@pytest.mark.parametrize(
    ("text", "more", "code"),
    [
        ("p cnf 2 1 | 1 x 0", [], 2),
        ("p cnf 1 2 | 1 0 | -1 0", [], 20),
        ("p cnf 9 0", ["-o", "/dev/full"], 1),
    ],
)
def test_a_failure_is_told_once_and_no_rank_waits(lovasz, mpirun, text, more, code):
    done = mpirun("sample", lovasz.write(text), "-n", "1e8", "--seed", 1, *more, code=code)
    assert done.stderr.count(b"lovasz: ") == 1


@pytest.mark.parametrize("layout", ["csv", "npy"])
def test_each_rank_writes_its_own_samples_to_a_file(lovasz, mpirun, layout):
    arguments = ["sample", lovasz.generate("regular", 600, 8, 6), "-n", 3001, "--seed", 4]
    arguments += ["--format", layout]
    assert b"first one writes" not in mpirun(*arguments, "-o", "team", ranks=3).stderr
    assert (lovasz.folder / "team").read_bytes() == lovasz(*arguments).stdout
    assert sorted(path.name for path in lovasz.folder.iterdir()) == ["g.cnf", "team"]


@pytest.mark.parametrize("layout", ["csv", "npy"])
def test_all_ranks_append_to_one_file(lovasz, mpirun, layout):
    words = ["sample", lovasz.generate("regular", 100, 8, 3), "--seed", 2, "--format", layout]
    lovasz(*words, "-n", 70, "-o", "s")
    assert b"holds 70" in mpirun(*words, "--first", 71, "--append", "-o", "s", code=2).stderr
    mpirun(*words, "--first", 70, "-n", 3000, "--append", "-o", "s")
    assert (lovasz.folder / "s").read_bytes() == lovasz(*words, "-n", 3070).stdout
