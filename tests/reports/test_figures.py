import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import scnd_fast as sf
from tests.reports.fronts import HOSTILE, listed_front, small_front


def drawn(axes, label):
    return next(collection for collection in axes.collections if collection.get_label().startswith(label))


def test_the_comparison_has_three_projections_over_three_bar_charts():
    front = small_front()
    overloaded = sf.evaluate(front.network, [0] * 4)
    rows = [("A", "exact", front[0]), ("B1", "fptas", front[3]), ("C1", "baseline", overloaded)]
    figure = sf.reports.comparison_figure(rows, star=front[5], front=front)
    assert len(figure.axes) == 6
    for axes, pair in zip(figure.axes, ([0, 1], [0, 2], [1, 2]), strict=False):
        assert np.array_equal(drawn(axes, "Front").get_offsets(), front.objectives[:, pair])
        assert np.array_equal(drawn(axes, "FPTAS").get_offsets(), [front[3].objectives[pair]])
        assert np.array_equal(drawn(axes, "Reference").get_offsets(), [front[5].objectives[pair]])
    for column, axes in enumerate(figure.axes[3:]):
        assert [bar.get_width() for bar in axes.patches] == [row[2].objectives[column] for row in rows]
        assert axes.lines[0].get_xdata()[0] == front[5].objectives[column]
    assert [label.get_text() for label in figure.axes[3].get_yticklabels()] == ["1  A", "2  B1", "3  C1 (not feasible)"]


def test_the_network_joins_each_customer_to_its_site():
    design = small_front()[5]
    network, axes = design.network, sf.reports.network_figure(design).axes[0]
    ends = np.array(drawn(axes, "Lane").get_segments())
    assert np.array_equal(ends[:, 0], network.customer_xy)
    assert np.array_equal(ends[:, 1], network.site_xy[[0, 1, 1, 0]])
    assert np.array_equal(drawn(axes, "Closed").get_offsets(), network.site_xy[2:])


def test_without_positions_customers_sit_at_their_distance():
    network = small_front().network.replace(customer_xy=None, site_xy=None)
    axes = sf.reports.network_figure(sf.evaluate(network, [0, 1, 1, 0])).axes[0]
    assert drawn(axes, "Customer").get_offsets()[:, 0].tolist() == [3, 3, 5, 3]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("ending", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("PDF", b"%PDF")])
def test_each_format_is_written_and_ids_are_not_read_as_mathematics(tmp_path, ending, start):
    design = small_front(name=HOSTILE[2], site_ids=["$\\bad{$", "\x01", "=1"])[0]
    sf.reports.save_figure(sf.reports.network_figure(design), tmp_path / f"network.{ending}")
    assert (tmp_path / f"network.{ending}").read_bytes().startswith(start)


@pytest.mark.filterwarnings("error")
def test_one_design_of_zeros_is_drawn():
    front = listed_front([(0, 0, 0)])
    rows = [("$\\bad{$", "exact", front[0])]
    for figure in (sf.reports.comparison_figure(rows, front=front), sf.reports.network_figure(front[0])):
        assert figure._repr_png_().startswith(b"\x89PNG")


def test_bad_arguments_are_named(tmp_path):
    design = small_front()[0]
    with pytest.raises(sf.InputError, match="needs a front"):
        sf.reports.comparison_figure(star=design)
    with pytest.raises(sf.InputError, match="group of 'A'"):
        sf.reports.comparison_figure([("A", "ilp", design)], star=design)
    with pytest.raises(sf.InputError, match="png, svg, pdf"):
        sf.reports.save_figure(sf.reports.network_figure(design), tmp_path / "network.doc")


def test_drawing_leaves_pyplot_and_the_settings_alone(tmp_path):
    script = f"""
import sys, matplotlib
from tests.reports.fronts import small_front
before = dict(dict.items(matplotlib.rcParams))
assert len(small_front().write({str(tmp_path)!r}, figures="svg")) == 7
assert "matplotlib.pyplot" not in sys.modules and before == dict(dict.items(matplotlib.rcParams))
"""
    subprocess.run([sys.executable, "-c", script], check=True, cwd=Path(__file__).parents[2])
