"""The package in a process that forks, or that runs out of memory."""

import os
import subprocess
import sys

import pytest

FORK = """
import multiprocessing, sys, lovasz
lovasz.start_kokkos()
clauses = [[v, v + 1, -(v + 2), v + 3, v + 4] for v in range(1, 400, 4)]
options = {"backend": sys.argv[1], "seed": 1, "threads": 2}
inherited = lovasz.Sampler(clauses, **options)

def draw(_):
    inherited.seek(0)
    return inherited.sample(9000).tobytes() + lovasz.sample(clauses, 9000, **options).tobytes()

expected = draw(0)
with multiprocessing.get_context("fork").Pool(2) as pool:
    print(pool.map(draw, range(4)) == [expected] * 4)
"""


def python(code, *arguments):
    words = [sys.executable, "-c", code, *map(str, arguments)]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    done = subprocess.run(words, env=environment, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stderr
    return done.stdout.split()


@pytest.mark.parametrize("backend", ["tbb", "openmp", "kokkos", "serial"])
def test_the_workers_of_multiprocessing_get_the_same_samples(lovasz, backend):
    if backend not in lovasz("--version").stdout.decode().split("back ends")[1].splitlines()[0]:
        pytest.skip(f"this build has no {backend}")
    assert python(FORK, backend) == ["True"]


# It counts with more and more memory to spare, until that is enough.
SHORT_OF_MEMORY = """
import resource, sys, lovasz
text, call = open(sys.argv[1]).read(), getattr(lovasz, sys.argv[2])
lovasz.count([[1, 2]], backend="serial")
for spare in range(16 << 20, 1 << 32, 24 << 20):
    used = int(open("/proc/self/status").read().split("VmData:")[1].split()[0]) << 10
    resource.setrlimit(resource.RLIMIT_DATA, (used + spare, resource.RLIM_INFINITY))
    try:
        answer = call(lovasz.Formula.parse(text), backend="serial")
        # The fractions of weighted marginals are computed on first use.
        if call is lovasz.marginals:
            answer[1].texts
        print("answered")
        break
    except (lovasz.Stopped, MemoryError) as error:
        print(type(error).__name__)
"""


def chain(n):
    return f"p cnf {n} {n - 1} | " + " | ".join(f"{v} {v + 1} 0" for v in range(1, n))


def weights(n, weight):
    return "".join(f" | c p weight {v} {weight} 0 | c p weight -{v} 3 0" for v in range(1, n + 1))


@pytest.mark.parametrize(
    ("command", "text"),
    [
        pytest.param("count", "p cnf 30000000 0", id="free variables"),
        pytest.param(
            "count", "p cnf 0 0" + " | c MUST MULTIPLY BY 2**9000000" * 3, id="multiplier"
        ),
        pytest.param("count", "p cnf 600 1 | 0" + weights(600, "1e100000"), id="weights"),
        pytest.param("count", chain(150) + weights(150, "1e30000"), id="circuit"),
        pytest.param("marginals", chain(200) + weights(200, "1e300"), id="marginals"),
    ],
)
def test_numbers_too_large_for_the_memory_raise_an_exception(lovasz, command, text):
    *refusals, last = python(SHORT_OF_MEMORY, lovasz.folder / lovasz.write(text), command)
    assert "Stopped" in refusals and last == "answered"
