"""Profiles, traces and benchmarks from Python."""

import json
import subprocess
import sys
import time

import pytest

import lovasz


@pytest.fixture
def sparse():
    return lovasz.generate.regular(2000, 10, 12, seed=1)


def test_a_profile_has_the_stages_of_the_compiler_and_changes_no_answer():
    formula = lovasz.generate.random(40, 3, 100, seed=1)
    profile = lovasz.Profile()
    assert profile.entries == []
    counted = lovasz.count(formula, method="compiled", profile=profile)
    assert counted.text == lovasz.count(formula).text
    work = {e.stage: e.work for e in profile.entries if e.method == "compiled"}
    assert work["encoding"] > 0
    assert "searching" in work
    assert "compiled" in repr(profile)


def test_a_profile_follows_a_sampler_and_leaves_out_the_time_between_calls(sparse):
    profile = lovasz.Profile()
    sampler = lovasz.Sampler(sparse, method="repair", seed=1, profile=profile)
    assert not [e for e in profile.entries if e.phase == "sampling"]
    sampler.sample(600)
    before = profile.entries
    assert [e for e in before if e.phase == "sampling" and e.method == "repair"]
    time.sleep(0.02)
    assert profile.entries == before


def test_a_profile_saves_a_timeline(sparse, tmp_path):
    profile = lovasz.Profile()
    with pytest.raises(lovasz.InputError, match="not been given to a call"):
        profile.save_trace(tmp_path / "early.json")
    lovasz.sample(sparse, 600, method="repair", seed=1, profile=profile)
    profile.save_trace(tmp_path / "trace.json")
    events = json.loads((tmp_path / "trace.json").read_text())["traceEvents"]
    assert {"preparing", "sampling", "repair"} <= {e["name"] for e in events}
    with pytest.raises(TypeError, match="profile cannot be True"):
        lovasz.count(sparse, profile=True)


def test_bench_has_a_run_for_each_combination(sparse):
    runs = lovasz.bench(sparse, 64, methods=["repair", "direct"], thread_counts=[1, 2], effort=0.1)
    assert [(r.method, r.threads) for r in runs] == [
        (method, threads) for method in ("repair", "direct") for threads in (1, 2)
    ]
    for run in runs[:2]:
        assert (run.guarantee, run.samples_in_a_round, len(run.rates)) == ("exact", 64, 5)
        assert run.speed_up == pytest.approx(run.samples_per_second / runs[0].samples_per_second)
    assert all(run.refusal and run.samples_per_second is None for run in runs[2:])


def test_bench_takes_the_options_where_it_has_no_lists(sparse):
    (run,) = lovasz.bench(sparse, 64, method="repair", backend="serial", threads=1, format="lits")
    assert (run.method, run.backend, run.threads) == ("repair", "serial", 1)
    with pytest.raises(lovasz.OutOfReach, match="direct"):
        lovasz.bench(sparse, 64, method="direct", effort=0.1)
    with pytest.raises(lovasz.InputError, match="one sample or more"):
        lovasz.bench(sparse, 0)


def test_the_vector_target_can_be_limited_and_changes_no_sample():
    program = f"""
import sys
sys.path[:] = {sys.path!r}
import lovasz
formula = lovasz.generate.regular(2000, 12, 8, seed=1)
widest = lovasz.sample(formula, 600, seed=1)
assert "AVX" not in lovasz.limit_vector_target("baseline")
assert (lovasz.sample(formula, 600, seed=1) == widest).all()
"""
    subprocess.run([sys.executable, "-c", program], check=True)
    with pytest.raises(lovasz.InputError, match="choose one of avx512, avx2, baseline"):
        lovasz.limit_vector_target("sse")
