"""The colours and axes that both figures share."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.ticker import FuncFormatter, MaxNLocator

from scnd_fast.reports.text import printable, shortened

BLUE, GREEN, RED, GOLD, GREY, INK = "#2f6db5", "#3a9a5b", "#cf4a3c", "#f5bf2a", "#b4bac2", "#1f2933"
SOFT = "#5f6b7a"
_PAD = 0.09  # inches

LITERAL: dict[str, Any] = {"parse_math": False, "usetex": False}
"""Options for any text that holds a user's words, where a dollar sign is only a dollar sign."""


def caption(text: str, columns: int) -> str:
    return shortened(printable(text), columns)


def constrained(figure: Figure) -> Figure:
    figure.set_layout_engine(ConstrainedLayoutEngine(w_pad=_PAD, h_pad=_PAD))
    return figure


def tidy(axes: Axes, *, ticks: int = 5) -> None:
    """Light grid, no box, and few ticks written without an offset."""
    axes.spines[["top", "right"]].set_visible(False)
    axes.set_axisbelow(True)
    axes.grid(color="#e8ebef", linewidth=0.8)
    axes.tick_params(labelsize=9)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(ticks, steps=[1, 2, 2.5, 5, 10]))
        axis.set_major_formatter(FuncFormatter(_tick))


def _tick(value: float, _position: int) -> str:
    for size, suffix in ((1e12, "T"), (1e9, "G"), (1e6, "M")):
        if size <= abs(value) < size * 1e3:
            return f"{value / size:.8g}{suffix}"
    return f"{value:,.8g}"
