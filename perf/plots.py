"""The plots of docs/performance.md."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from harness import Docs

Series = Mapping[str, Sequence[float | None]]


@contextmanager
def axes_of(name: str, title: str, **settings: object) -> Iterator[Any]:
    import matplotlib.pyplot as plt

    plt.rcParams.update({"svg.hashsalt": "lovasz", "svg.fonttype": "none"})
    figure, axes = plt.subplots(figsize=(7, 3.6), layout="constrained")
    yield axes
    axes.set(title=title, **settings)
    axes.set_axisbelow(True)
    axes.grid(alpha=0.3)
    figure.legend(loc="outside right center")
    figure.savefig(Docs.folder() / f"{name}.svg", metadata={"Date": None})


def lines(name: str, title: str, xs: Sequence[int], series: Series, **settings: object) -> None:
    with axes_of(name, title, yscale="log", **settings) as axes:
        for (label, ys), marker in zip(series.items(), "os^xdv", strict=False):
            axes.plot(xs, ys, marker=marker, label=label)
