"""The book's pictures. These need the ``book`` extra."""

from retrialq.plots.diagram import diagram
from retrialq.plots.style import COLOURS, LABELS, SERVER_STATES, use_style, whole_ticks

__all__ = ["COLOURS", "LABELS", "SERVER_STATES", "diagram", "use_style", "whole_ticks"]
