"""Draw queue.png, the picture on the front page and in the README."""

from pathlib import Path

import matplotlib.pyplot as plt
from matplotlib.colors import to_rgba
from matplotlib.patches import Circle, FancyBboxPatch

from retrialq.plots import COLOURS, use_style

use_style()
fig, ax = plt.subplots(figsize=(7, 2.55))
ax.set(xlim=(0, 14), ylim=(0, 5.1), aspect="equal")
ax.set_axis_off()


def box(x: float, y: float, width: float, text: str, colour: str) -> None:
    """Draw a labelled box, from the middle of its left side."""
    style = {"fc": to_rgba(COLOURS[colour], 0.25), "ec": COLOURS[colour]}
    ax.add_patch(
        FancyBboxPatch((x + 0.15, y - 0.4), width - 0.3, 0.8, "round,pad=0.15", **style)
    )
    ax.text(x + width / 2, y, text, ha="center", va="center")


def arrow(
    tail: tuple[float, float],
    tip: tuple[float, float],
    text: str,
    at: tuple[float, float],
) -> None:
    """Draw an arrow, with its label centred at a point."""
    ax.annotate(
        "", tip, tail, arrowprops={"arrowstyle": "-|>", "color": COLOURS["true"]}
    )
    ax.text(*at, text, ha="center", va="center", size="small")


box(1.9, 3.9, 2.1, "join?", "equilibrium")
box(8.6, 3.9, 2.8, "server, $\\mu$", "busy")
box(10.4, 1.2, 3.4, "vacations, $\\xi$", "vacation")
box(4.1, 1.2, 3.8, "", "printed")
for k in range(5):
    ax.add_patch(Circle((4.9 + 0.62 * k, 1.2), 0.22, color=COLOURS["true"]))
ax.text(6, 0.25, "the orbit: a call-back list", ha="center", va="center", size="small")

arrow((0, 3.9), (1.9, 3.9), "arrivals, $\\lambda$", (0.9, 4.3))
arrow((2.5, 3.35), (1.1, 1.6), "no: leave", (0.95, 1.3))
arrow((4, 3.9), (8.6, 3.9), "yes, and the server is idle", (6.3, 4.3))
arrow((3.4, 3.35), (4.4, 1.75), "yes, and it is\nbusy or away", (5.35, 2.7))
arrow((7.7, 1.75), (8.9, 3.35), "search,\n$\\theta$", (7.6, 2.8))
arrow((11.4, 3.9), (14, 3.9), "reward $R$", (12.7, 4.3))
arrow((11.1, 3.35), (12.3, 1.75), "when empty", (12.9, 2.75))
arrow((11.1, 1.75), (9.9, 3.35), "when $N$\nwait", (9.65, 2.2))
fig.savefig(Path(__file__).with_name("queue.png"), dpi=160)
