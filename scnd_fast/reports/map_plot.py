"""The base map under a network figure, and the names on top of it."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.textpath import TextToPath

from scnd_fast.model.checks import Floats
from scnd_fast.reports.maps.atlas import CREDIT
from scnd_fast.reports.maps.labels import placed
from scnd_fast.reports.maps.layout import Layout
from scnd_fast.reports.style import INK, LITERAL, SOFT

_POINTS = 72  # to the inch
_MARK_RADIUS, _PADDING = 6.0, 3.0  # points
_PLATE = {"boxstyle": "round,pad=0.12", "facecolor": "white", "edgecolor": "none", "alpha": 0.75}


class Name(NamedTuple):
    text: str
    place: Floats
    bold: bool


def draw_base(axes: Axes, places: Layout, inches: Floats) -> None:
    """Fit the network into axes of this size, on equal scales, and draw what lies under it."""
    half = inches * ((places.view[1] - places.view[0]) / inches).max() / 2
    (left, bottom), (right, top) = places.view.mean(axis=0) + np.array([-half, half])
    axes.set(xlim=(left, right), ylim=(bottom, top), xticks=[], yticks=[])
    axes.spines[:].set_color("#c3cad3")
    for layer in places.layers:
        path = Path.make_compound_path(*map(Path, layer.shapes))
        if layer.stroke:
            axes.add_artist(
                PathPatch(path, fill=False, edgecolor=layer.stroke, lw=layer.width * 0.75, joinstyle="round")
            )
        if layer.fill:
            axes.add_artist(PathPatch(path, facecolor=layer.fill, lw=0, label=f"_{layer.name}"))
    if places.layers:
        axes.text(0.995, 0.006, CREDIT, transform=axes.transAxes, ha="right", va="bottom", fontsize=6, color=SOFT)
    if places.true_scale:
        power = 10 ** math.floor(math.log10((right - left) / 6))
        km = power * next(step for step in (5, 2, 1) if step * power <= (right - left) / 6)
        ends = 0.015 + np.array([0, 0, km, km]) / (right - left)
        axes.plot(ends, [0.03, 0.02, 0.02, 0.03], transform=axes.transAxes, color=SOFT, lw=0.8)
        axes.text(0.021, 0.028, f"{km:,g} km", transform=axes.transAxes, fontsize=8, color=SOFT)


def draw_names(axes: Axes, names: Sequence[Name], inches: Floats) -> None:
    """Write the names that find room, the earliest first. Bold ones come first, and their marks stay uncovered."""
    if not names:
        return
    low, high = np.array([axes.get_xlim(), axes.get_ylim()]).T
    area, ruler = inches * _POINTS, TextToPath()
    fonts = [FontProperties(size=9, weight="bold") if name.bold else FontProperties(size=8) for name in names]
    sizes = [
        (ruler.get_text_width_height_descent(name.text, font, ismath=False)[0], font.get_size())
        for name, font in zip(names, fonts, strict=True)
    ]
    marks = (np.array([name.place for name in names]) - low) / (high - low) * area
    centres = placed(marks, np.array(sizes) + _PADDING, _MARK_RADIUS, area, solid=sum(name.bold for name in names))
    for name, font, centre in zip(names, fonts, centres, strict=True):
        if centre is not None:
            look = {"ha": "center", "va": "center", "color": INK, "bbox": _PLATE, "zorder": 6, **LITERAL}
            x, y = centre / area
            axes.text(x, y, name.text, transform=axes.transAxes, fontproperties=font, **look)
