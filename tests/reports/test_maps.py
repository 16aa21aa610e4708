import itertools

import numpy as np
import pytest
from matplotlib.path import Path

import scnd_fast as sf
from scnd_fast.reports.maps.clipping import clipped
from scnd_fast.reports.maps.colours import site_colours
from scnd_fast.reports.maps.layout import layout
from scnd_fast.reports.maps.projections import EqualEarth
from tests.reports.fronts import large_front

# (latitude, longitude) of places on land, and of places on water.
REGIONS = {
    "a city": ([(37.76, -122.44), (37.81, -122.25)], [(37.75, -122.56), (37.74, -122.32)]),
    "a country": ([(48.1, 11.6), (52.5, 13.4), (50.9, 7.0)], [(54.5, 6.5), (54.6, 14.5)]),
    "lakes": ([(41.9, -89), (44, -85)], [(43.5, -87), (47.6, -87.5)]),
    "the 180th meridian": ([(-17.8, 178.0), (-13.6, -172.45), (-38.3, 175.5)], [(-25, 180), (-25, -179)]),
    "the same, written to 360": ([(67, 179), (67, 182), (65, 200)], [(60, 181)]),
    "around the pole": ([(68, 22), (72, -40), (68, -155), (68, 120)], [(90, 0), (72, 0)]),
    "opposite Eurasia": ([(-35, -62), (-47, -70)], [(-45, -58)]),
    "the world": ([(48, 10), (-25, 135), (40, -100), (-10, -55), (-80, 20)], [(0, -25), (-20, 80)]),
}


def places_of(land, water):
    network = sf.Instance.from_lat_lon(land, water, demand=1, cost_rate=1, emission_rate=1)
    return network, layout(network)


@pytest.mark.parametrize("region", REGIONS)
def test_land_is_drawn_under_towns_and_water_under_ships(region):
    _, places = places_of(*REGIONS[region])
    filled = [layer for layer in places.layers if layer.fill]
    for points, wanted in ((places.customers, {"land"}), (places.sites, {"sea", "lakes"})):
        for point in points:
            under = [layer.name for layer in filled if any(Path(shape).contains_point(point) for shape in layer.shapes)]
            assert under[-1] in wanted


@pytest.mark.parametrize("region", [name for name in REGIONS if name != "the world"])
def test_a_region_keeps_its_distances_and_holds_only_its_own_shapes(region):
    network, places = places_of(*REGIONS[region])
    drawn = np.linalg.norm(places.customers[:, None] - places.sites, axis=2)
    assert places.true_scale and drawn == pytest.approx(network.distance, rel=0.04)
    points = np.concatenate([shape for layer in places.layers for shape in layer.shapes])
    assert np.ptp(points, axis=0).max() <= 2 * np.ptp(places.view, axis=0).max()
    assert len(points) < 150_000


def test_the_world_map_keeps_areas():
    def area(latitude):
        (x0, y0), (x1, _), (_, y1) = EqualEarth(0)(np.array([[0, 0], [1e-3, 0], [0, 1e-3]]) + np.array([40, latitude]))
        return (x1 - x0) * (y1 - y0)

    assert area(60) / area(0) == pytest.approx(0.5, rel=1e-3)


def test_a_line_that_leaves_the_box_is_cut_and_an_outline_follows_its_side():
    box, zigzag = np.array([[0.0, 0], [4, 2]]), np.array([[1.0, 1], [2, 3], [3, 1], [1, 1]])
    pieces = [piece.tolist() for piece in clipped(zigzag, box, closed=False)]
    assert pieces == [[[1, 1], [1.5, 2]], [[2.5, 2], [3, 1], [1, 1]]]
    assert clipped(zigzag, box, closed=True)[0].tolist()[:4] == [[1, 1], [1.5, 2], [2.5, 2], [3, 1]]


def test_sites_that_are_open_together_differ_in_colour():
    front = large_front(30, 12, 20)
    colours = np.array(site_colours(front.designs, front.network.site_xy))
    assert all(len(set(colours[design.is_open])) == len(design.open_sites) for design in front)
    alone = np.array(site_colours(front[:1], front.network.site_xy))
    assert (alone == colours)[front[0].is_open].all()


def test_names_in_a_figure_do_not_cover_each_other():
    rng = np.random.default_rng(1)
    towns = np.vstack([rng.normal((51.4, 7), 0.5, (30, 2)), [(48, 11), (54, 10)]])
    network = sf.Instance.from_lat_lon(towns, towns, demand=1, cost_rate=1, emission_rate=1)
    figure = sf.reports.network_figure(sf.evaluate(network, range(32)))
    figure.draw_without_rendering()
    texts = figure.axes[0].texts
    boxes = [text.get_window_extent() for text in texts if text.get_text().startswith("DC")]
    assert 10 < len(boxes) < 32 and not any(one.overlaps(other) for one, other in itertools.combinations(boxes, 2))
    assert any("GSHHG" in text.get_text() for text in texts)
