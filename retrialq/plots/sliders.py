"""Pictures with a slider, which work in the built pages with no kernel or network."""

import json
from collections.abc import Mapping, Sequence
from html import escape
from typing import Any

import plotly.io
from IPython.display import display

Trace = dict[str, Any]


def slider(
    name: str,
    frames: Mapping[str, Sequence[Trace]],
    *,
    label: str,
    start: str,
    alt: str,
    **layout: Any,
) -> None:
    """Show a Plotly picture whose slider moves through frames computed beforehand.

    Parameters
    ----------
    name : str
        The picture's id in the page.
    frames : mapping
        The traces at each stop of the slider, the same kinds in the same order.
    label : str
        What the slider sets.
    start : str
        The stop to show first.
    alt : str
        The picture in words.
    **layout
        More of Plotly's layout, such as the axes.
    """
    at_once = {
        "mode": "immediate",
        "frame": {"duration": 0},
        "transition": {"duration": 0},
    }
    control = {
        "steps": [
            {"label": stop, "method": "animate", "args": [[stop], at_once]}
            for stop in frames
        ],
        "active": list(frames).index(start),
        "currentvalue": {"prefix": f"{label} = "},
        "pad": {"t": 70},
    }
    figure = {
        "data": frames[start],
        "frames": [{"name": stop, "data": traces} for stop, traces in frames.items()],
        "layout": {
            "sliders": [control],
            "height": 500,
            "margin": {"l": 55, "r": 15, "t": 50, "b": 20},
            "legend": {"orientation": "h", "y": 1.02, "yanchor": "bottom"},
            "dragmode": False,
            **layout,
        },
    }
    # Four figures are enough to draw, and are the same on every machine.
    figure = json.loads(
        json.dumps(figure), parse_float=lambda x: float(f"{float(x):z.4g}")
    )
    html = plotly.io.to_html(
        figure,
        config={"displayModeBar": False, "responsive": True},
        auto_play=False,
        include_plotlyjs=False,
        full_html=False,
        validate=False,
        div_id=name,
    )
    bundle = {
        "application/vnd.plotly.v1+json": figure,
        "text/html": f'<div role="group" aria-label="{escape(alt)}">{html}</div>',
        "text/plain": f"The web page has a slider here. {alt}",
    }
    display(bundle, raw=True)
