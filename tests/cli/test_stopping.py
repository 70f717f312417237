"""Runs that are stopped, or that cannot write, lose nothing. And what --trace records."""

import itertools
import json
import re
import resource
import signal
import socket
import subprocess
import time

import numpy as np
import pytest

EASY = "p cnf 1000 1 | 1 2 0"


def wait_until_written(folder, size=1000):
    while not any(path.stat().st_size > size for path in folder.glob("*.tmp*")):
        time.sleep(0.01)


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_a_stopped_array_opens_and_its_continuation_joins_on(lovasz, stop):
    arguments = ["sample", lovasz.generate("regular", 200, 5, 3), "--format", "npy"]
    process = lovasz.start(*arguments, "-n", "1e12", "--first", 5, "-o", "s.npy", "--json")
    # Threads write out of order, so a small file may have no complete sample yet.
    wait_until_written(lovasz.folder, 50_000_000)
    process.send_signal(stop)
    out, err = process.communicate(timeout=60)
    seed, first = map(int, re.search(rb"--seed (\d+) --first (\d+)", err).groups())
    kept = np.load(lovasz.folder / "s.npy", mmap_mode="r")
    assert process.returncode == 3 and len(kept) == first - 5 == json.loads(out)["samples"]
    lovasz(*arguments, "--seed", seed, "--first", first - 1, "-o", "last.npy")
    assert (np.load(lovasz.folder / "last.npy") == kept[-1]).all()


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_that_comes_twice_at_once_is_one_request(lovasz, stop):
    process = lovasz.start("sample", lovasz.write(EASY), "-n", "1e12", "--threads", 1, "-o", "s")
    wait_until_written(lovasz.folder, 20_000_000)
    for _ in range(20):
        process.send_signal(stop)
        time.sleep(0.0001)
    said = process.communicate(timeout=60)[1]
    assert process.returncode == 3 and b"whole samples are in s" in said


@pytest.mark.parametrize("layout", ["lits", "packed"])
def test_a_reader_that_stalls_does_not_hold_the_run(lovasz, layout):
    arguments = ["sample", lovasz.write(EASY), "--seed", 1, "--format", layout]
    process = lovasz.start(*arguments, "-n", "1e12", "--timeout", 0.5)
    assert process.wait(timeout=60) == 3
    out, err = process.communicate()
    done = re.search(rb"--first (\d+)", err)[1].decode()
    assert out and out == lovasz(*arguments, "-n", done).stdout


WIDE = "p cnf 50000000 1 | 1 2 0"
LONG_RESULTS = ["solve", "solve --json", "marginals", "marginals --json", "marginals --format csv"]


@pytest.mark.parametrize("words", LONG_RESULTS)
@pytest.mark.parametrize("stop", ["timeout", "signal"])
def test_a_long_result_streams_and_stops_though_its_reader_stalls(lovasz, words, stop):
    limit = ["--timeout", 1.5] if stop == "timeout" else []
    process = lovasz.start(*words.split(), lovasz.write(WIDE), "--memory", "300M", *limit)
    if stop == "signal":
        assert len(process.stdout.read(100_000)) == 100_000
        process.send_signal(signal.SIGTERM)
    assert process.wait(timeout=60) == 3
    said = process.communicate()[1]
    assert (b"timed out" if limit else b"interrupted") in said


@pytest.mark.parametrize("shared_with_errors", [False, True])
def test_a_socket_that_stalls_does_not_hold_the_run(lovasz, shared_with_errors):
    ours, theirs = socket.socketpair()
    with ours, theirs:
        errors = theirs if shared_with_errors else subprocess.DEVNULL
        words = ["solve", lovasz.write(WIDE), "--timeout", 1]
        assert lovasz.start(*words, stdout=theirs, stderr=errors).wait(timeout=60) == 3


