"""The busy states' probabilities, beside what Theorems 3.2 to 3.4 print for them."""

import matplotlib.pyplot as plt

from retrialq import observable, paper
from retrialq.model import BUSY, Model
from retrialq.plots.style import COLOURS, whole_ticks


def busy_row(model: Model, n0: int, n1: int) -> None:
    """Draw π(1, n) as a multiple of π(1, 0), true and printed.

    Parameters
    ----------
    model : Model
        The queue.
    n0, n1 : int
        The thresholds.
    """
    true = observable.solve(model, n0, n1).pi.up_to(max(n0, n1) + 1)[BUSY]
    _, ax = plt.subplots()
    try:
        printed = paper.distribution(model, n0, n1)[BUSY]
    except ValueError:
        ax.set_title("The printed formulas have no value here.")
    else:
        colour = COLOURS["printed"]
        ax.plot(printed / printed[0], "s--", color=colour, ms=7, label="printed")
    ax.plot(true / true[0], "o-", color=COLOURS["true"], label="true")
    ax.set(xlabel="customers in the orbit $n$", ylabel=r"$\pi_{1,n} / \pi_{1,0}$")
    marks: dict[int, list[str]] = {}
    for n, name in ((model.N, "N"), (n0, "n_0"), (n1, "n_1")):
        marks.setdefault(n, []).append(name)
    names = [f"${' = '.join(same)}$" for same in marks.values()]
    ax.secondary_xaxis("top").set_xticks(list(marks), names)
    whole_ticks(ax.xaxis)
    ax.legend()
