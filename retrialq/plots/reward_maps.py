"""Maps over the arrival rate and the reward."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap, to_hex, to_rgb
from matplotlib.patches import Patch
from matplotlib.ticker import StrMethodFormatter
from numpy.typing import NDArray

from retrialq.model import Model
from retrialq.plots.style import COLOURS, LABELS

__all__ = ["Grid", "tint"]


class Grid(NamedTuple):
    """A model, and the values of λ and R to put in it. λ is drawn on a log scale."""

    model: Model
    lams: Sequence[float]
    rewards: Sequence[float]

    def each(self, measure: Callable[[Model], Any]) -> NDArray[Any]:
        """Measure every model, in an array with a row for each reward."""
        return np.array(
            [
                [measure(replace(self.model, lam=lam, R=R)) for lam in self.lams]
                for R in self.rewards
            ]
        )

    def regions(
        self, ax: Axes, names: NDArray[Any], colours: Mapping[str, str]
    ) -> list[Patch]:
        """Colour each cell by its name, and give the handles for a legend."""
        ax.pcolormesh(
            np.exp(_edges(np.log(self.lams))),
            _edges(self.rewards),
            np.vectorize(list(colours).index)(names),
            cmap=ListedColormap(list(colours.values())),
            vmin=-0.5,
            vmax=len(colours) - 0.5,
        )
        ax.set(xscale="log", xlabel=LABELS["lam"], ylabel=LABELS["R"])
        ax.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
        ax.grid(False)
        return [Patch(color=colour, label=name) for name, colour in colours.items()]


def tint(name: str, strength: float) -> str:
    """Mix one of the book's colours with white. At strength 1 it is unchanged."""
    red, green, blue = (1 - strength * (1 - part) for part in to_rgb(COLOURS[name]))
    return to_hex((red, green, blue))


def _edges(centres: Any) -> NDArray[np.float64]:
    """Give the edges of the cells around some points."""
    padded = np.pad(np.asarray(centres, float), 1, "reflect", reflect_type="odd")
    return np.asarray((padded[:-1] + padded[1:]) / 2)
