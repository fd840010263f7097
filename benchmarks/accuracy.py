"""Measure three solvers against the exact distribution, and draw the result."""

from dataclasses import replace
from pathlib import Path

import baselines
import matplotlib.pyplot as plt
import numpy as np
import quantecon
from numpy.typing import NDArray
from timings import MODEL, ORDERINGS

import retrialq as rq
from retrialq import plots

THRESHOLDS = (8, 16, 32, 64, 128, 256, 512)
QUEUES = {
    "light load": replace(MODEL, lam=1),
    "overload": MODEL,
    "rates far apart": replace(MODEL, lam=1e3, mu=1.1e9, theta=1e-3),
}
STYLES = ("o-", "s--", "^:")


def errors(model: rq.Model, n: int) -> dict[str, float]:
    """Give each solver's worst relative error over the probabilities above 1e-280."""
    rule = rq.chain.thresholds(n, n)
    exact = rq.chain.solve(model, rule, exact=True).pi.up_to(n + 1).astype(float)
    counted = exact > 1e-280

    def worst(pi: NDArray[np.float64]) -> float:
        return float(np.abs(pi[counted] / exact[counted] - 1).max())

    states, Q = rq.chain.generator(model, rule)
    by_gth = np.zeros_like(exact)
    by_gth[tuple(np.transpose(states))] = quantecon.gth_solve(Q)

    pins = 0, int(exact.T.argmax()), 3 * (n + 1) + 1  # First, likeliest, last busy.
    with np.errstate(all="ignore"):
        by_spsolve = [
            worst(baselines.sparse_distribution(model.floats, n, n, ordering, pin))
            for ordering in ORDERINGS
            for pin in pins
        ]
    return {
        "observable.solve": worst(rq.observable.solve(model, n, n).pi.up_to(n + 1)),
        "quantecon.gth_solve": worst(by_gth),
        "spsolve, at its best": float(np.nanmin(by_spsolve)),
    }


def draw(file: Path) -> list[list[str]]:
    """Save the plot, and give the table of the worst errors in it."""
    plots.use_style()
    fig, axes = plt.subplots(1, 3, sharey=True)
    columns = []
    for ax, (title, model) in zip(axes, QUEUES.items(), strict=True):
        found = [errors(model, n) for n in THRESHOLDS]
        for name, style in zip(found[0], STYLES, strict=True):
            ax.loglog(
                THRESHOLDS,
                [row[name] for row in found],
                style,
                lw=1.3,
                mfc="white",
                label=name,
            )
        ax.set(title=title)
        columns.append({name: max(row[name] for row in found) for name in found[0]})
    axes[0].set(ylabel="worst relative error")
    axes[1].set(xlabel="thresholds $n_0 = n_1$")
    fig.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=3)
    fig.savefig(file)
    rows = [
        [name, *(f"{column[name]:.1e}" for column in columns)] for name in columns[0]
    ]
    return [["Worst relative error", *QUEUES], *rows]
