"""A stopped run is continued in its own file, which ends up as that of one run."""

import os
import re
import resource
import shlex
import signal
import time

import numpy as np
import pytest

FORMULA = "c 1 a | p cnf 21 2 | 1 2 0 | -2 21 0"
LAYOUTS = ["lits", "values", "csv", "packed", "npy"]


def arguments(lovasz, layout, command="sample"):
    return [command, lovasz.write(FORMULA), "--format", layout, "--seed", 5]


@pytest.mark.parametrize("command", ["sample", "enumerate"])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_appended_pieces_are_one_run(lovasz, layout, command):
    words = arguments(lovasz, layout, command)
    for first, count in [(0, 0), (0, 7), (7, 0), (7, 993), (1000, 1)]:
        lovasz(*words, "--first", first, "-n", count, "--append", "-o", "s")
        assert (lovasz.folder / "s").read_bytes() == lovasz(*words, "-n", first + count).stdout


def stop_once_it_grows(lovasz, *words):
    def size():
        return sum(path.stat().st_size for path in lovasz.folder.glob("s*"))

    before = size()
    process = lovasz.start(*words, "--threads", 1)
    # That is more than two tasks write, so some samples are complete.
    while size() < before + 12_000_000 and process.poll() is None:
        time.sleep(0.001)
    process.send_signal(signal.SIGINT)
    said = process.communicate(timeout=60)[1].decode()
    assert process.returncode == 3, said
    return shlex.split(re.search(r"continue with (.*)", said)[1])


@pytest.mark.parametrize("first", [0, 40])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_following_the_advice_twice_loses_nothing(lovasz, layout, first):
    words = ["sample", lovasz.generate("regular", 300, 8, 6), "--format", layout, "-o", "s"]
    advice = stop_once_it_grows(lovasz, *words, "-n", "1e12", "--first", first)
    assert "--append" in advice
    advice = stop_once_it_grows(lovasz, *words, *advice)
    advice[advice.index("-n") + 1] = 10
    lovasz(*words, *advice)
    total = int(advice[3]) + 10 - first
    whole = lovasz(*words[:-2], *advice[:2], "--first", first, "-n", total).stdout
    assert (lovasz.folder / "s").read_bytes() == whole


@pytest.mark.parametrize("option", ["-o", "--sampleout"])
def test_the_advice_can_be_added_to_the_command_as_it_was(lovasz, option):
    same = ["sample", lovasz.generate("regular", 300, 8, 6), "--seed", 3, "--first", 40]
    words = [*same, "--samples", "1e12", option, lovasz.write("old", "s")]
    for _ in range(2):
        advice = stop_once_it_grows(lovasz, *words)
        words += advice
    lovasz(*words, "-n", 10)
    whole = lovasz(*same, "-n", int(advice[3]) + 10 - 40).stdout
    assert (lovasz.folder / "s.partial").read_bytes() == whole
    assert (lovasz.folder / "s").read_text() == "old"


@pytest.mark.parametrize("name", ["s", "s of Ada's $HOME"])
def test_the_advice_names_the_partial_file_beside_an_older_one(lovasz, name):
    words = ["sample", lovasz.generate("regular", 300, 8, 6), "--format", "packed"]
    advice = stop_once_it_grows(lovasz, *words, "-n", "1e12", "-o", lovasz.write("old", name))
    partial = f"{name}.partial"
    assert advice[-3:-1] == ["--append", "-o"] and advice[-1].endswith(partial)
    advice[advice.index("-n") + 1] = 3
    lovasz(*words, *advice)
    lovasz("check", "g.cnf", partial, "--format", "packed", "-n", int(advice[3]) + 3)
    assert (lovasz.folder / name).read_text() == "old"


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(
    ("more", "cut", "message"),
    [
        ([], 0, "it holds 10 samples, but 0 come before sample 0; --first 10 continues it"),
        (["--first", 11], 0, "it holds 10 samples, but 11 come before"),
        (["--first", 10], 1, "cannot append to s"),
        (["--first", 10, "--vars", "1-9"], 0, "cannot append to s"),
    ],
)
def test_a_file_that_does_not_fit_is_left_alone(lovasz, layout, more, cut, message):
    words = arguments(lovasz, layout)
    data = lovasz(*words, "-n", 10).stdout
    path = lovasz.folder / lovasz.write(data[: len(data) - cut], "s")
    os.utime(path, (1, 1))
    assert message in lovasz(*words, *more, "--append", "-o", "s", code=2).stderr
    assert (path.read_bytes(), path.stat().st_mtime) == (data[: len(data) - cut], 1)


@pytest.mark.parametrize("old", LAYOUTS)
def test_another_format_is_refused(lovasz, old):
    lovasz(*arguments(lovasz, old), "-n", 10, "-o", "s")
    for new in set(LAYOUTS) - {old}:
        lovasz(*arguments(lovasz, new), "--first", 10, "--append", "-o", "s", code=2)


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ("--append", "--append needs -o FILE"),
        ("--append -o /dev/null", "needs a regular file"),
        ("--append -o absent --first 3", "it holds 0 samples"),
        ("--file-first 1 --first 2 -o s", "--file-first is for --append"),
        ("--append --file-first 3 --first 2 -o s", "cannot be above --first"),
        ("--append --distinct --first 2 -o s", "needs the file's --seed"),
    ],
)
def test_misuse(lovasz, more, message):
    assert message in lovasz("sample", lovasz.write(FORMULA), *more.split(), code=2).stderr
    assert [path.name for path in lovasz.folder.iterdir()] == ["f.cnf"]


@pytest.mark.parametrize("layout", ["csv", "npy"])
def test_a_disk_that_fills_up_leaves_the_samples_that_were_there(lovasz, layout):
    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000))

    words = [*arguments(lovasz, layout), "-o", "s"]
    lovasz(*words, "-n", 10)
    before = (lovasz.folder / "s").read_bytes()
    process = lovasz.start(*words, "--first", 10, "-n", 10**5, "--append", preexec_fn=small_disk)
    assert b"cannot write" in process.communicate(timeout=60)[1] and process.returncode == 1
    assert (lovasz.folder / "s").read_bytes() == before


def test_an_array_as_version_0_2_left_it(lovasz):
    words = arguments(lovasz, "npy")
    padded = lovasz(*words, "-n", 10).stdout.replace(b"(10, 21), }   ", b"(10   , 21), }")
    lovasz(*words, "--first", 10, "-n", 5, "--append", "-o", lovasz.write(padded, "s"))
    assert b"(10   ," in padded and np.load(lovasz.folder / "s").shape == (15, 21)


@pytest.mark.parametrize("layout", ["lits", "values", "csv"])
@pytest.mark.parametrize("line", [b"\n", b"some words\n", b"1\n"])
@pytest.mark.parametrize("row", [5, 10])
def test_a_line_that_is_no_sample_does_not_count_as_one(lovasz, layout, line, row):
    words = arguments(lovasz, layout)
    lines = lovasz(*words, "-n", 10).stdout.splitlines(keepends=True)
    lines.insert(row + (layout == "csv"), line)
    file = lovasz.write(b"".join(lines), "s")
    for first in (10, 11):
        said = lovasz(*words, "--first", first, "--append", "-o", file, code=2).stderr
        assert f"its row {row + 1} is not a whole sample" in said
