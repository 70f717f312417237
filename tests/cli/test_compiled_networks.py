"""Circuits of published networks, against the junction tree."""

import json
from typing import Any

import pytest
from conftest import Command, published


def answer(lovasz: Command, *arguments: object) -> Any:
    """The JSON of a run, which must be exact."""
    result = json.loads(lovasz(*arguments, "--json").stdout)
    assert result["guarantee"] == "exact"
    return result


def probabilities(result: Any) -> list[float]:
    """All the probabilities of a run of `marginals`, end to end."""
    return [p for marginal in result["marginals"] for p in marginal["probabilities"]]


@pytest.mark.parametrize("name", ["alarm.bif", "child.bif", "hailfinder.bif", "andes.bif.xz"])
def test_a_circuit_gives_the_answers_of_the_tables(lovasz: Command, name: str) -> None:
    """Before and after saving, with a leaf observed."""
    network = published(f"../models/bif/{name}")
    lovasz("compile", network, "-o", "network.nnf")
    last = answer(lovasz, "marginals", network)["marginals"][-1]
    evidence = ["--assume", f"{last['name']}={last['values'][0]}"]
    tables = answer(lovasz, "marginals", network, "--method", "junction", *evidence)
    for file in network, "network.nnf":
        circuit = answer(lovasz, "marginals", file, "--method", "compiled", *evidence)
        assert probabilities(circuit) == pytest.approx(probabilities(tables), rel=1e-9, abs=0)
        count = answer(lovasz, "count", file, "--method", "compiled", *evidence)
        assert 10 ** count["log10"] == pytest.approx(last["probabilities"][0], rel=1e-9)
