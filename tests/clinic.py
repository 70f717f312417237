"""A small Bayesian network with awkward names, and its answers by brute force."""

import itertools
import math

import numpy as np

STATES = {
    "Smoke": ["TRUE", "FALSE"],
    "Age": ["<30", "30-60", "much_older_than_sixty_years", "much_older_than_fifty_years"],
    "Stage": ["1", "2", "3"],
    "Cough": ["NA", "dry"],
    "Scan": ["clear", "shadow"],
}
NAMES = list(STATES)
PARENTS = {"Smoke": [], "Age": [], "Stage": ["Smoke", "Age"], "Cough": ["Stage", "Smoke"]}
PARENTS["Scan"] = ["Stage"]


def _tables():
    random = np.random.default_rng(1)
    tables = {}
    for name in NAMES:
        table = random.random([len(STATES[v]) for v in [*PARENTS[name], name]]) + 0.1
        if name == "Scan":
            table[0, 1] = 0
        tables[name] = table / table.sum(axis=-1, keepdims=True)
    return tables


TABLES = _tables()
IMPOSSIBLE = {"Stage": 0, "Scan": 1}


def bif():
    text = "network clinic {\n}\n"
    for name, states in STATES.items():
        text += (
            f"variable {name} {{ type discrete [ {len(states)} ] {{ {', '.join(states)} }}; }}\n"
        )
    for name, parents in PARENTS.items():
        text += f"probability ( {name}{' | ' if parents else ''}{', '.join(parents)} ) {{\n"
        for case in np.ndindex(TABLES[name].shape[:-1]):
            given = ", ".join(STATES[v][a] for v, a in zip(parents, case, strict=True))
            entries = ", ".join(map(repr, TABLES[name][case].tolist()))
            text += f"  {f'({given})' if parents else 'table'} {entries};\n"
        text += "}\n"
    return text


def joint(evidence=None):
    """The weight of each assignment, with 0 for those that disagree with the positions given."""
    weights = np.zeros([len(states) for states in STATES.values()])
    for values in np.ndindex(weights.shape):
        at = dict(zip(NAMES, values, strict=True))
        if (evidence or {}).items() <= at.items():
            entries = (TABLES[v][tuple(at[u] for u in [*PARENTS[v], v])] for v in NAMES)
            weights[values] = math.prod(entries)
    return weights


def row_of(weights, axes):
    """The row of a bulk job, from the weight of each assignment."""
    total = weights.sum()
    sums = [np.moveaxis(weights, axis, 0).reshape(weights.shape[axis], -1).sum(1) for axis in axes]
    if total == 0:
        return [-math.inf] + [math.nan] * sum(map(len, sums))
    return [math.log10(total), *np.concatenate([[], *sums]) / total]


def rows(sets, asked=NAMES):
    return np.array([row_of(joint(one), map(NAMES.index, asked)) for one in sets])


def all_sets(observed):
    """Every way to observe some of these variables."""
    choices = [[None, *range(len(STATES[name]))] for name in observed]
    return [
        {name: a for name, a in zip(observed, values, strict=True) if a is not None}
        for values in itertools.product(*choices)
    ]


def columns(sets, observed, gap=""):
    return {v: [STATES[v][one[v]] if v in one else gap for one in sets] for v in observed}


def csv(sets, observed):
    lines = [observed, *zip(*columns(sets, observed).values(), strict=True)]
    return "".join(",".join(line) + "\n" for line in lines)


def assert_close(found, expected):
    np.testing.assert_allclose(found, expected, rtol=1e-9, atol=1e-12)
