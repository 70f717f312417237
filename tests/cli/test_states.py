"""The names of states, in assumptions, samples and saved circuits."""

import csv
import io
import json

import pytest
from conftest import Command

STATES = {
    "History": ["TRUE", "FALSE"],
    "Age": ["<5", ">=7.5", "12+", "0_5", "Asy/Patch"],
    "Count": ["1", "2", "3"],
    "Odd one": ["-1", "a, b (c)", "50% of a name that is longer than most names are"],
}
NETWORK = (
    "".join(
        f'variable "{name}" {{ type discrete [{len(states)}] {{ {json.dumps(states)[1:-1]} }}; }}\n'
        for name, states in STATES.items()
    )
    + """
probability (History) { table 0.2 0.8; }
probability (Age | History) { (TRUE) 0 0.1 0.2 0.3 0.4; (FALSE) 0.5 0.25 0.125 0.0625 0.0625; }
probability (Count | Age) { default 0.2 0.3 0.5; }
probability ("Odd one" | History) { (TRUE) 0.5 0.25 0.25; (FALSE) 0.1 0.3 0.6; }
"""
)
HEADER = ",".join(STATES)


@pytest.fixture
def network(lovasz: Command) -> str:
    """The name of the saved NETWORK."""
    return str(lovasz.write(NETWORK.encode(), "n.bif"))


def answer(lovasz: Command, *arguments: object) -> float:
    """What `count` gives."""
    return float(json.loads(lovasz("count", *arguments, "--json").stdout)["count"])


@pytest.mark.parametrize(
    ("assumed", "probability"),
    [
        ("History=TRUE", 0.2),
        ("history=true", 0.2),
        ("History", 0.2),
        ("-History", 0.8),
        ("1", 0.2),
        ("History=1", 0.8),
        ("Age=<5", 0.4),
        ("Age=>=7.5,History=TRUE", 0.02),
        ("History=TRUE Age=12+", 0.04),
        ("Age=0_5..Asy/Patch,History", 0.14),
        ("Count=1", 0.2),
        ("3=2", 0.3),
        ("Count=2..3", 0.8),
        ("Odd one=a, b (c),History=FALSE", 0.24),
        ("Odd one=-1", 0.18),
    ],
)
def test_assume_takes_states(
    lovasz: Command, network: str, assumed: str, probability: float
) -> None:
    assert answer(lovasz, network, f"--assume={assumed}") == pytest.approx(probability)


@pytest.mark.parametrize(
    ("assumed", "message"),
    [
        ("Age=old", "variable Age has no state 'old'; its states are <5, >=7.5,"),
        ("Age=>=8", "variable Age has no state '>=8'"),
        ("Age=true", "variable Age has no state 'true'"),
        ("Age=5", "variable Age has no state '5'"),
        ("Count=0", "variable Count has no state '0'"),
        ("Age", "variable Age needs a value, as in Age=<5"),
        ("-2", "variable Age needs a value"),
        ("5=1", "there is no variable 5: the formula has 4"),
    ],
)
def test_assume_never_guesses_a_state(
    lovasz: Command, network: str, assumed: str, message: str
) -> None:
    lovasz("compile", network, "-o", "n.nnf")
    for name in (network, "n.nnf"):
        assert message in lovasz("count", name, f"--assume={assumed}", code=2).stderr


def test_a_variable_of_uai_needs_a_value(lovasz: Command) -> None:
    name = lovasz.write("MARKOV 1 2 1 1 0 2 3 4")
    assert answer(lovasz, name, "--assume", "x0=1") == 4
    for bare in ("x0", "-x0", "1"):
        assert "as in x0=0" in lovasz("count", name, f"--assume={bare}", code=2).stderr


@pytest.mark.parametrize("names", [list(STATES), ["History"], ["Count"], ["Odd one", "Age"]])
def test_csv_has_the_states_of_the_positions_and_is_read_back(
    lovasz: Command, network: str, names: list[str]
) -> None:
    chosen = ("--vars", ",".join(names))
    words = ("sample", network, "-n", 200, "--seed", 1, *chosen)
    values = lovasz(*words).stdout
    text = lovasz(*words, "--format", "csv").stdout
    header, *rows = csv.reader(io.StringIO(text.decode()))
    assert header == names
    assert [[cell.removeprefix("'") for cell in row] for row in rows] == [
        [STATES[name][int(a)] for name, a in zip(names, line.split(), strict=True)]
        for line in values.splitlines()
    ]
    headless = text.split(b"\n", 1)[1]
    for data, options in ((text, ()), (values, ()), (headless, ("--format", "csv"))):
        words = ("check", network, lovasz.write(data, "s"), "--project", chosen[1], "--json")
        if data is text or names == sorted(names, key=list(STATES).index):
            assert json.loads(lovasz(*words, *options).stdout)["samples"] == 200


def test_csv_of_states_can_be_continued(lovasz: Command, network: str) -> None:
    words = ("sample", network, "--seed", 1, "--format", "csv")
    lovasz(*words, "-n", 50, "-o", "s.csv")
    lovasz(*words, "-n", 50, "-o", "s.csv", "--first", 50, "--append")
    assert (lovasz.folder / "s.csv").read_bytes() == lovasz(*words, "-n", 100).stdout


