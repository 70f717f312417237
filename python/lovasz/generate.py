"""The families of `lovasz generate`. With the same `seed`, each is the command's."""

from collections.abc import Iterable, Sequence
from operator import index

from lovasz import _core
from lovasz.errors import InputError
from lovasz.formula import Formula


def _whole(name: str, value: int, bits: int = 32) -> int:
    if not hasattr(value, "__index__"):
        raise TypeError(f"{name} must be an integer, but is {value!r}")
    if not 0 <= index(value) < 2**bits:
        raise InputError(f"{name} must be from 0 to 2^{bits} - 1, but is {value}")
    return index(value)


def _sizes(**named: int) -> list[int]:
    return [_whole(name, value) for name, value in named.items()]


def _seed(seed: int | None) -> int:
    return _core.fresh_seed() if seed is None else _whole("seed", seed, 64)


def regular(n: int, k: int, d: int, *, seed: int | None = None) -> Formula:
    """`d` random permutations of `n` variables, each cut into clauses of `k`, with random signs."""
    return Formula._of(_core.generate_regular(*_sizes(n=n, k=k, d=d), _seed(seed)))


def random(n: int, k: int, m: int, *, seed: int | None = None) -> Formula:
    """`m` independent clauses, each of `k` distinct variables out of `n`, with random signs."""
    return Formula._of(_core.generate_random(*_sizes(n=n, k=k, m=m), _seed(seed)))


def robust(n: int, k: int, d: int, bound: int, *, seed: int | None = None) -> Formula:
    """regular(), with at least `bound` true literals in every clause."""
    return Formula._of(_core.generate_robust(*_sizes(n=n, k=k, d=d, bound=bound), _seed(seed)))


def hubs(n: int, k: int, m: int, hubs: int, degree: int, *, seed: int | None = None) -> Formula:
    """random(), with `hubs` more variables, each added to `degree` of the clauses."""
    sizes = _sizes(n=n, k=k, m=m, hubs=hubs, degree=degree)
    return Formula._of(_core.generate_hubs(*sizes, _seed(seed)))


def planted(
    n: int, k: int, d: int, m: int, *, seed: int | None = None, timeout: float | None = None
) -> Formula:
    """`m` or more forbidden `k`-tuples on `n` variables of `d` values, with one solution."""
    sizes = _sizes(n=n, k=k, d=d, m=m)
    return Formula._of(_core.generate_planted({"timeout": timeout}, *sizes, _seed(seed)))


def hypergraph(
    n: int,
    k: int,
    d: int,
    *,
    colors: int = 0,
    max_same: int = 0,
    hitting_set: bool = False,
    seed: int | None = None,
) -> Formula:
    """The colourings or the hitting sets, as in Formula.read(), of the edges of regular()."""
    if not colors and not hitting_set:
        raise InputError("a hypergraph needs colors or hitting_set=True")
    colors, max_same = _sizes(colors=colors, max_same=max_same)
    text = regular(n, k, d, seed=seed).to_hypergraph()
    return Formula.parse(
        text, format="hmetis", colors=colors, max_same=max_same, hitting_set=hitting_set
    )


def ising(side: int, beta: float, *, field: float = 0.0, torus: bool = False) -> Formula:
    """Spins on a square grid, by rows. The value 1 is the spin +1, and 0 is -1.

    An edge weighs exp(beta s t), and a spin exp(field s).
    """
    return Formula._of(_core.generate_ising(_whole("side", side), beta, field, torus))


def potts(side: int, colors: int, beta: float, *, torus: bool = False) -> Formula:
    """Colours on a square grid. An edge weighs exp(beta) where its ends agree, and else 1."""
    sizes = _whole("side", side), _whole("colors", colors)
    return Formula._of(_core.generate_potts(*sizes, beta, torus))


class Graph:
    """Vertices count from 1, and so do edges where they are variables."""

    def __init__(self, vertices: int, edges: Iterable[Sequence[int]]) -> None:
        pairs = [[_whole("a vertex", end) for end in edge] for edge in edges]
        for pair in pairs:
            if len(pair) != 2:
                raise InputError(f"an edge has two ends, but {pair} has {len(pair)}")
        self._core = _core.Graph(_whole("vertices", vertices), pairs)

    @staticmethod
    def _of(core: _core.Graph) -> "Graph":
        graph = Graph(0, [])
        graph._core = core
        return graph

    def __repr__(self) -> str:
        return f"<Graph of {self.vertices} vertices and {self._core.size()} edges>"

    @property
    def vertices(self) -> int:
        """How many vertices there are."""
        return self._core.vertices

    @property
    def edges(self) -> list[tuple[int, int]]:
        """A new list on each use."""
        return [(u, v) for u, v in self._core.edges]

    def to_dimacs(self) -> str:
        """The text of a .col file."""
        return self._core.to_dimacs()


def _graph(graph: Graph) -> _core.Graph:
    if not isinstance(graph, Graph):
        raise TypeError(f"expected a lovasz.Graph(vertices, edges), not {type(graph).__name__}")
    return graph._core


def grid(rows: int, columns: int) -> Graph:
    """The vertex in row r and column c, both from 0, has the number r * columns + c + 1."""
    return Graph._of(_core.generate_grid(*_sizes(rows=rows, columns=columns)))


def regular_graph(vertices: int, degree: int, *, seed: int | None = None) -> Graph:
    """A random simple graph in which every vertex has this degree. It is not exactly uniform."""
    sizes = _sizes(vertices=vertices, degree=degree)
    return Graph._of(_core.generate_regular_graph(*sizes, _seed(seed)))


def colorings(graph: Graph, colors: int) -> Formula:
    """A variable for each vertex, whose value is its colour, from 0."""
    if _whole("colors", colors) == 0:
        raise InputError("colors must be positive")
    return Formula.parse(_graph(graph).to_dimacs(), format="col", colors=colors)


def independent_sets(graph: Graph) -> Formula:
    """A variable for each vertex, true if the vertex is in the set."""
    return Formula._of(_core.independent_sets(_graph(graph)))


def dominating_sets(graph: Graph) -> Formula:
    """A variable for each vertex, true if the vertex is in the set."""
    return Formula._of(_core.dominating_sets(_graph(graph)))


def edge_covers(graph: Graph) -> Formula:
    """A variable for each edge, true if the edge is in the cover."""
    return Formula._of(_core.edge_covers(_graph(graph)))


def matchings(graph: Graph) -> Formula:
    """A variable for each edge, true if the edge is in the matching."""
    return Formula._of(_core.matchings(_graph(graph)))


def sink_free_orientations(graph: Graph) -> Formula:
    """A variable for each edge, true if it points from its first end to its second."""
    return Formula._of(_core.sink_free_orientations(_graph(graph)))