def test_a_long_result_that_is_stopped_leaves_the_old_file(lovasz):
    words = ["marginals", lovasz.write(WIDE), "--json", "-o", lovasz.write("precious", "m")]
    process = lovasz.start(*words, "--report", "r")
    wait_until_written(lovasz.folder)
    process.send_signal(signal.SIGINT)
    assert json.loads(process.communicate(timeout=60)[0])["status"] == "unknown"
    assert process.returncode == 3 and (lovasz.folder / "m").read_text() == "precious"
    assert "interrupted" in json.loads((lovasz.folder / "r").read_text())["reason"]


def test_analyze_that_is_stopped_leaves_the_old_file(lovasz):
    file = lovasz.generate("random", 400, 3, 1200)
    result = lovasz("analyze", file, "--timeout", 0.2, "-o", lovasz.write("precious", "a"), code=3)
    assert "timed out" in result.stderr and (lovasz.folder / "a").read_text() == "precious"


def test_a_step_that_cannot_be_interrupted_is_cut_short(lovasz):
    # The digits of 2^(2 * 10^8) take many seconds.
    file = lovasz.write("p cnf 200000000 0")
    result = lovasz("count", file, "--timeout", 0.5, "-o", "c", "--report", "r", code=3)
    assert result.stdout == b"s UNKNOWN\n" and "timed out" in result.stderr
    assert sorted(path.name for path in lovasz.folder.iterdir()) == ["f.cnf", "r"]


def test_a_stop_before_the_first_sample_still_names_the_seed(lovasz):
    file = lovasz.generate("random", 400, 3, 1200)
    result = lovasz("sample", file, "--timeout", 0.2, "--seed", 9, "-n", 4, code=3)
    assert "--seed 9 --first 0 -n 4" in result.stderr


def test_a_disk_that_fills_up_leaves_the_old_file(lovasz):
    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000))

    arguments = ["sample", lovasz.write(EASY), "-n", 1000, "-o", lovasz.write("precious", "s")]
    process = lovasz.start(*arguments, preexec_fn=small_disk)
    assert b"cannot write" in process.communicate(timeout=60)[1] and process.returncode == 1
    assert (lovasz.folder / "s").read_text() == "precious"
    assert sorted(path.name for path in lovasz.folder.iterdir()) == ["f.cnf", "s"]


@pytest.mark.parametrize("backend", ["tbb", "openmp"])
def test_a_trace_shows_phases_and_threads(lovasz, backend):
    file = lovasz.generate("regular", 5000, 10, 10)
    options = ["--threads", 2, "--backend", backend, "--format", "packed", "-o", "/dev/null"]
    lovasz("sample", file, "-n", 20_000, *options, "--trace", "t.json")
    events = json.loads((lovasz.folder / "t.json").read_text())["traceEvents"]
    names = {e["tid"]: e["args"]["name"] for e in events if e["name"] == "thread_name"}
    tracks = {
        name: [e for e in events if e["ph"] == "X" and e["tid"] == tid]
        for tid, name in names.items()
    }
    phases = [event["name"] for event in tracks["phases"]]
    assert phases == ["starting", "reading", "simplifying", "preparing", "sampling", "finishing"]
    for name in ("thread 1", "thread 2"):
        assert "sampling" in {event["name"] for event in tracks[name]}
    for track in tracks.values():
        assert all(a["ts"] + a["dur"] <= b["ts"] for a, b in itertools.pairwise(track))


def test_a_trace_has_the_work_and_its_serial_part(lovasz):
    file = lovasz.generate("regular", 5000, 10, 10)
    options = ["--threads", 4, "--format", "packed", "-o", "/dev/null", "--trace", "t.json"]
    lovasz("sample", file, "-n", 20_000, *options)
    totals = json.loads((lovasz.folder / "t.json").read_text())["otherData"]
    assert 0 < totals["span_seconds"] < totals["work_seconds"]


def test_a_run_that_times_out_leaves_its_trace(lovasz):
    file = lovasz.generate("random", 400, 3, 1200)
    lovasz("count", file, "--timeout", 0.3, "--trace", "t.json", code=3)
    assert '"compiling"' in (lovasz.folder / "t.json").read_text()
