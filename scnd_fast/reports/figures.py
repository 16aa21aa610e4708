"""The paper's two figures, for any network. Neither pyplot nor a global setting is touched."""

import io
from collections.abc import Sequence
from pathlib import Path

from matplotlib.figure import Figure

from scnd_fast.errors import InputError
from scnd_fast.io.files import PathLike, replacing
from scnd_fast.model import checks, choosing
from scnd_fast.model.design import Design
from scnd_fast.model.results import Front
from scnd_fast.reports.comparison_plot import GROUPS, Entry, draw_comparison
from scnd_fast.reports.figure_formats import FIGURE_FORMATS
from scnd_fast.reports.network_plot import draw_network

_FRONT_BARS = 8


class _Figure(Figure):
    def _repr_png_(self) -> bytes:
        """Show in a notebook, which draws a plain Figure only once pyplot has been used."""
        buffer = io.BytesIO()
        self.savefig(buffer, format="png")
        return buffer.getvalue()


def comparison_figure(
    rows: Sequence[tuple[str, str, Design]] = (), *, star: Design | None = None, front: Front | None = None
) -> Figure:
    """Draw pairwise projections of the objectives over a bar chart for each.

    Args:
        rows: (label, group, design), with a group of "exact", "fptas" or "baseline". Without rows, the bars
            show well-spread designs of `front`, and its baseline.
        star: the reference design; by default the compromise of `front`.
        front: drawn behind the rows.
    """
    if star is None and front is not None:
        star = front.choose().design
    if not isinstance(star, Design) or not (rows or front):
        raise InputError("a comparison needs a front, or rows together with a star design")
    entries = [
        Entry(str(place), f"{place}  {label}", checks.choice(f"the group of {label!r}", group, GROUPS), design)
        for place, (label, group, design) in enumerate(rows, 1)
    ]
    if front is not None and not entries:
        entries = _front_entries(front, star)
    figure = _Figure()
    draw_comparison(figure, entries, star, front)
    return figure


def network_figure(design: Design) -> Figure:
    """Draw sites, customers and lanes, on a map if the network has latitudes and longitudes.

    Without positions, each site's customers are drawn by distance; without distances, its load.
    """
    if not isinstance(design, Design):
        raise InputError(f"a network drawing needs a Design, such as front[0], not {type(design).__name__}")
    figure = _Figure()
    draw_network(figure, design)
    return figure


def save_figure(figure: Figure, path: PathLike) -> None:
    """Write PNG, SVG or PDF, as the name ends."""
    kind = checks.choice(f"the ending of {path}", Path(path).suffix.lower().lstrip("."), FIGURE_FORMATS)
    with replacing(path) as draft:
        figure.savefig(draft, format=kind, dpi=150)


def _front_entries(front: Front, star: Design) -> list[Entry]:
    starred = front.designs.index(star) if star in front.designs else None
    indices = choosing.representatives(front, _FRONT_BARS, first=starred)
    entries = [Entry(str(index), f"Design {index}", "front", front[index]) for index in indices]
    return entries if front.baseline is None else [*entries, Entry("B", "Baseline", "baseline", front.baseline)]