@pytest.mark.parametrize(
    "text",
    [
        f'{HEADER} | TRUE,12+,3,\'-1 | FALSE,<5,1,"a, b (c)"',
        'TRUE,12+,3,\'-1 | FALSE,<5,1,"a, b (c)"',
        '"";age;Count;Odd one;History | 0;12+;3.0;-1;True | ;;;; | 1;"<5";1;a, b (c);false',
        f"{HEADER},note | TRUE,12+,3,-1,x | 1,0,1,-1,y",
        "s SATISFIABLE | v 0 2 2 0 | v 1 0 0 1",
    ],
)
def test_check_reads_states_as_other_tools_save_them(
    lovasz: Command, network: str, text: str
) -> None:
    name = lovasz.write(text, "s")
    assert json.loads(lovasz("check", network, name, "--json").stdout)["samples"] == 2
    wrong = lovasz("check", network, name, "--assume", "History=TRUE", code=2)
    assert f"s:{text.count(' | ') + 1}: variable History goes against" in wrong.stderr


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"{HEADER} | TRUE,<5,1,-1", "s:2: the sample has weight 0, by the factor on History=TRUE"),
        (f"{HEADER} | TRUE,12+,1,-1 | TRUE,old,1,-1", "s:3: variable Age has no state 'old'"),
        (f"{HEADER} | TRUE,12+,0,-1", "s:2: variable Count has no state '0'"),
        (f"{HEADER} | TRUE,12+", "s:2: expected 4 values, found 2"),
        ("0 1 0 0 | TRUE 1 0 0", "s:2: expected a number, found 'TRUE'"),
    ],
)
def test_check_names_the_fault(lovasz: Command, network: str, text: str, message: str) -> None:
    assert message in lovasz("check", network, lovasz.write(text, "s"), code=2).stderr


def test_check_extends_a_projected_sample(lovasz: Command) -> None:
    name = lovasz.write("MARKOV 2 2 3 2 2 0 1 1 1 6 0.5 0 0 0 2 2 3 0 1 2")
    lovasz("check", name, lovasz.write("1", "s"), "--project", "x0")
    refused = lovasz("check", name, lovasz.write("0", "s"), "--project", "x0", code=2)
    assert "does not extend" in refused.stderr


@pytest.mark.parametrize("options", [(), ("--project", "Age,Count"), ("--assume", "Age=12+")])
def test_a_saved_circuit_answers_as_its_network_does(
    lovasz: Command, network: str, options: tuple[str, ...]
) -> None:
    made = lovasz("compile", network, *options, "-o", "n.nnf", "--json")
    assert json.loads(made.stdout + made.stderr.encode())["variables"] == 4
    lovasz("compile", "n.nnf", "-o", "again.nnf")
    assert (lovasz.folder / "n.nnf").read_text().startswith("c lovasz nnf 2\n")

    def marginals(*words: str) -> list[list[str]]:
        text = lovasz("marginals", *words, "--format", "csv", "--assume", "Count=2").stdout
        return list(csv.reader(io.StringIO(text.decode())))[1:]

    expected = marginals(network, *options)
    for saved in ("n.nnf", "again.nnf"):
        assert "/" not in json.loads(lovasz("count", saved, "--json").stdout)["count"]
        assert answer(lovasz, saved) == pytest.approx(answer(lovasz, network, *options))
        for found, row in zip(marginals(saved), expected, strict=True):
            assert (found[:3], float(found[3])) == (row[:3], pytest.approx(float(row[3])))
        samples = lovasz("sample", saved, "-n", 100, "--seed", 1, "--format", "csv").stdout
        assert samples.startswith(b"Age,Count\n" if "--project" in options else HEADER.encode())
        lovasz("check", network, lovasz.write(samples, "s"), *options)


@pytest.mark.parametrize("options", [(), ("--project", "x1")])
def test_a_saved_circuit_still_leaves_out_unused_variables(
    lovasz: Command, options: tuple[str, ...]
) -> None:
    name = lovasz.write("MARKOV 3 2 3 5 1 2 0 1 6 0 0.5 1 2 0 4.5")
    lovasz("compile", name, "--ignore-unused", *options, "-o", "n.nnf")
    assert answer(lovasz, "n.nnf") == pytest.approx(8)
    assert len(lovasz("sample", "n.nnf", "-n", 1).stdout.split()) == (1 if options else 2)
    assert "needs the network itself" in lovasz("count", "n.nnf", "--no-weights", code=2).stderr


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("c states 1 a", ":4: variable 1 needs a state for each value"),
        ("c states 1 a a", ":4: the state 'a' stands twice"),
        ("c network 3 0", ":4: expected a number from 0 to 2"),
        ("c network 1 -1", ":4: a relative error is"),
        ("c network 1 0 | c name 2 b", ":4: variable 2 is auxiliary"),
        ("c network 1 0 | c p show 1 0", ":4: `c p optshow` lacks a variable"),
        ("c summed 1", ":4: `c network` must come before"),
    ],
)
def test_a_malformed_header_is_refused(lovasz: Command, lines: str, message: str) -> None:
    text = f"c lovasz nnf 2 | c variables 2 | c size 1 0 | {lines} | t 1 0"
    assert message in lovasz("count", lovasz.write(text), code=2).stderr
    assert answer(lovasz, lovasz.write(text.replace("nnf 2", "nnf 1"))) in (2, 4)
